"""Counting how often a feeder crosses barriers, such as rivers, railways and parks."""

from __future__ import annotations

import numpy as np
import shapely

from .segments import is_left, lengths, repeated, segments_of

# Polygons shrink by this much, so that a street along a park's edge does not enter it.
_INSET_M = 0.05
# From this many lines with one start, sorting them by direction is quicker than a spatial index.
_LEAST_FAN = 50
_ROUNDING_RAD = 1e-6
_BISECTIONS = 24


class BarrierLines:
    """The barriers, given as lines and polygons, indexed for counting crossings.

    Crossing a line counts 1, and crossing a polygon's edge counts ½. The caller rounds a whole
    route's count down, so a feeder that only starts or ends within a polygon has not crossed it.
    """

    def __init__(self, shapes: np.ndarray) -> None:
        is_area = shapely.get_dimensions(shapes) == 2
        areas = shapely.union_all(shapes[is_area]).buffer(-_INSET_M, join_style="mitre")
        self._areas = areas
        shapely.prepare(areas)
        lines = shapely.get_parts(shapely.union_all(shapes[~is_area]))
        edges = shapely.get_rings(shapely.get_parts(areas))
        self._segments, owner = segments_of(np.concatenate([lines, edges]))
        self._crossing_weight = np.where(owner < len(lines), 1, 0.5)
        self._tree = shapely.STRtree(shapely.linestrings(self._segments))

    def contains(self, xy: np.ndarray) -> np.ndarray:
        """Return whether each point lies within a barrier that is a polygon."""
        return shapely.contains_xy(self._areas, *xy.T)

    def metres_within(self, segments: np.ndarray) -> np.ndarray:
        """Return the length within polygons of each segment that crosses at most one edge."""
        starts_in, ends_in = self.contains(segments.reshape(-1, 2)).reshape(-1, 2).T
        metres, is_cut = lengths(segments) * starts_in, starts_in != ends_in
        cut = np.where(starts_in[is_cut, None, None], segments[is_cut], segments[is_cut, ::-1])
        inner, outer = cut[:, 0], cut[:, 1]
        for _ in range(_BISECTIONS):
            middle = (inner + outer) / 2
            is_in = self.contains(middle)[:, None]
            inner, outer = np.where(is_in, middle, inner), np.where(is_in, outer, middle)
        metres[is_cut] = np.hypot(*(inner - cut[:, 0]).T)
        return metres

    def sides(self, xy: np.ndarray) -> np.ndarray:
        """Return a number for each point, which differs where barriers part them completely."""
        hull = shapely.linestrings(np.vstack([xy, xy[:1]])).convex_hull.buffer(1, quad_segs=2)
        near = self._tree.geometries[self._tree.query(hull)]
        pieces = shapely.get_parts(shapely.union_all([hull.exterior, *near]))
        faces = shapely.get_parts(shapely.polygonize(pieces))
        face, point = shapely.STRtree(shapely.points(xy)).query(faces, predicate="intersects")
        side = np.zeros(len(xy), dtype=int)
        np.maximum.at(side, point, face)
        return side

    def crossings(self, segments: np.ndarray) -> np.ndarray:
        """Return the crossings of each straight segment, in multiples of ½.

        `segments` has the x and y of both ends of each, shape (segments, 2, 2).
        """
        if len(segments) >= _LEAST_FAN and (segments[:, 0] == segments[0, 0]).all():
            route_segment, barrier_segment = self._in_line_of_sight(segments[0, 0], segments[:, 1])
        else:
            route_segment, barrier_segment = self._tree.query(
                shapely.linestrings(segments), predicate="intersects"
            )
        route = segments[route_segment]
        barrier = self._segments[barrier_segment]
        # A point on a line counts as to its right, so a crossing at a vertex is counted once.
        crosses = is_left(route, barrier[:, 0]) != is_left(route, barrier[:, 1])
        crosses &= is_left(barrier, route[:, 0]) != is_left(barrier, route[:, 1])
        return np.bincount(
            route_segment, self._crossing_weight[barrier_segment] * crosses, len(segments)
        )

    def _in_line_of_sight(
        self, start: np.ndarray, ends: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return pairs of an end and a barrier's segment that lie in one direction from `start`."""
        direction = np.angle((ends - start) @ (1, 1j))
        order = np.argsort(direction)
        # Three turns let a segment's span run past due west.
        turns = np.concatenate([direction[order] + 2 * np.pi * turn for turn in (-1, 0, 1)])
        one, other = ((self._segments - start) @ (1, 1j)).T
        span = np.angle(other * one.conjugate())
        middle, half = np.angle(one) + span / 2, abs(span) / 2 + _ROUNDING_RAD
        first = np.searchsorted(turns, middle - half)
        count = np.searchsorted(turns, middle + half) - first
        count[(half > np.pi / 2) | (one * other == 0)] = len(ends)  # the start lies on the segment
        segment, number = repeated(count)
        return order[(first[segment] + number) % len(ends)], segment
