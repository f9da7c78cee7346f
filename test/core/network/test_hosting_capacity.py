import math

import numpy as np
import pytest

from substation_planner.core.network.hosting_capacity import (
    NO_FLOW,
    RATING,
    SUBSTATION,
    VOLTAGE,
    Limits,
)
from substation_planner.core.network.topology import trace
from support.hosting import Grid, random_grid


def line(ohms=1.0, rating_a=1e4, source_mva=1e3, mw=1.0):
    """One line with one load, at 10 kV."""
    topology = trace(2, np.array([(0, 1)]), np.ones(1, bool), np.array([0]))
    limits = Limits(np.array([rating_a]), 0.95, 1.05, np.array([source_mva, 0]))
    return Grid(topology, np.array([ohms + 0j]), np.array([0, mw + 0j]), limits)


@pytest.mark.parametrize(
    ("grid", "mw", "limit", "at"),
    [
        (line(), 95 * 0.05 - 1, VOLTAGE, 1),
        (line(rating_a=100), math.sqrt(3) - 0.03 - 1, RATING, 0),
        (line(source_mva=3), 3 - 0.09 - 1, SUBSTATION, 0),
    ],
)
def test_one_line_takes_what_each_limit_leaves(grid, mw, limit, at):
    found = grid.hosting()
    assert 0.96 * mw < found.mva[1] <= mw
    assert (found.limit[1], found.at[1]) == (limit, at)


@pytest.mark.parametrize("seed", range(12))
def test_it_is_never_above_bisection_with_the_power_flow_and_is_near_it(seed):
    grid = random_grid(seed, 40)
    nodes = grid.topology.order[::4]
    exact = np.array([grid.bisected(node) for node in nodes])
    found = grid.hosting().mva[nodes]
    assert (found <= exact + 1e-9).all()
    assert (found >= 0.8 * exact).all()
    assert exact.max() > 0.1


def test_a_weak_neighbour_limits_a_node_and_a_broken_feeder_takes_nothing():
    # Node 2 hangs on a long spur beside node 3. Node 4 is on an overloaded feeder, and 5 is dead.
    ends = np.array([(0, 1), (1, 2), (1, 3), (0, 4), (4, 5), (0, 6), (0, 6)])
    topology = trace(7, ends, np.array([1, 1, 1, 1, 0, 1, 1], bool), np.array([0]))
    limits = Limits(np.array([900, 900, math.inf, 50, 1, 1, 1]), 0.95, 1.05, np.full(7, 20.0))
    ohms = np.array([1, 3, 0, 1, 1, 1, 1], dtype=complex)
    found = Grid(topology, ohms, np.array([0, 0, 1, 0, 1, 0, 0], dtype=complex), limits).hosting()
    assert found.limit.tolist() == [SUBSTATION, *[VOLTAGE] * 3, RATING, NO_FLOW, NO_FLOW]
    assert found.at[1:5].tolist() == [2, 2, 2, 3]
    assert found.mva[4:].tolist() == [0, 0, 0]
    assert found.mva[0] == pytest.approx(20 - 2.05, abs=0.05)
