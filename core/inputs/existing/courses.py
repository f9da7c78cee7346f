"""The drawn courses of the lines, laid end to end along one scale in metres.

A place on any line is then one number, its measure, and a piece of a line is a span of two. So
lines are split without touching their shapes.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import cKDTree

from ...common.progress import Monitor
from ...geometry.segments import nearest_on, repeated
from .grouping import best_of_each

Route = tuple[tuple[float, float], ...]

SAME_PLACE_M = 0.01
SLICE = 10_000  # the rows that are handled between two checkpoints
_BETWEEN_M = 1.0  # keeps the measures of two courses apart


class Courses:
    """Single lines, or points for courses of no length. `spans` has the two measures of each."""

    def __init__(self, shapes: np.ndarray) -> None:
        self.shapes = shapes
        self._xy, course = shapely.get_coordinates(shapes, return_index=True)
        self._course, self._axes = course, np.ascontiguousarray(self._xy.T)
        steps = np.where(np.diff(course) == 0, np.hypot(*np.diff(self._xy, axis=0).T), _BETWEEN_M)
        self._measures = np.concatenate([[0.0], np.cumsum(steps)])
        counts = np.bincount(course, minlength=len(shapes))
        last = np.cumsum(counts) - 1
        self.spans = self._measures[np.column_stack([last - counts + 1, last])]

    def at(self, measures: np.ndarray) -> np.ndarray:
        """Return the x and y at these measures, along a new last axis."""
        return np.stack([np.interp(measures, self._measures, x) for x in self._axes], axis=-1)

    def routes(self, spans: np.ndarray) -> list[Route]:
        """Return the course of each span, from its first measure to its second."""
        first = np.searchsorted(self._measures, spans[:, 0], side="right")
        inner = np.maximum(np.searchsorted(self._measures, spans[:, 1]) - first, 0)
        span, step = repeated(inner + 2)
        xy = self._xy[np.minimum(first[span] + step - 1, len(self._xy) - 1)]
        stops = np.cumsum(inner + 2)
        starts = stops - inner - 2
        xy[starts], xy[stops - 1] = self.at(spans.T)
        points = tuple(zip(*xy.T.tolist()))
        return [points[start:stop] for start, stop in zip(starts.tolist(), stops.tolist())]

    @cached_property
    def _index(self) -> tuple[cKDTree, np.ndarray, float]:
        """A tree of points along the courses, the vertex before each, and their longest step."""
        metres = np.diff(self._measures) * (np.diff(self._course) == 0)
        step_m = max(metres.sum() / len(self._measures), SAME_PLACE_M)
        counts = np.ceil(metres / step_m).astype(int)
        vertex, number = repeated(counts)
        middles = self.at(self._measures[vertex] + (number + 0.5) * metres[vertex] / counts[vertex])
        return cKDTree(middles, balanced_tree=False, compact_nodes=False), vertex, step_m

    def near(
        self, xy: np.ndarray, metres: float, monitor: Monitor
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return a point's index, a measure and a distance for each line near each point."""
        found = [(np.empty(0, dtype=int), np.empty(0), np.empty(0))]
        for start in range(0, len(xy), SLICE):
            monitor.checkpoint()
            tree, vertex_of, step_m = self._index
            point, middle = _pairs_within(tree, xy[start : start + SLICE], metres + step_m / 2)
            point, vertex = point + start, vertex_of[middle]
            share, nearest = nearest_on(self._xy[vertex[:, None] + [0, 1]], xy[point])
            distance = np.hypot(*(nearest - xy[point]).T)
            point, vertex, share, distance = (
                x[distance <= metres] for x in (point, vertex, share, distance)
            )
            low, high = self._measures[vertex], self._measures[vertex + 1]
            measures = np.where(share < 1, np.minimum(low + share * (high - low), high), high)
            best = best_of_each(point * len(self.spans) + self._course[vertex], distance)
            found.append((point[best], measures[best], distance[best]))
        point, measures, distance = map(np.concatenate, zip(*found))
        return point, measures, distance

    def measures_of(self, points: np.ndarray, course: np.ndarray) -> np.ndarray:
        """Return the measure on each of these courses that is nearest to its point."""
        along = shapely.line_locate_point(self.shapes[course], points)
        return np.minimum(self.spans[course, 0] + along, self.spans[course, 1])


def _pairs_within(tree: cKDTree, xy: np.ndarray, metres: float) -> np.ndarray:
    """Return the indexes of each place and each point of the tree that are within `metres`."""
    pairs, left, most = [], np.arange(len(xy)), 6
    while len(left):
        found = tree.query(xy[left], most, distance_upper_bound=metres + 1e-9)[1]
        has_more = found[:, -1] < tree.n
        row, column = np.nonzero((found < tree.n) & ~has_more[:, None])
        pairs.append(np.stack([left[row], found[row, column]]))
        left, most = left[has_more], 4 * most
    return np.concatenate(pairs, axis=1)


def single_parts(shapes: np.ndarray, is_whole: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the shapes' single parts, or None for a missing shape, and the row of each.

    Parts that follow each other become one. So do all the parts of a row that `is_whole`.
    """
    shapes = shapes.copy()
    several = np.flatnonzero(shapely.get_num_geometries(shapes) > 1)
    merged = shapely.line_merge(shapes[several])
    shapes[several] = np.where(shapely.is_empty(merged), shapely.centroid(shapes[several]), merged)
    for row in np.flatnonzero(is_whole & (shapely.get_num_geometries(shapes) > 1)):
        shapes[row] = _chained([shapely.get_coordinates(x) for x in shapes[row].geoms])
    is_multi = shapely.get_type_id(shapes) >= shapely.GeometryType.MULTIPOINT
    parts, of_multi = shapely.get_parts(shapes[is_multi], return_index=True)
    rows = np.concatenate([np.flatnonzero(~is_multi), np.flatnonzero(is_multi)[of_multi]])
    order = np.argsort(rows, kind="stable")
    return np.concatenate([shapes[~is_multi], parts])[order], rows[order]


def _chained(parts: list[np.ndarray]) -> shapely.LineString:
    """Return one line through all the parts, which goes on each time with the nearest."""
    chain = parts.pop(0)
    while parts:
        tips = np.array([part[[0, -1]] for part in parts])
        gaps = np.linalg.norm(tips[:, :, None] - chain[[-1, 0]], axis=-1)
        index, is_backwards, is_before = np.unravel_index(gaps.argmin(), gaps.shape)
        part = parts.pop(index)
        chain = np.vstack(
            [chain[::-1] if is_before else chain, part[::-1] if is_backwards else part]
        )
    return shapely.LineString(chain)
