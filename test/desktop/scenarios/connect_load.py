"""Plan the sample, click a new load onto the map, find a reinforcement, and keep the load."""

from qgis.core import QgsProject
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest
from robot import choose, click, iface, open_panel, perform, press, screenshot, wait_until


def connect_load():
    panel = open_panel()
    view, canvas = panel.result_tab.connect_load, iface.mapCanvas()
    panel.study_bar.siting_sample_action.trigger()
    wait_until(lambda: not panel.run_bar.busy)
    panel.form.parts["solver"].editors["generations"].set(5)
    press(panel, panel.run_bar.plan_button)

    choose(panel, panel.result_tab.questions.box, "Where does a new load fit?")
    wait_until(view.year.isEnabled)
    view.mva.setValue(1)
    QTest.mouseClick(canvas.viewport(), Qt.MouseButton.LeftButton)
    assert "can take 1 MVA from" in view.verdict.text(), view.details.text()
    screenshot("fits.png")

    view.mva.selectAll()
    QTest.keyClicks(view.mva, "24")
    assert view.verdict.text().startswith("No substation can take 24 MVA")
    click(view.reinforce_button)
    wait_until(view.stop_button.isHidden)
    assert view.verdict.text().startswith("Supply it from"), view.details.text()
    click(view.keep_button)
    screenshot("reinforced.png")
    (kept,) = QgsProject.instance().mapLayersByName("My loads")[0].getFeatures()
    assert kept["mva"] == 24
    assert kept.geometry().asPoint().distance(canvas.center()) < 500


perform(connect_load)
