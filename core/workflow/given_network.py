"""Pricing and checking a network that comes from a file, whoever has designed it."""

from __future__ import annotations

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...i18n import tr
from ..common.errors import InputError
from ..common.formatting import money
from ..common.progress import Monitor
from ..evaluation.network import evaluate_network
from ..evaluation.network_statements import Measured, with_measured_sections, with_study_nodes
from ..geography.distances import crossing_detour_m
from ..geography.section_routes import SectionRoutes
from ..inputs.parsing.crs import parse_crs
from ..model.given_plan import GivenPlan
from ..model.network import SUBSTATION, Network, NetworkInstance
from ..model.network_evaluation import NetworkEvaluation, Violation
from ..outputs.formats.network_json import read_network
from ..study.schema import Study
from .prepare import prepare

_SAME_SHARE = 1e-5


def evaluate_network_file(
    study: Study, path: Path, monitor: Monitor
) -> tuple[NetworkEvaluation, list[str], NetworkInstance]:
    """Return the evaluation of a network.json under a study, warnings, and the study's instance.

    The loads, places and lengths are the study's. One that the file misstates is a violation. The
    switching after each fault is the file's, and is found only if the file has no such key.
    """
    saved = read_network(path, study.network.power_factor)
    places = {node.id: (node.x, node.y) for node in saved.network.nodes if node.kind == SUBSTATION}
    # Proposed sites go to where the network has them.
    prepared = prepare(study, monitor, GivenPlan({}, {}, places, crs=saved.crs))
    instance, routes = prepared.network_instance, prepared.section_routes
    if not instance or not routes:
        message = tr(
            "{file} holds a network, and the study designs no feeders. Use the network's own "
            'study, or add "feeder_design": {{}} to this one.'
        )
        raise InputError(message.format(file=path.name))
    if saved.crs and parse_crs(saved.crs) != parse_crs(prepared.demand.crs):
        message = tr("{file} is in {found}, and the study works in {crs}. Set the study's crs.")
        raise InputError(message.format(file=path.name, found=saved.crs, crs=prepared.demand.crs))

    network, of_nodes = with_study_nodes(instance, saved.network)
    network, of_sections = with_study_routes(instance, routes, network, monitor)
    evaluation = evaluate_network(instance, network, saved.restoration, monitor)
    warnings, total = list(prepared.warnings), evaluation.costs.total
    if saved.total is not None and not math.isclose(saved.total, total, rel_tol=_SAME_SHARE):
        text = tr("{file} states a total of {stated}, but under this study it costs {total}.")
        stated, found = (money(amount, study.currency) for amount in (saved.total, total))
        warnings.append(text.format(file=path.name, stated=stated, total=found))
    if saved.restoration == {} and any(section.is_open for section in network.sections):
        text = tr(
            "{file} states no switching after a fault, so no open section restores any load. To "
            "have the switching found, remove the key restoration."
        )
        warnings.append(text.format(file=path.name))
    violations = (*of_nodes, *of_sections, *evaluation.violations)
    return replace(evaluation, violations=violations), warnings, instance


def with_study_routes(
    instance: NetworkInstance, routes: SectionRoutes, network: Network, monitor: Monitor
) -> tuple[Network, list[Violation]]:
    """Raise the lengths and crossings to those that the study's streets and barriers give."""
    return with_measured_sections(instance, network, _measure(instance, routes, network, monitor))


def _measure(
    instance: NetworkInstance, routes: SectionRoutes, network: Network, monitor: Monitor
) -> dict[int, Measured]:
    """Return the study's route for each section that needs one and has its nodes, by its index.

    An existing line has its own course, and so has the section that replaces it.
    """
    place = {node.id: (node.x, node.y) for node in network.nodes}
    ends = {
        index: (place[section.from_node], place[section.to_node])
        for index, section in enumerate(network.sections)
        if section.from_node in place
        and section.to_node in place
        and not (section.is_existing or section.replaces)
    }
    if not ends:
        return {}
    xy = np.array(list(ends.values()))
    km, crossings = routes.measure(xy[:, 0], xy[:, 1], monitor)
    detour_km, factor = None, instance.network.distance_factor
    if instance.network.distance == "streets" and instance.crossing_cost is not None:
        detour_m = crossing_detour_m(instance.crossing_cost, instance.conductors, factor)
        detour_km = detour_m * factor / 1000
    figures = zip(ends, km.tolist(), crossings.tolist())
    return {index: Measured(length, count, detour_km) for index, length, count in figures}
