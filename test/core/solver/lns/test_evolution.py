"""The parts that search for the capacity levels of the sites."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linprog

from substation_planner.core.solver.lns.capacity_levels import CapacityLevels, with_capacity_levels
from substation_planner.core.solver.lns.evolution import Candidates, Evolution
from substation_planner.core.solver.lns.operators import Breeder
from substation_planner.core.solver.lns.site_distance import site_distances
from substation_planner.core.solver.lns.transportation import TransportationRelaxation
from substation_planner.core.solver.presolve import presolve
from support.problems import never_stop, plain_problem


def on_a_line(sites=5, loads=20):
    km = np.abs(np.linspace(0, 10, sites)[:, None] - np.linspace(0, 10, loads))
    return plain_problem(km + 1, np.full(loads, 2), [10, 16, 31.5], [9, 12, 20])


def test_a_set_that_is_smaller_and_dearer_than_another_is_dropped():
    problem = plain_problem([[1]], [1], [10, 20, 25, 25], [5, 9, 8, 11])
    for lighter in (presolve(problem), with_capacity_levels(problem)):
        assert lighter.options.max_load.tolist() == [[0, 10, 25]]
        assert lighter.options.fixed_cost.tolist() == [[0, 5, 8]]


def test_it_is_kept_if_only_it_allows_a_light_load():
    problem = plain_problem([[1]], [1], [10, 20, 25], [5, 9, 8])
    problem = replace(
        problem, options=replace(problem.options, min_load=0.6 * problem.options.max_load)
    )
    for lighter in (presolve(problem), with_capacity_levels(problem)):
        assert lighter.options.max_load.tolist() == [[0, 10, 20, 25]]


def test_the_level_that_holds_a_load():
    loads = np.array([-3, 0, 0.1, 10, 10.1, 31.5, 99])
    assert CapacityLevels(on_a_line()).lowest_holding(np.full(7, 2), loads).tolist() == [
        0,
        0,
        1,
        1,
        2,
        3,
        3,
    ]


def test_costs_alone_tell_which_sites_are_neighbours():
    apart = site_distances(on_a_line())
    assert apart[0].argsort().tolist() == [0, 1, 2, 3, 4]
    assert set(apart[2].argsort()[:3]) == {1, 2, 3}


def test_children_are_varied_and_all_hold_the_demand():
    problem = on_a_line()
    breeder = Breeder(problem, site_distances(problem), 40, np.random.default_rng(1))
    parents = np.array([[3, 0, 0, 0, 1], [0, 2, 2, 2, 0]])
    children, _ = breeder.breed(parents, parents.size * 50)
    assert (np.array([0, 10, 16, 31.5])[children].sum(axis=1) >= 40).all()
    assert len(np.unique(children, axis=0)) > 60
    assert parents.tolist() == [[3, 0, 0, 0, 1], [0, 2, 2, 2, 0]]


def transport_cost(problem, levels):
    sites, loads = problem.cost.shape
    limits = (
        np.kron(np.eye(sites), problem.capacity_use[0]),
        problem.chosen(problem.options.max_load, levels),
    )
    supplied = np.tile(np.eye(loads), sites), np.ones(loads)
    flow = linprog(problem.cost.ravel(), *limits, *supplied)
    return flow.fun + problem.chosen(problem.options.fixed_cost, levels).sum()


@pytest.mark.parametrize("first_price", [0, 50])
def test_the_split_value_is_just_below_that_of_the_linear_program(first_price):
    problem = on_a_line()
    options = np.array([[3, 0, 0, 0, 1], [0, 2, 2, 2, 0], [1, 1, 1, 1, 1], [3, 3, 0, 0, 0]])
    prices = np.full(options.shape, float(first_price))
    values, _ = TransportationRelaxation(problem, 2, 0).solve(options, prices, np.inf)
    exact = np.array([transport_cost(problem, levels) for levels in options])
    assert (values <= exact + 1e-3).all()
    assert values == pytest.approx(exact, rel=0.01)


def test_congestion_is_charged_only_where_sites_are_nearly_full():
    problem, options = on_a_line(), np.array([[1, 1, 0, 1, 1], [3, 0, 3, 0, 3]])
    free, charged = (
        TransportationRelaxation(problem, 2, rate).solve(options, 0.0 * options, np.inf)[0]
        for rate in (0, 2)
    )
    assert charged[0] > free[0] + 3
    assert charged[1] == pytest.approx(free[1])


def test_evolution_finds_the_best_sets():
    problem, rng = on_a_line(sites=4), np.random.default_rng(1)
    every = np.indices([4] * 4).reshape(4, -1).T
    every = every[problem.chosen(problem.options.max_load, every).sum(axis=1) >= 40]
    split, first = TransportationRelaxation(problem, 2, 0), np.array([[3, 3, 3, 3]])
    population = Candidates(first, *split.solve(first, 0.0 * first, np.inf))
    breeder = Breeder(problem, site_distances(problem), 40, rng)
    population = Evolution(split, problem.options.fixed_cost, rng).run(
        population, breeder, np.inf, never_stop
    )
    best = min(transport_cost(problem, levels) for levels in every)
    assert transport_cost(problem, population.levels[0]) == pytest.approx(best)
