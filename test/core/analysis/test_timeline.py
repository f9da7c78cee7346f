"""The works of a plan, their years and their budget, on a town that is worked out by hand."""

from dataclasses import replace

import pytest
import shapely
from pytest import approx

from substation_planner.core import InputError, NoFeasiblePlan, read_plan, run_study
from substation_planner.core.cli.commands import main
from substation_planner.core.common.deadline import Deadline
from substation_planner.core.common.progress import NO_MONITOR
from substation_planner.core.model.instance import Decisions
from substation_planner.core.model.plan import SolverRecord
from substation_planner.core.workflow.budget import TimeBudget
from substation_planner.core.workflow.build_plan import build_plan
from substation_planner.core.workflow.plan_substations import with_outages_and_years
from substation_planner.core.workflow.prepare import prepare
from support.studies import ORIGIN, quick, write_layer
from support.two_substations import budget_of, two_substations

TWO_BAYS = {"max_transformers": 2}


def test_existing_feeders_are_not_bought_again(tmp_path):
    plan = run_study(two_substations(tmp_path))
    assert budget_of(plan) == [(1, "transformer", "S1", 10, 100_000)]
    assert plan.costs.total == approx(100_000)
    without = run_study(two_substations(tmp_path, network={"existing_feeders": False}))
    assert without.costs.total == approx(100_000 + (1 + 2 + 1) * 10_000)


def test_an_existing_feeder_that_becomes_too_weak_is_built_anew(tmp_path):
    # L2 grows from 10 to 14.64 MVA, which takes two circuits from year 4, when it passes 13.86.
    study = two_substations(
        tmp_path, {"mva": [4, 10, 4]}, network={"max_circuits": 2}, staging=True
    )
    assert budget_of(run_study(study)) == [
        (2, "transformer", "S1", 10, 100_000),
        (4, "feeders", "S1", 4, 40_000),
    ]


def test_the_headroom_with_the_plan(tmp_path):
    plan = run_study(two_substations(tmp_path, staging=True))
    rows = [row for row in plan.headroom if row.substation == "S1"]
    assert [x.capacity_mva for x in rows] == [20, 30, 30, 30]
    assert [x.headroom_mva for x in rows] == approx([0.6, 7.06, 5.366, 3.5026])
    assert [x.firm_headroom_mva for x in rows] == approx([-5.4, 3.06, 1.366, -0.4974])
    last = plan.substations[0]
    assert (last.firm_mva, last.headroom_mva, last.firm_headroom_mva) == approx(
        (20, 3.5026, -0.4974)
    )
    assert plan.discounted_total == approx(100_000 * 0.8**2)


def test_a_unit_is_replaced_where_no_bay_is_free(tmp_path):
    network, economics = {**TWO_BAYS, "replace_units": True}, {"removal_cost": 20_000}
    study = two_substations(tmp_path, network=network, economics=economics, staging=True)
    plan = run_study(study, tmp_path / "out")
    assert budget_of(plan) == [
        (2, "transformer", "S1", 20, 150_000),
        (2, "removal", "S1", 10, 20_000),
    ]
    first = plan.substations[0]
    assert (first.removed_mva, first.removed_years, first.capacity_mva) == ((10,), (2,), 30)
    assert plan.lower_bound <= plan.costs.total == approx(170_000)
    assert read_plan(tmp_path / "out") == plan
    assert main(["evaluate", str(tmp_path / "out/study.json"), str(tmp_path / "out")]) == 0

    # Without replacement, S2 must grow by 20 MVA and take L1 over 9 km.
    assert run_study(two_substations(tmp_path, network=TWO_BAYS)).costs.total == approx(240_000)
    assert main(["evaluate", str(tmp_path / "study.json"), str(tmp_path / "out")]) == 3


def test_a_retired_substation_hands_its_load_over(tmp_path):
    study = two_substations(
        tmp_path, None, {"rule": ["", "Retired", ""]}, sites={"rule_field": "rule"}
    )
    plan = run_study(study, tmp_path / "out")
    assert budget_of(plan) == [
        (1, "transformer", "S1", 20, 150_000),
        (1, "feeders", "S1", 9, 90_000),
    ]
    assert [row.id for row in plan.substations] == ["S1"]
    assert plan.restrictions.retired == ("S2",)


def test_a_retired_substation_serves_until_the_lead_times_end(tmp_path):
    study = two_substations(
        tmp_path,
        site_rules={"S2": {"rule": "retired"}},
        economics={"lead_years": {"expansion": 2}},
        staging=True,
    )
    plan = run_study(study, tmp_path / "out")
    assert [stage.assignment["L3"] for stage in plan.stages] == ["S2", "S1", "S1", "S1"]
    assert {item.year for item in plan.budget} == {2}


def test_only_an_existing_substation_can_be_retired(tmp_path):
    with pytest.raises(InputError, match="can be retired.*S3"):
        run_study(two_substations(tmp_path, site_rules={"S3": {"rule": "retired"}}))


