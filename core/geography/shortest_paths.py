"""Feeder routes along the streets: one shortest-path search from each site."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
import shapely
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from ..geometry.segments import lengths, links, nearest_on
from .barriers import BarrierLines
from .street_graph import Graph, street_graph

# A site or load point farther than this from every street has no route.
FARTHEST_M = 2000
_KEPT_TREE_BYTES = 3e8
_LEAST_M = 1e-9  # scipy takes a length of 0 for no edge


class StreetRoutes:
    """`detour_m` is how far a route goes out of its way to avoid one crossing of a barrier."""

    def __init__(
        self,
        streets: np.ndarray,
        loads_xy: np.ndarray,
        barriers: BarrierLines | None,
        detour_m: float,
    ) -> None:
        graph, self.note = street_graph(streets)
        self._barriers, self._detour_m = barriers, detour_m
        self._streets = graph.segments
        self._street_tree = shapely.STRtree(shapely.linestrings(self._streets))
        edge, self.link_m = self._nearest_streets(loads_xy)
        self._loads, near = len(graph.xy) + np.arange(len(loads_xy)), self.link_m <= FARTHEST_M
        # For each street edge, the nodes on it: a site joins it between two of them.
        self._ends, self._cuts = (
            graph.edges,
            (edge[near], self._loads[-1] + 1 + np.arange(near.sum())),
        )
        graph = Graph(np.vstack([graph.xy, loads_xy]), graph.edges)
        graph = graph.joined_to(self._loads[near], edge[near])
        self._xy = graph.xy

        both_ways = np.unique(np.vstack([graph.edges, graph.edges[:, ::-1]]) @ (len(graph.xy), 1))
        edges = np.column_stack(np.divmod(both_ways, len(graph.xy)))
        weight, crossings = self._weigh(graph.xy[edges])
        self._matrix = csr_matrix((weight, edges.T), (len(graph.xy),) * 2)
        self._crossing_edges, self._crossings = edges[crossings > 0], crossings[crossings > 0]
        self._search = lru_cache(int(_KEPT_TREE_BYTES / 4 / len(graph.xy)) + 1)(self._search_from)

    def measure(self, x: float, y: float) -> tuple[np.ndarray, np.ndarray]:
        """The metres to each load point, infinite with no route, and the crossings on the way."""
        return self._search(x, y)[:2]

    def draw(self, x: float, y: float, loads: np.ndarray) -> list[shapely.LineString]:
        before, start = self._search(x, y)[2].tolist(), len(self._xy)
        xy = np.vstack([self._xy, self._entry(x, y)[0], (x, y)])
        lines = []
        for node in self._loads[loads].tolist():
            path = [node]
            while 0 <= path[-1] < start:
                path.append(before[path[-1]])
            lines.append(shapely.LineString(xy[[start + 1, *reversed(path)]]))
        return lines

    def _search_from(self, x: float, y: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The site's place on its street is one more node, the last."""
        (entry, nodes), matrix, start = self._entry(x, y), self._matrix, len(self._xy)
        weight, crossed = self._weigh(links(entry, self._xy[nodes]))
        parts = (
            (matrix.data, weight),
            (matrix.indices, nodes),
            (matrix.indptr, [matrix.nnz + len(nodes)]),
        )
        matrix = csr_matrix(tuple(np.append(*pair) for pair in parts), (start + 1,) * 2)
        weighed, before = dijkstra(matrix, indices=start, return_predecessors=True)

        crossings = np.zeros(start + 1)
        if self._barriers:
            tail, head = self._crossing_edges.T
            crossings[head[before[head] == tail]] = self._crossings[before[head] == tail]
            crossings[nodes] += crossed * (before[nodes] == start)
            above = np.where(before < 0, start, before)
            while (above != start).any():  # sum along the tree, twice as far at each pass
                crossings, above = crossings + crossings[above], above[above]
        link = links(np.array([[x, y]]), entry)
        link_m, link_crossings = lengths(link)[0], self._weigh(link)[1][0]
        crossings = crossings[self._loads]
        metres = weighed[self._loads] - self._detour_m * crossings + link_m
        return np.where(link_m <= FARTHEST_M, metres, np.inf), crossings + link_crossings, before

    def _entry(self, x: float, y: float) -> tuple[np.ndarray, np.ndarray]:
        """Where a site meets its nearest street, and the nodes along that street's edge."""
        xy = np.array([[x, y]])
        edge = self._nearest_streets(xy)[0]
        nodes = np.append(self._ends[edge], self._cuts[1][self._cuts[0] == edge])
        return nearest_on(self._streets[edge], xy)[1], nodes

    def _nearest_streets(self, xy: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        (_, edge), metres = self._street_tree.query_nearest(
            shapely.points(xy), return_distance=True, all_matches=False
        )
        return edge, metres

    def _weigh(self, segments: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        crossings = (
            self._barriers.crossings(segments) if self._barriers else np.zeros(len(segments))
        )
        return lengths(segments) + self._detour_m * crossings + _LEAST_M, crossings
