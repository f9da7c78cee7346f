"""Drawing the polygon of each domain, the area whose customers are summed into one load point.

A domain is a zone (a ward, a grid cell or the whole town), or a part of one. Its polygon follows
the zone's border, extended where needed to hold all of its customers. These polygons tell which
domains are neighbours, and anchor the pins. The map shows those of `drawing`.
"""

from __future__ import annotations

import numpy as np
import shapely
from scipy.spatial import cKDTree

from ..geometry.polygons import contains_points, valid_polygons
from ..geometry.tiling import dissolve, tile
from .load_points import LoadPoints
from .slivers import share_slivers

# Gaps between zones up to twice this share of a typical zone's width are slivers, and are filled.
_BUFFER_SHARE = 0.03
# A customer outside its zone gets at least this much land around it.
_MIN_EXTENSION_RADIUS_M = 1.0
# A customer this many buffer widths from its zone, or more, is not joined to it by a strip.
_MAX_STRIP_BUFFERS = 10
_MAX_PATCH_HALF_SIDE_M = 0.05


def domain_shapes(load_points: LoadPoints, customers_xy: np.ndarray) -> np.ndarray:
    """Return one valid multipolygon for each load point, in metres. None of them overlap."""
    land = zone_land(load_points, customers_xy)
    pieces = [
        land[piece.zone] if piece.cell is None else land[piece.zone].intersection(piece.cell)
        for piece in load_points.pieces
    ]
    owners = np.array([piece.load_point for piece in load_points.pieces])
    return fitted_together(np.array(pieces, dtype=object), owners, load_points, customers_xy)


def fitted_together(
    pieces: np.ndarray, owners: np.ndarray, load_points: LoadPoints, customers_xy: np.ndarray
) -> np.ndarray:
    """Join the pieces into a shape for each load point, which holds all of its customers."""
    count = len(load_points.ids)
    shapes = tile(valid_polygons(pieces), owners, count)
    patches, patch_owners = _patches(shapes, load_points.of_customer, customers_xy)
    if not len(patches):
        return shapes
    # The patches come first, so that they take their land from the shapes under them.
    owners = np.concatenate([patch_owners, np.arange(count)])
    return tile(np.concatenate([patches, shapes]), owners, count)


def zone_land(load_points: LoadPoints, xy: np.ndarray) -> np.ndarray:
    """Return each zone's polygon, extended over narrow gaps and to its customers outside it."""
    zones = load_points.zones
    used = np.unique(zones.of_customer)
    used = used[np.argsort(zones.rank[used])]
    buffer_m = _BUFFER_SHARE * float(np.median(shapely.area(zones.shapes[used]))) ** 0.5
    outside = _customers_outside(zones.shapes, zones.of_customer, xy)
    extensions, extension_zones = _extensions(
        zones.shapes, zones.of_customer[outside], xy[outside], buffer_m
    )
    slivers, sliver_owners = share_slivers(zones.shapes[used], buffer_m)
    shapes = np.concatenate([zones.shapes[used], extensions, slivers])
    owners = np.concatenate([used, extension_zones, used[sliver_owners]])
    return tile(valid_polygons(shapes), owners, len(zones.ids))


def _customers_outside(shapes: np.ndarray, owner: np.ndarray, xy: np.ndarray) -> np.ndarray:
    """Return the indices of the customers that lie outside their own shape, `shapes[owner]`."""
    return np.flatnonzero(~contains_points(shapes[owner], xy))


def _extensions(
    shapes: np.ndarray, zone: np.ndarray, xy: np.ndarray, buffer_m: float
) -> tuple[np.ndarray, np.ndarray]:
    """Return the land to add to zones for customers outside them, and the indices of those zones.

    Each customer at `xy` gets a strip that leads to its `zone`, or a disc if that is far away.
    """
    points = shapely.points(xy)
    links = shapely.shortest_line(points, shapes[zone])
    distance_m = shapely.length(links)
    # Of distant customers that stand close together, one is enough.
    step_m = np.where(distance_m > buffer_m, buffer_m / 2, _MIN_EXTENSION_RADIUS_M / 2)
    keys = np.column_stack([zone, np.round(xy / step_m[:, None])])
    _, kept = np.unique(keys, axis=0, return_index=True)
    lines_or_points = np.where(distance_m < _MAX_STRIP_BUFFERS * buffer_m, links, points)[kept]
    radius_m = np.maximum(np.minimum(distance_m[kept], buffer_m), _MIN_EXTENSION_RADIUS_M)
    extended_zones, owner = np.unique(zone[kept], return_inverse=True)
    if not len(extended_zones):
        return lines_or_points, extended_zones  # both are empty
    extensions = shapely.buffer(lines_or_points, radius_m, quad_segs=3)
    return dissolve(extensions, owner, len(extended_zones)), extended_zones


def _patches(
    shapes: np.ndarray, owner: np.ndarray, xy: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return a tiny square, and its owner, for each customer left just outside its own shape."""
    outside = _customers_outside(shapes, owner, xy)
    if not len(outside):
        return shapes[:0], outside  # both are empty
    # A square reaches at most a third of the way to the next customer, so that none overlap.
    positions = np.unique(xy[:, 0] + 1j * xy[:, 1]).view(float).reshape(-1, 2)
    to_next_m, _ = cKDTree(positions).query(xy[outside], k=[2])
    half_side_m = np.minimum(to_next_m / 3, _MAX_PATCH_HALF_SIDE_M)
    # Rows stacked at one position may be load points of their own; the first keeps the land.
    inside = shapely.STRtree(shapely.points(np.delete(xy, outside, axis=0)))
    stacked, _ = inside.query(shapely.points(xy[outside]), predicate="intersects")
    free = np.ones(len(outside), dtype=bool)
    free[stacked] = False
    squares = shapely.box(*(xy[outside] - half_side_m).T, *(xy[outside] + half_side_m).T)
    return squares[free], owner[outside][free]
