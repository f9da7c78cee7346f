"""Translating between the solver's trees and the records of a network."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count, islice
from typing import Protocol

import numpy as np

from ..model.instance import Change
from ..model.network import (
    JUNCTION,
    SUBSTATION,
    SUPPLY_POINT,
    Network,
    NetworkInstance,
    Node,
    Section,
)
from ..model.network_evaluation import NetworkEvaluation
from ..model.site import RETIRED
from ..solver.feeders.forest import Forest
from ..solver.feeders.sizing import size_lines
from .feeder_problem import FeederFormulation

_LEAST_MVA = 1e-9


class Trees(Protocol):
    """Trees on the ground, whose nodes are the supply points, the sites and then any junctions.

    `parent` is −1 at a site. The others but `xy` describe the section above each node.
    """

    @property
    def xy(self) -> np.ndarray: ...
    @property
    def parent(self) -> np.ndarray: ...
    @property
    def km(self) -> np.ndarray: ...
    @property
    def crossings(self) -> np.ndarray: ...
    @property
    def route(self) -> tuple[tuple[tuple[float, float], ...], ...]: ...


def network_of(
    formulation: FeederFormulation,
    trees: Trees,
    configuration: np.ndarray,
    kinds: np.ndarray | None = None,
) -> Network:
    """Return these trees with these options of the sites, sized here unless `kinds` are given.

    The sections are numbered along each feeder, from its substation outwards.
    """
    points, ids = formulation.instance.supply_points, node_ids(formulation, trees, set())
    changes, substations = substations_of(formulation, trees.parent, configuration)
    figures = zip(points.ids, trees.xy.tolist(), points.power.tolist(), points.customers.tolist())
    nodes = [Node(name, SUPPLY_POINT, x, y, power, count) for name, (x, y), power, count in figures]
    if kinds is None:
        kinds = size_lines(formulation.problem, trees.parent, trees.km)
    sections = new_sections(formulation, trees, ids, kinds, unused_ids("L", set()))
    junctions = new_junctions(formulation, trees, ids)
    return Network(changes, (*substations, *nodes, *junctions), tuple(sections))


def node_ids(formulation: FeederFormulation, trees: Trees, taken: set[str]) -> list[str]:
    """Return the id of each node of the trees. No junction gets one of those that are `taken`."""
    instance = formulation.instance
    ids = [*instance.supply_points.ids, *(site.id for site in instance.sites)]
    return ids + list(islice(unused_ids("J", taken.union(ids)), len(trees.parent) - len(ids)))


def substations_of(
    formulation: FeederFormulation, parent: np.ndarray, configuration: np.ndarray
) -> tuple[dict[str, Change], list[Node]]:
    """Return the change and the node of each site that is in service."""
    changes, nodes, has_feeder = {}, [], set(parent.tolist())
    for index, (site, option) in enumerate(zip(formulation.instance.sites, configuration.tolist())):
        change, node = formulation.changes[index][option], formulation.problem.points + index
        if change.added or (site.installed_mva and site.rule != RETIRED) or node in has_feeder:
            changes[site.id] = change
            nodes.append(Node(site.id, SUBSTATION, site.x, site.y))
    return changes, nodes


def new_junctions(formulation: FeederFormulation, trees: Trees, ids: list[str]) -> list[Node]:
    """Return the nodes at which the trees branch in a street."""
    first = formulation.problem.points + formulation.problem.sites
    return [Node(name, JUNCTION, *xy) for name, xy in zip(ids[first:], trees.xy[first:].tolist())]


def new_sections(
    formulation: FeederFormulation,
    trees: Trees,
    ids: list[str],
    kinds: np.ndarray,
    names: Iterator[str],
) -> list[Section]:
    """Return the section above each node that has a parent, from the roots outwards."""
    order = Forest(np.where(trees.parent < 0, len(ids), trees.parent)).order
    return [
        Section(
            next(names),
            ids[trees.parent[node]],
            ids[node],
            formulation.kinds[kinds[node]].conductor.name,
            float(trees.km[node]),
            formulation.kinds[kinds[node]].circuits,
            crossings=int(trees.crossings[node]),
            route=trees.route[node],
        )
        for node in order[trees.parent[order] >= 0].tolist()
    ]


def options_for_loads(formulation: FeederFormulation, checked: NetworkEvaluation) -> np.ndarray:
    """Return each site's cheapest option for the load that the power flow has given it."""
    problem, sites, results = formulation.problem, formulation.instance.sites, checked.substations
    mva = np.array([results[x.id].load_mva if x.id in results else 0 for x in sites])
    is_supplier = np.isin([x.id for x in sites], [x.substation for x in checked.feeders])
    # A site needs a transformer even if its feeders draw nothing.
    mva = np.maximum(mva, _LEAST_MVA * is_supplier)
    return problem.options.best_for(mva / problem.source_voltage)[0]


def nodes_by_place(instance: NetworkInstance, earlier: Network) -> dict[str, int]:
    """Return the solver's node for each id of an earlier network, where one stands at its place.

    Nodes are matched by their position, because ids change with the study.
    """
    points = instance.supply_points
    known: dict[tuple[str, int, int], list[int]] = {}
    places = [(SUPPLY_POINT, x, y) for x, y in points.xy.tolist()]
    places += [(SUBSTATION, site.x, site.y) for site in instance.sites]
    for node, (kind, x, y) in enumerate(places):
        known.setdefault((kind, round(x), round(y)), []).append(node)
    return {
        node.id: alike.pop(0)
        for node in earlier.nodes
        if (alike := known.get((node.kind, round(node.x), round(node.y))))
    }


def parents_in(earlier: Network, index: dict[str, int], points: int) -> np.ndarray:
    """Return the node that lay above each of the solver's points in an earlier network, or −1.

    `index` has the solver's node for some of its ids. The other nodes are passed over.
    """
    neighbours: dict[str, list[str]] = {node.id: [] for node in earlier.nodes}
    for section in earlier.sections:
        if not section.is_open:
            neighbours[section.from_node].append(section.to_node)
            neighbours[section.to_node].append(section.from_node)

    parent = np.full(points, -1)
    above = {node.id: -1 for node in earlier.nodes if node.kind == SUBSTATION}
    reached = list(above)
    for name in reached:
        if index.get(name, points) < points and index[name] != above[name]:
            parent[index[name]] = above[name]
        below = [other for other in neighbours[name] if other not in above]
        above.update(dict.fromkeys(below, index.get(name, above[name])))
        reached += below
    return parent


def unused_ids(prefix: str, taken: set[str]) -> Iterator[str]:
    """Return the ids of this prefix and a rising number that are not taken."""
    return (name for number in count(1) if (name := f"{prefix}{number}") not in taken)
