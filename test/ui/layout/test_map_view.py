"""The export shows what the canvas shows."""

import re

import numpy as np
from qgis.core import QgsMarkerSymbol, QgsProject, QgsTemporalNavigationObject, QgsVectorLayer
from qgis.PyQt.QtGui import QColor, QImage
from scipy import ndimage

from substation_planner.ui.layout import thinning
from substation_planner.ui.maps import base_map
from substation_planner.ui.maps.symbols import single_symbol_style
from support.driving import choose, plan, press, ticked_roles, wait_until
from support.printing import exported_pages, item_on, legend_on
from support.studies import ORIGIN, write_study
from support.two_substations import two_substations


def planned(panel, folder, **changes):
    two_substations(folder, **changes)
    return plan(panel, folder / "study.json")


def test_the_year_that_is_playing_is_the_one_that_is_printed(panel, tmp_path):
    planned(panel, tmp_path, staging=True)
    canvas = panel.iface.mapCanvas()
    controller = QgsTemporalNavigationObject(canvas)
    canvas.setTemporalController(controller)
    press(panel, panel.result_tab.play_button)
    # S1 carries 14 MVA in 2029, which grows by 10% a year. It gets its third unit in 2031.
    for frame, year, label, load in (
        (0, 2030, "2×10 MVA", "15.4 77%"),
        (1, 2031, "+10 MVA, 2031", "16.9 56%"),
    ):
        controller.setCurrentFrameNumber(frame)
        (page,) = exported_pages(panel, tmp_path / "map.pdf")
        assert f"with their load in {year}" in page and load in page
        assert re.findall(r"\+10 MVA, 2031|[23]×10 MVA", page) == [label]
        assert ("To expand" in legend_on(0)) == (year == 2031)
    press(panel, panel.result_tab.play_button)
    assert "with their load in 2033" in exported_pages(panel, tmp_path / "map.pdf")[0]


def play_first_year(panel):
    canvas = panel.iface.mapCanvas()
    controller = QgsTemporalNavigationObject(canvas)
    canvas.setTemporalController(controller)
    press(panel, panel.result_tab.play_button)
    controller.setCurrentFrameNumber(0)


def test_the_years_stop_playing_when_another_run_is_shown(panel, tmp_path):
    planned(panel, tmp_path, staging=True)
    view, modes = panel.result_tab, QgsTemporalNavigationObject.NavigationMode
    for show_another in (
        lambda: press(panel, panel.run_bar.needs_button),
        lambda: choose(panel, view.runs, view.runs.itemText(1)),
    ):
        usual = ticked_roles(panel)
        play_first_year(panel)
        controller = panel.iface.mapCanvas().temporalController()
        assert controller.navigationMode() == modes.Animated
        show_another()
        assert controller.navigationMode() == modes.NavigationOff
        assert not view.play_button.isChecked()
        choose(panel, view.runs, view.runs.itemText(0))
        assert ticked_roles(panel) == usual


def test_a_substation_is_listed_and_has_a_page_until_it_is_retired(panel, tmp_path):
    planned(
        panel,
        tmp_path,
        staging=True,
        site_rules={"S2": {"rule": "retired"}},
        economics={"lead_years": {"expansion": 2, "new_site": 2}},
        network={"max_loading": 1},
    )
    choose(panel, panel.result_tab.pages, "Atlas, A4")
    play_first_year(panel)
    # S1 cannot take over until its third unit comes in 2031. In 2030 S2 carries 4 × 1.1 MVA.
    overview, _, last = exported_pages(panel, tmp_path / "a.pdf")
    assert "2 S2 (to retire) 10 – 2031 4.4 44% 3" in overview
    assert "The plan retires this substation." in last and "2031 4.4 MVA, 44% 5.6 MVA" in last


def test_a_plan_with_only_its_last_years_loads_does_not_print_them_as_an_earlier_years(
    panel, released, tmp_path
):
    QgsProject.instance().read(str(released / "project.qgs"))
    choose(panel, panel.result_tab.pages, "Atlas, A4")
    play_first_year(panel)
    overview, first, _ = exported_pages(panel, tmp_path / "a.pdf")
    assert "(generated), in 2027" in overview
    assert "with their load in 2030" in overview and "Load in 2030" in first


