"""Making polygons that fit together without overlaps or cracks.

Coordinates are in metres. An "owner" is the index, from 0 to `count - 1`, of the group that a
polygon belongs to.
"""

from __future__ import annotations

import numpy as np
import shapely

from .polygons import valid_polygons

# Vertices are snapped to a grid of this size, so that borders that nearly coincide become one.
_GRID_M = 1e-4
# A hole whose area over its perimeter is less than this is a crack, and joins the nearest shape.
_CRACK_M = 0.01


def tile(shapes: np.ndarray, owners: np.ndarray, count: int) -> np.ndarray:
    """Return one multipolygon for each owner. Where shapes overlap, the earlier one gets the land.

    All borders are cut against each other once, so that neighbours share their vertices exactly.
    """
    borders = shapely.union_all(shapely.boundary(shapes), grid_size=_GRID_M)
    faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(borders)))
    inner = shapely.point_on_surface(faces)
    shape, face = shapely.STRtree(inner).query(shapes, predicate="intersects")
    # The first shape that covers each face, or `len(shapes)` if none does.
    first = np.full(len(faces), len(shapes))
    np.minimum.at(first, face, shape)
    cracks = (first == len(shapes)) & (shapely.area(faces) < _CRACK_M * shapely.length(faces))
    first[cracks] = shapely.STRtree(shapes).nearest(inner[cracks])
    owned = first < len(shapes)
    return dissolve(faces[owned], owners[first[owned]], count)


def dissolve(shapes: np.ndarray, owners: np.ndarray, count: int) -> np.ndarray:
    """Return the union of each owner's shapes as a multipolygon, which is empty if it has none."""
    unions = [shapely.union_all(shapes[members]) for members in members_of(owners, count)]
    return valid_polygons(np.array(unions, dtype=object))


def members_of(owners: np.ndarray, count: int) -> list[np.ndarray]:
    """Return, for each owner, the indices at which it stands in `owners`."""
    order = np.argsort(owners, kind="stable")
    return np.split(order, np.searchsorted(owners[order], np.arange(1, count)))


def voronoi_cells(xy: np.ndarray) -> np.ndarray:
    """Return each point's Voronoi cell: the land that is nearer to it than to any other point.

    Points at the same position get the same cell.
    """
    # Points are merged to the millimetre, and four distant ones close the outer cells.
    places, place = np.unique(xy.round(3), axis=0, return_inverse=True)
    far_m = 4 * np.ptp(places, axis=0).max() + 1000
    corners = places.mean(axis=0) + far_m * np.array([(1, 1), (1, -1), (-1, 1), (-1, -1)])
    diagram = shapely.voronoi_polygons(shapely.multipoints(np.vstack([places, corners])))
    cells = valid_polygons(shapely.get_parts(diagram))
    return cells[shapely.STRtree(cells).nearest(shapely.points(places))][place.ravel()]
