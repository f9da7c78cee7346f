"""What the map says about today, read from its legend and labels as QGIS draws them."""

import re
import subprocess

from qgis.core import QgsExpression, QgsExpressionContextUtils, QgsRenderContext

from support.driving import choose, plan, press, ticked_roles
from support.two_substations import two_substations


def drawn(panel, role, key="substation"):
    """Return the legend's entry and the label of each feature that is drawn."""
    layer = panel.session.run.layers()[role]
    context, renderer, found = QgsRenderContext(), layer.renderer().clone(), {}
    scope = context.expressionContext()
    scope.appendScopes(QgsExpressionContextUtils.globalProjectLayerScopes(layer))
    entries = {item.ruleKey(): item.label() for item in renderer.legendSymbolItems()}
    label = QgsExpression(layer.labeling().settings().fieldName if layer.labeling() else "''")
    renderer.startRender(context, layer.fields())
    for row in layer.getFeatures():
        scope.setFeature(row)
        if renderer.willRenderFeature(row, context):
            assert row[key] not in found
            (rule,) = renderer.legendKeysForFeature(row, context)
            found[row[key]] = entries[rule], label.evaluate(scope)
    renderer.stopRender(context)
    return found


def test_the_need_and_each_years_headroom(panel, tmp_path):
    two_substations(tmp_path, staging=True)
    plan(panel, tmp_path / "study.json")
    view = panel.result_tab
    choose(panel, view.themes, "If nothing is done")
    assert drawn(panel, "today_areas")["S1"][0] == "Over its limit later"
    inferred = "Substation (customers inferred)"
    assert drawn(panel, "today_substations")["S1"] == (inferred, "S1\nover limit 2031")
    assert drawn(panel, "today_substations")["S2"] == (inferred, "S2\nover firm 2029")
    # In 2033 S1 carries 20.5 MVA. It may carry 16 without the plan, and 24 with it.
    choose(panel, view.themes, "Headroom without the plan")
    assert drawn(panel, "today_areas")["S1"][0] == "Shortfall"
    assert drawn(panel, "headroom")["S1"] == (inferred, "S1\nheadroom -4.5 MVA\nfirm -10.5 MVA")
    choose(panel, view.themes, "Headroom")
    assert ticked_roles(panel) == {"headroom", "yearly_areas", "customers"}
    assert drawn(panel, "headroom")["S1"][0] == "Substation"
    assert drawn(panel, "yearly_areas")["S1"][0] == "2 to 5 MVA free"
    choose(panel, view.themes, "Firm headroom")
    assert drawn(panel, "yearly_areas")["S1"][0] == "Shortfall"
    choose(panel, view.colours.years, "2029")
    assert drawn(panel, "headroom")["S1"] == (inferred, "S1\nheadroom 2.0 MVA\nfirm -4.0 MVA")
    press(panel, view.play_button)
    assert view.themes.currentText() == "Substation"
    assert "yearly_substations" in ticked_roles(panel)


def test_a_firm_plan_shows_its_firm_headroom_removals_and_new_feeders(panel, tmp_path):
    # Without S2, S1 carries 18 × 1.1⁴ = 26.4 MVA, half of which it must keep on one unit.
    two_substations(
        tmp_path,
        network={"firm": {"transfer_share": 0.5}, "replace_units": True, "max_transformers": 2},
        site_rules={"S2": {"rule": "retired"}},
    )
    plan(panel, tmp_path / "study.json")
    view = panel.result_tab
    label = "S1\n+40 −20 MVA\nfirm headroom 13.6 MVA"
    assert drawn(panel, "substations")["S1"] == ("To expand", label)
    assert drawn(panel, "retired_sites", "id")["S2"][1] == "S2\nto retire"
    assert view.table.topLevelItem(0).text(7) == "13.6" and not view.table.isColumnHidden(7)
    feeders = drawn(panel, "feeders", "load_point")
    assert (feeders["L1"][0], feeders["L3"][0]) == ("Existing feeder (assumed)", "New feeder")
    choose(panel, view.themes, "Load that moves")
    assert drawn(panel, "moved_load", "load_point") == {"L3": ("Moves (inferred)", "from S2")}

    press(panel, view.export_button, tmp_path / "map.pdf")
    command = ["pdftotext", "-layout", tmp_path / "map.pdf", "-"]
    text = " ".join(subprocess.run(command, capture_output=True, text=True).stdout.split())
    assert "Map: Load that moves" in text
    assert "S1 2×10 2×20 2×10 26.4 66% 13.6" in text


def test_with_build_years_a_label_leaves_the_firm_headroom_to_the_table(panel, tmp_path):
    two_substations(tmp_path, staging=True, network={"firm": {"transfer_share": 0.5}})
    plan(panel, tmp_path / "study.json")
    name, works = drawn(panel, "substations")["S1"][1].split("\n")
    assert name == "S1" and re.fullmatch(r"\+\d+ MVA, 20\d\d", works)
    assert not panel.result_tab.table.isColumnHidden(7)
