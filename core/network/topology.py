"""Tracing the closed sections from the sources, which finds the feeders, loops and dead parts."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import depth_first_order

NONE = -1


class Preorder:
    """Sums over trees whose nodes are listed depth first, so that each subtree is one slice.

    `above` has the position of each node's parent in that list, or NONE at the top of a tree. All
    trees share one running total, so the values that are summed must be finite. `last` has the
    position at which each subtree ends.
    """

    def __init__(self, above: np.ndarray) -> None:
        positions = np.arange(len(above))
        # A subtree ends at the last child of its last child, and so on. Each pass doubles the step.
        last, children = positions.copy(), positions[above != NONE]
        last[above[children]] = children
        while not np.array_equal(further := last[last], last):
            last = further
        self._end_at(last)

    @classmethod
    def of_last(cls, last: np.ndarray) -> Preorder:
        """Return the sums over trees of which the end of each subtree is known."""
        sums = cls.__new__(cls)
        sums._end_at(last)
        return sums

    def _end_at(self, last: np.ndarray) -> None:
        self.last = last
        self._by_last = last.argsort(kind="stable")
        ending_here = np.bincount(last, minlength=len(last))
        self._ended_before = ending_here.cumsum() - ending_here

    def sum_below(self, values: np.ndarray) -> np.ndarray:
        """Return, for each node, the sum over itself and all that lies below it."""
        total = _running_total(values)
        return total[1:][self.last] - total[:-1]

    def sum_above(self, values: np.ndarray) -> np.ndarray:
        """Return, for each node, the sum over itself and the path to the top of its tree."""
        return values.cumsum() - _running_total(values[self._by_last])[self._ended_before]


def _running_total(values: np.ndarray) -> np.ndarray:
    total = np.zeros(len(values) + 1, dtype=values.dtype)
    values.cumsum(out=total[1:])
    return total


@dataclass(frozen=True)
class Topology:
    """How the closed sections connect the nodes to the sources. A feeder is the tree on one bay.

    For each node, `parent` is the node above it, `section` is the one between the two, and `feeder`
    is its feeder. All three are NONE at a source and at a dead node, which no source reaches. For
    each feeder, `heads` has its first section, in rising order, and `feeder_source` its source.

    `loops` has a section for each loop, or path between two bays: with these open, the network is
    radial. A feeder that one of them touches `is_meshed`. `order` lists the feeders' nodes depth
    first, and `trees` sums values that are given in that order.
    """

    ends: np.ndarray
    sources: np.ndarray
    parent: np.ndarray
    section: np.ndarray
    feeder: np.ndarray
    heads: np.ndarray
    feeder_source: np.ndarray
    loops: np.ndarray
    is_meshed: np.ndarray
    order: np.ndarray
    trees: Preorder

    @property
    def dead(self) -> np.ndarray:
        """The nodes that no source reaches."""
        return np.setdiff1d(np.flatnonzero(self.feeder == NONE), self.sources)

    @property
    def section_feeder(self) -> np.ndarray:
        """The feeder of each section, or NONE for one that is open, dead or among `loops`."""
        feeder = np.full(len(self.ends), NONE)
        feeder[self.section[self.order]] = self.feeder[self.order]
        return feeder

    def feeder_sums(self, of_nodes: np.ndarray) -> np.ndarray:
        """Return the sum of a real value over the nodes of each feeder."""
        return np.bincount(self.feeder[self.order], of_nodes[self.order], len(self.heads))

    def path_sums(self, of_sections: np.ndarray) -> np.ndarray:
        """Return the sum of a value over the sections from each node to its source, or else 0."""
        sums = np.zeros(len(self.parent))
        sums[self.order] = self.trees.sum_above(of_sections[self.section[self.order]])
        return sums

    def nodes_of_loop(self, section: int) -> list[int]:
        """Return the nodes around the loop that one of `loops` closes, or from source to source."""
        one, other = (self._path_to_source(int(node)) for node in self.ends[section])
        fork = []
        while one and other and one[-1] == other[-1]:
            fork = [one.pop()]
            other.pop()
        return [*fork, *reversed(one), *other]

    def _path_to_source(self, node: int) -> list[int]:
        path = [node]
        while self.parent[path[-1]] != NONE:
            path.append(int(self.parent[path[-1]]))
        return path


def trace(
    node_count: int, ends: np.ndarray, is_closed: np.ndarray, sources: np.ndarray
) -> Topology:
    """Follow the closed sections from the sources. `ends` has each section's two nodes.

    A section may be drawn either way round, and the network need not be radial or connected.
    """
    is_source = np.zeros(node_count, dtype=bool)
    is_source[sources] = True
    closed = np.flatnonzero(is_closed)
    one, other = ends[closed, 0], ends[closed, 1]
    order, parent = _depth_first(one, other, is_source)

    section = np.full(node_count, NONE)
    for upper, lower in ((one, other), (other, one)):
        supplies = parent[lower] == upper
        section[lower[supplies]] = closed[supplies]
    is_spare = np.ones(len(ends), dtype=bool)
    is_spare[section[order]] = False
    loops = closed[is_spare[closed] & (is_source[one] | (parent[one] != NONE))]

    is_first = is_source[parent[order]]
    firsts = order[is_first]
    by_head = np.argsort(section[firsts])
    feeder = np.full(node_count, NONE)
    feeder[order] = np.argsort(by_head)[np.cumsum(is_first) - 1]
    firsts = firsts[by_head]
    position = np.full(node_count, NONE)
    position[order] = np.arange(len(order))
    return Topology(
        ends=ends,
        sources=np.flatnonzero(is_source),
        parent=parent,
        section=section,
        feeder=feeder,
        heads=section[firsts],
        feeder_source=parent[firsts],
        loops=loops,
        is_meshed=np.isin(np.arange(len(firsts)), feeder[ends[loops]]),
        order=order,
        trees=Preorder(position[parent[order]]),
    )


def _depth_first(
    one: np.ndarray, other: np.ndarray, is_source: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the nodes that the sources reach, without the sources, and each node's parent."""
    root, sources = len(is_source), np.flatnonzero(is_source)
    tails, tips = np.concatenate([one, other]), np.concatenate([other, one])
    # Only an added root leads into a source, so that no source is found below another.
    leads_on = ~is_source[tips]
    tails = np.concatenate([tails[leads_on], np.full(len(sources), root)]).astype(np.int32)
    tips = np.concatenate([tips[leads_on], sources]).astype(np.int32)
    graph = csr_matrix((np.ones(len(tails)), (tails, tips)), shape=(root + 1, root + 1))
    visited, predecessor = depth_first_order(graph, root)
    order = visited[1:][~is_source[visited[1:]]].astype(np.intp)
    parent = np.full(root, NONE)
    parent[order] = predecessor[order]
    return order, parent
