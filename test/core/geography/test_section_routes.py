from dataclasses import replace

import numpy as np
import pytest
import shapely
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import breadth_first_order, connected_components, minimum_spanning_tree

from substation_planner.core.common.errors import Cancelled
from substation_planner.core.common.progress import NO_MONITOR, Monitor
from substation_planner.core.geography.distances import Routes
from substation_planner.core.geography.section_routes import SectionRoutes
from substation_planner.core.geometry.barriers import BarrierLines
from substation_planner.core.inputs.context_layers import ContextLayers
from substation_planner.core.model.network import NetworkInstance, SupplyPoints
from substation_planner.core.model.site import Site
from substation_planner.core.study.assumptions import Economics, NetworkSettings
from substation_planner.core.study.feeder_design import FeederDesign
from substation_planner.core.study.schema import DEFAULT_CONDUCTORS
from support.context_layers import in_metres
from support.studies import ORIGIN

RIVER = shapely.box(2.5, -9, 5.5, 9)
ROAD = [[(0, 0), (9, 0)]]
GRID = [line for at in range(7) for line in ([(at, 0), (at, 6)], [(0, at), (6, at)])]


def at(km):
    return ORIGIN + 1000 * np.reshape(km, (-1, 2)).astype(float)


def shapes_of(shapes):
    shapes = [shapely.LineString(x) if isinstance(x, list) else x for x in shapes]
    return in_metres(shapes) if shapes else None


def routes_of(points, streets=(), barriers=(), cost=None, site=(0, 0), **network):
    """Everything is in km, and the distance factor is 1 unless it is given."""
    xy, ones = at(points), np.ones(len(points))
    network = {"distance": "streets" if streets else "euclidean", "distance_factor": 1, **network}
    instance = NetworkInstance(
        NetworkSettings(**network),
        FeederDesign(),
        Economics(),
        (),
        DEFAULT_CONDUCTORS,
        cost,
        (Site("S", "S", *at(site)[0]),),
        SupplyPoints(tuple(f"P{n}" for n in range(len(xy))), xy, ones, ones, ones),
    )
    return SectionRoutes(instance, ContextLayers(shapes_of(streets), shapes_of(barriers)))


def parts(links, count):
    return connected_components(csr_matrix((links.km + 1, links.ends.T), (count, count)))[0]


def all_pairs(routes, points):
    xy, count = at(points), len(points)
    km, crossings = routes.measure(np.repeat(xy, count, axis=0), np.tile(xy, (count, 1)))
    return km.reshape(count, count), crossings.reshape(count, count)


def from_substation(layout):
    km, above = layout.km.copy(), layout.parent.copy()
    while (above >= 0).any():
        km[above >= 0] += layout.km[above[above >= 0]]
        above[above >= 0] = layout.parent[above[above >= 0]]
    return km


@pytest.mark.parametrize(("distance", "km"), [("manhattan", 7.7), ("euclidean", 5.5)])
def test_a_section_is_the_distance_times_the_factor(distance, km):
    routes = routes_of([(3, 4), (6, 8)], distance=distance, distance_factor=1.1)
    assert routes.links(NO_MONITOR).km == pytest.approx([km])
    assert routes.from_sites(at((0, 0)), NO_MONITOR)[0][0] == pytest.approx([km, 2 * km])
    layout = routes.lay_out([2, 0], at((0, 0)))
    assert layout.parent.tolist() == [2, 0, -1]
    assert layout.km == pytest.approx([km, km, 0])
    assert layout.route == ((), (), ())


@pytest.mark.parametrize("streets", [(), GRID])
@pytest.mark.parametrize(
    "points",
    [
        [(1, 1)],
        [(1, 1), (1, 1)],
        [(x / 100 + 5 * (x > 24), 1.1) for x in range(50)],
        [(2.2, 2.1)] * 40 + [(4, 4.1)] * 25 + [(4, 4.3)] * 3 + [(0.1, 1.5)],
        np.random.default_rng(1).uniform(0, 6, (70, 2)).tolist(),
    ],
)
def test_links_hold_the_nearest_and_connect_everything(points, streets):
    routes = routes_of(points, streets)
    links, (km, _) = routes.links(NO_MONITOR), all_pairs(routes, points)
    assert (links.ends[:, 0] < links.ends[:, 1]).all()
    assert len(set(map(tuple, links.ends))) == len(links.km)
    assert parts(links, len(points)) == 1
    assert links.km == pytest.approx(km[tuple(links.ends.T)])
    for point in range(len(points)):
        own = np.sort(links.km[(links.ends == point).any(axis=1)])
        assert own[:18] == pytest.approx(np.sort(km[point])[1:19])


