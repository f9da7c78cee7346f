"""The layers of a network."""

from dataclasses import replace

import numpy as np
import pytest

from substation_planner.core.common.progress import NO_MONITOR
from substation_planner.core.evaluation.network import evaluate_network
from substation_planner.core.model.network import Section
from substation_planner.core.outputs.formats.geopackage import read_layers, write_layers
from substation_planner.core.outputs.layers.colouring import colour_feeders
from substation_planner.core.outputs.layers.network_layers import network_layers
from support.drawn_networks import CONDUCTORS, instance_for, two_feeders


def layers_of(network):
    checked = evaluate_network(instance_for(network), network)
    return network_layers(checked, CONDUCTORS, "EPSG:32629")


def test_a_section_runs_away_from_its_substation():
    network = two_feeders()
    first, backwards, last = network.sections
    backwards = replace(backwards, route=((3000, 0), (2000, 10), (1000, 0)))
    row = layers_of(replace(network, sections=(first, backwards, last)))["sections"].iloc[1]
    assert (row.from_node, row.to_node, row.from_km, row.to_km) == ("P1", "P2", 1, 3)
    assert list(row.geometry.coords) == [(1000, 0), (2000, 10), (3000, 0)]
    # 2 MW through 1.5 ohms from 10 kV leave v, where v (1 - v) = 0.03.
    assert row.to_pu == pytest.approx(0.5 + (0.25 - 0.03) ** 0.5)
    assert row.from_pu == pytest.approx(1 - (1 - row.to_pu) / 3)


def test_every_layer_has_a_feeder_in_one_colour():
    layers = layers_of(two_feeders())
    feeders, points = layers["feeders"], layers["supply_points"]
    assert feeders.length.tolist() == [3000, 1000]
    assert points["feeder"].tolist() == ["A-1", "A-1", "B-1"]
    assert points["distance_km"].tolist() == [3, 1, 1]
    one, other = feeders["colour"]
    assert one != other
    assert points["colour"].tolist() == layers["sections"]["colour"].tolist() == [one, one, other]


def test_an_open_section_has_a_point_and_no_feeder():
    network = two_feeders()
    tie = Section("tie", "P2", "P3", "thin", 3, is_open=True)
    layers = layers_of(replace(network, sections=(*network.sections, tie)))
    assert layers["open_points"].geometry.x.tolist() == [4500]
    assert layers["sections"]["feeder"].tolist() == ["A-1", "A-1", "B-1", ""]


def test_the_open_points_are_written_even_if_there_are_none(tmp_path):
    write_layers(layers_of(two_feeders()), tmp_path / "plan.gpkg", NO_MONITOR)
    rows = {name: len(frame) for name, frame in read_layers(tmp_path / "plan.gpkg")}
    assert rows == {"feeders": 2, "sections": 3, "supply_points": 3, "open_points": 0}


def test_feeders_side_by_side_differ_in_colour():
    feeder, along = np.mgrid[:40, :30].reshape(2, -1)
    numbers = np.array(colour_feeders(100.0 * np.column_stack([feeder, along]), feeder, 40))
    assert (np.diff(numbers) != 0).all()
    assert set(numbers) == set(range(10))
