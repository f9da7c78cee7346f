"""Counting how often a feeder crosses rivers, railways and parks."""

from __future__ import annotations

import numpy as np
import shapely

from ..geometry.segments import is_left, segments_of

# Polygons shrink by this much, so that a street along a park's edge does not enter it.
_EDGE_M = 0.05


class BarrierLines:
    """A line counts 1 and a polygon's edge ½, so a whole route's count is rounded down.

    A feeder that only starts or ends within a polygon has therefore not crossed it.
    """

    def __init__(self, shapes: np.ndarray) -> None:
        is_area = shapely.get_dimensions(shapes) == 2
        areas = shapely.union_all(shapes[is_area]).buffer(-_EDGE_M, join_style="mitre")
        lines = shapely.get_parts(shapely.union_all(shapes[~is_area]))
        edges = shapely.get_rings(shapely.get_parts(areas))
        self._segments, owner = segments_of(np.concatenate([lines, edges]))
        self._worth = np.where(owner < len(lines), 1, 0.5)
        self._tree = shapely.STRtree(shapely.linestrings(self._segments))

    def crossings(self, segments: np.ndarray) -> np.ndarray:
        mine, theirs = self._tree.query(shapely.linestrings(segments), predicate="intersects")
        one, other = segments[mine], self._segments[theirs]
        # A point on a line counts as to its right, so a crossing at a vertex is counted once.
        crosses = is_left(one, other[:, 0]) != is_left(one, other[:, 1])
        crosses &= is_left(other, one[:, 0]) != is_left(other, one[:, 1])
        return np.bincount(mine, self._worth[theirs] * crosses, len(segments))
