"""Improving one region of a solution, and combining two solutions."""

import numpy as np

from substation_planner.core.solver.lns.region_search import RegionSearch
from substation_planner.core.solver.lns.regions import region_around
from substation_planner.core.solver.lns.search_data import SearchData
from substation_planner.core.solver.lns.search_state import SearchState, partition_crossover
from substation_planner.core.solver.presolve import presolve
from support.problems import never_stop, plain_problem


def data_on_a_line(sites):
    km = np.abs(np.arange(sites)[:, None] - np.arange(sites))
    problem = plain_problem(1 + km, np.ones(sites), [3], [2.5])
    return SearchData.of(problem, presolve(problem), np.full(sites, 2.5))


def state_of(search_data, supplier):
    return SearchState.of(search_data, np.array(supplier), np.zeros(len(supplier)))


def test_partition_crossover_takes_the_better_half_of_each_plan():
    search_data = data_on_a_line(6)
    merged = partition_crossover(
        search_data,
        state_of(search_data, [1, 1, 1, 3, 4, 5]),
        state_of(search_data, [0, 1, 2, 4, 4, 4]),
    )
    assert merged.solution.assignment.tolist() == [1, 1, 1, 4, 4, 4]
    assert merged.solution.cost == 2 * (2.5 + 2 + 1 + 2)


def test_an_improvement_stays_within_its_region():
    search_data, rng = data_on_a_line(60), np.random.default_rng(1)
    state = state_of(search_data, range(60))
    region = region_around(30, search_data, state, rng)
    assert 30 in region.sites
    assert 7 <= len(region.sites) <= np.ptp(region.sites) + 1 <= 24
    better = RegionSearch(search_data, rng, never_stop).improve(state, region)
    assert better.solution.cost < state.solution.cost - 4
    assert set(np.flatnonzero(better.solution.assignment != np.arange(60))) <= set(region.loads)
