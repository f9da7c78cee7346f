"""Choosing the street to which each supply point or site is linked. Lengths are in metres."""

from __future__ import annotations

import numpy as np
import shapely

from ..geometry.barriers import BarrierLines
from ..geometry.segments import lengths, nearest_on, segments_between
from .street_graph import Graph
from .street_parts import NEAR_STREET_M

# A street on a place's own side of a barrier is sought within each of these distances in turn.
_REACHES_M = (NEAR_STREET_M / 9, NEAR_STREET_M / 3, NEAR_STREET_M)


def nearest_streets(
    streets: Graph, xy: np.ndarray, forbidden: BarrierLines | None
) -> tuple[np.ndarray, np.ndarray]:
    """Return the edge of the streets that is nearest to each place, and its distance.

    If a `forbidden` barrier lies between them, a near one that it does not hide is taken instead.
    """
    segments = streets.segments
    tree = shapely.STRtree(shapely.linestrings(segments))
    (_, edge), metres = tree.query_nearest(
        shapely.points(xy), return_distance=True, all_matches=False
    )
    if not forbidden:
        return edge, metres
    is_hidden = ~np.isfinite(_link_m(xy, segments[edge], forbidden))
    for reach_m in _REACHES_M:
        for place in np.flatnonzero(is_hidden).tolist():
            near = np.sort(tree.query(shapely.box(*(xy[place] - reach_m), *(xy[place] + reach_m))))
            link_m = _link_m(np.tile(xy[place], (len(near), 1)), segments[near], forbidden)
            if link_m.min(initial=np.inf) <= reach_m:
                edge[place], metres[place] = near[link_m.argmin()], link_m.min()
                is_hidden[place] = False
    return edge, metres


def _link_m(xy: np.ndarray, segments: np.ndarray, forbidden: BarrierLines) -> np.ndarray:
    """Return the distance from each place to its segment, or infinity if a barrier is between."""
    links = segments_between(xy, nearest_on(segments, xy)[1])
    # A link may leave the area in which its place lies.
    is_free = forbidden.crossings(links) <= forbidden.contains(xy) / 2
    return np.where(is_free, lengths(links), np.inf)
