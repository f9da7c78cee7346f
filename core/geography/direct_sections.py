"""Measuring sections where no streets are followed, and choosing those that may be built.

Lengths are Manhattan or straight distances in metres. Barriers are counted on the straight line.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np
from scipy.spatial import Delaunay, cKDTree

from ..common.progress import Monitor
from ..geometry.barriers import BarrierLines
from ..geometry.segments import lengths, segments_between
from .area_crossings import NO_EXIT, exits_of
from .places import NEIGHBOURS, Places, unique_pairs
from .street_graph import Graph

# So many lines are tested against the barriers at a time.
_SLICE = 20_000
# So many lines are tried, the shortest first, to join a group of places that barriers hide.
_MOST_TRIES = 200_000


class DirectSections:
    """The direct sections between any two positions, on the ground of these supply points."""

    def __init__(self, places: Places, is_manhattan: bool, barriers: BarrierLines | None) -> None:
        self._places = places
        self._norm = 1 if is_manhattan else 2
        self._barriers = barriers

    def links(self, monitor: Monitor) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return the pairs of places that may be linked, with their metres and crossings."""
        ends, xy = self._near_pairs, self._places.xy
        metres, crossings = self.measure(xy[ends[:, 0]], xy[ends[:, 1]], monitor)
        if not self._barriers or not crossings.any():
            return ends, metres, crossings
        more = self._ways_around(ends[crossings == 0], self._barriers, monitor)
        more_m, none = self.measure(xy[more[:, 0]], xy[more[:, 1]], monitor)
        return np.vstack([ends, more]), np.append(metres, more_m), np.append(crossings, none)

    def from_sites(self, sites_xy: np.ndarray, monitor: Monitor) -> tuple[np.ndarray, np.ndarray]:
        """Return the metres and the crossings from each site to each place."""
        xy = self._places.xy
        metres = np.empty((len(sites_xy), len(xy)))
        crossings = np.empty(metres.shape, dtype=np.int16)
        for row, site_xy in enumerate(sites_xy):
            metres[row], crossings[row] = self.measure(np.tile(site_xy, (len(xy), 1)), xy, monitor)
        return metres, crossings

    def measure(
        self, from_xy: np.ndarray, to_xy: np.ndarray, monitor: Monitor
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the metres and the crossings between each pair of positions."""
        crossings = np.zeros(len(from_xy), dtype=int)
        for start in range(0, len(from_xy), _SLICE):
            monitor.checkpoint()
            if self._barriers:
                rows = slice(start, start + _SLICE)
                lines = segments_between(from_xy[rows], to_xy[rows])
                crossings[rows] = self._crossings(lines, self._barriers)
        return np.linalg.norm(to_xy - from_xy, self._norm, axis=1), crossings

    def _crossings(self, lines: np.ndarray, barriers: BarrierLines) -> np.ndarray:
        """Count each line's crossings, or those between the exits of its ends if they are more."""
        crossings = barriers.crossings(lines)
        place = self._places.find(lines.reshape(-1, 2)).reshape(-1, 2)
        is_moved = (place >= 0) & (self._exits[place] != place)
        rows = np.flatnonzero(is_moved.any(axis=1))
        exits_xy = self._places.xy[self._exits[place[rows]]]
        moved = np.where(is_moved[rows, :, None], exits_xy, lines[rows])
        # A feeder may leave a site within an area in any direction.
        is_outside = ~barriers.contains(moved.reshape(-1, 2)).reshape(-1, 2).any(axis=1)
        rows, moved = rows[is_outside], moved[is_outside]
        crossings = crossings.astype(int)
        crossings[rows] = np.maximum(crossings[rows], barriers.crossings(moved))
        return crossings

    @cached_property
    def _exits(self) -> np.ndarray:
        """The place outside the barriers' areas to which each place belongs, or else itself."""
        xy, own = self._places.xy, np.arange(len(self._places.xy))
        if not self._barriers or not (is_inside := self._barriers.contains(xy)).any():
            return own
        graph = Graph(xy, self._near_pairs[is_inside[self._near_pairs].any(axis=1)])
        crossings = self._barriers.crossings(graph.segments)
        exits = exits_of(graph, lengths(graph.segments), crossings, is_inside, [~is_inside])
        return np.where(exits == NO_EXIT, own, exits)

    @cached_property
    def _near_pairs(self) -> np.ndarray:
        """Each place with its nearest, and with its neighbours in the Delaunay triangulation."""
        xy = self._places.xy - self._places.xy.mean(axis=0)
        count = min(NEIGHBOURS + 1, len(xy))
        _, nearest = cKDTree(xy).query(xy, count, p=self._norm)
        near = np.column_stack([np.repeat(np.arange(len(xy)), count), nearest.ravel()])
        # With four far corners, even a single place or places in a line can be triangulated.
        corners = 10 * (abs(xy).max() + 1) * np.array([(-1, -1), (-1, 1), (1, 1), (1, -1)])
        triangles = Delaunay(np.vstack([xy, corners])).simplices
        edges = triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)
        return unique_pairs(np.vstack([near, edges[edges.max(axis=1) < len(xy)]]))[0]

    def _ways_around(
        self, free: np.ndarray, barriers: BarrierLines, monitor: Monitor
    ) -> np.ndarray:
        """Return more pairs without a crossing, which join groups that the `free` pairs do not."""
        xy = self._places.xy
        side, part = barriers.sides(xy)[self._exits], Graph(xy, free).part_of_node()
        found = [np.empty((0, 2), dtype=int)]
        waiting = np.argsort(np.bincount(part), kind="stable").tolist()
        for number in waiting[:-1]:
            own = np.flatnonzero(part == number)
            others = np.flatnonzero((part != number) & np.isin(side, side[own]))
            if len(others) and len(pairs := self._shortest_free(own, others, monitor)):
                found.append(pairs)
                joined = np.unique(part[pairs[:, 1]])
                # The joined groups go on as the one whose turn comes last.
                part[np.isin(part, [number, *joined])] = max(joined, key=waiting.index)
        return np.vstack(found)

    def _shortest_free(self, own: np.ndarray, others: np.ndarray, monitor: Monitor) -> np.ndarray:
        """Return the shortest few pairs without a crossing, from `own` places to `others`."""
        xy = self._places.xy
        tree, count = cKDTree(xy[others]), 0
        while count < len(others):
            count = min(max(8 * count, NEIGHBOURS), len(others))
            starts = own[:: len(own) * count // _MOST_TRIES + 1]
            _, nearest = tree.query(xy[starts], count, p=self._norm)
            pairs = np.column_stack([np.repeat(starts, count), others[nearest.ravel()]])
            metres, crossings = self.measure(xy[pairs[:, 0]], xy[pairs[:, 1]], monitor)
            if (is_free := crossings == 0).any():
                return pairs[is_free][np.argsort(metres[is_free], kind="stable")[:NEIGHBOURS]]
        return np.empty((0, 2), dtype=int)
