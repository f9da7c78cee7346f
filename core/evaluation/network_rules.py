"""Checking what needs no power flow: that a network is the study's, and is built as it allows."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from ...i18n import tr
from ..common.formatting import abbreviated_list
from ..model.instance import Change
from ..model.network import JUNCTION, SUBSTATION, SUPPLY_POINT, Network, NetworkInstance, Section
from ..model.network_evaluation import Violation
from ..model.site import RETIRED
from .network_arrays import NetworkArrays
from .violations import site_rule_violation

# Positions and lengths may be off by this much, from rounding.
POSITION_SLACK_M = 0.01
LENGTH_SLACK_KM = 1e-6
_BAYS_REMEDY = tr("Allow more bays or more circuits, or add a candidate site nearby.")


def rule_violations(
    instance: NetworkInstance, network: Network, arrays: NetworkArrays
) -> list[Violation]:
    """Check the nodes, the sites' rules and bays, and the sections."""
    return [
        *_node_violations(instance, network, arrays),
        *_site_violations(instance, network, arrays),
        *_section_violations(instance, network, arrays),
    ]


def about_nodes(
    text: str, ids: Sequence[str], remedy: str = "", **figures: object
) -> Iterator[Violation]:
    """Yield a violation that lists and marks these nodes, if there are any."""
    if ids:
        yield Violation(text.format(ids=abbreviated_list(ids), **figures), tuple(ids), remedy)


def about_sections(
    text: str, sections: Sequence[Section], **figures: object
) -> Iterator[Violation]:
    """Yield a violation that lists these sections and marks their ends, if there are any."""
    if sections:
        ends = dict.fromkeys(end for x in sections for end in (x.from_node, x.to_node))
        ids = abbreviated_list([section.id for section in sections])
        yield Violation(text.format(ids=ids, **figures), tuple(ends))


def _node_violations(
    instance: NetworkInstance, network: Network, arrays: NetworkArrays
) -> Iterator[Violation]:
    points, nodes = instance.supply_points, network.nodes
    repeated = [name for name, count in Counter(x.id for x in nodes).items() if count > 1]
    yield from about_nodes(tr("Several nodes have the same id: {ids}."), repeated)

    kinds = dict.fromkeys(points.ids, SUPPLY_POINT) | {x.id: SUBSTATION for x in instance.sites}
    # The busbar of a retired substation stays as a junction of the existing lines.
    retired = {site.id for site in instance.sites if site.rule == RETIRED}
    kinds |= {
        x.id: JUNCTION for x in nodes if x.id in retired and x.kind == JUNCTION and x.is_existing
    }
    strangers = [
        node.id
        for node in nodes
        if node.kind != kinds.get(node.id, JUNCTION)
        or (node.kind != SUPPLY_POINT and (node.power or node.customers))
    ]
    text = tr("These nodes are not the sites or supply points that the study has: {ids}.")
    yield from about_nodes(text, strangers)

    missing = [name for name in points.ids if name not in arrays.index]
    yield from about_nodes(tr("The network leaves out these supply points: {ids}."), missing)

    present = [row for row, name in enumerate(points.ids) if name in arrays.index]
    at = [arrays.index[points.ids[row]] for row in present]
    is_same = np.isclose(arrays.demand[at], points.power[present], rtol=1e-9, atol=1e-12)
    is_same &= arrays.customers[at] == points.customers[present]
    text = tr("The demand or the customers of these supply points are not the study's: {ids}.")
    yield from about_nodes(text, [nodes[at[row]].id for row in np.flatnonzero(~is_same)])

    sites = [site for site in instance.sites if site.id in arrays.index]
    at += [arrays.index[site.id] for site in sites]
    places = np.vstack([points.xy[present], *([site.x, site.y] for site in sites)])
    is_in_place = np.hypot(*(arrays.xy[at] - places).T) <= POSITION_SLACK_M
    text = tr("These nodes do not stand where the study has them: {ids}.")
    yield from about_nodes(text, [nodes[at[row]].id for row in np.flatnonzero(~is_in_place)])