def test_thousands_at_one_place_get_few_links_of_no_length():
    links = routes_of([(1, 1.2)] * 5000, ROAD).links(NO_MONITOR)
    assert len(links.km) == 18 * 5000
    assert not links.km.any()


@pytest.mark.parametrize("cost", [None, 20_000])
def test_streets_give_the_distances_of_single_feeders(cost):
    points = np.random.default_rng(2).uniform(0, 6, (40, 2))
    wall = [[(2.5, -1), (2.5, 4.5)]]
    routes = routes_of(points, GRID, wall, cost)
    network = replace(NetworkSettings(), distance="streets", distance_factor=1)
    layers = ContextLayers(shapes_of(GRID), shapes_of(wall))
    spokes = Routes(network, DEFAULT_CONDUCTORS, cost, layers, at(points))
    sites = at([(0.2, 0.3), (5.5, 1.1)])
    km, crossings = routes.from_sites(sites, NO_MONITOR)
    expected_km, expected_crossings = spokes.measure(sites.tolist(), NO_MONITOR)
    assert km == pytest.approx(expected_km)
    assert (crossings == expected_crossings)[np.isfinite(km)].all()


@pytest.mark.parametrize("streets", [(), ROAD])
def test_short_sections_pay_once_to_pass_through_an_area(streets):
    points = [(x, 0) for x in range(1, 8)]
    layout = routes_of(points, streets, [RIVER], 1000).lay_out([7, *range(6)], at((0, 0)))
    assert layout.crossings.sum() == 1
    assert layout.km.sum() == pytest.approx(7)


@pytest.mark.parametrize("streets", [(), ROAD])
def test_a_forbidden_area_parts_its_banks_and_loses_no_point_within_it(streets):
    points = [(x, 0) for x in range(1, 8)]
    links = routes_of(points, streets, [RIVER]).links(NO_MONITOR)
    _, part = connected_components(csr_matrix((links.km, links.ends.T), (7, 7)))
    assert set(part) == {part[0], part[6]}
    assert part[0] != part[6]


@pytest.mark.parametrize("streets", [(), ROAD])
def test_a_point_near_the_far_edge_of_an_area_is_still_reached(streets):
    km, crossings = routes_of([(5.4, 0)], streets, [RIVER]).from_sites(at((0, 0)), NO_MONITOR)
    assert (km[0, 0], crossings[0, 0]) == (pytest.approx(5.4), 0)


@pytest.mark.parametrize(("cost", "km", "crossings"), [(None, 3.3, 0), (1000, 3.1, 1)])
def test_a_point_takes_a_street_on_its_own_side_of_a_forbidden_barrier(cost, km, crossings):
    streets, railway = [[(9, 0), (0, 0), (0, 0.4), (9, 0.4)]], [[(1, 0.05), (9, 0.05)]]
    routes = routes_of([(3, 0.1)], streets, railway, cost)
    start = at((0, 0) if cost else (0, 0.4))
    assert routes.measure(start, at((3, 0.1))) == (pytest.approx([km]), [crossings])


@pytest.mark.parametrize("seed", range(5))
def test_lines_from_one_start_cross_as_they_do_one_by_one(seed):
    random = np.random.default_rng(seed)
    walls = shapely.linestrings(random.integers(-4, 5, (3, 3, 2)))
    barriers = BarrierLines(np.array([*walls, shapely.box(-3, -1, -1, 2)]))
    ends = np.vstack([random.uniform(-5, 5, (100, 2)), (-5, 0.3)])  # the last lies due west of one
    for start in (*shapely.get_coordinates(walls[0]), (0, 0), (-2, 0), (4.5, 0.3)):
        lines = np.stack([np.broadcast_to(start, ends.shape), ends], axis=1)
        one_by_one = [barriers.crossings(line[None])[0] for line in lines]
        assert barriers.crossings(lines).tolist() == one_by_one


def test_a_point_on_a_bridge_belongs_to_the_nearer_bank_wherever_sites_are_added():
    routes = routes_of([(3.5, 0)], [[(-9, 0), (6, 0)]], [RIVER], 1000, site=(-9, 0))
    assert routes.from_sites(at([(-9, 0), (6, 0)]), NO_MONITOR)[1].tolist() == [[0], [1]]
    assert routes.from_sites(at([(2, 0), (6, 0)]), NO_MONITOR)[1].tolist() == [[0], [1]]


def test_groups_that_only_a_long_line_can_join_are_joined():
    west = [(-0.01 * n, 0.01 * (n % 5)) for n in range(1, 30)] + [(-9, 3)]
    east = [(0.01 * n, 0.01 * (n % 5)) for n in range(1, 30)] + [(9, 3)]
    wall = [[(0, -9), (0, 2.9)], shapely.Point(0, 3.5).buffer(0.1).exterior]
    points = [*west, *east, (0, 3.5)]
    links = routes_of(points, barriers=wall).links(NO_MONITOR)
    assert not links.crossings.any()
    assert parts(links, len(points)) == 2  # only the point within the ring stays apart


