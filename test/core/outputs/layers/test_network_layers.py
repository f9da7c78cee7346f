"""The layers of a network."""

from dataclasses import replace

import numpy as np
import pytest

from substation_planner.core.common.progress import NO_MONITOR
from substation_planner.core.evaluation.network import evaluate_network
from substation_planner.core.model.network import SUPPLY_POINT, Node, Section
from substation_planner.core.outputs.formats.geopackage import read_layers, write_layers
from substation_planner.core.outputs.layers.colouring import colour_feeders
from substation_planner.core.outputs.layers.network_layers import network_layers
from support.drawn_networks import (
    CONDUCTORS,
    changed,
    instance_for,
    instance_with_lines,
    two_existing_feeders,
    two_feeders,
)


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


def test_the_layers_tell_what_exists_what_changes_and_what_is_dead():
    today = two_existing_feeders()
    network = changed(today, "s3", id="r3", is_existing=False, replaces="s3", conductor="thick")
    network = changed(changed(network, "tie", is_open=False), "s1", is_open=True)
    network = replace(
        changed(network, "s2", is_open=True),
        nodes=(*today.nodes, Node("N", SUPPLY_POINT, 0, 9), Node("M", SUPPLY_POINT, 9, 9)),
    )
    network = replace(network, sections=(*network.sections, Section("n", "N", "P1", "thin", 2)))
    instance = instance_with_lines(today)
    layers = network_layers(evaluate_network(instance, network), instance.conductors, "EPSG:32639")
    names = ["id", "status", "replaces", "device", "open_today", "open", "supply"]
    assert layers["sections"][names].values.tolist() == [
        ["link", "existing", "", "link", 0, 0, "supplied"],
        ["s1", "existing", "", "", 0, 1, "supplied"],
        ["s2", "existing", "", "", 0, 1, "supplied"],
        ["r3", "replaced", "s3", "", 0, 0, "supplied"],
        ["s4", "existing", "", "", 0, 0, "supplied"],
        ["tie", "existing", "", "switch", 1, 0, "supplied"],
        ["n", "new", "", "", 0, 0, "dead"],
    ]
    points = layers["supply_points"]
    assert list(points["supply"]) == ["supplied", "dead", "supplied", "dead", "not_connected"]
    assert list(points["voltage_drop"].isna()) == [False, True, False, True, True]
    assert [(x.id, x.geometry.x) for x in layers["switches"].itertuples()] == [("tie", 3000)]
    assert list(layers["open_points"]["id"]) == ["s1", "s2"]
