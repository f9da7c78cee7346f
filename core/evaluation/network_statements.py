"""Holding what a given network says of its loads, places and lengths against the study.

Each function returns the network with the study's figures, and a violation for each misstatement.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...i18n import tr
from ..model.network import SUBSTATION, SUPPLY_POINT, Network, NetworkInstance, Node, Section
from ..model.network_evaluation import Violation
from .network_rules import LENGTH_SLACK_KM, POSITION_SLACK_M, about_nodes, about_sections


class Measured(NamedTuple):
    """The study's own route between a section's ends. `km` is infinite if there is none.

    `detour_km` is how far a route goes out of its way to avoid one crossing of a barrier. It is
    None where routes have no such choice.
    """

    km: float
    crossings: int
    detour_km: float | None


def with_study_nodes(
    instance: NetworkInstance, network: Network
) -> tuple[Network, list[Violation]]:
    """Give each substation and supply point the place, demand and customers that the study has."""
    points = instance.supply_points
    figures = zip(points.ids, points.xy.tolist(), points.power.tolist(), points.customers.tolist())
    own = [Node(name, SUPPLY_POINT, x, y, power, count) for name, (x, y), power, count in figures]
    own += [Node(site.id, SUBSTATION, site.x, site.y) for site in instance.sites]
    known = {(node.id, node.kind): node for node in own}
    nodes = tuple(known.get((node.id, node.kind), node) for node in network.nodes)
    moved, misstated = [], []
    for said, node in zip(network.nodes, nodes):
        if math.hypot(said.x - node.x, said.y - node.y) > POSITION_SLACK_M:
            moved.append(node.id)
        is_same = math.isclose(abs(said.power), abs(node.power), rel_tol=1e-9, abs_tol=1e-9)
        if not is_same or said.customers != node.customers:
            misstated.append(node.id)
    of_demand = tr(
        "The demand or the customers of these nodes are not the study's: {ids}. The costs use the "
        "study's."
    )
    of_place = tr(
        "These nodes do not stand where the study has them: {ids}. The costs use the study's."
    )
    violations = [*about_nodes(of_demand, misstated), *about_nodes(of_place, moved)]
    return replace(network, nodes=nodes), violations


def with_measured_sections(
    instance: NetworkInstance, network: Network, measured: dict[int, Measured]
) -> tuple[Network, list[Violation]]:
    """Raise lengths and crossings to those `measured`, by the sections' indexes.

    A section may be longer than the study's route, as a real one often is, and is priced so.
    """
    sections = list(network.sections)
    short, crossing, unrouted = [], [], []
    for index, route in measured.items():
        said = sections[index]
        km, crossings = _least_figures(said, route, instance.network.distance_factor)
        if km > said.length_km + LENGTH_SLACK_KM:
            short.append(said)
            sections[index] = replace(said, length_km=km)
        if crossings > said.crossings:
            sections[index] = replace(sections[index], crossings=crossings)
            # Where no barrier may be crossed, the network's own check refuses the crossing.
            if instance.crossing_cost is not None:
                crossing.append(said)
        if math.isinf(route.km) and not route.crossings:
            unrouted.append(said)
    of_length = tr(
        "These sections are shorter than the route between their ends: {ids}. The costs use the "
        "routes' lengths."
    )
    of_crossings = tr(
        "These sections cross more barriers than they state: {ids}. The costs count every crossing."
    )
    of_route = tr("No route along the streets joins the ends of these sections: {ids}.")
    violations = [
        *about_sections(of_length, short),
        *about_sections(of_crossings, crossing),
        *about_sections(of_route, unrouted),
    ]
    return replace(network, sections=tuple(sections)), violations


def _least_figures(said: Section, route: Measured, distance_factor: float) -> tuple[float, int]:
    """Return the least length and crossings that a section can have."""
    drawn_m = np.hypot(*np.diff(said.route, axis=0).T).sum() if said.route else 0.0
    drawn_km = float(drawn_m) * distance_factor / 1000
    if math.isinf(route.km):
        return drawn_km, route.crossings
    if route.detour_km is not None:
        # Another route may trade length against crossings, but cannot do better than the best.
        spare_km = said.length_km - route.km + route.detour_km * (said.crossings - route.crossings)
        if spare_km >= -LENGTH_SLACK_KM:
            return drawn_km, said.crossings
    return max(drawn_km, route.km), route.crossings
