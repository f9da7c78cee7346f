"""Filling slivers: the narrow gaps between neighbouring polygons, which would show as cracks.

The polygons are called wards here, but may be any that group customers.
"""

from __future__ import annotations

import numpy as np
import shapely

from ..geometry.tiling import dissolve, voronoi_cells

# Each gap is grown by this much, so that it overlaps the wards beside it.
_OVERLAP_M = 0.01
# About this many points at most are spread along the borders to find the nearest ward.
_MAX_BORDER_POINTS = 20_000


def share_slivers(wards: np.ndarray, buffer_m: float) -> tuple[np.ndarray, np.ndarray]:
    """Return polygons that fill the gaps narrower than twice `buffer_m`, and each one's ward index.

    A gap between two wards goes whole to one of them, so the border stays a border that was drawn.
    A gap among more is shared by nearness. An inlet of a single ward is left open.
    """
    gaps = _narrow_gaps(wards, buffer_m)
    # These arrays have one entry for each pair of a gap and a ward beside it.
    gap, ward = shapely.STRtree(wards).query(gaps, predicate="intersects")
    borders = shapely.intersection(gaps[gap], shapely.boundary(wards)[ward])
    ward_count = np.bincount(gap, minlength=len(gaps))[gap]

    # Of two wards, the one with the longer border along the gap takes it.
    by_length = np.flatnonzero(ward_count == 2)
    by_length = by_length[np.argsort(-shapely.length(borders[by_length]), kind="stable")]
    _, first_of_gap = np.unique(gap[by_length], return_index=True)
    longest = by_length[first_of_gap]
    shapes = [gaps[gap[longest]]]
    owners = [ward[longest]]

    # Of three or more wards, each takes the part of the gap that is nearest to its border.
    shared = (ward_count > 2) & (shapely.length(borders) > 0)
    step_m = max(buffer_m / 4, shapely.length(borders[shared]).sum() / _MAX_BORDER_POINTS)
    for index in np.unique(gap[shared]):
        around = np.flatnonzero(shared & (gap == index))
        points, border_of_point = shapely.get_coordinates(
            shapely.segmentize(borders[around], step_m), return_index=True
        )
        nearest = dissolve(voronoi_cells(points), border_of_point, len(around))
        shapes.append(shapely.intersection(nearest, gaps[index]))
        owners.append(ward[around])
    return np.concatenate(shapes), np.concatenate(owners)


def _narrow_gaps(wards: np.ndarray, buffer_m: float) -> np.ndarray:
    """Return the gaps that close when the wards are grown by `buffer_m` and shrunk again."""
    land = shapely.union_all(wards)
    closed = land.buffer(buffer_m, join_style="mitre").buffer(-buffer_m, join_style="mitre")
    # Shrinking by a tenth of a millimetre removes the gaps that are only rounding errors.
    gaps = shapely.get_parts(closed.difference(land).buffer(-1e-4, join_style="mitre"))
    return shapely.buffer(gaps[~shapely.is_empty(gaps)], _OVERLAP_M, join_style="mitre")
