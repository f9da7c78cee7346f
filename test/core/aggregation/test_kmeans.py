import numpy as np
import pytest

from substation_planner.core.aggregation.kmeans import rounder_parts
from substation_planner.core.common.progress import NO_MONITOR
from support.studies import demand_of, load_points_of


@pytest.mark.parametrize(("max_mva", "first"), [(4, [0, 1, 2, 3]), (3, [0, 1, 2])])
def test_two_villages_part_in_the_gap_between_them_if_the_limit_allows(max_mva, first):
    xy = np.array([(x, 0.0) for x in (0, 10, 20, 30, 1000, 1010)])
    parts = rounder_parts(xy, np.ones(6), np.array([0, 0, 0, 1, 1, 1]), max_mva, NO_MONITOR)
    assert parts[0].tolist() == first


def test_the_demand_lies_nearer_to_as_many_load_points_as_straight_cuts_give():
    random = np.random.default_rng(3)
    xy, mva = random.normal(0, 1500, (1000, 2)), random.uniform(0, 0.2, 1000)
    cut, rounded = (
        load_points_of(demand_of(xy, mva), method=x, max_mva=3) for x in ("clusters", "kmeans")
    )
    before, after = (mva @ ((xy - x.xy[x.of_customer]) ** 2).sum(axis=1) for x in (cut, rounded))
    assert rounded.ids == cut.ids
    assert rounded.mva.max() <= 3
    assert after < 0.9 * before
    order = random.permutation(1000)
    shuffled = load_points_of(demand_of(xy[order], mva[order]), method="kmeans", max_mva=3)
    assert (shuffled.of_customer == rounded.of_customer[order]).all()
