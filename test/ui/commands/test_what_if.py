from unittest import mock

import pytest
from qgis.core import QgsProject
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest

from substation_planner.core import load_study, run_study
from substation_planner.core.common.errors import Cancelled
from substation_planner.core.study.file import save_study
from substation_planner.ui.commands import results
from support.driving import choose, counted, message, plan, press, wait_until
from support.studies import numbered_sites, quick, reverse_rows, write_study
from support.two_substations import two_substations
from support.two_tables import write_two_tables

LOADS = [(0, 1, 4), (5, 1, 4), (6, 1, 5)]
SITES = [(0, 0, "15", ""), (6, 0, "15", ""), (3, 0, "", 1e6)]


@pytest.fixture
def what_if_tab(panel, tmp_path):
    plan(panel, write_study(tmp_path / "in", LOADS, SITES))
    panel.tabs.setCurrentIndex(2)
    wait_until(lambda: panel.what_if.is_loaded)
    return panel.what_if


def select(panel, *ids):
    panel.session.result.layers()["domains"].selectByExpression(
        " OR ".join(f"id = '{x}'" for x in ids)
    )


def type_set(what_if_tab, text):
    what_if_tab.added.selectAll()
    QTest.keyClicks(what_if_tab.added, text)
    QTest.keyClick(what_if_tab.added, Qt.Key.Key_Return)


def test_a_plan_changed_by_hand_is_priced_at_once_and_can_be_kept(panel, what_if_tab):
    first = panel.session.result
    select(panel, "L2", "L3")
    press(panel, what_if_tab.move_button)
    assert what_if_tab.verdict.text().startswith("S1 is loaded to 8")
    assert not what_if_tab.keep_button.isEnabled()
    type_set(what_if_tab, "lots")
    assert "“lots” is not a set of transformers" in message(panel)
    type_set(what_if_tab, "15")
    assert what_if_tab.verdict.text() == "The plan meets every limit."
    assert what_if_tab.costs.changes["substations"].text() == "+370,000"
    shown = what_if_tab.costs.amounts["total"].text()
    press(panel, what_if_tab.keep_button)
    kept = panel.session.result.plan
    assert (f"{kept.costs.total:,.0f} USD", set(kept.assignment.values())) == (shown, {"S1"})
    assert kept.lower_bound == first.plan.lower_bound
    assert panel.result_tab.runs.count() == 2


def test_pins_and_rules_reach_the_next_run_and_the_saved_study(panel, what_if_tab):
    assert "Nothing is selected" in press(panel, what_if_tab.pin_button)
    select(panel, "L2")
    press(panel, what_if_tab.pin_button)
    choose(panel, what_if_tab.sites, "S3 (not built)")
    choose(panel, what_if_tab.rule.editors["rule"].widget, "Required: must be built")
    press(panel, what_if_tab.again_button)
    result = panel.session.result
    assert (result.plan.assignment["L2"], len(result.plan.substations)) == ("S1", 3)
    assert run_study(load_study(result.folder / "study.json")).costs == result.plan.costs
    panel.form.overrides.clear_button.click()
    assert not {"pins", "site_rules", "anchors"} & panel.form.state().keys()


def test_a_result_from_the_command_line_opens_styled_and_stays_listed(panel, town, tmp_path):
    run_study(quick(town), tmp_path / "out")
    before = (tmp_path / "out/plan.json").read_bytes()
    press(panel, panel.result_tab.open_button, tmp_path / "out/plan.json")
    assert panel.session.result.layers()["service_areas"].renderer().type() == "categorizedSymbol"
    assert "The shapefiles are in" in press(panel, panel.result_tab.shapefiles_action)
    plan(panel, write_study(tmp_path / "in", LOADS, SITES))
    project = QgsProject.instance()
    project.write(str(tmp_path / "p.qgz"))
    project.read(str(tmp_path / "p.qgz"))
    choose(panel, panel.result_tab.baseline_runs, "1. out")
    assert "different domains" in panel.result_tab.remarks.text()
    assert (tmp_path / "out/plan.json").read_bytes() == before


