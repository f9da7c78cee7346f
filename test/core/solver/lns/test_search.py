import math
from dataclasses import replace

import numpy as np
import pytest

from substation_planner.core import NoFeasiblePlan, load_study, run_study
from substation_planner.core.common.progress import NO_MONITOR
from substation_planner.core.outputs.report.claims import gap_sentence
from substation_planner.core.solver.controller import SearchController
from substation_planner.core.solver.lns.search import HybridMethod
from substation_planner.core.workflow.prepare import prepare
from support.exhaustive import optimum, random_study
from support.problems import problem_of
from support.studies import CASES, quick, write_study

TOWN = CASES / "town-60/study.json"


@pytest.mark.parametrize("seed", range(100, 116))
def test_against_exhaustive_search(tmp_path, seed):
    """run_study returns only what the independent check has accepted."""
    study = load_study(write_study(tmp_path, **random_study(seed)))
    try:
        best = optimum(prepare(study, NO_MONITOR).instance)
    except NoFeasiblePlan:
        best = math.inf
    if best == math.inf:
        with pytest.raises(NoFeasiblePlan):
            run_study(study)
        return
    plan = run_study(study)
    assert plan.lower_bound <= best
    assert plan.costs.total == pytest.approx(best, rel=1e-9)


def test_with_no_limit_it_stops_by_itself_and_repeats_itself():
    one, same = (run_study(load_study(CASES / "block-17/study.json")) for _ in range(2))
    assert (one.solver.method, one.solver.stopped) == ("hybrid", "converged")
    assert replace(one, solver=same.solver) == same
    assert one.solver.generations == same.solver.generations
    assert one.costs.total == pytest.approx(2_574_235.43)  # proved optimal by HiGHS
    assert 0.995 * one.costs.total < one.lower_bound <= one.costs.total


def test_a_town_is_planned_to_its_optimum():
    plan = run_study(quick(TOWN, generations=25))
    assert plan.costs.total == pytest.approx(8_637_437.80, rel=2e-4)  # by HiGHS, to 0.01%
    assert plan.lower_bound > 0.98 * plan.costs.total


def test_a_plan_and_a_bound_are_there_at_the_first_chance_to_stop():
    plan = run_study(load_study(TOWN), should_stop=lambda: True)
    assert (plan.solver.stopped, plan.solver.generations) == ("stopped", 0)
    assert plan.lower_bound < 8_637_437.80 < plan.costs.total


def test_the_limit_is_read_from_the_clock_at_every_tick():
    readings = iter(range(10**6))
    search = SearchController(time_limit_s=700, clock=lambda: next(readings))
    assert search.run(HybridMethod(problem_of(TOWN), 1)).stopped == "time limit"
    assert search.seconds == 701


def test_a_warm_start_is_kept_until_it_is_beaten():
    earlier = run_study(quick(TOWN, generations=5))
    at_once = run_study(load_study(TOWN), start=earlier, should_stop=lambda: True)
    assert at_once.assignment == earlier.assignment
    strangers = {**earlier.assignment, "L1": "gone", "no such load": "E1"}
    plan = run_study(quick(TOWN, 2), start=replace(earlier, assignment=strangers))
    assert plan.costs.total < 1.01 * earlier.costs.total


@pytest.mark.parametrize(
    ("loads", "sites", "changes", "added"),
    [
        ([(1, 1, 4)], [(0, 0, "", 0)], {}, [(15,)]),
        ([(1, 1, 4), (2, 1, 3)], [(0, 0, "30", ""), (2, 1, "", 1e5)], {}, [()]),
        ([(1, 1, 4)], [(0, 0, "15", "")], {"network": {"max_transformers": 1}}, [()]),
    ],
    ids=["one site and one load", "nothing to build", "nothing can be built"],
)
def test_the_smallest_studies(tmp_path, loads, sites, changes, added):
    plan = run_study(load_study(write_study(tmp_path, loads, sites, **changes)))
    assert [substation.added_mva for substation in plan.substations] == added
    assert 0.99 * plan.costs.total < plan.lower_bound <= plan.costs.total


def test_the_published_method_has_a_bound_too_and_the_claim_is_rounded_up():
    plan = run_study(quick(TOWN, method="paper"))
    assert 0.98 * 8_637_437.80 < plan.lower_bound < 8_637_437.80
    claim = gap_sentence(replace(plan, lower_bound=plan.costs.total / 1.01201))
    assert claim == "This plan costs at most 1.21% above the cheapest plan on these sites."


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_the_bound_of_a_single_site_is_not_lifted_by_rounding(tmp_path):
    # Any multipliers that are high enough are optimal here, and they once grew to 1e55.
    loads = [(0, 0, mva) for mva in np.random.default_rng(1).uniform(0.6, 1.2, 24).round(4)]
    file = write_study(tmp_path, loads, [(0, 0, "15+15", "")], network={"max_transformers": 2})
    plan = run_study(quick(file))
    assert 0.999 * plan.costs.total < plan.lower_bound <= plan.costs.total
