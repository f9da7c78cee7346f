import numpy as np
import pytest
import shapely

from substation_planner.core.aggregation.domain_polygons import domain_shapes
from support.areas import assert_tiles
from support.studies import demand_of, load_points_of


def shapes_of(xy, wards=None, **domains):
    demand = demand_of(xy, [1] * len(xy), wards)
    points = load_points_of(demand, **{"method": "polygons", **domains})
    return domain_shapes(points, demand.customers.xy), points


def test_parts_of_a_ward_fill_exactly_that_ward():
    ward = shapely.Polygon([(0, 0), (1000, 0), (1000, 300), (300, 300), (300, 1000), (0, 1000)])
    shapes, _ = shapes_of([(100, 900), (150, 150), (900, 100)], [ward], max_mva=1)
    assert len(shapes) == 3
    assert shapely.union_all(shapes).symmetric_difference(ward).area < 0.1


def test_slivers_are_filled_and_a_lake_is_not():
    lake = shapely.box(300, 300, 700, 700)
    wards = [
        shapely.box(0, 0, 1000, 1000) - lake,
        shapely.box(1020, 0, 2000, 1000),
        shapely.box(0, 1010, 2000, 2000),
    ]
    xy = np.array([(100, 100), (1500, 500), (1000, 1500), (1015, 400)])
    shapes, points = shapes_of(xy, wards)
    assert_tiles(shapes, points.of_customer, xy)
    assert shapely.union_all(shapes).area == pytest.approx(2000**2 - lake.area, abs=5)
    assert all(shape.buffer(0.01).covers(ward) for shape, ward in zip(shapes, wards))


@pytest.mark.parametrize(
    "xy", [[(5, 5)], [(0, 0), (100, 100), (300, 300)], [(0, 0), (900, 0), (0, 700), (40, 40)]]
)
def test_rows_that_are_load_points_get_the_land_nearest_to_them(xy):
    shapes, points = shapes_of(xy, method="none")
    assert_tiles(shapes, points.of_customer, np.array(xy))
