"""A script that runs inside QGIS: it plans the generated sample town and exports the map."""

from robot import FOLDER, open_panel, perform, press, screenshot


def plan_sample() -> None:
    panel = open_panel()
    press(panel, panel.study_bar.sample_button)
    screenshot("study.png")
    press(panel, panel.run_bar.plan_button)
    screenshot("result.png")
    for name in ("map.png", "map.pdf"):
        press(panel, panel.result_tab.export_button, FOLDER / name)


perform(plan_sample)
