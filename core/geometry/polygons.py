"""Helpers for polygons."""

from __future__ import annotations

import numpy as np
import shapely


def holds(shapes: np.ndarray | shapely.Geometry, xy: np.ndarray) -> np.ndarray:
    """Whether each point lies in its shape, or on the border."""
    shapely.prepare(shapes)
    return shapely.intersects_xy(shapes, *xy.T)


def valid_polygons(shapes: np.ndarray) -> np.ndarray:
    """Each shape as a valid multipolygon, empty if it has no area.

    Repairs and overlays can leave lines and points beside the polygons; those are dropped.
    """
    shapes = np.array(shapes, dtype=object)
    for index in np.flatnonzero(~shapely.is_valid(shapes) & ~shapely.is_missing(shapes)):
        # Repaired as a whole, two parts that overlap would cancel each other out.
        shapes[index] = shapely.union_all(shapely.make_valid(shapely.get_parts(shapes[index])))
    members, owner = shapely.get_parts(shapes, return_index=True)
    parts, member = shapely.get_parts(members, return_index=True)
    areas = shapely.area(parts) > 0
    result = np.full(len(shapes), shapely.MultiPolygon(), dtype=object)
    if areas.any():
        shapely.multipolygons(parts[areas], indices=owner[member][areas], out=result)
    return result
