import numpy as np
import pytest
from scipy.optimize import linprog

from substation_planner.core.solver.feeders.transport import carry
from substation_planner.core.solver.options import SiteOptions


def exact_cost(km, load, capacity):
    sites, loads = km.shape
    by_site, by_load = np.kron(np.eye(sites), np.ones(loads)), np.tile(np.eye(loads), sites)
    return linprog(km.ravel(), by_site, capacity, by_load, load).fun


def test_estimates_are_near_the_transportation_problems_optimum():
    random = np.random.default_rng(0)
    sites, places = random.random((4, 1, 2)), random.random((80, 2))
    km, load = np.linalg.norm(sites - places, axis=2), np.ones(80)
    capacity = np.array([[80.0, 80, 80, 80], [22, 22, 22, 22], [0, 30, 30, 30], [20, 20, 20, 0]])
    zeros = np.zeros_like(capacity)
    found = carry(km, load, 1, SiteOptions(zeros, zeros, zeros, zeros, capacity), 0.25)
    assert found.cost[:3] == pytest.approx(
        [exact_cost(km, load, x) for x in capacity[:3]], rel=0.04
    )
    assert np.isinf(found.cost[3])
    assert np.isinf(found.extra_km[2, 0])
