"""Which domains share a border."""

from __future__ import annotations

import numpy as np
import shapely

# Domains that meet only at a corner are not neighbours.
_LEAST_BORDER_M = 0.05


def neighbouring_pairs(shapes: np.ndarray) -> np.ndarray:
    """A row for each pair. The shapes must tile, so that neighbours share their vertices."""
    one, other = shapely.STRtree(shapes).query(shapes, predicate="intersects")
    one, other = one[one < other], other[one < other]
    shared_m = shapely.length(shapely.intersection(shapes[one], shapes[other]))
    return np.column_stack([one, other])[shared_m > _LEAST_BORDER_M]
