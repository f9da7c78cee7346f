import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from substation_planner.core.aggregation.drawing import drawn_and_cut_shapes
from substation_planner.core.common.progress import NO_MONITOR
from support.areas import assert_tiles
from support.studies import ORIGIN, demand_of, load_points_of

WEST, EAST = shapely.box(0, 0, 1000, 1000), shapely.box(1000, 0, 2000, 1000)


def points_of(xy, mva, wards=None, **domains):
    domains.setdefault("method", "polygons" if wards else "clusters")
    return load_points_of(demand_of(xy, mva, wards), **domains)


def test_a_load_point_is_the_sum_at_the_weighted_centre():
    points = points_of([(100, 100), (500, 900), (1500, 500)], [3, 1, 2], [WEST, EAST])
    assert points.ids == ("A", "B")
    assert points.mva.tolist() == [4, 2]
    assert points.xy.tolist() == [[200, 300], [1500, 500]]


def test_a_ward_without_demand_has_no_load_point_and_its_customers_still_count():
    points = points_of([(100, 100), (1500, 500)], [3, 0], [WEST, EAST])
    assert (points.ids, points.customers.tolist()) == (("A",), [2])


def test_customers_in_no_ward_or_in_two_join_exactly_one():
    enclave = shapely.box(100, 100, 300, 300)
    points = points_of([(2050, 500), (200, 200), (900, 900)], [1, 2, 4], [WEST, EAST, enclave])
    assert dict(zip(points.ids, points.mva)) == {"A": 4, "B": 1, "C": 2}
    assert "in no polygon: 1. Each joins the nearest, at most 50 m" in points.warnings[0]
    assert "in more than one polygon: 1" in points.warnings[1]


def test_a_grid_groups_by_cell():
    points = points_of([(10, 10), (490, 490), (510, 10)], [1, 1, 5], method="grid", cell_m=500)
    assert dict(zip(points.ids, points.mva)) == {"G1_1": 2, "G2_1": 5}


def test_an_even_square_splits_into_quadrants():
    xy = [(x, y) for x in range(50, 1000, 100) for y in range(50, 1000, 100)]
    points = points_of(xy, [0.1] * 100, [WEST], max_mva=2.6)
    assert points.mva == pytest.approx([2.5] * 4)
    assert sorted(points.xy.round().tolist()) == [[250, 250], [250, 750], [750, 250], [750, 750]]


def test_only_a_single_position_may_exceed_the_limit():
    points = points_of(
        [(500, 500)] * 3 + [(100, 100), (900, 900)], [2, 2, 2, 1, 1], [WEST], max_mva=3
    )
    assert sorted(points.mva) == [1, 1, 6]


@pytest.mark.parametrize(("mva", "warns"), [(0.36, True), (0.37, False)])
def test_domains_far_below_a_feeders_load_get_a_warning(mva, warns):
    points = points_of([(0, 0), (900, 0)], [mva, mva], method="none")  # 5% of 7.27 MVA is 0.364
    assert any("far too small" in text for text in points.warnings) == warns


@given(
    rows=st.lists(
        st.tuples(
            st.integers(-3, 23), st.integers(-3, 13), st.sampled_from([0, 0.01, 0.7, 1.5, 9])
        ),
        min_size=1,
        max_size=60,
    ).filter(lambda rows: any(mva for *_, mva in rows)),
    method=st.sampled_from(["polygons", "grid", "clusters", "kmeans"]),
    max_mva=st.sampled_from([0.5, 3, 50]),
)
def test_any_customers_keep_their_demand_centre_and_land(rows, method, max_mva):
    xy, mva = ORIGIN + 100 * np.array(rows)[:, :2], np.array(rows)[:, 2]
    slanted = [
        [(0, 0), (900, 0), (1200, 1000), (0, 1000)],
        [(800, 0), (2000, 0), (2000, 1000), (1230, 1000)],
    ]
    wards = [shapely.Polygon(ORIGIN + ring) for ring in slanted] if method == "polygons" else None
    demand = demand_of(xy, mva, wards)
    points = load_points_of(demand, method=method, max_mva=max_mva)

    assert points.mva.sum() == pytest.approx(mva.sum(), rel=1e-12)
    assert points.mva @ points.xy / mva.sum() == pytest.approx(mva @ xy / mva.sum(), abs=1e-6)
    assert (points.mva > 0).all()
    for index in np.flatnonzero(points.mva > max_mva + 1e-9):
        assert len(np.unique(xy[(points.of_customer == index) & (mva > 0)], axis=0)) == 1
    assert len(np.unique(np.c_[xy, points.of_customer], axis=0)) == len(np.unique(xy, axis=0))
    for shapes in drawn_and_cut_shapes(demand, points, NO_MONITOR):
        assert_tiles(shapes, points.of_customer, xy)
