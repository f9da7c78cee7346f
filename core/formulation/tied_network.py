"""Turning the solver's design of ties back into the records of a network."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from ..model.network import Network, Section
from ..solver.ties.problem import ABSENT, KEPT, TieDesign
from .feeder_network import unused_ids
from .tie_problem import TieFormulation

# This gives the km, the crossings and the route of a new section between two of the graph's nodes.
Router = Callable[[int, int], tuple[float, int, tuple[tuple[float, float], ...]]]


def tied_network(
    formulation: TieFormulation, network: Network, design: TieDesign, router: Router
) -> Network:
    """Return the `network` that was formulated, as a design has changed it."""
    graph, given, feeders = formulation.graph, formulation.given, formulation.feeders
    taken = {section.id for section in network.sections}.union(formulation.today)
    names = {prefix: unused_ids(prefix, taken) for prefix in "TRNL"}
    ids = [*graph.points.ids, *(site.id for site in graph.sites)]
    sections: dict[int, Section] = dict(enumerate(network.sections))
    new = []
    for link in np.flatnonzero((design.kind != given.kind) | (design.is_open != given.is_open)):
        kind, is_open = int(design.kind[link]), bool(design.is_open[link])
        if link >= len(graph.runs):
            point, node = formulation.problem.ends[link].tolist()
            km, crossings, route = router(node, point)
            name = next(names["T" if is_open else "N" if formulation.today else "L"])
            line = feeders.kinds[kind].conductor.name, km, feeders.kinds[kind].circuits
            new.append(Section(name, ids[node], ids[point], *line, is_open, crossings, route))
            continue
        own = graph.runs[link].sections
        opened = max(own, key=lambda x: _was_open(formulation, sections[x]))
        for index in own:
            section = sections.pop(index)
            if kind != ABSENT:
                section = _of_kind(formulation, section, kind, names["R"])
                sections[index] = replace(section, is_open=is_open and index == opened)
    changes = dict(network.changes)
    for site in np.flatnonzero(design.configuration != given.configuration).tolist():
        changes[graph.sites[site].id] = feeders.changes[site][design.configuration[site]]
    return Network(changes, network.nodes, (*(sections[x] for x in sorted(sections)), *new))


def _was_open(formulation: TieFormulation, section: Section) -> bool:
    line = formulation.today.get(section.replaces or section.id)
    return bool(line and line.is_open)


def _of_kind(
    formulation: TieFormulation, section: Section, kind: int, names: Iterator[str]
) -> Section:
    """Return a section with another type of line, or as the existing line that it stands for."""
    if kind == KEPT:
        return formulation.today[section.replaces or section.id]
    conductor, circuits = formulation.feeders.kinds[kind]
    if section.is_existing:
        km, crossings = formulation.replacements[section.id]
        section = replace(
            section,
            id=next(names),
            length_km=km,
            crossings=crossings,
            is_existing=False,
            replaces=section.id,
        )
    return replace(section, conductor=conductor.name, circuits=circuits)
