import re

import numpy as np
import pytest
import shapely

from substation_planner.core.aggregation.supply_points import (
    form_supply_points,
    proposed_supply_point_mva,
)
from substation_planner.core.common.errors import InputError
from substation_planner.core.common.progress import NO_MONITOR
from support.studies import demand_of


def points_of(xy, mva, max_mva=None, site_ids=(), barriers=None):
    shapes = None if barriers is None else np.array(barriers, dtype=object)
    return form_supply_points(demand_of(xy, mva).customers, max_mva, site_ids, shapes, NO_MONITOR)


def meters(count=3000, width_m=1000):
    random = np.random.default_rng(1)
    return random.uniform(0, width_m, (count, 2)), random.uniform(0.001, 0.009, count)


def test_each_row_is_a_supply_point_and_no_id_is_a_sites():
    points = points_of([(0, 0), (1, 0), (2, 0)], [1, 0, 2], site_ids=["c2"])
    assert points.ids == ("c0", "c1", "c2 (2)")
    assert points.mva.tolist() == [1, 0, 2]
    idle, renamed = points.warnings
    assert "no demand, but are connected like any other: c1" in idle
    assert "renamed: c2 (2)" in renamed


def test_merged_supply_points_are_full_compact_and_lose_nothing():
    xy, mva = meters()
    points = points_of(xy, mva, 0.25)
    assert points.mva.max() <= 0.25 + 1e-9
    assert points.mva.mean() > 0.7 * 0.25
    assert points.mva.sum() == pytest.approx(mva.sum())
    assert points.customers.sum() == 3000
    # In a square, the mean distance to the centre is 0.383 times the side.
    square_m = 0.383 * 1000 / len(points.ids) ** 0.5
    assert np.hypot(*(xy - points.xy[points.of_customer]).T).mean() < 1.15 * square_m
    assert not points.warnings


def test_the_order_of_the_rows_changes_nothing():
    xy, mva = meters()
    xy, order = xy.round(-2), np.random.default_rng(2).permutation(3000)
    one, other = points_of(xy, mva, 0.1), points_of(xy[order], mva[order], 0.1)
    assert np.array_equal(one.xy, other.xy)
    assert np.array_equal(one.power, other.power)
    assert np.array_equal(one.of_customer[order], other.of_customer)
    assert one.mva.max() <= 0.1 + 1e-9


def test_hamlets_stay_whole():
    xy = [(2000 * hamlet + house, 0) for hamlet in range(3) for house in range(6)]
    assert points_of(xy, [0.1] * 18, 1).mva == pytest.approx([0.6] * 3)


def test_large_idle_and_distant_customers_are_named():
    points = points_of([(0, 0), (1, 0), (2, 0), (5000, 0)], [3, 0, 0.3, 0.01], 1)
    assert points.mva == pytest.approx([3, 0.31])
    assert points.customers.tolist() == [2, 2]
    assert [re.search(r": (c\d)\.", text)[1] for text in points.warnings] == ["c0", "c1", "c3"]


@pytest.mark.parametrize("north_m", [2000, 600])
def test_no_customer_is_merged_across_a_barrier(north_m):
    xy, mva = meters()
    wall = shapely.LineString([(300, -10), (450, north_m)])
    points = points_of(xy, mva, 0.5, barriers=[wall])
    lines = shapely.linestrings(np.stack([xy, points.xy[points.of_customer]], axis=1))
    assert not shapely.intersects(lines, wall).any()
    assert len(points.ids) < 2 * mva.sum() / 0.5


@pytest.mark.parametrize("max_mva", [None, 0.001, 0.007])
def test_the_value_that_a_refusal_suggests_does(max_mva):
    xy, mva = meters(26_000)
    with pytest.raises(InputError, match="at most 20,000.*supply_point_mva") as error:
        points_of(xy, mva, max_mva)
    suggested = float(re.search(r"up to (\S+) MVA", str(error.value))[1])
    assert len(points_of(xy, mva, suggested).ids) <= 20_000


def test_meters_are_told_from_transformers():
    xy, mva = meters()
    assert proposed_supply_point_mva(mva, xy) == proposed_supply_point_mva(mva) == 0.4
    assert proposed_supply_point_mva(60 * mva, xy) is None  # a city's transformers
    assert proposed_supply_point_mva(mva, 40 * xy) is None  # those of farms
    assert "look like meters" in points_of(xy, mva).warnings[0]
