"""Testing whether polygons contain points, and repairing polygons that are not valid."""

from __future__ import annotations

import numpy as np
import shapely


def contains_points(shapes: np.ndarray | shapely.Geometry, xy: np.ndarray) -> np.ndarray:
    """Return whether each point lies in its shape, or on the border.

    `xy` has shape (points, 2). `shapes` is one shape for each point, or a single one for all.
    """
    shapely.prepare(shapes)
    return shapely.intersects_xy(shapes, *xy.T)


def distinct_positions(xy: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the first point at each distinct position, and each point's position, as indices."""
    # One complex number holds both coordinates, so that np.unique compares them as a pair.
    _, first, position = np.unique(xy[:, 0] + 1j * xy[:, 1], return_index=True, return_inverse=True)
    return first, position


def clipped(shapes: np.ndarray, land: shapely.Geometry) -> np.ndarray:
    """Return the part of each polygon that lies on the land, which may be empty."""
    shapely.prepare(land)
    is_cut, shapes = ~shapely.contains(land, shapes), shapes.copy()
    shapes[is_cut] = valid_polygons(shapely.intersection(shapes[is_cut], land))
    return shapes


def valid_polygons(shapes: np.ndarray) -> np.ndarray:
    """Return each shape as a valid multipolygon, which is empty if it has no area.

    Repairs and overlays can leave lines and points beside the polygons; those are dropped.
    """
    shapes = np.array(shapes, dtype=object)
    for index in np.flatnonzero(~shapely.is_valid(shapes) & ~shapely.is_missing(shapes)):
        # Repaired as a whole, two parts that overlap would cancel each other out.
        shapes[index] = shapely.union_all(shapely.make_valid(shapely.get_parts(shapes[index])))
    # Taken apart twice, because a geometry collection may hold multipolygons.
    members, owner = shapely.get_parts(shapes, return_index=True)
    parts, member = shapely.get_parts(members, return_index=True)
    has_area = shapely.area(parts) > 0
    result = np.full(len(shapes), shapely.MultiPolygon(), dtype=object)
    if has_area.any():
        shapely.multipolygons(parts[has_area], indices=owner[member][has_area], out=result)
    return result
