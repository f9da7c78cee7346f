"""Street routes and barriers, against lengths worked out by hand."""

import geopandas as gpd
import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from substation_planner.core import NoFeasiblePlan, load_study, run_study
from substation_planner.core.common.progress import NO_MONITOR
from substation_planner.core.geography import shortest_paths as street_routes
from substation_planner.core.workflow.prepare import prepare
from support.context_layers import in_metres, layer_of
from support.studies import quick, write_study

BANKS = [[(0, 0), (4, 0)], [(0, 1), (4, 1)]]
BRIDGE, RIVER = [(3, -0.5), (3, 1.5)], shapely.box(-1, 0.4, 3.5, 0.6)
SITE = [(0, 0, "30", "")]


def study_on(folder, streets, loads, sites=SITE, distance="streets", **changes):
    folder.mkdir(exist_ok=True)
    network = {"distance": distance, "distance_factor": 1}
    changes["streets"] = layer_of(folder / "streets.gpkg", *streets)
    return write_study(folder, [(*xy, 1) for xy in loads], sites, network=network, **changes)


def prepared_on(*arguments, **changes):
    return prepare(load_study(study_on(*arguments, **changes)), NO_MONITOR)


@pytest.mark.parametrize(
    ("streets", "load", "km", "note"),
    [
        (BANKS[:1], (2.5, 0.1), 2.6, ""),
        ([*BANKS, BRIDGE], (0, 1), 3 + 1 + 3, "2 crossings without a shared vertex"),
        ([*BANKS, BRIDGE, [(0, 0), (0, 0.9)]], (0.2, 1), 3 + 1 + 2.8, "0 gaps"),
        ([*BANKS, BRIDGE, [(0, 0), (0, 0.999)]], (0.2, 1), 1.2, "1 gaps"),
        ([[(0, 0), (1, 0)], [(1.0015, 0), (3, 0)]], (3, 0), 3, "1 gaps"),
        ([BANKS[0], [(2, 0.3), (2.1, 0.3)]], (2, 0.31), 2.31, "1 disconnected scraps (0.1 km)"),
        ([BANKS[0], BANKS[0], [(4, 0), (1, 0)]], (3, 0), 3, ""),
    ],
    ids=["a link", "a bridge", "a dead end", "a gap", "facing ends", "a scrap", "drawn twice"],
)
def test_route_lengths(tmp_path, streets, load, km, note):
    prepared = prepared_on(tmp_path, streets, [load])
    assert prepared.instance.length_km[0, 0] == pytest.approx(km)
    assert note in "".join(prepared.warnings)
    site = prepared.instance.sites[0]
    (line,) = prepared.routes.draw(np.array([[site.x, site.y]]), np.array([0]))
    assert line.length == pytest.approx(1000 * km)


def test_a_site_and_its_loads_on_one_edge_go_straight_to_each_other(tmp_path):
    instance = prepared_on(
        tmp_path, BANKS[:1], [(1, 0), (2.5, 0), (2.5, 0)], [(2, 0.2, "30", "")]
    ).instance
    assert instance.length_km[0] == pytest.approx([1.2, 0.7, 0.7])


@pytest.mark.parametrize(("streets", "load"), [(BANKS, (1, 1)), (BANKS[:1], (1, 2.1))])
def test_a_load_point_with_no_route_is_named(tmp_path, streets, load):
    with pytest.raises(
        NoFeasiblePlan, match="No route leads from any site to these load points: L2"
    ):
        run_study(load_study(study_on(tmp_path, streets, [(1, 0), load])))


@pytest.mark.parametrize(
    "barrier", [RIVER, [(-1, 0.5), (3, 0.5), (3.5, 0.5)]], ids=["area", "line"]
)
@pytest.mark.parametrize(("cost", "km", "crossings"), [(None, 9, 0), (1e5, 9, 0), (1e4, 7, 1)])
def test_a_route_goes_round_a_barrier_if_that_is_cheaper(tmp_path, barrier, cost, km, crossings):
    barriers = {**layer_of(tmp_path / "b.gpkg", barrier), "crossing_cost": cost}
    instance = prepared_on(
        tmp_path, [*BANKS, BRIDGE, [(4, 0), (4, 1)]], [(0, 1)], barriers=barriers
    ).instance
    assert (instance.length_km[0, 0], instance.crossings[0, 0]) == (pytest.approx(km), crossings)


def test_each_crossing_is_paid_for_in_the_feeders_term(tmp_path):
    barriers = {
        **layer_of(tmp_path / "b.gpkg", RIVER, [(-1, 0.8), (5, 0.8)]),
        "crossing_cost": 7000,
    }
    loads = [(0, 1), (1, 0.7), (1, 0.5), (1, 0.1)]  # two crossings, one, in the river, and none
    free, paying = (
        run_study(quick(study_on(tmp_path, BANKS, loads, distance="manhattan", **changes)))
        for changes in ({}, {"barriers": barriers})
    )
    assert paying.costs.feeders - free.costs.feeders == pytest.approx(3 * 7000)


def test_a_what_if_run_searches_only_from_a_new_site(tmp_path, monkeypatch):
    searches, search = [], street_routes.dijkstra
    monkeypatch.setattr(
        street_routes, "dijkstra", lambda *a, **k: searches.append(1) or search(*a, **k)
    )
    sites = [*SITE, (4, 1, "", 0)]
    for number, (more, rules, count) in enumerate(
        [([], {}, 2), ([], {"S2": {"rule": "required"}}, 2), ([(2, 1, "", 0)], {}, 3)]
    ):
        file = study_on(tmp_path, [*BANKS, BRIDGE], [(0.123, 1)], sites + more, site_rules=rules)
        run_study(quick(file), tmp_path / str(number))
        assert len(searches) == count


@settings(max_examples=7)
@given(seed=st.integers(0, 10**6), distance=st.sampled_from(["manhattan", "euclidean", "streets"]))
def test_no_feeder_crosses_a_forbidden_barrier(tmp_path_factory, seed, distance):
    rng, folder = np.random.default_rng(seed), tmp_path_factory.mktemp("barriers")
    grid = [[(at, 0), (at, 6)] for at in range(7)] + [[(0, at), (6, at)] for at in range(7)]
    park = shapely.Point(rng.uniform(1, 5, 2)).buffer(0.7)
    railway = shapely.LineString([(rng.uniform(1, 5), north) for north in (-1, 2.5, 7)])
    places = [
        xy for xy in rng.uniform(0, 6, (14, 2)).round(3) if park.distance(shapely.Point(xy)) > 0.6
    ]
    places = [xy for xy in places if railway.distance(shapely.Point(xy)) > 0.6]
    sites = [(*xy, "", 1e4) for xy in places]
    barriers = layer_of(folder / "b.gpkg", park, railway)
    run_study(
        quick(study_on(folder, grid, places, sites, distance, barriers=barriers)), folder / "out"
    )
    feeders = gpd.read_file(folder / "out/plan.gpkg", layer="feeders")
    assert feeders.length.sum() > 0
    assert not feeders.intersects(in_metres(park.buffer(-1e-4).union(railway))).any()