def test_against_prints_its_hatching_and_its_differences(panel, tmp_path):
    first = planned(panel, tmp_path / "a", site_rules={"S2": {"rule": "retired"}})
    second = planned(panel, tmp_path / "b")
    runs = panel.result_tab.baseline_runs
    choose(panel, runs, runs.itemText(1))
    (page,) = exported_pages(panel, tmp_path / "map.pdf")
    assert "Changed supplier" in legend_on(0) and "Sites gained: S2." in page
    total = second.plan.costs.total
    assert f"Total {total:,.0f} {total - first.plan.costs.total:+,.0f}" in page
    choose(panel, runs, "No other run")
    (page,) = exported_pages(panel, tmp_path / "map.pdf")
    assert "Change" not in page and "Sites gained" not in page
    (first.folder / "plan.json").unlink()  # A comparison that fails is not printed.
    choose(panel, runs, runs.itemText(1))
    assert "Change" not in exported_pages(panel, tmp_path / "map.pdf")[0]


def test_the_site_that_is_picked_in_what_if_is_ringed_on_the_canvas_and_the_page(panel, tmp_path):
    planned(panel, tmp_path)
    panel.tabs.setCurrentIndex(2)
    wait_until(lambda: panel.what_if.is_loaded and not panel.run_bar.busy)
    assert panel.highlight.site.id == "S1"
    panel.tabs.setCurrentIndex(1)
    assert panel.highlight.site is None  # It was only the first in the list.
    panel.tabs.setCurrentIndex(2)
    choose(panel, panel.what_if.sites, panel.what_if.sites.itemText(2))
    panel.tabs.setCurrentIndex(1)
    assert "The yellow ring marks S3." in exported_pages(panel, tmp_path / "map.pdf")[0]
    ring = item_on(0, "chosen_site").sceneBoundingRect().center()
    ground = item_on(0, "map").layoutToMapCoordsTransform().map(ring)
    assert [round(x, -1) for x in (ground.x(), ground.y()) - ORIGIN] == [5000, 3000]
    choose(panel, panel.result_tab.runs, panel.result_tab.runs.itemText(0))
    assert panel.highlight.site is None


def test_openstreetmap_comes_with_one_click_and_is_credited(panel, tmp_path, monkeypatch, capfd):
    tile = QImage(256, 256, QImage.Format.Format_RGB32)
    tile.fill(QColor("#303030"))
    tile.save(str(tmp_path / "tile.png"))
    monkeypatch.setattr(base_map, "TILES_URL", (tmp_path / "tile.png").as_uri() + "#{z}/{x}/{y}")
    planned(panel, tmp_path)
    project, view = QgsProject.instance(), panel.result_tab
    name = "Map © OpenStreetMap contributors"

    def corner_lightness():
        press(panel, view.export_button, tmp_path / "map.png")
        corner = item_on(0, "map").pos() * 200 / 25.4
        image = QImage(str(tmp_path / "map.png"))
        return image.pixelColor(round(corner.x()) + 9, round(corner.y()) + 9).lightness()

    assert not project.mapLayersByName(name) and corner_lightness() > 200
    assert "OpenStreetMap" not in item_on(0, "note").text()
    press(panel, view.base_map_button)
    assert project.mapLayersByName(name) and corner_lightness() == 0x30
    assert "© OpenStreetMap contributors" in exported_pages(panel, tmp_path / "map.pdf")[0]
    press(panel, view.base_map_button)
    assert not project.mapLayersByName(name)
    assert "PNG driver" not in capfd.readouterr().err


def test_the_base_map_does_not_hide_an_earlier_run(panel, tmp_path, monkeypatch):
    monkeypatch.setattr(base_map, "TILES_URL", (tmp_path / "none.png").as_uri() + "#{z}/{x}/{y}")
    first = planned(panel, tmp_path)
    press(panel, panel.run_bar.plan_button)
    press(panel, panel.result_tab.base_map_button)
    choose(panel, panel.result_tab.runs, panel.result_tab.runs.itemText(0))
    order = QgsProject.instance().layerTreeRoot().layerOrder()
    (tiles,) = filter(base_map.is_base_map, order)
    assert order.index(tiles) == order.index(first.layers()["service_areas"]) + 1


