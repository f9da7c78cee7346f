"""Uniting the routes of each feeder into one tree along the streets.

Of the streets that a feeder's sections use, the tree keeps the shortest way from the substation to
each supply point. So no way gets longer, and a stretch that several sections share is built once.
A junction stands where the tree branches in the street. A supply point close to the street is
instead looped in: the line runs to it and back, and the branching costs nothing there.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from .section_graph import SectionGraph


class Branch(NamedTuple):
    """The section above a node: the node at its upper end, and its path through the graph."""

    parent: int
    path: np.ndarray | None


def unite(
    graph: SectionGraph,
    branches: dict[int, Branch],
    site: int,
    first_junction: int,
    break_even_m: float,
) -> dict[int, Branch]:
    """Return one feeder's branches as a tree, given those above its supply points.

    The junctions get numbers from `first_junction`. A loop may add up to `break_even_m` of line.
    """
    paths = {point: path for point, (_, path) in branches.items() if path is not None}
    if len(paths) < max(len(branches), 2):
        return branches
    root = next(int(paths[point][0]) for point in paths if branches[point].parent == site)
    points_at = defaultdict(list)
    for point, nodes in paths.items():
        points_at[int(nodes[-1])].append(point)
    children = _shortest_ways(graph, list(paths.values()), root)

    united: dict[int, Branch] = {}
    junction = first_junction
    waiting = [(site, [root])]  # a node of the network, and the path that leaves it so far
    for parent, path in waiting:
        while path[-1] not in points_at and len(children[path[-1]]) == 1:
            path += children[path[-1]]
        node = path[-1]
        onward, way_back = children[node], []
        if node not in points_at:
            looped = _to_loop_in(graph, node, onward, break_even_m)
            if looped is not None:
                onward, way_back = [x for x in onward if x != looped], [looped]
                path.append(looped)
        here = points_at.get(path[-1])
        if here is None:
            here, junction = [junction], junction + 1
        united[here[0]] = Branch(parent, np.array(path))
        united.update({point: Branch(here[0], np.array(path[-1:])) for point in here[1:]})
        waiting += [(here[0], [*way_back, node, child]) for child in onward]
    return united


def spliced(united: dict[int, Branch], branches: dict[int, Branch]) -> dict[int, np.ndarray]:
    """Return the paths in `united` that are no piece of a single one of the `branches`, by node.

    Only those can have a shorter route between their ends.
    """
    routes_at = defaultdict(set)
    for point, (_, path) in branches.items():
        for node in () if path is None else path.tolist():
            routes_at[node].add(point)
    return {
        node: path
        for node, (_, path) in united.items()
        if path is not None and routes_at[path[0]].isdisjoint(routes_at[path[-1]])
    }


def _shortest_ways(
    graph: SectionGraph, paths: Sequence[np.ndarray], root: int
) -> dict[int, list[int]]:
    """Return each node's children in the tree of shortest ways from `root` to the paths' ends.

    The ways keep to the edges of the paths.
    """
    nodes = np.unique(np.concatenate(paths))
    tails = np.searchsorted(nodes, np.concatenate([path[:-1] for path in paths]))
    heads = np.searchsorted(nodes, np.concatenate([path[1:] for path in paths]))
    is_used = csr_matrix((np.ones(len(tails)), (tails, heads)), (len(nodes),) * 2) > 0
    matrix = graph.matrix[nodes][:, nodes].multiply(is_used)
    _, previous = dijkstra(matrix, False, np.searchsorted(nodes, root), return_predecessors=True)
    above = dict(zip(nodes.tolist(), nodes[np.maximum(previous, 0)].tolist()))
    children, seen = defaultdict(list), {root}
    for path in paths:
        node = int(path[-1])
        while node not in seen:
            seen.add(node)
            children[above[node]].append(node)
            node = above[node]
    return children


def _to_loop_in(
    graph: SectionGraph, node: int, children: Sequence[int], break_even_m: float
) -> int | None:
    """Return the supply point's node whose loop saves a junction at `node` most cheaply, if any."""
    xy = graph.nodes.xy
    links = [
        (float(np.hypot(*(xy[child] - xy[node]))), child)
        for child in children
        if graph.tap[child] == node
        and graph.is_dead_end(child)
        and not graph.crossings_along(np.array([node, child]))
    ]
    metres, nearest = min(links, default=(np.inf, None))
    return nearest if metres * (len(children) - 1) < break_even_m else None