def test_a_shared_stretch_is_paid_once_and_ends_at_a_junction():
    streets = [[(0, 0), (4, 0)], [(4, -1), (4, 2)]]
    routes = routes_of([(4, -1), (4, 2), (1, 0)], streets, distance_factor=2)
    layout = routes.lay_out([2, 2, 3], at((0, 0)))
    assert layout.parent.tolist() == [4, 4, 3, -1, 2]
    assert layout.xy[4] == pytest.approx(at((4, 0))[0])
    assert layout.km == pytest.approx([2, 4, 2, 0, 6])
    apart = routes.lay_out([2, 2, 3], at((0, 0)), unmerged=[1])
    assert apart.km == pytest.approx([8, 10, 2, 0])
    two_feeders = routes.lay_out([3, 3, 3], at((0, 0)))
    assert two_feeders.km == pytest.approx([10, 12, 2, 0])


@pytest.mark.parametrize(("break_even_km", "km"), [(0.11, [2.1, 3.1, 0]), (0.09, [0.1, 3, 0, 2])])
def test_a_point_near_the_street_is_looped_in_if_that_is_cheaper(break_even_km, km):
    layout = routes_of([(2, 0.1), (5, 0)], ROAD).lay_out([2, 0], at((0, 0)), break_even_km)
    assert layout.km == pytest.approx(km)


def test_a_feeder_that_parts_at_its_substation_keeps_one_bay():
    layout = routes_of([(3, 0), (6, 0)], ROAD).lay_out([2, 0], at((4, 0)))
    assert layout.parent.tolist() == [3, 3, -1, 2]
    assert layout.km == pytest.approx([1, 2, 0, 0])


def test_a_point_far_from_every_street_has_no_route_and_is_named():
    routes = routes_of([(1, 0), (2, 3)], ROAD)
    assert not len(routes.links(NO_MONITOR).km)
    assert routes.lay_out([2, 0], at((0, 0))).km == pytest.approx([1, np.inf, 0])
    assert routes.warnings() == ["These supply points lie over 500 m from a street: P1."]


@pytest.mark.parametrize("seed", range(6))
def test_united_trees_keep_their_feeders_and_are_no_longer(seed):
    random = np.random.default_rng(seed)
    points, site = random.uniform(0, 6, (60, 2)).round(1), at((3.2, 3.1))
    barriers = [shapely.box(1.45, 1.45, 2.55, 4.55)] * (seed % 2)
    routes = routes_of(points, GRID, barriers, 5000, distance_factor=1.2)
    weights = np.zeros((61, 61))
    weights[:60, :60] = random.uniform(1, 3, (60, 60)) * (all_pairs(routes, points)[0] + 0.01)
    weights[60, :3] = 1e-3
    parent = breadth_first_order(minimum_spanning_tree(weights), 60, directed=False)[1][:60]
    apart = routes.lay_out(parent, site, unmerged=range(60))
    assert (
        from_substation(routes.lay_out(parent, site))[:60] <= from_substation(apart)[:60] + 1e-9
    ).all()

    layout = routes.lay_out(parent, site, 0.25)
    assert layout.km.sum() < apart.km.sum()
    assert feeders(layout) == feeders(apart)
    assert (np.bincount(layout.parent + 1, minlength=len(layout.km) + 1)[62:] >= 2).all()
    nodes = np.flatnonzero(layout.parent >= 0)
    ends = layout.xy[layout.parent[nodes]], layout.xy[nodes]
    km, crossings = routes.measure(*ends)
    assert layout.km[nodes] == pytest.approx(km, abs=1e-6)
    assert (layout.crossings[nodes] == crossings).all()
    for node, start, end in zip(nodes, *ends):
        line = shapely.LineString(layout.route[node] or [start, end])
        assert shapely.get_coordinates(line)[[0, -1]] == pytest.approx(
            np.array([start, end]), abs=1e-3
        )
        assert layout.km[node] == pytest.approx(1.2 * line.length / 1000)


def feeders(layout):
    head = np.arange(60)
    for _ in layout.parent:
        head = np.where(layout.parent[head] == 60, head, layout.parent[head])
    return {frozenset(np.flatnonzero(head == first)) for first in head}


@pytest.mark.parametrize("streets", [(), ROAD])
def test_routing_can_be_cancelled(streets):
    with pytest.raises(Cancelled):
        routes_of([(1, 0), (2, 0)], streets).links(Monitor(should_cancel=lambda: True))
