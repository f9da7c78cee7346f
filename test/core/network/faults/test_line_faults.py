import numpy as np
import pytest

from substation_planner.core.evaluation.network import NetworkCheck
from substation_planner.core.network.faults.line_faults import analyse_faults
from support.rings import existing

GRID = NetworkCheck(*existing("A-p p-q r-p A-s s~t", dict.fromkeys("pqrs", 0.5))).grid
RATES = np.array([0.1, 0.2, 0.4, 0.5, 9])


def test_a_node_waits_for_repairs_above_it_and_for_switching_elsewhere_on_its_feeder():
    result = analyse_faults(GRID).interruptions(RATES, 1, 10)
    assert result.per_year == pytest.approx([0, 0.7, 0.7, 0.7, 0.5, 0])
    assert result.hours == pytest.approx([0, 1 + 0.6, 3 + 0.4, 5 + 0.2, 5, 0])


def test_some_feeders_are_analysed_alone():
    grid = NetworkCheck(*existing("A-p p-q r-p A-s q~s", dict.fromkeys("pqrs", 0.5))).grid
    faults = analyse_faults(grid, feeders=[0])
    closed = {line: x.operations.close for line, x in faults.restorations.items()}
    assert closed == {0: (4,), 1: (4,)}
    assert faults.interruptions(RATES, 1, 10).hours == pytest.approx([0, 0.7, 0.7, 4.3, 0])