def _site_violations(
    instance: NetworkInstance, network: Network, arrays: NetworkArrays
) -> Iterator[Violation]:
    in_service = {node.id for node in network.nodes if node.kind == SUBSTATION}
    absent = [name for name, x in network.changes.items() if any(x) and name not in in_service]
    text = tr("Transformers are changed at sites that are not in the network: {ids}.")
    yield from about_nodes(text, absent)
    # A substation may keep more bays than the limit, as long as it gets no new one.
    bays, most = arrays.bays * (arrays.new_bays > 0), instance.design.max_bays
    for site in instance.sites:
        added = network.changes.get(site.id, Change()).added if site.id in in_service else None
        if text := site_rule_violation(site, added):
            yield Violation(text, (site.id,))
        if most and added is not None and (count := bays[arrays.index[site.id]]) > most:
            text = tr("{site} needs {count} bays, above the limit of {most}.")
            yield Violation(
                text.format(site=site.name, count=count, most=most), (site.id,), _BAYS_REMEDY
            )


def _section_violations(
    instance: NetworkInstance, network: Network, arrays: NetworkArrays
) -> Iterator[Violation]:
    sections, most = network.sections, instance.network.max_circuits

    def where(is_faulty: np.ndarray) -> list[Section]:
        return [sections[index] for index in np.flatnonzero(is_faulty)]

    counts = Counter(section.id for section in sections)
    text = tr("Several sections have the same id: {ids}.")
    yield from about_sections(text, [x for x in sections if counts[x.id] > 1])
    text = tr("These sections have no route between two of the network's nodes: {ids}.")
    yield from about_sections(text, where(~arrays.is_joined))
    text = tr("These sections are shorter than the distance between their ends: {ids}.")
    yield from about_sections(text, where(_is_too_short(instance, arrays)))

    unknown = where(np.isnan(arrays.rating_a))
    text = tr(
        "The study has no conductor named {names}, so the costs leave out these sections and "
        "their feeders' losses: {ids}. Its conductors are {known}."
    )
    yield from about_sections(
        text,
        unknown,
        names=abbreviated_list(list(dict.fromkeys(f"'{x.conductor}'" for x in unknown))),
        known=", ".join(f"'{conductor.name}'" for conductor in instance.conductors),
    )
    obsolete = {conductor.name for conductor in instance.conductors if conductor.obsolete}
    text = tr("These sections are built with a conductor that is obsolete: {ids}.")
    yield from about_sections(text, [x for x in where(arrays.is_built) if x.conductor in obsolete])
    text = tr("These sections do not have between 1 and {most} circuits: {ids}.")
    yield from about_sections(text, [x for x in sections if not 1 <= x.circuits <= most], most=most)
    if instance.design.backfeed == "none":
        text = tr("These open sections are new ties, which the study does not allow: {ids}.")
        yield from about_sections(text, where(arrays.is_open & arrays.is_added))
    if instance.crossing_cost is None:
        text = tr("These sections cross a barrier, which the study does not allow: {ids}.")
        yield from about_sections(text, where((arrays.crossings > 0) & arrays.is_added))


def _is_too_short(instance: NetworkInstance, arrays: NetworkArrays) -> np.ndarray:
    """Tell which new sections fall short of the study's distance, or on streets of a beeline."""
    limits, ends = instance.network, arrays.ends[arrays.is_joined]
    east, north = np.abs(arrays.xy[ends[:, 0]] - arrays.xy[ends[:, 1]]).T / 1000
    km = east + north if limits.distance == "manhattan" else np.hypot(east, north)
    # Streets are joined across small gaps, so their routes are not held to the detour factor.
    km *= min(limits.distance_factor, 1) if limits.distance == "streets" else limits.distance_factor
    is_short = np.zeros(len(arrays.ends), dtype=bool)
    is_short[arrays.is_joined] = arrays.length_km[arrays.is_joined] < km - LENGTH_SLACK_KM
    # On streets a replacement keeps the course of its line, and has that line's length.
    return is_short & (arrays.is_added if limits.distance == "streets" else arrays.is_built)
