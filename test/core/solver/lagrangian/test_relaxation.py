import itertools

import numpy as np
import pytest
from scipy.optimize import linprog

from substation_planner.core import NoFeasiblePlan
from substation_planner.core.solver.lagrangian.binary_knapsack import BinaryKnapsacks
from substation_planner.core.solver.lagrangian.capacity_cover import CapacityCover
from substation_planner.core.solver.lagrangian.continuous_knapsack import (
    ContinuousKnapsacks,
    core_items,
)
from substation_planner.core.solver.lagrangian.relaxation import LagrangianRelaxation
from substation_planner.core.solver.presolve import presolve
from support.exhaustive import random_study
from support.problems import every_assignment, never_stop, plain_problem, problem_of
from support.studies import write_study


def one_site(seed):
    rng = np.random.default_rng(seed)
    problem = plain_problem(rng.uniform(0, 9, (1, 8)), rng.integers(2, 9, 8), [13], [1])
    return problem, rng.uniform(3, 20, 8)


@pytest.mark.parametrize("seed", range(5))
def test_a_knapsack_of_split_loads_equals_its_linear_program(seed):
    problem, prices = one_site(seed)
    best = linprog(problem.cost[0] - prices, problem.capacity_use, [13], bounds=(0, 1))
    knapsacks = ContinuousKnapsacks(problem, core_items(problem, prices), prices)
    assert knapsacks.value[0] == pytest.approx([0, 1 + best.fun])
    assert knapsacks.times_taken(np.array([1])) == pytest.approx(best.x)


@pytest.mark.parametrize("seed", range(5))
def test_a_knapsack_of_whole_loads_equals_the_best_subset(seed):
    problem, prices = one_site(seed)
    subsets = every_assignment(2, 8)
    gains = np.where(
        subsets @ problem.capacity_use[0] <= 13, subsets @ (problem.cost[0] - prices), 0
    )
    knapsacks = BinaryKnapsacks(problem, core_items(problem, prices), prices)
    assert knapsacks.value[0, 1] == pytest.approx(1 + gains.min())
    assert knapsacks.times_taken(np.array([1])) == pytest.approx(subsets[gains.argmin()])


@pytest.mark.parametrize("seed", range(5))
def test_the_cover_is_the_cheapest_set_of_options_that_holds_the_demand(seed):
    problem = plain_problem(np.zeros((4, 1)), [61], [10, 16, 31.5], [0, 0, 0])
    value = np.random.default_rng(seed).uniform(0, 1, (4, 4)) * problem.options.max_load
    every = np.array(list(itertools.product(range(4), repeat=4)))
    enough = every[problem.chosen(problem.options.max_load, every).sum(axis=1) >= 61]
    best = enough[problem.chosen(value, enough).sum(axis=1).argmin()]
    assert CapacityCover(problem).cheapest(value).tolist() == best.tolist()


def test_no_kind_of_bound_is_ever_above_the_optimum(tmp_path):
    gaps = []
    for seed in range(200, 225):
        try:
            problem = problem_of(write_study(tmp_path, **random_study(seed)))
        except NoFeasiblePlan:
            continue
        plans = map(problem.evaluate_assignment, every_assignment(problem.sites, problem.loads))
        best = min((plan.cost for plan in plans if not plan.violation), default=np.inf)
        relaxation = LagrangianRelaxation(presolve(problem))
        for whole_loads, cover_demand in itertools.product((False, True), repeat=2):
            relaxation.strengthen(whole_loads, cover_demand)
            relaxation.tighten(2 if whole_loads or cover_demand else 8, never_stop)
            assert relaxation.bound <= best * (1 + 1e-9)
        gaps.append(best / relaxation.bound - 1)
    assert len(gaps) > 15
    assert np.median(gaps) < 0.02
