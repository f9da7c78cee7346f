"""The parts that build W for a given V, and those that cut and join plans."""

import numpy as np
import pytest

from substation_planner.core.solver.assignment.beam_search import beam_search
from substation_planner.core.solver.assignment.local_search import exchange, priced_assa
from substation_planner.core.solver.assignment.problem import AssignmentProblem
from substation_planner.core.solver.lns.region_search import RegionSearch
from substation_planner.core.solver.lns.regions import region_around
from substation_planner.core.solver.lns.search_data import SearchData
from substation_planner.core.solver.lns.search_state import SearchState, merge
from substation_planner.core.solver.presolve import presolve
from support.problems import every_assignment, never_stop, plain_problem


def tight_packing(seed, low=0):
    rng = np.random.default_rng(seed)
    cost, weight = rng.uniform(1, 9, (3, 8)), np.tile(rng.integers(2, 9, 8), (3, 1)) * 1.0
    high = np.full(3, np.ceil(weight[0].sum() / 3) + 1)
    return AssignmentProblem(cost, cost, weight, np.full(3, 0.01), low * high, high)


def total(subproblem, supplier):
    load = np.bincount(supplier, subproblem.weight[0], 3)
    if (load > subproblem.high).any() or (load < subproblem.low).any():
        return np.inf
    return subproblem.cost[supplier, range(8)].sum() + 0.01 * (load**2).sum()


@pytest.mark.parametrize("low", [0, 0.8])
@pytest.mark.parametrize("seed", range(4))
def test_a_wide_beam_finds_the_best_packing_and_none_below_it(seed, low):
    subproblem = tight_packing(seed, low)
    best = min(total(subproblem, supplier) for supplier in every_assignment(3, 8))
    assert total(subproblem, beam_search(subproblem, np.inf, 5000, 9, never_stop)) == pytest.approx(
        best
    )
    assert beam_search(subproblem, 0.98 * best, 5000, 9, never_stop) is None


def test_a_swap_mends_what_assa_strands():
    cost, weight = np.array([[1.0, 1, 2, 2], [9, 9, 3, 3]]), np.tile([4.0, 4, 6, 6], (2, 1))
    subproblem = AssignmentProblem(cost, cost, weight, np.zeros(2), np.zeros(2), np.full(2, 10.0))
    greedy = priced_assa(subproblem, never_stop)
    assert subproblem.loads(greedy).max() > 10
    assert subproblem.loads(exchange(subproblem, greedy, 1, never_stop)).tolist() == [10, 10]


def guide_on_a_line(sites):
    km = np.abs(np.arange(sites)[:, None] - np.arange(sites))
    problem = plain_problem(1 + km, np.ones(sites), [3], [2.5])
    return SearchData.of(problem, presolve(problem), np.full(sites, 2.5))


def draft_of(guide, supplier):
    return SearchState.of(guide, np.array(supplier), np.zeros(len(supplier)))


def test_a_merge_takes_the_better_half_of_each_plan():
    guide = guide_on_a_line(6)
    merged = merge(guide, draft_of(guide, [1, 1, 1, 3, 4, 5]), draft_of(guide, [0, 1, 2, 4, 4, 4]))
    assert merged.solution.supplier.tolist() == [1, 1, 1, 4, 4, 4]
    assert merged.solution.cost == 2 * (2.5 + 2 + 1 + 2)


def test_an_improvement_stays_within_its_region():
    guide, rng = guide_on_a_line(60), np.random.default_rng(1)
    draft = draft_of(guide, range(60))
    region = region_around(30, guide, draft, rng)
    assert 30 in region.sites
    assert 7 <= len(region.sites) <= np.ptp(region.sites) + 1 <= 24
    better = RegionSearch(guide, rng, never_stop).improve(draft, region)
    assert better.solution.cost < draft.solution.cost - 4
    assert set(np.flatnonzero(better.solution.supplier != np.arange(60))) <= set(region.loads)