def test_a_new_site_pays_for_its_hv_connection(tmp_path):
    line = shapely.LineString(ORIGIN + [(-9000, 7000), (20_000, 7000)])
    study = two_substations(
        tmp_path,
        hv_lines={"source": write_layer(tmp_path / "hv.gpkg", [line]), "cost_per_km": 25_000},
        site_rules={"S1": {"rule": "excluded"}, "S2": {"rule": "excluded"}},
    )
    plan = run_study(study)
    assert budget_of(plan) == [
        (1, "transformer", "S3", 20, 150_000),
        (1, "site", "S3", 1, 500_000),
        (1, "hv_connection", "S3", 4, 100_000),
        (1, "feeders", "S3", 5, 50_000),
    ]
    assert plan.lower_bound <= plan.costs.total == approx(800_000)


def test_lead_times_leave_load_at_risk_and_the_plan_stands(tmp_path):
    study = two_substations(tmp_path, economics={"lead_years": {"expansion": 4}}, staging=True)
    plan = run_study(study, tmp_path / "out")
    assert budget_of(plan) == [(4, "transformer", "S1", 10, 100_000)]
    assert [stage.at_risk_mva for stage in plan.stages] == approx([0, 0.94, 2.634, 0])
    assert any("2031 (0.9 MVA), 2032 (2.6 MVA)" in text for text in plan.warnings)


def test_a_new_site_waits_for_its_own_lead_time(tmp_path):
    rules = {"S1": {"rule": "excluded"}, "S2": {"rule": "excluded"}}

    def planned(year):
        economics = {"lead_years": {"new_site": year}}
        return run_study(
            two_substations(tmp_path, economics=economics, site_rules=rules, staging=True)
        )

    assert {item.year for item in planned(0).budget} == {2}
    assert {item.year for item in planned(3).budget} == {3}
    with pytest.raises(NoFeasiblePlan, match="The lead times forbid"):
        planned(5)


def test_lead_times_count_only_with_build_years(tmp_path):
    study = two_substations(tmp_path, economics={"lead_years": {"expansion": 9}})
    plan = run_study(study)
    assert plan.costs.total == approx(100_000)
    assert any("lead times are not used" in text for text in plan.warnings)


def test_the_budget_and_the_running_costs_add_up_to_the_total(town):
    plan = run_study(replace(quick(town), staging=True))
    costs = plan.costs
    running = costs.feeder_losses + costs.transformer_losses + costs.interruptions
    assert sum(item.cost for item in plan.budget) + running == approx(costs.total)
    assert {item.item for item in plan.budget} >= {"transformer", "site", "feeders"}


def test_all_load_is_at_risk_until_the_first_substation_opens(tmp_path):
    economics = {"lead_years": {"new_site": 3}}
    study = two_substations(tmp_path, None, {"installed": ""}, economics=economics, staging=True)
    plan = run_study(study, tmp_path / "out")
    assert [stage.at_risk_mva for stage in plan.stages] == approx([18 * 1.1, 18 * 1.21, 0, 0])


def test_a_load_that_draws_nothing_yet_forces_no_works(tmp_path):
    later = {"customers": {"year_field": "since"}, "staging": True}
    study = two_substations(tmp_path, {"since": ["", 2032, ""]}, pins={"L2": "S3"}, **later)
    assert {item.year for item in run_study(study).budget} == {3}
    study = two_substations(tmp_path, {"since": 2032}, {"installed": ""}, **later)
    assert {item.year for item in run_study(study, tmp_path / "out").budget} == {3}


@pytest.mark.parametrize(("lead", "opens", "at_risk"), [(0, 2, 0), (3, 3, 12 * 1.21 - 13.8564)])
def test_a_load_leaves_the_feeder_that_it_has_outgrown(tmp_path, lead, opens, at_risk):
    # L2 passes the 13.86 MVA of its feeder in year 2. The horizon's plan gives it to S3.
    study = two_substations(
        tmp_path,
        {"mva": [1, 12, 1]},
        {"installed": ["20+20", "10", ""]},
        network={"max_circuits": 2},
        economics={"lead_years": {"new_site": lead}},
        site_rules={"S3": {"rule": "required"}},
        staging=True,
    )
    prepared = prepare(study, NO_MONITOR)
    horizon = Decisions({0: (), 1: (), 2: (10, 20)}, (0, 2, 1))
    result = build_plan(prepared, horizon, None, SolverRecord("hybrid", 1, 0, 0, "converged"))
    budget = TimeBudget(study.solver, NO_MONITOR, Deadline(None))
    plan = with_outages_and_years(prepared, result, budget).plan
    assert [x.year for x in plan.budget if x.item in ("site", "feeders")] == [opens, opens]
    assert plan.stages[1].at_risk_mva == approx(at_risk, abs=1e-4)
