"""The heuristics that assign loads to sites whose capacities are given."""

import numpy as np
import pytest

from substation_planner.core.solver.assignment.beam_search import beam_search
from substation_planner.core.solver.assignment.local_search import assign_by_assa, shift_and_swap
from substation_planner.core.solver.assignment.problem import AssignmentProblem
from support.problems import every_assignment, never_stop


def tight_problem(seed, low=0):
    rng = np.random.default_rng(seed)
    cost, weight = rng.uniform(1, 9, (3, 8)), np.tile(rng.integers(2, 9, 8), (3, 1)) * 1.0
    high = np.full(3, np.ceil(weight[0].sum() / 3) + 1)
    return AssignmentProblem(cost, cost, weight, np.full(3, 0.01), low * high, high)


def total(subproblem, supplier):
    load = np.bincount(supplier, subproblem.capacity_use[0], 3)
    if (load > subproblem.max_load).any() or (load < subproblem.min_load).any():
        return np.inf
    return subproblem.cost[supplier, range(8)].sum() + 0.01 * (load**2).sum()


@pytest.mark.parametrize("low", [0, 0.8])
@pytest.mark.parametrize("seed", range(4))
def test_a_wide_beam_finds_the_best_assignment_and_none_below_it(seed, low):
    subproblem = tight_problem(seed, low)
    best = min(total(subproblem, supplier) for supplier in every_assignment(3, 8))
    assert total(subproblem, beam_search(subproblem, np.inf, 5000, 9, never_stop)) == pytest.approx(
        best
    )
    assert beam_search(subproblem, 0.98 * best, 5000, 9, never_stop) is None


def test_a_swap_mends_what_assa_strands():
    cost, weight = np.array([[1.0, 1, 2, 2], [9, 9, 3, 3]]), np.tile([4.0, 4, 6, 6], (2, 1))
    subproblem = AssignmentProblem(cost, cost, weight, np.zeros(2), np.zeros(2), np.full(2, 10.0))
    greedy = assign_by_assa(subproblem, never_stop)
    assert subproblem.site_loads(greedy).max() > 10
    assert subproblem.site_loads(shift_and_swap(subproblem, greedy, 1, never_stop)).tolist() == [
        10,
        10,
    ]
