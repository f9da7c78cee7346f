import json
from dataclasses import replace

import pytest

from substation_planner.core import InputError, NoFeasiblePlan, load_study, read_plan
from substation_planner.core.cli.commands import main
from substation_planner.core.common.deadline import Deadline
from substation_planner.core.common.progress import NO_MONITOR
from substation_planner.core.workflow import compare_scenarios as scenarios
from substation_planner.core.workflow.budget import TimeBudget
from substation_planner.core.workflow.plan_substations import search_plan
from substation_planner.core.workflow.prepare import prepare
from support.studies import write_study

LOADS, SITES = [(0, 0, 6), (0, 0, 4)], [(0, 0, "15", ""), (9, 0, "", 1e5)]
TWO = [{"name": "../now"}, {"name": "more", "changes": {"customers": {"scale": 1.5}}}]


def study_file(tmp_path, rows=TWO):
    economics = {"interruption_cost_per_kwh": 0}
    return write_study(
        tmp_path, LOADS, SITES, scenarios=rows, economics=economics, solver={"generations": 4}
    )


def compared(tmp_path, study):
    (tmp_path / "out").mkdir()
    return scenarios.compare_into(study, tmp_path / "out", NO_MONITOR)


def test_the_command_line_gives_the_regret_worked_out_by_hand(tmp_path, capsys):
    assert main(["compare", str(study_file(tmp_path)), "--out", str(tmp_path / "out")]) == 0
    comparison = json.loads((tmp_path / "out/comparison.json").read_text())
    regret = {(row["plan"], row["scenario"]): row for row in comparison["regret"]}
    # One unit carries 11.25 MVA, so of 9 + 6 MVA the 6 stay dark.
    assert (regret["../now", "more"]["extra_cost"], regret["../now", "more"]["unserved_mva"]) == (
        None,
        6,
    )
    # A second unit costs 370,000, adds 10 kW of iron loss, and halves the copper loss.
    per_kw = sum((1.08 / 1.1) ** year for year in range(1, 7)) * 8760 * 0.07
    extra = 370_000 + per_kw * (10 - 0.36 * 72 * (10 / 15) ** 2 / 2)
    assert regret["more", "../now"]["extra_cost"] == pytest.approx(extra)
    assert regret["more", "more"]["extra_cost"] == 0
    assert [(row["id"], row["share"]) for row in comparison["sites"]] == [("S1", 0.5)]
    assert (
        read_plan(tmp_path / "out/1 now").costs.total
        == comparison["scenarios"][0]["costs"]["total"]
    )
    assert "6.0 MVA unserved" in capsys.readouterr().out


def test_a_plan_that_wins_under_another_scenario_replaces_its_own(tmp_path, monkeypatch):
    def poor_search(_limit, task):
        rules = {"S2": {"rule": "required"}} if task.name == "poor" else None
        prepared = prepare(replace(task.study, site_rules=rules), NO_MONITOR)
        return replace(
            search_plan(
                prepared, TimeBudget(task.study.solver, NO_MONITOR, Deadline(None)), None
            ).plan,
            lower_bound=1,
        )

    monkeypatch.setattr(scenarios, "_plan", poor_search)
    comparison = compared(
        tmp_path, load_study(study_file(tmp_path, [{"name": "poor"}, {"name": "good"}]))
    )
    assert [row.substations_from for row in comparison.scenarios] == ["good", "good"]
    assert [row.extra_cost for row in comparison.regret] == [0] * 4
    assert len(read_plan(tmp_path / "out/1 poor").substations) == 1


def test_a_new_large_customer_and_paths_within_scenarios(tmp_path):
    (tmp_path / "plant.csv").write_text("x,y,mva\n509000,5000000,14\n")
    table = {"source": "plant.csv", "crs": "EPSG:32633", "x_field": "x", "y_field": "y"}
    plant = {**table, "demand_field": "mva", "demand_unit": "MVA"}
    rows = [
        {"name": "with", "extra_customers": plant},
        {"name": "only", "changes": {"customers": [plant]}},
    ]
    comparison = compared(tmp_path, load_study(study_file(tmp_path, rows)))
    assert [row.demand_mva for row in comparison.scenarios] == [24, 14]
    assert (comparison.sites[0].id, comparison.sites[0].share) == ("S2", 1)


@pytest.mark.parametrize(
    ("rows", "error", "words"),
    [
        ([], InputError, "needs two scenarios or more"),
        ([TWO[0]] * 2, InputError, "now is listed twice"),
        (
            [{"name": "a", "changes": {"netwrk": {}}}],
            InputError,
            "scenarios.1..changes.netwrk: unknown key",
        ),
        (
            [TWO[0], {"name": "vast", "changes": {"customers": {"scale": 99}}}],
            NoFeasiblePlan,
            "Scenario “vast”: The demand is 990",
        ),
    ],
)
def test_what_cannot_be_compared(tmp_path, rows, error, words):
    with pytest.raises(error, match=words):
        compared(tmp_path, load_study(study_file(tmp_path, rows)))
