import subprocess

from qgis.core import QgsLayoutItemLegend, QgsLayoutItemPicture, QgsLayoutItemScaleBar, QgsProject
from qgis.PyQt.QtGui import QImage

from substation_planner.ui.maps.layout import layout_of
from support.driving import plan, press
from support.studies import write_study


def exported_text(panel, file):
    press(panel, panel.result_view.export_button, file)
    return subprocess.run(
        ["pdftotext", "-layout", file, "-"], capture_output=True, text=True
    ).stdout


def test_the_layout_has_every_part_and_exports_in_three_formats(panel, town, tmp_path):
    result = plan(panel, town)
    text = exported_text(panel, tmp_path / "map.pdf")
    assert "Sample town (generated)" in text
    assert f"{result.plan.costs.total:,.0f} USD" in text
    for substation in result.plan.substations:
        assert any(
            substation.name in line and f"{substation.load_mva:.1f}" in line
            for line in text.splitlines()
        )
    (layout,) = QgsProject.instance().layoutManager().printLayouts()
    assert isinstance(layout.itemById("legend"), QgsLayoutItemLegend)
    assert isinstance(layout.itemById("scale_bar"), QgsLayoutItemScaleBar)
    assert isinstance(layout.itemById("north_arrow"), QgsLayoutItemPicture)
    assert not layout.itemById("north_arrow").isMissingImage()

    press(panel, panel.result_view.export_button, tmp_path / "map.png")
    assert QImage(str(tmp_path / "map.png")).width() == 2338  # A4 at 200 dpi
    press(panel, panel.result_view.export_button, tmp_path / "map.svg")
    assert "<svg" in (tmp_path / "map.svg").read_text(encoding="utf-8")


def test_an_export_keeps_the_planners_edits(panel, town, tmp_path):
    layout_of(plan(panel, town)).itemById("title").setText("For the board")
    assert "For the board" in exported_text(panel, tmp_path / "map.pdf")


def test_a_title_stays_text_on_the_map_and_in_the_folder_name(panel, tmp_path):
    title = "../x [% 6 * 7 %] <b>"
    result = plan(panel, write_study(tmp_path / "in", [(1, 1, 2)], [(0, 0, "15", "")], name=title))
    assert result.folder.parent == tmp_path / "results"
    assert title in exported_text(panel, tmp_path / "map.pdf")


def test_a_folder_that_cannot_be_written_gets_a_message(panel, town, tmp_path):
    plan(panel, town)
    assert "Cannot write the map" in press(
        panel, panel.result_view.export_button, tmp_path / "no/map.svg"
    )