def test_a_layer_over_the_plan_is_printed_over_it(panel, tmp_path):
    planned(panel, tmp_path)
    project = QgsProject.instance()
    for place, name in ((0, "Over"), (-1, "Under")):
        layer = QgsVectorLayer("Polygon?crs=EPSG:3763", name, "memory")
        project.layerTreeRoot().insertLayer(place, project.addMapLayer(layer, False))
    exported_pages(panel, tmp_path / "map.pdf")
    printed = [layer.name() for layer in item_on(0, "map").layers()]
    assert printed[:2] == ["Over", "Substations"] and printed[-1] == "Under"


def test_a_restyled_layer_gets_a_new_legend_unless_the_layout_is_being_edited(
    panel, tmp_path, monkeypatch
):
    renderer = planned(panel, tmp_path).layers()["substations"].renderer()
    assert "To expand" in exported_pages(panel, tmp_path / "map.pdf")[0]
    renderer.updateCategoryLabel(1, "Reinforce")
    assert "Reinforce" in exported_pages(panel, tmp_path / "map.pdf")[0]

    def edit(layout):
        layout.itemById("title").setText("For the board")

    monkeypatch.setattr(panel.iface, "openLayoutDesigner", edit, raising=False)
    press(panel, panel.result_tab.layout_button)
    renderer.updateCategoryLabel(1, "To expand")
    assert "For the board" in exported_pages(panel, tmp_path / "map.pdf")[0]


def test_a_filter_on_the_map_takes_no_figure_from_the_atlas(panel, tmp_path):
    layers = planned(panel, tmp_path).layers()
    for role in ("substations", "feeders"):
        assert layers[role].setSubsetString("substation = 'S1'")
    choose(panel, panel.result_tab.pages, "Atlas, A4")
    _, *pages = exported_pages(panel, tmp_path / "a.pdf")
    assert len(pages) == 2 and all("Feeders in 2033" in page for page in pages)


def test_the_place_is_drawn_once_with_the_names_of_its_wards(panel, town, tmp_path):
    layers = plan(panel, town.with_name("study-on-the-map.json")).layers()
    (page,) = exported_pages(panel, tmp_path / "map.pdf")
    printed = [layer.name() for layer in item_on(0, "map").layers()]
    for name in ("Customers", "Streets", "Barriers", "Wards"):
        assert printed.count(name) == 1 and name in legend_on(0)
    wards = [row["name"] for row in layers["wards"].getFeatures()]
    assert sum(name in page for name in wards) > len(wards) / 2


def test_of_very_many_customers_a_sample_is_printed_and_the_legend_says_so(
    panel, tmp_path, monkeypatch
):
    monkeypatch.setattr(thinning, "_MOST_POINTS", 4)
    loads = [(n % 4, n // 4 + 0.5, 0.5) for n in range(12)]
    grid = {"method": "grid", "cell_m": 100_000, "max_mva": 7}
    result = plan(panel, write_study(tmp_path, loads, [(0, 0, "15", "")], domains=grid))
    customers = result.layers()["customers"]
    single_symbol_style(QgsMarkerSymbol, color="#FF00FF", size="4", outline_style="no")(customers)
    press(panel, panel.result_tab.export_button, tmp_path / "map.png")
    assert "Customers (1 in 3 shown)" in legend_on(0)
    image = QImage(str(tmp_path / "map.png")).convertToFormat(QImage.Format.Format_RGB32)
    pixels = np.frombuffer(image.constBits().asstring(image.sizeInBytes()), np.uint32)
    is_magenta = pixels.reshape(image.height(), -1) == 0xFFFF00FF
    _, dots = ndimage.label(ndimage.binary_dilation(is_magenta, iterations=6))
    assert dots == 4 + 1  # The legend has one too.
    assert customers.renderer().type() == "singleSymbol"
