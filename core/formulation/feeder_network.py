"""Translating between the solver's trees and the records of a network."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count
from typing import Protocol

import numpy as np

from ..model.network import JUNCTION, SUBSTATION, SUPPLY_POINT, Network, Node, Section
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


def network_of(formulation: FeederFormulation, trees: Trees, configuration: np.ndarray) -> Network:
    """Size the sections of these trees, and return them with these options of the sites.

    The sections are numbered along each feeder, from its substation outwards.
    """
    instance, points = formulation.instance, formulation.instance.supply_points
    first_junction = len(points.ids) + len(instance.sites)
    ids = [*points.ids, *(site.id for site in instance.sites)]
    names = _unused_ids("J", set(ids))
    ids += [next(names) for _ in range(first_junction, len(trees.parent))]
    xy, parent = trees.xy.tolist(), trees.parent.tolist()

    changes, nodes, has_feeder = {}, [], set(parent)
    for index, (site, option) in enumerate(zip(instance.sites, configuration.tolist())):
        change, node = formulation.changes[index][option], len(points.ids) + index
        if change.added or (site.installed_mva and site.rule != RETIRED) or node in has_feeder:
            changes[site.id] = change
            nodes.append(Node(site.id, SUBSTATION, site.x, site.y))
    for node, (power, customers) in enumerate(
        zip(points.power.tolist(), points.customers.tolist())
    ):
        nodes.append(Node(ids[node], SUPPLY_POINT, xy[node][0], xy[node][1], power, customers))
    nodes += [Node(ids[node], JUNCTION, *xy[node]) for node in range(first_junction, len(ids))]

    kinds = [formulation.kinds[x] for x in size_lines(formulation.problem, trees.parent, trees.km)]
    order = Forest(np.where(trees.parent < 0, len(ids), trees.parent)).order
    sections = (
        Section(
            f"L{number}",
            ids[parent[node]],
            ids[node],
            kinds[node].conductor.name,
            float(trees.km[node]),
            kinds[node].circuits,
            crossings=int(trees.crossings[node]),
            route=trees.route[node],
        )
        for number, node in enumerate(order[trees.parent[order] >= 0].tolist(), 1)
    )
    return Network(changes, tuple(nodes), tuple(sections))


def options_for_loads(formulation: FeederFormulation, checked: NetworkEvaluation) -> np.ndarray:
    """Return each site's cheapest option for the load that the power flow has given it."""
    problem, sites, results = formulation.problem, formulation.instance.sites, checked.substations
    mva = np.array([results[x.id].load_mva if x.id in results else 0 for x in sites])
    is_supplier = np.isin([x.id for x in sites], [x.substation for x in checked.feeders])
    # A site needs a transformer even if its feeders draw nothing.
    mva = np.maximum(mva, _LEAST_MVA * is_supplier)
    return problem.options.best_for(mva / problem.source_voltage)[0]


def parents_in(formulation: FeederFormulation, earlier: Network) -> np.ndarray:
    """Return the node that lay above each supply point in an earlier network, or −1.

    Nodes are matched by their position, because ids change with the study. A junction is passed
    over, and so is a node that the study no longer has.
    """
    instance, points = formulation.instance, formulation.instance.supply_points
    known: dict[tuple[str, int, int], list[int]] = {}
    places = [(SUPPLY_POINT, x, y) for x, y in points.xy.tolist()]
    places += [(SUBSTATION, site.x, site.y) for site in instance.sites]
    for node, (kind, x, y) in enumerate(places):
        known.setdefault((kind, round(x), round(y)), []).append(node)
    index = {
        node.id: alike.pop(0)
        for node in earlier.nodes
        if (alike := known.get((node.kind, round(node.x), round(node.y))))
    }
    neighbours: dict[str, list[str]] = {node.id: [] for node in earlier.nodes}
    for section in earlier.sections:
        if not section.is_open:
            neighbours[section.from_node].append(section.to_node)
            neighbours[section.to_node].append(section.from_node)

    parent = np.full(len(points.ids), -1)
    above = {node.id: -1 for node in earlier.nodes if node.kind == SUBSTATION}
    reached = list(above)
    for name in reached:
        if index.get(name, len(parent)) < len(parent):
            parent[index[name]] = above[name]
        below = [other for other in neighbours[name] if other not in above]
        above.update(dict.fromkeys(below, index.get(name, above[name])))
        reached += below
    return parent


def _unused_ids(prefix: str, taken: set[str]) -> Iterator[str]:
    return (name for number in count(1) if (name := f"{prefix}{number}") not in taken)
