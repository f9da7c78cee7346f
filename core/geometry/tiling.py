"""Shapes that fit together without overlaps or cracks."""

from __future__ import annotations

import numpy as np
import shapely

from .polygons import valid_polygons

_GRID_M = 1e-4
_HAIRLINE_M = 0.01


def tile(shapes: np.ndarray, owners: np.ndarray, count: int) -> np.ndarray:
    """One multipolygon for each of `count` owners. Of overlapping shapes, the earlier one wins.

    All borders are cut against each other once, so that neighbours share their vertices exactly.
    """
    borders = shapely.union_all(shapely.boundary(shapes), grid_size=_GRID_M)
    faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(borders)))
    inner = shapely.point_on_surface(faces)
    shape, face = shapely.STRtree(inner).query(shapes, predicate="intersects")
    first = np.full(len(faces), len(shapes))
    np.minimum.at(first, face, shape)
    cracks = (first == len(shapes)) & (shapely.area(faces) < _HAIRLINE_M * shapely.length(faces))
    first[cracks] = shapely.STRtree(shapes).nearest(inner[cracks])
    owned = first < len(shapes)
    return dissolve(faces[owned], owners[first[owned]], count)


def dissolve(shapes: np.ndarray, owners: np.ndarray, count: int) -> np.ndarray:
    """The union of each owner's shapes."""
    order = np.argsort(owners, kind="stable")
    groups = np.split(shapes[order], np.searchsorted(owners[order], np.arange(1, count)))
    return valid_polygons(np.array([shapely.union_all(group) for group in groups], dtype=object))


def nearest_cells(xy: np.ndarray) -> np.ndarray:
    """For each point, the land that is nearer to it than to any other. Stacked points share it."""
    # Points are merged to the millimetre, and four distant ones close the outer cells.
    places, place = np.unique(xy.round(3), axis=0, return_inverse=True)
    reach = 4 * np.ptp(places, axis=0).max() + 1000
    corners = places.mean(axis=0) + reach * np.array([(1, 1), (1, -1), (-1, 1), (-1, -1)])
    diagram = shapely.voronoi_polygons(shapely.multipoints(np.vstack([places, corners])))
    cells = valid_polygons(shapely.get_parts(diagram))
    return cells[shapely.STRtree(cells).nearest(shapely.points(places))][place.ravel()]
