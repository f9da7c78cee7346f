"""Checking how a network runs: its radiality, supply, voltages, loadings and pins."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ...i18n import tr
from ..model.instance import Change
from ..model.network import SUPPLY_POINT, Network, NetworkInstance
from ..model.network_evaluation import (
    FeederResult,
    NetworkEvaluation,
    NodeResults,
    SectionResults,
    Violation,
)
from ..network.topology import NONE, Topology
from .network_rules import about_nodes
from .violations import TOLERANCE, substation_violations

# Loops past this number are counted, and not traced one by one.
_MOST_LOOPS = 20
_LOW_VOLTAGE_REMEDY = tr(
    "For the low voltages, add a candidate site nearby, raise the busbar voltage, or allow a "
    "larger drop, a heavier conductor or more circuits."
)
_HIGH_VOLTAGE_REMEDY = tr(
    "Leading reactive power raises the voltage, and the search does not try to prevent that. Check "
    "the sign of the customers' kvar, or lower the busbar voltage."
)
_LINE_REMEDY = tr("For the overloaded lines, allow a heavier conductor or more circuits.")
_LITTLE_LOAD_REMEDY = tr("Lower the least loading, or check the demand's unit.")
_CAPACITY_REMEDY = tr(
    "For the overloaded substations, add a candidate site nearby, or allow more or larger "
    "transformers."
)


def limit_violations(
    instance: NetworkInstance, checked: NetworkEvaluation, topology: Topology
) -> list[Violation]:
    """Check the traced feeders and their power flow against the study's limits."""
    network, nodes, feeders = checked.network, checked.nodes, checked.feeders
    violations = [
        *_loop_violations(checked, topology),
        *_unsolved_feeders(instance, network, topology, feeders),
        *_voltage_violations(instance, network, nodes, feeders),
        *_overloads(instance, network, topology, checked.sections, feeders),
        *_pin_violations(instance, network, nodes, feeders),
    ]
    for site in instance.sites:
        if result := checked.substations.get(site.id):
            change = network.changes.get(site.id, Change())
            texts = substation_violations(site, change, result.load_mva, instance)
            least_mva = instance.network.min_loading * sum(change.applied_to(site.installed_mva))
            remedy = _LITTLE_LOAD_REMEDY if result.load_mva < least_mva else _CAPACITY_REMEDY
            violations += [Violation(text, (site.id,), remedy) for text in texts]
    return violations


def _ids(network: Network, nodes: Sequence[int] | np.ndarray) -> list[str]:
    return [network.nodes[node].id for node in nodes]


def _loop_violations(checked: NetworkEvaluation, topology: Topology) -> Iterator[Violation]:
    network = checked.network
    text = tr(
        "The network is not radial: closed sections form a loop, or join two bays, through {ids}. "
        "Open or remove one of them, such as {section}."
    )
    if not checked.existing:
        text += " " + tr("The costs leave out the losses there.")
    for section in topology.loops[:_MOST_LOOPS]:
        around = _ids(network, topology.nodes_of_loop(section))
        yield from about_nodes(text, around, section=network.sections[section].id)
    rest = topology.loops[_MOST_LOOPS:]
    text = tr("There are {count:,} more loops, through {ids}.")
    yield from about_nodes(text, _ids(network, np.unique(topology.ends[rest])), count=len(rest))


def supply_violations(network: Network, topology: Topology) -> Iterator[Violation]:
    """Check that every node has supply, other than the junctions of the existing lines."""
    dead = [network.nodes[node] for node in topology.dead]
    text = tr("No closed sections lead from a substation to these supply points: {ids}.")
    yield from about_nodes(text, [node.id for node in dead if node.kind == SUPPLY_POINT])
    text = tr("No closed sections lead from a substation to these junctions: {ids}.")
    yield from about_nodes(
        text, [x.id for x in dead if x.kind != SUPPLY_POINT and not x.is_existing]
    )


def _unsolved_feeders(
    instance: NetworkInstance, network: Network, topology: Topology, feeders: Sequence[FeederResult]
) -> Iterator[Violation]:
    """Report the feeders whose power flow fails under their load, and for no other cause."""
    known = {conductor.name for conductor in instance.conductors}
    text = tr(
        "The power flow of feeder {feeder} does not converge: its lines cannot deliver {mva:,.1f} "
        "MVA to {ids}. The costs leave out its losses."
    )
    is_known = np.array(
        [x.conductor in known or (bool(x.device) and x.is_existing) for x in network.sections]
    )
    # Loops are solved only where lines exist, and an unknown conductor may spoil any of them.
    are_loops_solved = bool(instance.existing) and is_known.all()
    for index, feeder in enumerate(feeders):
        if math.isnan(feeder.loss_kw) and (are_loops_solved or not topology.is_meshed[index]):
            nodes = np.flatnonzero(topology.feeder == index)
            if is_known[topology.section[nodes]].all():
                ids = _supply_points_among(network, nodes)
                yield from about_nodes(text, ids, feeder=feeder.id, mva=feeder.load_mva)


