import json
from dataclasses import replace

import geopandas as gpd
import pytest

from substation_planner.core import read_plan, run_study
from substation_planner.core.common.progress import NO_MONITOR
from substation_planner.core.evaluation.evaluate import evaluate
from substation_planner.core.model.given_plan import GivenPlan
from substation_planner.core.workflow.prepare import prepare
from support.studies import quick, write_study


def growing(file, rate, generations=3, **changes):
    study = quick(file, generations)
    return replace(
        study, staging=True, customers=replace(study.customers[0], growth_rate=rate), **changes
    )


def assert_every_year_holds(study, plan, rate):
    """Each year is rebuilt from added_years alone, so nothing that was built can be missing."""
    instance = prepare(
        replace(study, network=replace(study.network, min_loading=0)), NO_MONITOR
    ).instance
    assert [stage.year for stage in plan.stages] == [1, 2, 3, 4, 5, 6]
    for stage in plan.stages:
        added = {
            row.id: [mva for mva, year in zip(row.added_mva, row.added_years) if year <= stage.year]
            for row in plan.substations
            if row.installed_mva or min(row.added_years) <= stage.year
        }
        then = replace(instance, demand_mva=instance.demand_mva / (1 + rate) ** (6 - stage.year))
        assert stage.demand_mva == pytest.approx(then.demand_mva.sum())
        assert (
            evaluate(then, GivenPlan(added, stage.assignment, {}).decisions(then)).violations == ()
        )
    assert plan.stages[-1].assignment == plan.assignment
    assert sum(stage.spending for stage in plan.stages) == pytest.approx(plan.costs.substations)


@pytest.mark.parametrize(("interruption_cost", "year"), [(0, 4), (20, 1)])
def test_a_unit_comes_when_it_is_needed_or_sooner_if_that_pays(tmp_path, interruption_cost, year):
    # 8 MVA grows by 10% to 10.6 in year 3 and 11.7 in year 4. One unit carries 11.25.
    economics = {"interruption_cost_per_kwh": interruption_cost, "first_year": 2030}
    file = write_study(
        tmp_path,
        [(0, 0, 4)] * 2,
        [(0, 0, "15", "")],
        economics=economics,
        network={"max_transformers": 2},
    )
    study = growing(file, 0.1)
    plan = run_study(study, tmp_path / "out")
    assert json.loads((tmp_path / "out/plan.json").read_text())["substations"][0][
        "added_years"
    ] == [year]
    assert read_plan(tmp_path / "out") == plan
    assert_every_year_holds(study, plan, 0.1)
    yearly = gpd.read_file(tmp_path / "out/plan.gpkg", layer="yearly_substations")
    assert yearly[yearly["status"] == "expanded"]["calendar"].tolist() == [2029 + year]


def test_a_falling_demand_keeps_its_plan_and_says_why_it_has_no_build_years(tmp_path):
    # 18 MVA falls by 10% a year to 9.6, which one unit carries. In year 4 it is still 11.8.
    file = write_study(tmp_path, [(0, 0, 9)] * 2, [(0, 0, "15", "")])
    economics = {"interruption_cost_per_kwh": 0, "first_year": 2030}
    plan = run_study(growing(file, -0.1, economics=economics), tmp_path / "out")
    assert (plan.substations[0].added_mva, plan.stages) == ((), ())
    falls, no_years = plan.warnings
    assert falls.startswith("The demand falls from 16.2 MVA in 2030 to 9.6 MVA in 2035.")
    assert "no build years. The horizon's plan cannot supply 2033: S1 is loaded to 7" in no_years


@pytest.mark.parametrize("is_stopped", [True, False])
def test_build_years_that_were_not_searched_for_are_called_a_first_guess(
    town, tmp_path, is_stopped
):
    reports = []
    plan = run_study(
        growing(town, 0.03),
        tmp_path / "out",
        on_progress=reports.append,
        should_stop=lambda: is_stopped and any(report.best_cost for report in reports),
    )
    report = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert any("build years are a first guess" in text for text in plan.warnings) == is_stopped
    assert ("prices. The build years are a first guess" in report) == is_stopped


def test_lisbon_with_seven_percent_growth(data):
    study = growing(data / "lisbon/study.json", 0.07, generations=12)
    # With 8% inflation a year's delay saves so little that nearly every unit comes in year 1.
    study = replace(study, economics=replace(study.economics, inflation_rate=0))
    plan = run_study(study)
    assert_every_year_holds(study, plan, 0.07)
    assert len({year for row in plan.substations for year in row.added_years}) > 2
