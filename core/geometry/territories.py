"""Sharing land among the owners of points, so that each owner's share holds its own points.

Coordinates are in metres. An "owner" is the index of the group that a point belongs to.
"""

from __future__ import annotations

import numpy as np
import shapely
from scipy.spatial import cKDTree

from .borders import enclosed_areas
from .polygons import clipped, contains_points, distinct_positions
from .tiling import dissolve, members_of

_NOBODY = -1
# Up to this many points for each owner all draw the borders. Of more, a sample of so many does.
_MOST_PER_OWNER, _SAMPLE_PER_OWNER = 400, 100
# The first borders are checked against a sample too, which is this much larger in each round.
_SAMPLE_GROWTH = 6
# Empty land is filled with a lattice of points, which is this fine for each owner, and at least.
_LATTICE_POINTS_PER_OWNER, _LEAST_LATTICE_POINTS = 12, 300
_BRIDGE_STEPS = np.array([[0.25], [0.5], [0.75]])
_TOUCHING_M = 0.001


def territories(
    land: shapely.Geometry, xy: np.ndarray, owner: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return polygons that cover `land`, and the owner of each.

    Of several points at one position, the first decides whose the land is.
    """
    first, _ = distinct_positions(xy.round(3))
    owners, owner = np.unique(owner[first], return_inverse=True)
    xy = xy[first]
    areas, area_owner = _areas_around(land, xy, owner)
    parts, area = shapely.get_parts(clipped(areas, land), return_index=True)
    return parts, owners[_without_fragments(parts, area_owner[area], xy, owner)]


def _areas_around(
    land: shapely.Geometry, xy: np.ndarray, owner: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return areas that reach beyond the land, and their owners.

    Points that the borders of a sample leave on the wrong side join it, until there are none.
    """
    count = owner.max() + 1
    is_used = np.full(len(xy), len(xy) <= _MOST_PER_OWNER * count)
    for members in members_of(owner, count):
        is_used[members[:: len(members) // _SAMPLE_PER_OWNER + 1]] = True
    guides, guide_owner = _lattice(land, xy, owner)
    stride, is_bridged = len(xy) // is_used.sum(), False
    while True:
        areas, area_owner = enclosed_areas(
            np.vstack([xy[is_used], guides]), np.append(owner[is_used], guide_owner)
        )
        areas, area_owner = areas[area_owner != _NOBODY], area_owner[area_owner != _NOBODY]
        stride = max(stride // _SAMPLE_GROWTH, 1)
        unused = np.flatnonzero(~is_used)[::stride]
        shapes = dissolve(areas, area_owner, count)
        astray = unused[~contains_points(shapes[owner[unused]], xy[unused])]
        is_used[astray] = True
        if len(astray) or stride > 1:
            continue
        if is_bridged or not (bridges := _bridges(shapes, xy, owner)):
            return areas, area_owner
        guides = np.vstack([guides, *(points for points, _ in bridges)])
        guide_owner = np.append(guide_owner, np.repeat([x for _, x in bridges], len(_BRIDGE_STEPS)))
        is_bridged = True


def _bridges(shapes: np.ndarray, xy: np.ndarray, owner: np.ndarray) -> list[tuple[np.ndarray, int]]:
    """Return rows of points, with their owner, that join the pieces of a shape to its main piece.

    An owner whose points are mixed with those of others rightly has several pieces, and gets none.
    """
    bridges = []
    for index in np.flatnonzero(shapely.get_num_geometries(shapes) > 1):
        own = xy[owner == index]
        pieces = [own[contains_points(part, own)] for part in shapes[index].geoms]
        *strays, main = sorted(filter(len, pieces), key=len) or [own]
        hull = shapely.multipoints(own).convex_hull
        if not strays or contains_points(hull, xy[owner != index]).any():
            continue
        for stray in strays:
            metres, nearest = cKDTree(main).query(stray)
            start, end = stray[metres.argmin()], main[nearest[metres.argmin()]]
            bridges.append((start + _BRIDGE_STEPS * (end - start), int(index)))
    return bridges


def _lattice(
    land: shapely.Geometry, xy: np.ndarray, owner: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return points that fill the empty land, and their owners, which are the nearest points'.

    They lead the borders through the middle of open ground. The outermost ones belong to nobody.
    """
    corners = np.vstack([np.reshape(land.bounds, (2, 2)), xy])
    south_west, size_m = corners.min(axis=0), np.ptp(corners, axis=0)
    wanted = max(_LATTICE_POINTS_PER_OWNER * (owner.max() + 1), _LEAST_LATTICE_POINTS)
    step_m = max((size_m.prod() / wanted) ** 0.5, size_m.max() / wanted)
    columns, rows = np.ceil(size_m / step_m).astype(int) + 5
    column, row = np.mgrid[:columns, :rows].reshape(2, -1)
    points = south_west + step_m * (np.column_stack([column + row % 2 / 2, row]) - 2)
    is_outermost = (column % (columns - 1) == 0) | (row % (rows - 1) == 0)
    metres, nearest = cKDTree(xy, balanced_tree=False, compact_nodes=False).query(points)
    is_empty = metres > 0.7 * step_m
    return points[is_empty], np.where(is_outermost, _NOBODY, owner[nearest])[is_empty]


def _without_fragments(
    parts: np.ndarray, part_owner: np.ndarray, xy: np.ndarray, owner: np.ndarray
) -> np.ndarray:
    """Return the parts' owners, once each part with no point has joined its longest neighbour."""
    members = members_of(owner, owner.max() + 1)
    is_settled = np.bincount(part_owner)[part_owner] == 1
    for part in np.flatnonzero(~is_settled):
        is_settled[part] = contains_points(parts[part], xy[members[part_owner[part]]]).any()
    fragments = np.flatnonzero(~is_settled)
    grown = shapely.buffer(parts[fragments], _TOUCHING_M, quad_segs=1)
    one, other = shapely.STRtree(parts).query(grown, predicate="intersects")
    longest_last = np.argsort(shapely.area(shapely.intersection(grown[one], parts[other])))
    one, other = fragments[one[longest_last]], other[longest_last]
    part_owner = part_owner.copy()
    while (joins := ~is_settled[one] & is_settled[other]).any():
        for fragment, neighbour in zip(one[joins], other[joins]):
            part_owner[fragment], is_settled[fragment] = part_owner[neighbour], True
    return part_owner
