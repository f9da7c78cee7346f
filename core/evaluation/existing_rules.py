"""Checking that a network keeps the existing lines, and does to them only what the study allows."""

from __future__ import annotations

import math
from collections.abc import Iterator

from ...i18n import tr
from ..model.network import JUNCTION, LINK, Network, NetworkInstance, Section
from ..model.network_evaluation import Violation
from ..model.site import RETIRED
from .network_rules import LENGTH_SLACK_KM, POSITION_SLACK_M, about_nodes, about_sections


def existing_violations(instance: NetworkInstance, network: Network) -> list[Violation]:
    """Check the sections and junctions that are said to exist, or to replace what does."""
    today = instance.existing.network if instance.existing else Network({}, (), ())
    violations = [*_section_violations(today, network), *_junction_violations(today, network)]
    violations += _open_links(instance, network)
    if instance.existing and instance.design.works == "switching":
        text = tr("The study only moves open points, and these sections are built: {ids}.")
        violations += about_sections(text, [x for x in network.sections if not x.is_existing])
        text = tr("The study only moves open points, and transformers are changed at {ids}.")
        violations += about_nodes(text, [name for name, x in network.changes.items() if any(x)])
    return violations


def _section_violations(today: Network, network: Network) -> Iterator[Violation]:
    left = {line.id: line for line in today.sections}
    unmatched, altered, short, devices = [], [], [], []
    for section in network.sections:
        if not (section.is_existing or section.replaces):
            continue
        line = left.pop(section.replaces or section.id, None)
        if line is None or {line.from_node, line.to_node} != {section.from_node, section.to_node}:
            unmatched.append(section)
        elif section.is_existing:
            if not _is_unchanged(section, line):
                altered.append(section)
        elif line.device:
            devices.append(section)
        elif section.length_km < line.length_km - LENGTH_SLACK_KM:
            short.append(section)
    text = tr(
        "These sections are said to exist or to replace a line, but the study has no such line "
        "between their ends, or another section stands for it: {ids}."
    )
    yield from about_sections(text, unmatched)
    text = tr("These existing sections differ from the study's in conductor or length: {ids}.")
    yield from about_sections(text, altered)
    text = tr("These sections replace a switch or a link, and only a line can be replaced: {ids}.")
    yield from about_sections(text, devices)
    text = tr("These sections are shorter than the lines that they replace: {ids}.")
    yield from about_sections(text, short)
    text = tr("These existing sections are left out: {ids}. One that is not needed stays, open.")
    yield from about_sections(text, list(left.values()))


def _open_links(instance: NetworkInstance, network: Network) -> Iterator[Violation]:
    """A link cannot open, unless it is the bay of a substation that is retired."""
    retired = {site.id for site in instance.sites if site.rule == RETIRED}
    links = [x for x in network.sections if x.is_open and x.device == LINK]
    text = tr("These sections are open, but are links that have no switch: {ids}.")
    return about_sections(text, [x for x in links if retired.isdisjoint((x.from_node, x.to_node))])


def _is_unchanged(section: Section, line: Section) -> bool:
    return (
        (section.conductor, section.circuits, section.device)
        == (line.conductor, line.circuits, line.device)
        and abs(section.length_km - line.length_km) <= LENGTH_SLACK_KM
        and not section.replaces
    )


def _junction_violations(today: Network, network: Network) -> Iterator[Violation]:
    places = {node.id: (node.x, node.y) for node in today.nodes}
    strangers = [
        node.id
        for node in network.nodes
        if node.kind == JUNCTION
        and node.is_existing
        and math.dist(places.get(node.id, (math.inf, 0)), (node.x, node.y)) > POSITION_SLACK_M
    ]
    text = tr("These junctions are said to exist, but the study's lines have none there: {ids}.")
    yield from about_nodes(text, strangers)
