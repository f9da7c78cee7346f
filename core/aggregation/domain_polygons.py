"""The land of each load point: within its zone's border, and holding all of its customers."""

from __future__ import annotations

import numpy as np
import shapely
from scipy.spatial import cKDTree

from ..geometry.polygons import holds, valid_polygons
from ..geometry.tiling import dissolve, tile
from .load_points import LoadPoints
from .slivers import share_slivers

# Gaps between zones up to twice this share of a typical zone's width are slivers.
_REACH = 0.03
_LEAST_PATCH_M = 1.0


def domain_shapes(load_points: LoadPoints, customers_xy: np.ndarray) -> np.ndarray:
    """One valid multipolygon for each load point. None overlap."""
    land = _zone_land(load_points, customers_xy)
    pieces = [
        land[piece.zone] if piece.cell is None else land[piece.zone].intersection(piece.cell)
        for piece in load_points.pieces
    ]
    owners = np.array([piece.load_point for piece in load_points.pieces])
    count = len(load_points.ids)
    shapes = tile(valid_polygons(np.array(pieces, dtype=object)), owners, count)
    patches, patched = _patches(shapes, load_points.of_customer, customers_xy)
    if not len(patches):
        return shapes
    return tile(
        np.concatenate([patches, shapes]), np.concatenate([patched, np.arange(count)]), count
    )


def _zone_land(load_points: LoadPoints, xy: np.ndarray) -> np.ndarray:
    """Each zone with the slivers beside it, and with the ground of its customers outside it."""
    zones = load_points.zones
    used = np.unique(zones.of_customer)
    used = used[np.argsort(zones.rank[used])]
    reach_m = _REACH * float(np.median(shapely.area(zones.shapes[used]))) ** 0.5
    outside = _outside(zones.shapes, zones.of_customer, xy)
    reaches, reaching = _reaches(zones.shapes, zones.of_customer[outside], xy[outside], reach_m)
    slivers, beside = share_slivers(zones.shapes[used], reach_m)
    shapes = np.concatenate([zones.shapes[used], reaches, slivers])
    owners = np.concatenate([used, reaching, used[beside]])
    return tile(valid_polygons(shapes), owners, len(zones.ids))


def _outside(shapes: np.ndarray, owner: np.ndarray, xy: np.ndarray) -> np.ndarray:
    return np.flatnonzero(~holds(shapes[owner], xy))


def _reaches(
    shapes: np.ndarray, zone: np.ndarray, xy: np.ndarray, reach_m: float
) -> tuple[np.ndarray, np.ndarray]:
    """A strip from each stray customer to its zone, or an island if that is far away."""
    points = shapely.points(xy)
    links = shapely.shortest_line(points, shapes[zone])
    metres = shapely.length(links)
    # Of distant customers that stand close together, one is enough.
    step_m = np.where(metres > reach_m, reach_m / 2, _LEAST_PATCH_M / 2)
    keys = np.column_stack([zone, np.round(xy / step_m[:, None])])
    kept = np.unique(keys, axis=0, return_index=True)[1]
    spines = np.where(metres < 10 * reach_m, links, points)[kept]
    widths = np.maximum(np.minimum(metres[kept], reach_m), _LEAST_PATCH_M)
    owners, owner = np.unique(zone[kept], return_inverse=True)
    if not len(owners):
        return spines, owners
    return dissolve(shapely.buffer(spines, widths, quad_segs=3), owner, len(owners)), owners


def _patches(
    shapes: np.ndarray, owner: np.ndarray, xy: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """A tiny square for each customer that a border has left just outside its own shape."""
    lost = _outside(shapes, owner, xy)
    if not len(lost):
        return shapes[:0], lost
    places = cKDTree(np.unique(xy[:, 0] + 1j * xy[:, 1]).view(float).reshape(-1, 2))
    half_m = np.minimum(places.query(xy[lost], k=[2])[0][:, 0] / 3, 0.05)[:, None]
    # Rows stacked at one position may be load points of their own; the first keeps the land.
    held = shapely.STRtree(shapely.points(np.delete(xy, lost, axis=0)))
    free = np.ones(len(lost), dtype=bool)
    free[held.query(shapely.points(xy[lost]), predicate="intersects")[0]] = False
    squares = shapely.box(*(xy[lost] - half_m).T, *(xy[lost] + half_m).T)
    return squares[free], owner[lost][free]