def open_what_if(panel):
    panel.tabs.setCurrentIndex(2)
    wait_until(lambda: not panel.run_bar.busy)
    return panel.what_if


def test_a_rule_stays_on_its_plot_when_the_sites_are_sorted(panel, tmp_path):
    save_study(numbered_sites(tmp_path / "in"), tmp_path / "in/study.json")
    plan(panel, tmp_path / "in/study.json")
    tab = open_what_if(panel)
    choose(panel, tab.sites, "S2 (not built)")
    choose(panel, tab.rule.editors["rule"].widget, "Required: must be built")
    press(panel, tab.again_button)
    plot = panel.session.result.plan.substations[1]

    reverse_rows(tmp_path / "in/sites.csv")
    assert not open_what_if(panel).is_loaded
    assert "The layers have changed since this run" in message(panel)
    press(panel, panel.run_bar.plan_button)
    (built,) = (x for x in panel.session.result.plan.substations if x.status == "new")
    assert (built.id, built.x) == ("S3", plot.x)
    choose(panel, panel.result_tab.baseline_runs, panel.result_tab.baseline_runs.itemText(2))
    assert panel.result_tab.remarks.text().startswith("Both plans build the same.")

    choose(panel, open_what_if(panel).sites, "S3")
    assert tab.rule.editors["rule"].get() == "required"
    choose(panel, tab.rule.editors["rule"].widget, "As its layer says: may be built")
    assert not {"site_rules", "anchors"} & panel.form.state().keys()


def test_a_rule_from_an_older_study_is_anchored_by_its_first_run(panel, tmp_path):
    study = numbered_sites(tmp_path / "in", site_rules={"S2": {"rule": "required"}})
    save_study(study, tmp_path / "in/study.json")
    assert "only by the row's number" in plan(panel, tmp_path / "in/study.json").plan.warnings[0]
    assert panel.form.state()["anchors"]["sites"].keys() == {"S2"}


def test_a_plan_that_breaks_a_limit_has_no_total_and_no_saving(panel, tmp_path):
    two_substations(tmp_path)
    plan(panel, tmp_path / "study.json")
    tab = open_what_if(panel)
    assert tab.added.text() == "10"
    tab.added.selectAll()
    QTest.keyClick(tab.added, Qt.Key.Key_Delete)
    QTest.keyClick(tab.added, Qt.Key.Key_Return)
    assert tab.verdict.text().startswith("S1 is loaded to 102.5%")  # 14 × 1.1⁴ of 20 MVA
    assert tab.costs.amounts["total"].text() == "none, as a limit is broken"
    assert not any(label.text() for label in tab.costs.changes.values())
    press(panel, tab.undo_button)
    assert tab.costs.changes["total"].text() == "+0"


def test_typing_nothing_for_an_unbuilt_candidate_changes_nothing(panel, what_if_tab):
    choose(panel, what_if_tab.sites, "S3 (not built)")
    rules = what_if_tab.rule.editors["rule"].widget
    assert not rules.model().item(rules.findText("Retired")).isEnabled()
    type_set(what_if_tab, " ")
    assert "fault" not in message(panel)
    assert not what_if_tab.undo_button.isEnabled()


def test_plan_again_says_that_it_does_not_use_typed_transformers(panel, what_if_tab):
    type_set(what_if_tab, "15")
    assert "did not use those that you typed" in press(panel, what_if_tab.again_button)
    assert "you typed" not in press(panel, open_what_if(panel).again_button)


def test_cancelling_the_comparison_does_not_deny_the_new_plan(panel, what_if_tab, monkeypatch):
    monkeypatch.setattr(results, "changed_domains", mock.Mock(side_effect=Cancelled))
    first = panel.session.result
    type_set(what_if_tab, "15")
    said = press(panel, what_if_tab.again_button)
    assert "The comparison was cancelled. The new plan is saved." in said
    assert "Nothing was written" not in said and "those that you typed" in said
    assert panel.session.result.folder != first.folder and panel.session.result.geopackage.exists()


