"""A plan with designed feeders in the panel: its map, profiles, pages, exports and changes."""

import json
import math

import pytest
from qgis.core import (
    QgsExpressionContext,
    QgsExpressionContextUtils,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsRenderContext,
    QgsSymbolLayer,
)
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtGui import qGray

from substation_planner.core import load_study, run_study
from substation_planner.ui.commands.session import WHAT_IF_TAB
from support.branched_feeders import LOADS, branched_study
from support.driving import (
    ask,
    cells,
    choose,
    message,
    open_study,
    press,
    ticked_roles,
    wait_until,
)
from support.printing import exported_pages, legend_on
from support.studies import ORIGIN

BRANCH_KM = math.hypot(1, 0.6)


@pytest.fixture(scope="module")
def designed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("designed")
    run_study(load_study(branched_study(folder, staging=True)), folder / "run")
    return folder


@pytest.fixture
def result(panel, designed):
    open_study(panel, designed / "study.json")
    press(panel, panel.result_tab.open_button, designed / "run/plan.json")
    return panel.session.result


def drawn(layer):
    """The colour, width and legend text of each section, by the node that it supplies."""
    context, renderer = QgsRenderContext(), layer.renderer().clone()
    scopes = QgsExpressionContextUtils.globalProjectLayerScopes(layer)
    context.setExpressionContext(QgsExpressionContext(scopes))
    labels = {item.ruleKey(): item.label() for item in renderer.legendSymbolItems()}
    renderer.startRender(context, layer.fields())
    looks = {}
    for row in layer.getFeatures():
        context.expressionContext().setFeature(row)
        line = renderer.symbolForFeature(row, context).symbolLayer(0)
        colour, _ = line.dataDefinedProperties().valueAsColor(
            QgsSymbolLayer.Property.PropertyStrokeColor, context.expressionContext(), line.color()
        )
        (key,) = renderer.legendKeysForFeature(row, context)
        looks[row["to_node"]] = colour.name(), line.width(), labels[key]
    renderer.stopRender(context)
    return looks


def open_what_if(panel):
    panel.tabs.setCurrentIndex(WHAT_IF_TAB)
    wait_until(lambda: not panel.run_bar.busy)
    assert panel.what_if.is_loaded, message(panel)
    return panel.what_if


def test_each_feeder_has_a_colour_and_each_conductor_a_width(panel, result):
    assert {"sections", "supply_points"} <= ticked_roles(panel)
    assert not {"feeders", "load_points", "domains"} & ticked_roles(panel)
    looks = drawn(result.layers()["sections"])
    colours, widths, labels = ({node: x[part] for node, x in looks.items()} for part in range(3))
    assert colours["L1"] == colours["L2"] == colours["L3"] != colours["L4"] == colours["L5"]
    assert widths["L1"] == widths["L4"] > widths["L2"] == widths["L5"]
    assert (labels["L1"], labels["L2"]) == ("Feeder of Thick <b>", "Feeder of Thin")
    assert "not proven" in panel.result_tab.remarks.text()
    assert "at most" not in panel.result_tab.remarks.text().partition("One failed")[0]
    assert "all the load of a lost substation stays dark" in panel.result_tab.remarks.text()
    choose(panel, panel.result_tab.themes, "Dark if the substation fails")
    classes = result.layers()["service_areas"].renderer().ranges()
    assert [x.label() for x in classes][::4] == ["Nothing stays dark", "9 to 12 MVA dark"]


def test_a_service_area_has_a_broken_border_that_shows_in_grey(result):
    areas, settings = result.layers()["service_areas"], QgsMapSettings()
    settings.setLayers([areas])
    settings.setOutputDpi(200)
    settings.setOutputSize(QSize(600, 600))
    settings.setExtent(areas.extent().scaled(1.1))
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    picture, border = job.renderedImage(), next(areas.getFeatures()).geometry()
    places = (border.interpolate(border.length() * n / 500).asPoint() for n in range(500))
    pixels = (settings.mapToPixel().transform(place) for place in places)
    dark = sum(qGray(picture.pixel(int(x), int(y))) < 150 for x, y in pixels)
    assert 200 < dark < 400


def test_the_themes_class_the_sections_by_loading_and_by_voltage(panel, result):
    themes, sections = panel.result_tab.themes, result.layers()["sections"]
    own = drawn(sections)
    choose(panel, themes, "Feeder loading")
    # At 20 kV, 1 MVA is 29 A of 110 A, and 6 MVA is 173 A of 200 A.
    assert drawn(sections)["L2"][2] == "0% to 30% loaded"
    assert drawn(sections)["L4"][2] == "70% to 90% loaded"
    assert not {"supply_points", "service_areas"} & ticked_roles(panel)
    choose(panel, themes, "Voltage")
    # No drop reaches 1%: 6 MVA over 0.3 Ω and 3 MVA over 0.6 Ω make about 0.9%.
    assert {label for *_, label in drawn(sections).values()} == {"Voltage 99.0% or more"}
    choose(panel, themes, "Load density")
    assert "domains" in ticked_roles(panel)
    choose(panel, themes, "Feeder")
    assert drawn(sections) == own and "domains" not in ticked_roles(panel)


