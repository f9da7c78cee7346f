"""Routing feeders along the streets, with one shortest-path search from each site.

A feeder runs from its site straight to the nearest street, along the streets, and straight to its
load point, which stands for the summed customers of a small area. Each crossing of a barrier, such
as a river, counts in the search as extra length. Coordinates are in metres.
"""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from ..geometry.barriers import BarrierLines
from ..geometry.segments import lengths, nearest_on, segments_between
from .street_graph import Graph
from .street_parts import MAX_TO_STREET_M

# The memory for the results of earlier searches, each of which takes 4 bytes for a node.
_CACHE_BYTES = 3e8
# This is added to every edge, because scipy takes a length of 0 for no edge.
_MIN_EDGE_M = 1e-9


class _ShortestPaths(NamedTuple):
    """The result of the search from one site.

    `metres` and `crossings` have an entry for each load point. `predecessors` has, for each node,
    the one before it on the way from the site, or a negative number if there is none.
    """

    metres: np.ndarray
    crossings: np.ndarray
    predecessors: np.ndarray


class StreetRoutes:
    """The shortest routes along the streets from any place to each load point.

    `detour_m` is how far a route goes out of its way to avoid one crossing of a barrier.

    Attributes:
        load_to_street_m: The distance from each load point to its nearest street.
    """

    def __init__(
        self,
        graph: Graph,
        loads_xy: np.ndarray,
        barriers: BarrierLines | None,
        detour_m: float,
    ) -> None:
        self._barriers = barriers
        self._detour_m = detour_m
        self._street_edges = graph.edges
        self._street_segments = graph.segments
        self._street_tree = shapely.STRtree(shapely.linestrings(self._street_segments))

        # The nodes are those of the streets, then the load points, then the taps: the places where
        # load points join their nearest street edge.
        nearest_edge, self.load_to_street_m = self.nearest_streets(loads_xy)
        near = self.load_to_street_m <= MAX_TO_STREET_M
        self._load_nodes = len(graph.xy) + np.arange(len(loads_xy))
        self._tap_nodes = self._load_nodes[-1] + 1 + np.arange(near.sum())
        self._tap_edges = nearest_edge[near]
        graph = Graph(np.vstack([graph.xy, loads_xy]), graph.edges)
        graph = graph.joined_to(self._load_nodes[near], self._tap_edges)
        self._xy = graph.xy

        node_count = len(graph.xy)
        edges = _both_directions(graph)
        weight, crossings = self._weigh(graph.xy[edges])
        self._matrix = csr_matrix((weight, edges.T), (node_count, node_count))
        self._crossing_edges = edges[crossings > 0]
        self._crossings = crossings[crossings > 0]
        self._cached_search = lru_cache(int(_CACHE_BYTES / 4 / node_count) + 1)(self._search)

    def measure(self, x: float, y: float) -> tuple[np.ndarray, np.ndarray]:
        """Return the metres to each load point, infinite with no route, and the crossings."""
        paths = self._cached_search(x, y)
        return paths.metres, paths.crossings

    def draw(self, x: float, y: float, loads: np.ndarray) -> list[shapely.LineString]:
        """Return the route from the site at (x, y) to each load point whose index is in `loads`."""
        predecessors = self._cached_search(x, y).predecessors.tolist()
        entry_xy, _ = self._entry(x, y)
        xy = np.vstack([self._xy, entry_xy, (x, y)])
        entry_node = len(self._xy)
        site_node = entry_node + 1
        lines = []
        for node in self._load_nodes[loads].tolist():
            path = [node]
            while 0 <= path[-1] < entry_node:
                path.append(predecessors[path[-1]])
            lines.append(shapely.LineString(xy[[site_node, *reversed(path)]]))
        return lines

    def _search(self, x: float, y: float) -> _ShortestPaths:
        """Run Dijkstra's algorithm from a site's entry to the streets, which is one more node."""
        entry_xy, neighbours = self._entry(x, y)
        entry_node = len(self._xy)
        entry_weight, entry_crossings = self._weigh(
            segments_between(entry_xy, self._xy[neighbours])
        )
        matrix = _with_node(self._matrix, neighbours, entry_weight)
        path_weight, predecessors = dijkstra(matrix, indices=entry_node, return_predecessors=True)

        crossings = np.zeros(entry_node + 1)
        if self._barriers:
            # Each node starts with the crossings of the one edge by which its path arrives.
            tail, head = self._crossing_edges.T
            is_used = predecessors[head] == tail
            crossings[head[is_used]] = self._crossings[is_used]
            crossings[neighbours] += entry_crossings * (predecessors[neighbours] == entry_node)
            crossings = _sum_along_paths(crossings, predecessors, entry_node)
        crossings = crossings[self._load_nodes]

        site_link = segments_between(np.array([[x, y]]), entry_xy)
        (link_m,) = lengths(site_link)
        _, (link_crossings,) = self._weigh(site_link)
        metres = path_weight[self._load_nodes] - self._detour_m * crossings + link_m
        metres = np.where(link_m <= MAX_TO_STREET_M, metres, np.inf)
        return _ShortestPaths(metres, crossings + link_crossings, predecessors)

    def _entry(self, x: float, y: float) -> tuple[np.ndarray, np.ndarray]:
        """Return where a site meets its nearest street, shape (1, 2), and the nodes on that edge.

        The nodes are the edge's two ends and its taps. The site joins it between two of them.
        """
        xy = np.array([[x, y]])
        edge, _ = self.nearest_streets(xy)
        nodes = np.append(self._street_edges[edge], self._tap_nodes[self._tap_edges == edge])
        _, entry_xy = nearest_on(self._street_segments[edge], xy)
        return entry_xy, nodes

    def nearest_streets(self, xy: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the index of the street edge nearest to each point, and the metres to it."""
        (_, edge), metres = self._street_tree.query_nearest(
            shapely.points(xy), return_distance=True, all_matches=False
        )
        return edge, metres

    def _weigh(self, segments: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return each segment's weight (its metres, plus a detour per crossing) and crossings."""
        crossings = (
            self._barriers.crossings(segments) if self._barriers else np.zeros(len(segments))
        )
        return lengths(segments) + self._detour_m * crossings + _MIN_EDGE_M, crossings


def _both_directions(graph: Graph) -> np.ndarray:
    """Return every edge once in each direction, as sorted pairs of nodes, shape (edges, 2)."""
    node_count = len(graph.xy)
    edges = np.vstack([graph.edges, graph.edges[:, ::-1]])
    keys = np.unique(edges @ (node_count, 1))  # one number for each pair of nodes
    return np.column_stack(np.divmod(keys, node_count))


def _with_node(matrix: csr_matrix, neighbours: np.ndarray, weights: np.ndarray) -> csr_matrix:
    """Return a graph's matrix with one more node, the last, that has edges to `neighbours`."""
    data = np.append(matrix.data, weights)
    indices = np.append(matrix.indices, neighbours)
    row_starts = np.append(matrix.indptr, [matrix.nnz + len(neighbours)])
    node_count = matrix.shape[0] + 1
    return csr_matrix((data, indices, row_starts), (node_count, node_count))


def _sum_along_paths(values: np.ndarray, predecessors: np.ndarray, root: int) -> np.ndarray:
    """Return, for each node of a tree, the sum of `values` on its path from `root`.

    Each pass sums twice as far up the tree as the one before. The root's own value must be 0.
    """
    ancestor = np.where(predecessors < 0, root, predecessors)
    while (ancestor != root).any():
        values = values + values[ancestor]
        ancestor = ancestor[ancestor]
    return values
