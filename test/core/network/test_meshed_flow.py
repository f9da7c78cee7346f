import numpy as np
import pytest

from substation_planner.core.network.meshed_flow import solve_meshed_flow
from substation_planner.core.network.topology import trace

KV = 10


def solve(ends, ohms, demand, sources=(0,)):
    ends = np.array(ends)
    topology = trace(len(demand), ends, np.ones(len(ends), dtype=bool), np.array(sources))
    return solve_meshed_flow(topology, np.array(ohms, complex), np.array(demand, complex), KV, 1)


def test_parallel_lines_share_the_current_by_their_resistance():
    topology, flow = solve([(0, 1), (1, 2), (2, 1), (2, 3), (3, 2)], [0, 1, 3, 0, 0], [0, 0, 0, 2])
    # At 10 kV, P MW at the end of R ohms has a voltage v with v (1 - v) = P R / 100.
    voltage = 0.5 + (0.25 - 2 * 0.75 / 100) ** 0.5
    amps = 2000 / (3**0.5 * KV * voltage)
    assert abs(flow.voltage_pu[3]) == pytest.approx(voltage)
    assert flow.current_a / amps == pytest.approx([1, 0.75, 0.25, 0.5, 0.5])
    assert flow.loss_kw.sum() == pytest.approx(2000 / voltage - 2000)
    assert topology.loops[0] == 2


def test_two_joined_feeders_part_where_their_flows_meet():
    topology, _ = solve(
        [(0, 1), (1, 2), (2, 3), (3, 4), (4, 5)], [1] * 5, [0, 1, 1, 1, 1, 0], (0, 5)
    )
    assert topology.feeder.tolist() == [-1, 0, 0, 1, 1, -1]
    assert topology.loops.tolist() == [2]


def test_a_loop_that_collapses_leaves_the_others_solved():
    ends = [(0, 1), (1, 2), (2, 1), (0, 3), (3, 4), (4, 3), (0, 0)]
    _, flow = solve(ends, [1] * 7, [0, 0, 100, 0, 1])
    assert flow.is_solved.tolist() == [False, True]


@pytest.mark.parametrize("seed", range(5))
def test_random_meshes_obey_both_of_kirchhoffs_laws(seed):
    random = np.random.default_rng(seed)
    tree = [(random.integers(n), n) for n in range(2, 40)]
    ends = np.array([*tree, *random.integers(40, size=(12, 2))])
    ohms = random.uniform(0.05, 1, (len(ends), 2)) @ (1, 1j)
    demand = random.uniform(0, 0.3, (40, 2)) @ (1, 1j)
    _, flow = solve(ends, ohms, demand, (0, 1))
    voltage = flow.voltage_pu
    current = (voltage[ends[:, 0]] - voltage[ends[:, 1]]) * KV**2 / ohms
    arriving = np.zeros(40, complex)
    np.add.at(arriving, ends[:, 1], current)
    np.add.at(arriving, ends[:, 0], -current)
    assert (voltage * arriving.conj())[2:] == pytest.approx(demand[2:], abs=1e-6)
    assert flow.current_a == pytest.approx(abs(current) * 1000 / (3**0.5 * KV), abs=1e-4)