def test_a_feeders_profile_branches_as_the_feeder_does(panel, result):
    ask(panel, "How do the feeders perform?")
    page = panel.result_tab.feeders
    assert [row[1:3] for row in cells(page.table)] == [["6.0", "2.0"], ["4.5", "3.3"]]
    page.table.setCurrentCell(1, 0)
    spans = {span.to_node: span for span in page.profile.spans}
    assert {name: (x.from_km, x.to_km) for name, x in spans.items()} == {
        "L1": (0, 1),
        "L2": pytest.approx((1, 1 + BRANCH_KM)),
        "L3": pytest.approx((1, 1 + BRANCH_KM)),
    }
    cos = result.study.network.power_factor
    drop = 4.5 * (0.3 * cos + 0.1 * math.sin(math.acos(cos))) / 20**2
    assert 1 - spans["L1"].to_pu == pytest.approx(drop, rel=0.02)
    assert page.profile.limit_pu == 0.95 and "lowest at L3" in page.caption.text()
    outline, ring = (band.asGeometry() for band in panel.highlight.bands)
    sections = result.layers()["sections"].getFeatures()
    assert {x["to_node"] for x in sections if outline.contains(x.geometry())} == spans.keys()
    assert panel.highlight.bands[0].fillColor().alpha() == 0
    assert tuple(ring.centroid().asPoint()) == pytest.approx(ORIGIN + (2000, -600))

    picture, place = page.profile.grab().toImage(), page.profile.point(1, spans["L1"].to_pu)
    colour, *_ = drawn(result.layers()["sections"])["L1"]
    assert picture.pixelColor(int(place.x()), int(place.y())).name() == colour


def test_the_atlas_has_the_feeders_and_a_bill_that_adds_up_to_their_cost(panel, result, tmp_path):
    choose(panel, panel.result_tab.pages, "Atlas, A4")
    overview, page = exported_pages(panel, tmp_path / "atlas.pdf")
    thin_km = 1 + 2 * BRANCH_KM
    total = f"{2 * 130_000 + thin_km * 100_000 + 2 * 50_000:,.0f}"
    for text in (overview, page):
        assert f"Conductor Thin 3.3 circuit km {thin_km * 100_000:,.0f}" in text
        assert "Bay 2 100,000" in text and f"All feeders {total}" in text
    assert f"Feeders {total}" in overview and f"Total {result.plan.costs.total:,.0f}" in overview
    assert "Dark if all of it fails (no ties to others) 10.5 MVA" in page
    assert "built from nothing" in page
    assert "Thick <b> 6.0 2.0 87%" in page
    assert {"Feeder of Thin", "Feeder of Thick <b>"} <= legend_on(0).keys()


def test_the_feeders_play_only_in_their_year(panel, result):
    assert "only in the last year" in press(panel, panel.result_tab.play_button)
    time = result.layers()["sections"].temporalProperties()
    year = result.study.economics.calendar_year(result.study.economics.years)
    assert time.isActive() and time.fixedTemporalRange().begin().date().year() == year
    assert {"sections", "yearly_areas"} <= ticked_roles(panel)
    press(panel, panel.result_tab.play_button)
    assert not time.isActive() and "yearly_areas" not in ticked_roles(panel)


def test_the_network_is_exported_from_the_files_menu(panel, result, tmp_path):
    actions = panel.result_tab.network_actions
    assert "saved for pandapower" in press(panel, actions["pandapower"], tmp_path / "net.json")
    assert json.loads((tmp_path / "net.json").read_text())["_class"] == "pandapowerNet"
    press(panel, actions["opendss"], tmp_path / "net.dss")
    assert (tmp_path / "net.dss").read_text().lower().count("new load.") == len(LOADS)
    assert "is not replaced" in press(panel, actions["pandapower"], result.folder / "plan.json")

    panel.form.feeders.is_on.click()
    press(panel, panel.run_bar.plan_button)
    assert not any(action.isVisible() for action in actions.values())
    choose(panel, panel.result_tab.baseline_runs, panel.result_tab.runs.itemText(0))
    assert "Only one of the two" in panel.result_tab.remarks.text()


def test_a_pinned_supply_point_gets_its_site_when_planned_again(panel, result):
    tab = open_what_if(panel)
    assert tab.by_hand.isHidden() and not tab.design_note.isHidden()
    choose(panel, tab.sites, "S2 (not built)")
    result.layers()["supply_points"].selectByExpression("id = 'L5'")
    assert "Supply points pinned to S2: 1" in press(panel, tab.pin_button)
    press(panel, tab.again_button)
    again = panel.session.result.plan
    assert again.assignment["L5"] == "S2" and again.assignment["L1"] == "S1"
    change = round(again.costs.total - result.plan.costs.total)
    assert panel.result_tab.costs.changes["total"].text() == f"{change:+,}"
    assert "Supply points that changed supplier" in panel.result_tab.remarks.text()


def test_what_if_refuses_a_design_whose_layers_have_changed(panel, result, designed):
    branched_study(designed, [*LOADS[:-1], (-2, 0, 3.1)], staging=True)
    panel.tabs.setCurrentIndex(WHAT_IF_TAB)
    wait_until(lambda: not panel.run_bar.busy)
    branched_study(designed, staging=True)
    assert "The layers have changed" in message(panel) and not panel.what_if.is_loaded


def test_a_supply_point_out_of_reach_is_named_and_ringed(panel, tmp_path):
    open_study(panel, branched_study(tmp_path / "study", [*LOADS, (0, 60, 3)]))
    said = press(panel, panel.run_bar.plan_button)
    assert panel.session.result is None and "L6" in said and "voltage" in said
    (rings,) = panel.highlight.bands
    assert [tuple(point) for point in rings.asGeometry().asMultiPoint()] == [
        tuple(ORIGIN + (0, 60_000))
    ]
