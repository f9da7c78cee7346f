import numpy as np
import pytest
import shapely

from substation_planner.core.aggregation.domain_polygons import domain_shapes
from substation_planner.core.aggregation.drawing import drawn_and_cut_shapes
from substation_planner.core.common import limits
from substation_planner.core.common.progress import NO_MONITOR
from support.areas import assert_tiles, share_along_45_degrees
from support.studies import ORIGIN, demand_of, load_points_of

L_SHAPE = shapely.union(shapely.box(0, 0, 6000, 1500), shapely.box(0, 0, 1500, 6000))


def scattered(land, count):
    xy = np.random.default_rng(1).uniform(0, 6000, (count, 2))
    return xy[shapely.contains_xy(land, *xy.T)]


def drawn(xy, wards=None, **domains):
    demand = demand_of(xy, np.full(len(xy), 60 / len(xy)), wards)
    points = load_points_of(demand, **{"max_mva": 3, **domains})
    shapes, cut = drawn_and_cut_shapes(demand, points, NO_MONITOR)
    assert_tiles(shapes, points.of_customer, demand.customers.xy)
    return shapes, cut, points


@pytest.mark.parametrize("method", ["clusters", "kmeans", "grid", "none"])
def test_the_land_ends_near_the_last_customer_and_has_no_holes_or_crumbs(method):
    park = shapely.Point(750, 750).buffer(500)
    shapes, *_ = drawn(scattered(L_SHAPE - park, 1500), method=method, cell_m=1000)
    land = shapely.union_all(shapes)
    assert land.geom_type == "Polygon"
    assert not land.interiors
    assert land.contains(park)
    assert L_SHAPE.buffer(450).contains(land)
    assert (shapely.get_num_geometries(shapes) == 1).all()


def test_a_distant_village_is_not_joined_to_the_town():
    xy = np.vstack([scattered(L_SHAPE, 1500), [(20_000, 0), (20_050, 40)]])
    village, _ = sorted(shapely.union_all(drawn(xy)[0]).geoms, key=lambda part: part.area)
    assert village.area < 400**2


def test_borders_leave_the_straight_cuts_which_still_decide_the_neighbours():
    xy = scattered(L_SHAPE, 1500)
    shapes, cut, points = drawn(xy)
    assert share_along_45_degrees(cut) > 0.99
    assert share_along_45_degrees(shapes) < 0.25
    assert shapely.equals(cut, domain_shapes(points, xy)).all()


def test_a_ward_keeps_its_outline_and_its_parts_follow_the_customers():
    shapes, *_ = drawn(scattered(L_SHAPE, 1500), [L_SHAPE], method="polygons")
    assert shapely.union_all(shapes).symmetric_difference(L_SHAPE).area < 1
    assert share_along_45_degrees(shapes) < 0.25


def test_thinned_customers_all_lie_in_their_own_domains():
    shapes, *_ = drawn(ORIGIN + scattered(L_SHAPE, 20_000), max_mva=16)
    assert shapely.get_num_geometries(shapes).tolist() == [1] * 4


@pytest.mark.parametrize(
    "xy", [[(5, 5)], [(0, 0), (0, 0)], [(0, 0), (100, 100), (300, 300)], [(0, 0), (0.01, 0)]]
)
@pytest.mark.parametrize("method", ["clusters", "kmeans"])
def test_a_few_customers_on_one_spot_or_line_get_land(xy, method):
    assert (shapely.area(drawn(ORIGIN + xy, method=method)[0]) > 100).all()


def test_too_many_domains_keep_their_cuts_within_the_customers_land(monkeypatch):
    monkeypatch.setattr(limits, "ROUNDED_DOMAINS", 10)
    shapes, _, points = drawn(scattered(L_SHAPE, 1500), method="kmeans")
    assert share_along_45_degrees(shapes) > 0.99
    assert L_SHAPE.buffer(450).contains(shapely.union_all(shapes))
    assert "too large for round clusters" in points.warnings[0]
