"""Turns closed lines into polygons, because drawings from CAD programs give areas that way."""

from __future__ import annotations

import numpy as np
import shapely

_LARGEST_GAP_M = 0.5  # between the two ends of a line that was meant to be closed
# With fewer closed lines than this share, they are the roundabouts of a layer of streets.
_LEAST_CLOSED_SHARE = 0.2


def outlines_as_polygons(shapes: np.ndarray) -> np.ndarray:
    """Return the shapes, which are in metres, with each closed line replaced by the area in it."""
    lines = np.flatnonzero((shapely.get_dimensions(shapes) == 1) & ~shapely.is_empty(shapes))
    areas = {row: area for row in lines if (area := _area_within(shapes[row])) is not None}
    shapes = shapes.copy()
    if len(areas) >= _LEAST_CLOSED_SHARE * len(lines):
        for row, area in areas.items():
            shapes[row] = area
    return shapes


def _area_within(line: shapely.Geometry) -> shapely.Geometry | None:
    """Return the area that the line's closed parts enclose, where one within another is a hole."""
    area = None
    for part in shapely.get_parts(shapely.line_merge(line)):
        xy = shapely.get_coordinates(part)
        if len(xy) > 3 and np.hypot(*(xy[0] - xy[-1])) <= _LARGEST_GAP_M:
            ring = shapely.Polygon(xy)
            area = ring if area is None else shapely.make_valid(area) ^ shapely.make_valid(ring)
    return area
