"""Improving one region of a solution."""

import numpy as np

from substation_planner.core.solver.lns.region_search import RegionSearch
from substation_planner.core.solver.lns.regions import region_around
from substation_planner.core.solver.lns.search_data import SearchData
from substation_planner.core.solver.lns.search_state import SearchState
from substation_planner.core.solver.presolve import presolve
from support.problems import never_stop, plain_problem


def data_on_a_line(sites):
    km = np.abs(np.arange(sites)[:, None] - np.arange(sites))
    problem = plain_problem(1 + km, np.ones(sites), [3], [2.5])
    return SearchData.of(problem, presolve(problem), np.full(sites, 2.5))


def state_of(search_data, supplier):
    return SearchState.of(search_data, np.array(supplier), np.zeros(len(supplier)))


def test_an_improvement_stays_within_its_region():
    search_data, rng = data_on_a_line(60), np.random.default_rng(1)
    state = state_of(search_data, range(60))
    region = region_around(30, search_data, state, rng)
    assert 30 in region.sites
    assert 7 <= len(region.sites) <= np.ptp(region.sites) + 1 <= 24
    better = RegionSearch(search_data, rng, never_stop).improve(state, region)
    assert better.solution.cost < state.solution.cost - 4
    assert set(np.flatnonzero(better.solution.assignment != np.arange(60))) <= set(region.loads)
