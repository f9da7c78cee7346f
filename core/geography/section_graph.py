"""The graph of the streets with supply points and sites joined to it, and searches within it.

Each search covers only the streets within reach of its start, so that thousands of them are quick.
Coordinates are in metres.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from ..common.progress import Monitor
from ..geometry.barriers import BarrierLines
from ..geometry.segments import lengths
from .area_crossings import exits_of
from .places import Places, unique_pairs
from .street_access import nearest_streets
from .street_graph import Graph
from .street_parts import MAX_TO_STREET_M

# The searches that are run together have at most this many results, of 12 bytes or more each.
_MOST_RESULTS = 1_000_000
_LEAST_REACH_M = 100.0
# This is added to every edge, because scipy takes a length of 0 for no edge.
_MIN_EDGE_M = 1e-9


class SectionGraph:
    """The streets, with a straight link from each place to its nearest street.

    The places are the supply points, the fixed sites and `more_xy`, which have no say in where a
    barrier is paid for.
    `detour_m` is how far a route goes out of its way to avoid one crossing of a barrier, and None
    if it may not cross. An edge's weight is its length, with that detour for each crossing.

    Attributes:
        nodes: The positions of the nodes. Places that coincide share one.
        tap: For the node of a place, the node at which it meets its street. For others, -1.
        to_street_m: The length of the link from each place to its street.
        matrix: The weight of every edge that may be used, in both directions.
        part: The number of the connected part that each node is in.
    """

    def __init__(
        self,
        streets: Graph,
        points_xy: np.ndarray,
        sites_xy: np.ndarray,
        more_xy: np.ndarray,
        barriers: BarrierLines | None,
        detour_m: float | None,
    ) -> None:
        places_xy = np.vstack([points_xy, sites_xy, more_xy])
        forbidden = barriers if detour_m is None else None
        edge, self.to_street_m = nearest_streets(streets, places_xy, forbidden)
        near = np.flatnonzero(self.to_street_m <= MAX_TO_STREET_M)
        used, edges = np.unique(streets.edges.ravel(), return_inverse=True)
        joined = Graph(
            np.vstack([places_xy, streets.xy[used]]), edges.reshape(-1, 2) + len(places_xy)
        ).joined_to(near, edge[near])
        self.nodes = Places(joined.xy)
        node, count = self.nodes.of_point, len(self.nodes.xy)
        self.tap = np.full(count, -1)
        self.tap[node[near]] = node[len(node) - len(near) :]
        graph = Graph(self.nodes.xy, unique_pairs(node[joined.edges])[0])

        self._is_inside = np.zeros(count, dtype=bool)
        halves = charged = np.zeros(len(graph.edges))
        if barriers:
            self._is_inside = barriers.contains(graph.xy)
            halves = barriers.crossings(graph.segments)
            charged = self._charged(
                graph, barriers, halves, self.nodes.find(points_xy), self.nodes.find(sites_xy)
            )
        is_usable = (charged == 0) | (detour_m is not None)
        self.detour_m = detour_m or 0.0
        weight = lengths(graph.segments) + self.detour_m * charged + _MIN_EDGE_M
        self.matrix = _symmetric(graph.edges[is_usable], weight[is_usable], count)
        # One complex number holds both of an edge's counts, so that they are summed together.
        counts = charged + 1j * halves
        self._counts = _symmetric(graph.edges[counts != 0], counts[counts != 0], count)
        self.part = Graph(graph.xy, graph.edges[is_usable]).part_of_node()
        self._span_m = float(np.ptp(graph.xy, axis=0).sum())

    def searches(self, starts: np.ndarray, reach: np.ndarray, monitor: Monitor) -> Iterator[Search]:
        """Search from each of the nodes `starts`, at least as far as the weight in `reach`."""
        if not len(starts):
            return
        x, y = self.nodes.xy.T  # the nodes are sorted by x
        reach = np.where(reach > self._span_m, np.inf, np.maximum(reach, _LEAST_REACH_M))
        tile_m = 2 ** np.ceil(np.log2(np.minimum(reach, 1e9)) + 1)
        tiles = np.column_stack([tile_m, x[starts] // tile_m, y[starts] // tile_m])
        tile = np.unique(tiles, axis=0, return_inverse=True)[1].ravel()
        order = np.lexsort((reach, tile))
        for rows in np.split(order, np.flatnonzero(np.diff(tile[order])) + 1):
            limit, xy = reach[rows].max(), self.nodes.xy[starts[rows]]
            (west, south), (east, north) = xy.min(axis=0) - limit, xy.max(axis=0) + limit
            nodes = np.arange(*np.searchsorted(x, [west - 1, east + 1]))
            nodes = nodes[(south <= y[nodes]) & (y[nodes] <= north)]
            matrix = self.matrix[nodes][:, nodes]
            counts = self._counts[nodes][:, nodes] if self._counts.nnz else None
            step = _MOST_RESULTS // len(nodes) + 1
            for some in np.split(rows, range(step, len(rows), step)):
                monitor.checkpoint()
                weight, previous = dijkstra(
                    matrix,
                    indices=np.searchsorted(nodes, starts[some]),
                    limit=reach[some].max(),
                    return_predecessors=True,
                )
                yield Search(self, some, starts[some], nodes, weight, previous, counts)

    def is_dead_end(self, node: int) -> bool:
        """Return whether only one edge leads to the node."""
        return bool(self.matrix.indptr[node + 1] - self.matrix.indptr[node] == 1)

    def weight_along(self, path: np.ndarray) -> float:
        """Return the weight of the path through these nodes, of which there are at least two."""
        return float(self.matrix[path[:-1], path[1:]].sum())

    def crossings_along(self, path: np.ndarray) -> int:
        """Return the crossings of the section that runs through these nodes."""
        if not self._counts.nnz or len(path) < 2:
            return 0
        return int(self.crossings(self._counts[path[:-1], path[1:]].sum(), path[0], path[-1]))

    def crossings(self, counts: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
        """Return the crossings of sections, given the sums of their edges' counts.

        A section pays once for an area, however many of its exits it passes.
        """
        met = counts.imag + self._is_inside[starts] / 2 + self._is_inside[ends] / 2
        return np.minimum(counts.real, met).astype(int)

    def _charged(
        self,
        graph: Graph,
        barriers: BarrierLines,
        halves: np.ndarray,
        points: np.ndarray,
        sites: np.ndarray,
    ) -> np.ndarray:
        """Return the whole crossings that each edge pays, given those counted in halves."""
        is_inside = self._is_inside
        # An exit should lead to a site or to the streets that serve the most, not to a dead end.
        part = Graph(graph.xy, graph.edges[halves == 0]).part_of_node()
        served = np.append(points, sites)
        main = np.bincount(part[served], ~is_inside[served]).argmax()
        site_taps = self.tap[sites]
        leads_on = np.isin(part, [main, *part[site_taps[site_taps >= 0]]])
        is_street = (self.tap < 0) | (self.tap == np.arange(len(part)))
        # Measured to the area's edge, the nearest exit does not depend on where nodes lie outside.
        metres = barriers.metres_within(graph.segments)
        exits = exits_of(graph, metres, halves, is_inside, [leads_on, is_street])[graph.edges]
        ends_inside = is_inside[graph.edges].sum(axis=1)
        is_free = (ends_inside > 0) & (exits[:, 0] == exits[:, 1])
        return np.maximum(np.floor(halves + ends_inside / 2) - is_free, 0)


@dataclass(frozen=True)
class Search:
    """The shortest paths from some `starts`, which stood at `rows` among all that were asked for.

    `weight` and `previous` have a row for each start, and a column for each of `nodes`. `counts`
    has the counts of barriers on the edges between those nodes.
    """

    graph: SectionGraph
    rows: np.ndarray
    starts: np.ndarray
    nodes: np.ndarray
    weight: np.ndarray
    previous: np.ndarray
    counts: csr_matrix | None

    def reached(self, row: np.ndarray, node: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the column of each node, and whether the search in `row` has reached it."""
        column = np.minimum(np.searchsorted(self.nodes, node), len(self.nodes) - 1)
        return column, (self.nodes[column] == node) & np.isfinite(self.weight[row, column])

    def measure(self, row: np.ndarray, column: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the metres and the crossings of the paths to nodes that were reached."""
        sums = np.zeros(len(row), dtype=complex)
        if self.counts is not None and self.counts.nnz:
            edges = self.counts.tocoo()
            on_arrival = np.zeros(self.weight.shape, dtype=np.complex64)
            search, edge = np.nonzero(self.previous[:, edges.col] == edges.row)
            on_arrival[search, edges.col[edge]] = edges.data[edge]
            sums += _summed_from_starts(on_arrival, self.previous)[row, column]
        metres = self.weight[row, column] - self.graph.detour_m * sums.real
        return metres, self.graph.crossings(sums, self.starts[row], self.nodes[column])

    def path(self, row: int, column: int) -> np.ndarray:
        """Return the nodes from a start to a node that was reached."""
        columns, previous = [column], self.previous[row]
        while (column := previous[column]) >= 0:
            columns.append(column)
        return self.nodes[columns[::-1]]


def _summed_from_starts(values: np.ndarray, previous: np.ndarray) -> np.ndarray:
    """Return the sum of `values` along the path to each node. Each row is a search of its own."""
    row_start = previous.shape[1] * np.arange(len(previous))[:, None]
    sums, above = values.flatten(), np.where(previous < 0, -1, previous + row_start).ravel()
    nodes = np.flatnonzero(above >= 0)
    while len(nodes):  # each pass looks twice as far up
        sums[nodes] += sums[above[nodes]]
        above[nodes] = above[above[nodes]]
        nodes = nodes[above[nodes] >= 0]
    return sums.reshape(values.shape)


def _symmetric(edges: np.ndarray, values: np.ndarray, count: int) -> csr_matrix:
    return csr_matrix((np.tile(values, 2), np.vstack([edges, edges[:, ::-1]]).T), (count, count))
