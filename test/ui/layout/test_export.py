import re
import subprocess

import pytest
from osgeo import gdal
from qgis.core import QgsLayoutItemLegend, QgsLayoutItemPicture, QgsLayoutItemScaleBar, QgsProject
from qgis.PyQt.QtGui import QImage

from support.driving import choose, plan, press
from support.printing import exported_text, last_layout, legend_on
from support.studies import AWKWARD_NAMES, ORIGIN, study_with_awkward_names, write_study
from support.two_substations import two_substations


def test_the_layout_has_every_part_and_exports_in_three_formats(panel, town, tmp_path):
    result = plan(panel, town)
    text = exported_text(panel, tmp_path / "map.pdf")
    assert "Sample town (generated)" in text
    assert "Cost at present value (USD)" in text
    assert re.search(f"Total +{result.plan.costs.total:,.0f}", text)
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

    press(panel, panel.result_tab.export_button, tmp_path / "map.png")
    assert QImage(str(tmp_path / "map.png")).width() == 2338  # A4 at 200 dpi
    press(panel, panel.result_tab.export_button, tmp_path / "map.svg")
    assert "<svg" in (tmp_path / "map.svg").read_text(encoding="utf-8")


def test_an_export_keeps_the_planners_edits(panel, town, tmp_path):
    plan(panel, town)
    exported_text(panel, tmp_path / "map.pdf")
    last_layout().itemById("title").setText("For the board")
    assert "For the board" in exported_text(panel, tmp_path / "map.pdf")


def test_a_title_stays_text_on_the_map_and_in_the_folder_name(panel, tmp_path):
    title = "../x [% 6 * 7 %] <b>"
    result = plan(panel, write_study(tmp_path / "in", [(1, 1, 2)], [(0, 0, "15", "")], name=title))
    assert result.folder.parent == tmp_path / "results"
    assert title in exported_text(panel, tmp_path / "map.pdf")


def test_a_page_that_is_open_in_a_viewer_is_kept_beside_it(panel, tmp_path, windows):
    plan(panel, write_study(tmp_path / "in", [(1, 1, 2)], [(0, 0, "15", "")]))
    pages = panel.result_tab.pages
    pages.setCurrentIndex(next(n for n in range(pages.count()) if pages.itemData(n).is_atlas))
    file = tmp_path / "map.svg"
    file.write_text("earlier")
    with file.open():
        said = press(panel, panel.result_tab.export_button, file)
    assert f"the finished copy is {tmp_path / 'map (2).svg'}" in said
    assert file.read_text() == "earlier"
    for name in ("map (2).svg", "map_2.svg"):
        assert "<svg" in (tmp_path / name).read_text(encoding="utf-8")


def test_a_scan_of_the_drawn_pages_does_not_fail_the_export(panel, tmp_path, windows):
    plan(panel, write_study(tmp_path / "in", [(1, 1, 2)], [(0, 0, "15", "")]))
    windows.scan("page.pdf", refusals=2)
    said = press(panel, panel.result_tab.export_button, tmp_path / "map.pdf")
    assert said.startswith("The map is saved")
    assert len(windows.refused) == 2
    assert not windows.refused[0].parent.exists()


def test_a_folder_that_cannot_be_written_gets_a_message(panel, town, tmp_path):
    plan(panel, town)
    assert "Cannot write the map" in press(
        panel, panel.result_tab.export_button, tmp_path / "no/map.svg"
    )


def test_an_atlas_has_a_vector_georeferenced_page_for_each_substation(panel, tmp_path):
    plan(panel, study_with_awkward_names(tmp_path))
    choose(panel, panel.result_tab.pages, "Atlas, A3")
    pages = exported_text(panel, tmp_path / "a.pdf").split("\f")[:-1]
    assert [page.split("\n")[0].strip() for page in pages[1:6]] == AWKWARD_NAMES[:5]
    assert "L5" in pages[4].partition("Conductor")[2]  # O'Neil's own feeder
    assert "L4" not in pages[4]
    assert b"/Subtype /Image" not in (tmp_path / "a.pdf").read_bytes()
    sizes = []
    for number, east_km in ((1, 20), (5, 24)):
        page = gdal.Open(f"PDF:{number}:{tmp_path / 'a.pdf'}")
        sizes.append(page.RasterXSize / page.RasterYSize)
        items = last_layout().pageCollection().itemsOnPage(number - 1)
        (frame,) = (item for item in items if item.id() == "map")
        scale = page.RasterXSize / frame.layout().pageCollection().page(number - 1).rect().width()
        centre = (frame.pagePos() + frame.rect().center()) * scale
        east, _ = gdal.ApplyGeoTransform(page.GetGeoTransform(), centre.x(), centre.y())
        assert east == pytest.approx(ORIGIN[0] + 1000 * east_km, abs=1200)
        assert east == pytest.approx(frame.extent().center().x(), abs=40)
    assert sizes[0] == pytest.approx(420 / 297, abs=0.01)


