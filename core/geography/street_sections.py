"""Measuring sections along the streets, and choosing those that may be built.

A section runs from one end straight to the nearest street, along the streets, and straight to its
other end. Lengths are in metres.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import cKDTree

from ..common.progress import Monitor
from ..geometry.barriers import BarrierLines
from .places import NEIGHBOURS, Places, unique_pairs
from .section_graph import Search, SectionGraph
from .street_graph import Graph

# A search first reaches this many times the straight distance, and then further by this factor.
_REACH_FACTOR = 1.7
_ROUNDING_M = 1e-5


class StreetSections:
    """The shortest routes along `streets`, on the ground of these supply points and sites.

    `detour_m` is how far a route goes out of its way to avoid one crossing of a barrier, and None
    if it may not cross.
    """

    def __init__(
        self,
        places: Places,
        sites_xy: np.ndarray,
        streets: Graph,
        barriers: BarrierLines | None,
        detour_m: float | None,
    ) -> None:
        self._places = places
        self._make_graph = lambda more_xy: SectionGraph(
            streets, places.xy, sites_xy, more_xy, barriers, detour_m
        )
        self.graph = self._make_graph(np.empty((0, 2)))
        self._paths: dict[tuple[int, int], np.ndarray] = {}

    def nodes_at(self, *positions: np.ndarray) -> list[np.ndarray]:
        """Return the nodes at each array of positions. A new position makes `graph` a new one."""
        xy = np.vstack(positions)
        if (self.graph.nodes.find(xy) < 0).any():
            self.graph, self._paths = self._make_graph(xy), {}
        return [self.graph.nodes.find(some) for some in positions]

    def links(self, monitor: Monitor) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return the pairs of places that may be linked, with their metres and crossings."""
        xy = self._places.xy
        (nodes,) = self.nodes_at(xy)
        place_at = np.full(len(self.graph.part), -1)
        place_at[nodes] = np.arange(len(nodes))
        ends, metres, crossings = map(np.concatenate, zip(*self._nearest(nodes, place_at, monitor)))
        pairs, rows = unique_pairs(np.vstack([ends, place_at[self._neighbouring_cells(nodes)]]))
        more, rows = pairs[rows >= len(ends)], rows[rows < len(ends)]
        more_m, more_crossings = self.measure(xy[more[:, 0]], xy[more[:, 1]], monitor)
        return (
            np.vstack([ends[rows], more]),
            np.append(metres[rows], more_m),
            np.append(crossings[rows], more_crossings),
        )

    def from_sites(self, sites_xy: np.ndarray, monitor: Monitor) -> tuple[np.ndarray, np.ndarray]:
        """Return the metres and the crossings from each site to each place."""
        starts, ends = self.nodes_at(sites_xy, self._places.xy)
        metres = np.full((len(starts), len(ends)), np.inf)
        crossings = np.zeros(metres.shape, dtype=np.int16)
        for search in self.graph.searches(starts, np.full(len(starts), np.inf), monitor):
            row, place = np.nonzero(np.isfinite(search.weight[:, ends]))
            found = search.rows[row], place
            metres[found], crossings[found] = search.measure(row, ends[place])
        return metres, crossings

    def measure(
        self, from_xy: np.ndarray, to_xy: np.ndarray, monitor: Monitor
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the metres, infinite with no route, and the crossings between each pair."""
        starts, ends = self.nodes_at(from_xy, to_xy)
        metres, crossings = np.full(len(starts), np.inf), np.zeros(len(starts), dtype=int)
        for pairs, search, row, column in self._routes(starts, ends, monitor):
            metres[pairs], crossings[pairs] = search.measure(row, column)
        return metres, crossings

    def paths(
        self, starts: np.ndarray, ends: np.ndarray, monitor: Monitor
    ) -> list[np.ndarray | None]:
        """Return the nodes of the route between each pair of nodes, or None if there is none."""
        keys = list(zip(starts.tolist(), ends.tolist()))
        new = np.flatnonzero([key not in self._paths for key in keys])
        for pairs, search, rows, columns in self._routes(starts[new], ends[new], monitor):
            for pair, row, column in zip(new[pairs], rows, columns):
                self._paths[keys[pair]] = search.path(row, column)
        return [self._paths.get(key) for key in keys]

    def shortened(self, paths: Sequence[np.ndarray], monitor: Monitor) -> list[np.ndarray]:
        """Return each path, or the route between its ends if that is shorter."""
        starts, ends = (np.array([path[end] for path in paths], dtype=int) for end in (0, -1))
        weight = self.graph.weight_along
        return [
            best if best is not None and weight(best) < weight(path) - _ROUNDING_M else path
            for path, best in zip(paths, self.paths(starts, ends, monitor))
        ]

    def _routes(
        self, starts: np.ndarray, ends: np.ndarray, monitor: Monitor
    ) -> Iterator[tuple[np.ndarray, Search, np.ndarray, np.ndarray]]:
        """Yield the indices of pairs that have a route, a search, and their places in it."""
        graph = self.graph
        is_open = graph.part[starts] == graph.part[ends]
        reach = np.hypot(*(graph.nodes.xy[starts] - graph.nodes.xy[ends]).T) + 50
        while len(pairs := np.flatnonzero(is_open)):
            reach *= _REACH_FACTOR
            sources, source = np.unique(starts[pairs], return_inverse=True)
            furthest = np.zeros(len(sources))
            np.maximum.at(furthest, source, reach[pairs])
            for search in graph.searches(sources, furthest, monitor):
                row_of = np.full(len(sources), -1)
                row_of[search.rows] = np.arange(len(search.rows))
                own = np.flatnonzero(row_of[source] >= 0)
                row = row_of[source[own]]
                column, is_reached = search.reached(row, ends[pairs[own]])
                is_open[pairs[own[is_reached]]] = False
                yield pairs[own[is_reached]], search, row[is_reached], column[is_reached]

    def _nearest(
        self, nodes: np.ndarray, place_at: np.ndarray, monitor: Monitor
    ) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """Yield pairs of a place and one of its nearest, with their metres and crossings."""
        xy, part = self._places.xy, self.graph.part[nodes]
        wanted = np.minimum(np.bincount(part)[part], NEIGHBOURS + 1)  # with the place itself
        reach = cKDTree(xy).query(xy, [min(NEIGHBOURS + 1, len(xy))])[0][:, 0] + 50
        is_open = np.ones(len(xy), dtype=bool)
        while len(places := np.flatnonzero(is_open)):
            reach *= _REACH_FACTOR
            for search in self.graph.searches(nodes[places], reach[places], monitor):
                own, columns = places[search.rows], np.flatnonzero(place_at[search.nodes] >= 0)
                order = np.argsort(search.weight[:, columns], axis=1, kind="stable")
                nearest = columns[order[:, : NEIGHBOURS + 1]]
                is_reached = np.isfinite(np.take_along_axis(search.weight, nearest, axis=1))
                is_open[own] = is_reached.sum(axis=1) < wanted[own]
                row, rank = np.nonzero(is_reached & ~is_open[own, None])
                column = nearest[row, rank]
                ends = np.column_stack([own[row], place_at[search.nodes[column]]])
                yield (ends, *search.measure(row, column))

    def _neighbouring_cells(self, nodes: np.ndarray) -> np.ndarray:
        """Return the pairs of `nodes` whose cells touch. A cell is the streets nearest to one."""
        matrix = self.graph.matrix
        *_, owner = dijkstra(matrix, indices=nodes, min_only=True, return_predecessors=True)
        pairs = owner[np.column_stack(matrix.nonzero())]
        return pairs[(pairs[:, 0] != pairs[:, 1]) & (pairs.min(axis=1) >= 0)]
