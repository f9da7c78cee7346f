"""The narrow gaps between neighbouring wards, which would show as cracks on the map."""

from __future__ import annotations

import numpy as np
import shapely

from ..geometry.tiling import dissolve, nearest_cells

_OVERLAP_M = 0.01
_MOST_SEEDS = 20_000


def share_slivers(wards: np.ndarray, reach_m: float) -> tuple[np.ndarray, np.ndarray]:
    """Shapes that fill the gaps narrower than twice `reach_m`, and the ward that takes each.

    A gap between two wards goes whole to one of them, so the border stays a border that was drawn.
    A gap among more is shared by nearness. An inlet of a single ward is left open.
    """
    land = shapely.union_all(wards)
    closed = land.buffer(reach_m, join_style="mitre").buffer(-reach_m, join_style="mitre")
    gaps = shapely.get_parts(closed.difference(land).buffer(-1e-4, join_style="mitre"))
    gaps = shapely.buffer(gaps[~shapely.is_empty(gaps)], _OVERLAP_M, join_style="mitre")
    gap, ward = shapely.STRtree(wards).query(gaps, predicate="intersects")
    shores = shapely.intersection(gaps[gap], shapely.boundary(wards)[ward])
    neighbours = np.bincount(gap, minlength=len(gaps))[gap]

    by_length = np.flatnonzero(neighbours == 2)
    by_length = by_length[np.argsort(-shapely.length(shores[by_length]), kind="stable")]
    longest = by_length[np.unique(gap[by_length], return_index=True)[1]]
    shapes, owners = [gaps[gap[longest]]], [ward[longest]]

    shared = (neighbours > 2) & (shapely.length(shores) > 0)
    step_m = max(reach_m / 4, shapely.length(shores[shared]).sum() / _MOST_SEEDS)
    for index in np.unique(gap[shared]):
        around = np.flatnonzero(shared & (gap == index))
        seeds, shore = shapely.get_coordinates(
            shapely.segmentize(shores[around], step_m), return_index=True
        )
        nearest = dissolve(nearest_cells(seeds), shore, len(around))
        shapes.append(shapely.intersection(nearest, gaps[index]))
        owners.append(ward[around])
    return np.concatenate(shapes), np.concatenate(owners)
