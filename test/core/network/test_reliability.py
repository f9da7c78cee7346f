import numpy as np
import pytest

from substation_planner.core.network.reliability import line_interruptions
from substation_planner.core.network.topology import trace


def test_a_node_waits_for_repairs_above_it_and_for_switching_elsewhere_on_its_feeder():
    ends = np.array([(0, 1), (1, 2), (3, 1), (0, 4), (4, 5)])
    topology = trace(6, ends, np.array([1, 1, 1, 1, 0], bool), np.array([0]))
    result = line_interruptions(topology, np.array([0.1, 0.2, 0.4, 0.5, 9]), 1, 10)
    assert result.per_year == pytest.approx([0, 0.7, 0.7, 0.7, 0.5, 0])
    assert result.hours == pytest.approx([0, 1 + 0.6, 3 + 0.4, 5 + 0.2, 5, 0])
