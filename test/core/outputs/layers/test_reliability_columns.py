"""Reliability before and after a plan, and what each fault leaves dark, against figures by hand.

Lines fail 0.1 times a km and year, and take 1 hour to switch and 3 to repair.
"""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from substation_planner.core.evaluation.network import evaluate_network
from substation_planner.core.evaluation.standing_network import evaluate_as_it_stands
from substation_planner.core.model.network import SUPPLY_POINT, Node, Section
from substation_planner.core.model.reliability_change import reliability_change
from substation_planner.core.outputs.layers.network_layers import network_layers
from substation_planner.core.outputs.tables.reliability_tables import (
    reliability_table,
    worst_points_table,
)
from support.drawn_networks import CONDUCTORS, instance_with_lines, two_existing_feeders
from support.works import switched, with_sections


@pytest.fixture(scope="module")
def checks():
    """The plan moves P2 from North to South, and connects N to P1 by a spur of 2 km."""
    today = two_existing_feeders()
    today = replace(today, nodes=(*today.nodes, Node("N", SUPPLY_POINT, 1000, 2000, 0.1, 10)))
    network = with_sections(switched(today, "s2", "tie"), Section("n", "P1", "N", "thin", 2))
    instance = instance_with_lines(today)
    return evaluate_network(instance, network), evaluate_as_it_stands(instance, today)


@pytest.fixture(scope="module")
def layers(checks):
    return network_layers(checks[0], CONDUCTORS, "EPSG:32629", checks[1])


def test_a_supply_point_has_its_indices_before_and_after(layers):
    points = layers["supply_points"].set_index("id").loc[["P1", "P2", "P3", "N"]]
    assert points["saifi_before"].tolist() == approx([0.3, 0.3, 0.4, np.nan], nan_ok=True)
    assert points["saidi_before_min"].tolist() == approx([18, 18, 24, np.nan], nan_ok=True)
    assert points["saidi_min"].tolist() == approx([18, 24, 24, 6 + 36])
    # P2 draws 2 MW at a load factor of 0.5.
    assert points.loc["P2", ["unsupplied_before_mwh", "unsupplied_mwh"]].tolist() == approx(
        [0.3, 0.4]
    )


def test_a_feeder_was_as_reliable_before_as_its_own_customers_were(layers):
    feeders = layers["feeders"].set_index("feeder").loc[["North", "South"]]
    assert feeders["saidi_before_min"].tolist() == approx([18, (30 * 18 + 60 * 24) / 90])
    assert feeders["saidi_min"].tolist() == approx([(18 + 42) / 2, 24])
    assert feeders["ties"].tolist() == [1, 1]


def test_the_network_is_compared_for_todays_customers_alone(checks):
    checked, today = checks
    table = reliability_table(
        checked.reliability, checked.feeders, reliability_change(checked, today)
    )
    assert [row[1] for row in table.rows] == [100, 100, 110]
    assert [row[3] for row in table.rows] == approx([21.6, 23.4, (2340 + 420) / 110])


def test_a_section_has_what_its_fault_leaves_dark_and_a_tie_its_uses(layers):
    sections = layers["sections"].set_index("id")
    names = ["faults_per_year", "interrupted_mva", "dark_mva", "dark_customers", "dark_is_limit"]
    assert sections.loc["n", names].tolist() == approx([0.2, 0.1, 0.1, 10, 0])
    assert sections.loc["s3", names].tolist() == approx([0.1, 3, 0, 0, 0])
    assert sections.loc[["link", "s2", "tie"], names].isna().all(axis=None)
    (tie,) = layers["open_points"].itertuples()
    assert (tie.id, tie.from_feeder, tie.to_feeder, tie.restores) == ("s2", "South", "North", 3)


def test_the_worst_served_supply_points_are_of_different_feeders(layers):
    assert [row[:2] for row in worst_points_table(layers).rows] == [("N", "North"), ("P3", "South")]
