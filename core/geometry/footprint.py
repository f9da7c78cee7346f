"""Outlining the land that points occupy, such as the built-up area of a town's customers.

The outline is an alpha shape: the short edges of the points' Delaunay triangulation, with all that
they enclose. It is given a margin, and its notches are rounded. Coordinates are in metres.
"""

from __future__ import annotations

import numpy as np
import shapely
from scipy.spatial import Delaunay, cKDTree

from .polygons import distinct_positions

# Points are merged in the squares of a grid with this many steps across most of them.
_GRID_STEPS = 150
_LEAST_MARGIN_M = 25.0
# These are in margins: the longest edge that joins two points, and the radius that rounds notches.
_LONGEST_EDGE, _ROUNDING = 6, 3


def footprint(xy: np.ndarray) -> shapely.Geometry:
    """Return polygons without holes that hold all the points, and end soon after the last ones."""
    # A few distant points must not decide the scale.
    width_m = np.ptp(np.percentile(xy, [2, 98], axis=0), axis=0).max()
    step_m = max(width_m / _GRID_STEPS, _LEAST_MARGIN_M / 2)
    _, square = distinct_positions(np.floor(xy / step_m))
    points = np.column_stack([np.bincount(square, axis) / np.bincount(square) for axis in xy.T])
    margin_m = max(2 * step_m, _spacing_m(points) / 2)
    shapes = _skeleton(points, _LONGEST_EDGE * margin_m)
    land = _without_holes(shapely.union_all(shapely.buffer(shapes, margin_m, quad_segs=4)))
    rounded = land.buffer(_ROUNDING * margin_m).buffer(-_ROUNDING * margin_m)
    return _without_holes(rounded).simplify(margin_m / 200)


def _spacing_m(points: np.ndarray) -> float:
    """Return how far apart the points lie where they are sparse."""
    if len(points) == 1:
        return 0.0
    metres, _ = cKDTree(points).query(points, k=[min(4, len(points))])
    return float(np.percentile(metres, 90))


def _skeleton(points: np.ndarray, longest_m: float) -> np.ndarray:
    """Return the short edges that are not inside the alpha shape, and the points that have none."""
    # Four distant corners make any points fit for triangulation, even those on one line.
    far_m = 2 * (np.ptp(points, axis=0).max() + longest_m)
    corners = far_m * np.array([(1, 1), (1, -1), (-1, 1), (-1, -1)])
    vertices = np.vstack([points - points.mean(axis=0), corners])
    triangles = Delaunay(vertices).simplices
    sides = np.sort(np.stack([triangles, np.roll(triangles, 1, axis=1)], axis=2), axis=2)
    is_short = np.linalg.norm(vertices[sides[..., 0]] - vertices[sides[..., 1]], axis=2) < longest_m
    outer = np.unique(sides[is_short & ~is_short.all(axis=1, keepdims=True)], axis=0)
    alone = np.delete(points, sides[is_short].ravel(), axis=0)
    return np.append(shapely.linestrings(points[outer]), shapely.points(alone))


def _without_holes(shape: shapely.Geometry) -> shapely.Geometry:
    return shapely.union_all(shapely.polygons(shapely.get_exterior_ring(shapely.get_parts(shape))))