def _supply_points_among(network: Network, nodes: np.ndarray) -> list[str]:
    """Return the ids of the supply points among some nodes, or of all if there is none."""
    points = [node for node in nodes if network.nodes[node].kind == SUPPLY_POINT]
    return _ids(network, points or nodes)


def _voltage_violations(
    instance: NetworkInstance, network: Network, nodes: NodeResults, feeders: Sequence[FeederResult]
) -> Iterator[Violation]:
    most, source_pu = instance.network.max_voltage_drop, instance.network.source_voltage_pu or 1.0
    if abs(source_pu - 1) > most + TOLERANCE:
        text = tr("The busbar voltage of {pu:g} pu is not within {most:.2%} of nominal.")
        busbars = tuple(dict.fromkeys(feeder.substation for feeder in feeders))
        yield Violation(text.format(pu=source_pu, most=most), busbars)
    low = tr(
        "On feeder {feeder} the voltage falls to {worst:.2%} below nominal, past the limit of "
        "{most:.2%}, at {ids}."
    )
    high = tr(
        "On feeder {feeder} the voltage rises to {worst:.2%} above nominal, past the limit of "
        "{most:.2%}, at {ids}."
    )
    for text, remedy, deviation in (
        (low, _LOW_VOLTAGE_REMEDY, 1 - nodes.voltage_pu),
        (high, _HIGH_VOLTAGE_REMEDY, nodes.voltage_pu - 1),
    ):
        beyond = np.flatnonzero((nodes.feeder != NONE) & (deviation > most + TOLERANCE))
        for feeder, worst_first in _worst_first(beyond, nodes.feeder, deviation):
            ids, worst = _supply_points_among(network, worst_first), deviation[worst_first[0]]
            yield from about_nodes(
                text, ids, remedy, feeder=feeders[feeder].id, worst=worst, most=most
            )


def _overloads(
    instance: NetworkInstance,
    network: Network,
    topology: Topology,
    sections: SectionResults,
    feeders: Sequence[FeederResult],
) -> Iterator[Violation]:
    most = instance.design.max_feeder_loading
    text = tr(
        "On feeder {feeder} the lines to {ids} are loaded above the limit of {most:.0%}. The worst "
        "is section {section}, at {worst:.1%}."
    )
    if instance.existing:  # The ids of their junctions tell a user little.
        text = tr(
            "On feeder {feeder}, {km:,.2f} km of line are loaded above the limit of {most:.0%}. "
            "The worst is section {section}, at {worst:.1%}."
        )
    far_end = topology.ends[:, 1].copy()
    far_end[topology.section[topology.order]] = topology.order
    beyond = np.flatnonzero(sections.loading > most + TOLERANCE)
    for feeder, lines in _worst_first(beyond, sections.feeder, sections.loading):
        yield from about_nodes(
            text,
            _ids(network, far_end[lines]),
            feeder=feeders[feeder].id,
            section=network.sections[lines[0]].id,
            km=sum(network.sections[line].length_km for line in lines),
            worst=sections.loading[lines[0]],
            most=most,
        )


def _worst_first(
    nodes: np.ndarray, feeder: np.ndarray, figure: np.ndarray
) -> Iterator[tuple[int, np.ndarray]]:
    """Group nodes, or sections, by their feeder, each group in falling order of a figure."""
    nodes = nodes[np.argsort(-figure[nodes], kind="stable")]
    for index in np.unique(feeder[nodes]).tolist():
        yield index, nodes[feeder[nodes] == index]


def _pin_violations(
    instance: NetworkInstance, network: Network, nodes: NodeResults, feeders: Sequence[FeederResult]
) -> Iterator[Violation]:
    supplier = {
        node.id: feeders[feeder].substation
        for node, feeder in zip(network.nodes, nodes.feeder.tolist())
        if feeder != NONE
    }
    strays: dict[int, list[str]] = {}
    for point, site in instance.pins.items():
        if supplier.get(name := instance.supply_points.ids[point]) != instance.sites[site].id:
            strays.setdefault(site, []).append(name)
    text = tr("These supply points are pinned to {site}, and are not supplied from there: {ids}.")
    for site, ids in strays.items():
        yield from about_nodes(text, ids, tr("Remove those pins."), site=instance.sites[site].name)