def test_a_tall_town_stands_upright_and_its_table_copes_with_100_substations(panel, tmp_path):
    places = [(n % 5 * 3, n // 5 * 3) for n in range(100)]
    loads, sites = [(x + 0.5, y, 4) for x, y in places], [(*xy, "15", "") for xy in places]
    plan(panel, write_study(tmp_path, loads, sites))
    rows = re.findall(r"(S\d+) +15 +4\.0 +27%", exported_text(panel, tmp_path / "map.pdf"))
    assert sorted(rows) == sorted(f"S{n}" for n in range(1, 101))
    page = last_layout().pageCollection().page(0).pageSize()
    assert (page.width(), page.height()) == (297, 420)


@pytest.mark.parametrize(
    ("theme", "role", "words"),
    [
        ("Loading", "service_areas", "70% to 75% loaded"),
        ("Voltage drop", "domains", "0.0% to 1.0% drop"),
        ("Load density", "domains", "MVA/km²"),
    ],
)
def test_ready_made_styles_cover_every_feature_and_reach_the_legend(
    panel, town, tmp_path, theme, role, words
):
    layers = plan(panel, town).layers()
    choose(panel, panel.result_tab.themes, theme)
    renderer = layers[role].renderer()
    assert all(
        renderer.symbolForValue(row[renderer.classAttribute()])
        for row in layers[role].getFeatures()
    )
    text = exported_text(panel, tmp_path / "map.pdf")
    assert words in text
    values = [row[renderer.classAttribute()] for row in layers[role].getFeatures()]
    for kind in renderer.ranges():
        is_used = any(kind.lowerValue() < value <= kind.upperValue() for value in values)
        assert (kind.label() in legend_on(0)) == is_used
    choose(panel, panel.result_tab.themes, "Substation")
    assert layers["service_areas"].renderer().type() == "categorizedSymbol"
    assert layers["feeders"].fields().field("loss_kw").alias() == "Peak loss (kW)"


def test_a_long_headline_is_printed_whole_above_the_map(panel, tmp_path):
    names = [f"{word} of the old harbour district by the river" * 2 for word in ("A", "B", "C")]
    rules = {"S2": {"rule": "retired"}, "S3": {"rule": "required"}}
    two_substations(
        tmp_path, site_columns={"label": names}, sites={"name_field": "label"}, site_rules=rules
    )
    plan(panel, tmp_path / "study.json")
    text, layout = exported_text(panel, tmp_path / "map.pdf"), last_layout()
    summary, frame = (layout.itemById(name) for name in ("summary", "map"))
    assert "retire B of the old" in summary.text()
    assert " ".join(summary.text().split()) in " ".join(text.split())
    boxes = subprocess.check_output(["pdftotext", "-bbox", tmp_path / "map.pdf", "-"], text=True)
    last_word = re.escape(summary.text().split()[-1])
    bottom_mm = max(map(float, re.findall(rf'yMax="([\d.]+)">{last_word}<', boxes))) * 25.4 / 72
    assert summary.pos().y() + 9 < bottom_mm < frame.pos().y()


@pytest.mark.parametrize("theme", ["If nothing is done", "Headroom without the plan"])
def test_a_map_of_doing_nothing_has_none_of_the_plans_figures(panel, tmp_path, theme):
    two_substations(tmp_path)
    plan(panel, tmp_path / "study.json")
    choose(panel, panel.result_tab.themes, theme)
    pages = panel.result_tab.pages
    pages.setCurrentIndex(pages.findText("Atlas, A4"))
    text = exported_text(panel, tmp_path / "map.pdf")
    assert "exceeded at S1 from 2031" in text and ", in 2033." in text
    assert re.search(r"S1 +20 +20.5 +2031 +2029 +2033", text)
    assert "Invest" not in text and "Cost" not in text
