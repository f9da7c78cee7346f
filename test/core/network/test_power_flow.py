import math

import numpy as np
import pandas as pd
import pytest

from substation_planner.core.network.power_flow import solve_power_flow
from substation_planner.core.network.topology import trace


def spokes(ohms, demand, source_pu=1.0):
    """One load on each feeder, at 10 kV."""
    ends = np.array([(0, n + 1) for n in range(len(ohms))])
    topology = trace(len(ohms) + 1, ends, np.ones(len(ohms), bool), np.array([0]))
    return solve_power_flow(topology, np.array(ohms), np.array([0, *demand]), 10, source_pu)


def exact_voltage(ohms, power, source_pu=1.0):
    """The larger root of the equation for one line with one load."""
    half = source_pu**2 / 2 - (ohms * power.conjugate()).real / 100
    return math.sqrt(half + math.sqrt(half**2 - abs(ohms * power / 100) ** 2))


@pytest.mark.parametrize("power", [3 + 1j, 2 - 2j, -4 + 0j, 9 + 4j])
def test_one_line_has_the_exact_solution(power):
    flow, volts = spokes([1 + 2j], [power], 1.03), exact_voltage(1 + 2j, power, 1.03)
    amps = 1000 * abs(power) / (math.sqrt(3) * 10 * volts)
    assert abs(flow.voltage_pu) == pytest.approx([1.03, volts], abs=1e-9)
    assert flow.current_a == pytest.approx([amps])
    assert flow.loss_kw == pytest.approx([3 * amps**2 / 1000])
    assert flow.power == pytest.approx([power + 3 * amps**2 * (1 + 2j) / 1e6])


@pytest.mark.parametrize(
    ("ohms", "mw"), [(1, 25.0001), (1, 26), (1, 100), (1, 1e9), (math.nan, 1), (1, math.inf)]
)
def test_a_feeder_without_a_solution_says_so_and_leaves_the_others_exact(ohms, mw):
    # One ohm at 10 kV delivers 25 MW at most.
    flow = spokes([1, ohms, 1], [2, mw, 24.9])
    assert flow.is_solved.tolist() == [True, False, True]
    assert np.isnan([flow.voltage_pu[2], flow.power[1], flow.current_a[1], flow.loss_kw[1]]).all()
    expected = [exact_voltage(1, 2 + 0j), exact_voltage(1, 24.9 + 0j)]
    assert abs(flow.voltage_pu[[1, 3]]) == pytest.approx(expected, abs=1e-8)


def test_a_meshed_feeder_is_not_solved_and_a_dead_node_has_no_voltage():
    ends = np.array([(0, 1), (1, 2), (2, 0), (0, 3), (3, 4)])
    topology = trace(5, ends, np.array([1, 1, 1, 1, 0], bool), np.array([0]))
    flow = solve_power_flow(topology, np.ones(5), np.ones(5), 10)
    assert flow.is_solved.tolist() == [False, True]
    assert np.isnan(flow.loss_kw[:3]).all()
    assert abs(flow.voltage_pu[3:]) == pytest.approx([exact_voltage(1, 1 + 0j), 0])
    assert flow.loss_kw[4] == 0


@pytest.mark.parametrize("name", ["bus33", "bus69", "bus84", "bus118", "bus136", "bus417"])
def test_the_published_losses_of_test_feeders(data, name):
    folder = data / "reconfiguration"
    known = pd.read_csv(folder / "best_known.csv", index_col="feeder").loc[name]
    buses, lines = (pd.read_csv(folder / name / file) for file in ("buses.csv", "lines.csv"))
    index = pd.Index(buses.bus)
    ends = np.column_stack([index.get_indexer(lines[end]) for end in ("from_bus", "to_bus")])
    ohms = (lines.r_ohm + 1j * lines.x_ohm).to_numpy()
    demand = (buses.p_kw + 1j * buses.q_kvar).to_numpy() / 1000
    for column, state in (("normally_open", "before"), ("open_in_best", "best")):
        is_closed = lines[column].to_numpy() == 0
        topology = trace(len(buses), ends, is_closed, np.flatnonzero(buses.is_source))
        loss_kw = solve_power_flow(topology, ohms, demand, known.base_kv).loss_kw.sum()
        assert loss_kw == pytest.approx(known[f"published_loss_{state}_kw"], abs=0.02)
        assert loss_kw == pytest.approx(known[f"computed_loss_{state}_kw"], abs=0.001)