def test_a_replacement_is_shown_and_can_be_edited(panel, tmp_path):
    network = {"replace_units": True, "max_transformers": 2}
    two_substations(tmp_path, network=network, economics={"removal_cost": 7000})
    plan(panel, tmp_path / "study.json")
    row = panel.result_tab.table.topLevelItem(0)
    assert [row.text(column) for column in range(4)] == ["S1", "2×10", "20", "10"]
    tab = open_what_if(panel)
    assert (tab.added.text(), tab.removed.text()) == ("20", "10")
    type_set(tab, "2x20")
    assert "more than 2 transformers" in tab.verdict.text()
    tab.removed.selectAll()
    QTest.keyClicks(tab.removed, "2x10\r")
    assert tab.verdict.text() == "The plan meets every limit."
    press(panel, tab.keep_button)
    assert panel.session.result.plan.investment == 2 * 150_000 + 2 * 7000


def test_a_substation_can_be_retired(panel, tmp_path):
    two_substations(tmp_path)
    plan(panel, tmp_path / "study.json")
    tab = open_what_if(panel)
    choose(panel, tab.sites, "S2")
    choose(panel, tab.rule.editors["rule"].widget, "Retired: close")
    press(panel, tab.again_button)
    row = panel.result_tab.table.topLevelItem(1)
    assert (row.text(0), row.text(3)) == ("S2", "retired")
    choose(panel, open_what_if(panel).sites, "S2 (retired)")
    type_set(tab, " ")
    assert tab.verdict.text() == "The plan meets every limit."


def rule_choices(tab):
    box = tab.rule.editors["rule"].widget
    return [box.itemText(row) for row in range(box.count())]


def test_rules_and_pins_go_by_names_and_plan_again_is_set_against_its_start(panel, tmp_path):
    form, view = panel.form, panel.result_tab
    for layers, file in zip((form.customers, form.sites), write_two_tables(tmp_path)):
        press(panel, layers.pickers[0].file_button, file)
    form.parts["solver"].editors["generations"].set(1)
    counted(panel, form.sites_label)
    press(panel, panel.run_bar.plan_button)
    first, tab = panel.session.result.plan, open_what_if(panel)
    choose(panel, tab.sites, "Real (not built)")
    choose(panel, tab.rule.editors["rule"].widget, "Excluded: do not build")
    choose(panel, tab.sites, "Centro")
    choose(panel, tab.rule.editors["rule"].widget, "Excluded: do not expand")
    load = next(name for name, site in first.assignment.items() if site == "S1")
    select(panel, load)
    press(panel, tab.pin_button)
    listed = f"Real: do not build.\nCentro: do not expand.\nLoad points pinned to Centro: {load}."
    assert form.overrides.label.text() == tab.summary.text() == listed

    assert press(panel, tab.again_button).startswith("Invest")
    assert view.runs.currentText() == "2. Real: do not build; Centro: do not expand; and 1 more"
    assert view.baseline_runs.currentText() == "1. First plan"
    change = round(panel.session.result.plan.costs.total - first.costs.total)
    assert view.costs.changes["total"].text() == f"{change:+,}"

    reverse_rows(tmp_path / "sites.csv")  # Real is now S1, and Centro S5.
    form.sites.changed.emit()
    counted(panel, form.sites_label)
    assert form.overrides.label.text() == listed


def test_the_rules_of_a_substation_that_its_layer_retires_say_what_they_do(panel, tmp_path):
    (tmp_path / "s.csv").write_text(
        "name,lon,lat,installed_mva,status\nOld,-8.42,41.55,20,retired\nNew,-8.41,41.55,30,\n"
    )
    (tmp_path / "c.csv").write_text("lon,lat,kva\n-8.42,41.56,2000\n-8.41,41.56,2000\n")
    press(panel, panel.form.customers.pickers[0].file_button, tmp_path / "c.csv")
    press(panel, panel.form.sites.pickers[0].file_button, tmp_path / "s.csv")
    press(panel, panel.run_bar.plan_button)
    choose(panel, open_what_if(panel).sites, "Old (retired)")
    assert rule_choices(panel.what_if) == [
        "As its layer says: close",
        "The search decides: keep in service, may be expanded",
        "Required: keep in service",
        "Excluded: keep in service, do not expand",
        "Retired: close",
    ]
