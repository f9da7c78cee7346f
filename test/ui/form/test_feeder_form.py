"""The tick for the design of feeders, with its settings and proposals."""

import json

import pytest
from qgis.core import QgsProject

from substation_planner.core import load_study
from substation_planner.ui.common import dialogs
from support.driving import counted, open_study, press
from support.lines import study_with_lines
from support.studies import write_study

SITES = [(0, 0, "15", "")]
TRANSFORMERS = [(1, 1, 0.4), (2, 0, 0.5)]
METERS = [(x / 50, y / 50, 0.003) for x in range(12) for y in range(10)]


@pytest.fixture
def feeders(panel, tmp_path):
    open_study(panel, write_study(tmp_path / "study", TRANSFORMERS, SITES))
    counted(panel)
    return panel.form.feeders


def shown_settings(form):
    return {name for name in form.editors if not form.row_of(name).isHidden()}


def test_the_settings_appear_folded_with_the_tick_and_only_those_that_count(panel, feeders):
    picker = panel.form.customers.pickers[0]
    picker.more.click()
    assert feeders.more.isHidden() and "feeder_design" not in panel.form.state()
    assert "kvar_field" not in shown_settings(picker.form)
    feeders.is_on.click()
    assert not feeders.more.isHidden() and feeders.box.isHidden()
    feeders.more.click()
    assert not feeders.box.isHidden()
    assert {"kvar_field", "count_field"} <= shown_settings(picker.form)
    assert feeders.box.isAncestorOf(panel.form.parts["network"].row_of("source_voltage_pu"))
    assert shown_settings(feeders.settings) == {
        "supply_point_mva",
        "bay_cost",
        "max_bays",
        "max_feeder_loading",
        "switching_hours",
        "backfeed",
        "compare_backfeed",
        "emergency_loading",
        "transformer_failures_per_year",
    }
    feeders.settings.editors["transformer_failures_per_year"].set(0.01)
    panel.form.parts["network"].editors["distance"].set("streets")
    assert {"junction_cost", "transformer_repair_hours"} <= shown_settings(feeders.settings)


def test_the_backfeed_is_in_sight_and_its_settings_only_where_they_count(feeders):
    editors, of_ties = feeders.settings.editors, {"tie_cost", "emergency_voltage_drop"}
    assert not editors["backfeed"].widget.isVisibleTo(feeders)
    feeders.is_on.click()
    assert editors["backfeed"].widget.isVisibleTo(feeders) and feeders.box.isHidden()
    plain = shown_settings(feeders.settings)
    for mode, more in (("economic", of_ties), ("all", {*of_ties, "max_spur_mva"}), ("none", set())):
        editors["backfeed"].set(mode)
        assert shown_settings(feeders.settings) - plain == more
    feeders.follow_lines(True)
    assert shown_settings(feeders.settings) - plain == {"works", "emergency_voltage_drop"}
    editors["compare_backfeed"].set(True)
    assert shown_settings(feeders.settings) > {*of_ties, "max_spur_mva"}


def test_the_tick_suggests_a_time_limit_but_leaves_the_planners_own(panel, feeders):
    limit = panel.form.parts["solver"].editors["time_limit_s"]
    feeders.is_on.click()
    assert limit.get() == 10 and limit.widget.font().italic()
    feeders.is_on.click()
    assert limit.get() is None
    feeders.is_on.click()
    feeders.time_limit.editors["time_limit_s"].set(45)
    feeders.is_on.click()
    feeders.is_on.click()
    assert limit.get() == 45 and not limit.widget.font().italic()


def test_merging_is_proposed_for_meters_and_left_to_the_planner(
    panel, feeders, tmp_path, monkeypatch
):
    feeders.is_on.click()
    assert feeders.merge_button.isHidden()
    open_study(panel, write_study(tmp_path / "meters", METERS, SITES, feeder_design={}))
    counted(panel)
    assert feeders.merge_button.text() == "Merge them up to 0.4 MVA"
    assert "supply_point_mva" not in panel.form.state()["feeder_design"]

    asked = []
    monkeypatch.setattr(dialogs, "plan_despite", lambda _, doubts: asked.extend(doubts))
    press(panel, panel.run_bar.plan_button)
    assert "merge them up to 0.4 MVA" in asked[-1] and panel.session.result is None
    feeders.merge_button.click()
    assert panel.form.state()["feeder_design"]["supply_point_mva"] == 0.4
    assert feeders.merge_button.isHidden() and feeders.proposal.isHidden()


def test_merging_is_not_proposed_for_small_customers_on_existing_lines(panel, feeders, tmp_path):
    file = study_with_lines(tmp_path / "meters")
    write_study(file.parent, METERS, SITES, lines=json.loads(file.read_text())["lines"])
    open_study(panel, file)
    counted(panel)
    assert feeders.is_on.isChecked() and feeders.merge_button.isHidden()


def test_the_design_is_saved_with_the_project_and_the_study(panel, tmp_path):
    design = {"bay_cost": 55_000, "tie_cost": 123, "max_bays": 7}
    file = write_study(tmp_path / "study", TRANSFORMERS, SITES, feeder_design=design)
    open_study(panel, file)
    project = QgsProject.instance()
    assert project.write(str(tmp_path / "project.qgs"))
    project.clear()
    assert not panel.form.feeders.is_on.isChecked()
    assert project.read(str(tmp_path / "project.qgs"))
    press(panel, panel.study_bar.save_button, tmp_path / "saved.json")
    saved = load_study(tmp_path / "saved.json")
    assert saved.feeder_design == load_study(file).feeder_design
    assert saved.solver.time_limit_s is None
