"""Disconnected parts of the streets, against lengths worked out by hand. Positions are in km."""

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from substation_planner.core import load_study
from substation_planner.core.common.progress import NO_MONITOR
from substation_planner.core.geography.distances import Routes
from substation_planner.core.inputs.context_layers import ContextLayers
from substation_planner.core.model.site import Site
from substation_planner.core.study.assumptions import NetworkSettings
from substation_planner.core.study.schema import DEFAULT_CONDUCTORS
from substation_planner.core.workflow.prepare import prepare
from support.context_layers import layer_of
from support.studies import write_study

# The town is one street round three sides of a square, with a site at its start.
TOWN = [(0, 0), (2, 0), (2, 2), (0, 2)]
LOADS, KM = [(1, 0), (2, 1), (1, 2), (0, 2)], [1, 3, 5, 6]
MOTORWAY = [(-50, -0.3), (50, -0.3)]


def measured(streets, loads, sites=((0, 0),)):
    """The km from each site to each load point, and the warnings."""
    lines = np.array([shapely.LineString(1000 * np.array(line)) for line in streets])
    sites = [Site(f"S{n}", f"S{n}", 1000 * x, 1000 * y, (), 0) for n, (x, y) in enumerate(sites, 1)]
    network = NetworkSettings(distance="streets", distance_factor=1)
    layers, loads_xy = ContextLayers(lines), 1000.0 * np.array(loads)
    routes = Routes(network, DEFAULT_CONDUCTORS, None, layers, loads_xy, sites)
    km, _ = routes.measure([(site.x, site.y) for site in sites], NO_MONITOR)
    return km, " ".join(routes.warnings([f"L{n + 1}" for n in range(len(loads))]))


def test_a_motorway_that_serves_nobody_is_dropped_however_long():
    km, said = measured([TOWN, MOTORWAY], LOADS)
    assert km[0] == pytest.approx(KM)
    assert "1 disconnected scraps (100.0 km)" in said


@pytest.mark.parametrize("stray", [MOTORWAY, [(-1, -0.3), (3, -0.3)], [(0.4, -0.3), (0.6, -0.3)]])
class TestAStrayLine:
    def test_cuts_off_no_load_point(self, stray):
        km, _ = measured([TOWN, stray], [*LOADS, (0.5, -0.2)])
        assert km[0] == pytest.approx([*KM, 0.5 + 0.2])

    def test_cuts_off_no_site(self, stray):
        km, _ = measured([TOWN, stray], LOADS, [(0.5, -0.2)])
        assert km[0] == pytest.approx(np.array(KM) - 0.5 + 0.2)

    def test_does_not_keep_a_site_for_one_load_point(self, stray):
        km, said = measured([TOWN, stray], [*LOADS, (0.45, -0.29)], [(0.55, -0.29)])
        assert km[0] == pytest.approx([*(np.array(KM) - 0.55 + 0.29), 0.01 + 0.1 + 0.01])
        assert "do not meet the others: L5, S1" in said


def test_a_motorway_does_not_cut_off_a_load_point_that_is_far_from_the_town():
    km, said = measured([TOWN, [(-50, -0.9), (50, -0.9)]], [*LOADS, (1, -0.8)])
    assert km[0] == pytest.approx([*KM, 1 + 0.8])
    assert "L5. They were linked by straight lines of up to 800 m" in said


def test_a_driveway_with_most_of_the_load_points_is_not_the_main_part():
    km, _ = measured([[(0, 0), (4, 0)], [(2, 0.3), (2.1, 0.3)]], [(2, 0.3), (2.1, 0.3)])
    assert km[0] == pytest.approx([2.3, 2.4])


def test_a_farm_road_that_stops_short_of_the_town_is_followed():
    long_street, farm_road = [(0, 0), (60, 0)], [(1, -0.01), (1, -3), (2, -3)]
    km, said = measured([long_street, farm_road], [(n, 0) for n in range(1, 61)] + [(2, -3)])
    assert km[0, -1] == pytest.approx(1 + 3 + 1)
    assert "L61. They were linked by straight lines of up to 10 m" in said


@pytest.mark.parametrize(("east", "to_town"), [(3, 1 + 1), (9, np.inf)], ids=["near", "remote"])
def test_a_small_village_keeps_its_own_streets(east, to_town):
    village = [(east, 0), (east + 0.2, 0), (east + 0.2, 0.3)]
    km, _ = measured([TOWN, village], [*LOADS, village[-1]], [(0, 0), village[0]])
    assert km[0, :4] == pytest.approx(KM)
    assert (km[1, 4], km[1, 0]) == pytest.approx((0.5, to_town))


def test_a_far_bank_with_its_own_site_stays_separate_and_is_named():
    bank = [(2.2, 0), (2.2, 2)]
    km, said = measured([TOWN, bank], [*LOADS, (2.2, 0.5), (2.2, 2)], [(0, 0), (2.2, 0)])
    assert km == pytest.approx(np.array([[*KM, np.inf, np.inf], [*[np.inf] * 4, 0.5, 2]]))
    assert "outside the main one: L5, L6, S2." in said


def test_a_site_that_no_street_reaches_is_named():
    _, said = measured([TOWN], LOADS, [(0, 0), (9, 9)])
    assert "they can supply nothing: S2." in said


def test_streets_that_are_all_far_away_give_no_route():
    km, _ = measured([[(9, 9), (9, 10)], [(20, 9), (20, 10)]], LOADS)
    assert np.isinf(km).all()


@given(seed=st.integers(0, 10**6))
def test_short_scraps_never_cut_anyone_off(seed):
    rng = np.random.default_rng(seed)
    places, starts = rng.uniform(-0.5, 2.5, (14, 2)), rng.uniform(-0.5, 2.5, (25, 2))
    scraps = [[start, start + rng.uniform(-0.1, 0.1, 2)] for start in starts]
    km, _ = measured([TOWN, *scraps], [*LOADS, *places[:11]], [(0, 0), *places[11:]])
    assert np.isfinite(km).all()


def test_a_study_tells_the_routes_of_its_own_sites(tmp_path):
    # Only the site needs the second street, which is its one way to the town.
    streets = layer_of(tmp_path / "streets.gpkg", [(0, 0), (40, 0)], [(1, 0.01), (1, 3)])
    network = {"distance": "streets", "distance_factor": 1}
    file = write_study(tmp_path, [(2, 0, 1)], [(1, 3, "15", "")], streets=streets, network=network)
    assert prepare(load_study(file), NO_MONITOR).instance.length_km[0] == pytest.approx([4])
