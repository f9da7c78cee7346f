import numpy as np
import pytest

from substation_planner.core.evaluation.network import NetworkCheck
from substation_planner.core.network.faults.line_faults import analyse_faults
from support.rings import existing

GRID = NetworkCheck(*existing("A-p p-q r-p A-s s~t", dict.fromkeys("pqrs", 0.5))).grid
RATES = np.array([0.1, 0.2, 0.4, 0.5, 9, 9])


def test_a_node_waits_for_repairs_above_it_and_for_switching_elsewhere_on_its_feeder():
    result = analyse_faults(GRID).interruptions(RATES, 1, 10)
    assert result.per_year == pytest.approx([0, 0.7, 0.7, 0.7, 0.5, 0])
    assert result.hours == pytest.approx([0, 1 + 0.6, 3 + 0.4, 5 + 0.2, 5, 0])


def test_a_tie_is_weighed_on_some_feeders_alone():
    tied = GRID.with_ties(np.array([[2, 4]]), np.array([0.1]), np.array([200]))
    faults = analyse_faults(tied, feeders=[0])
    assert {line: x.operations.close for line, x in faults.restorations.items()} == {
        0: (5,),
        1: (5,),
    }
    assert faults.interruptions(RATES, 1, 10).hours == pytest.approx([0, 0.7, 0.7, 4.3, 0, 0])
