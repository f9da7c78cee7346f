"""Finding the domains that share a border.

A domain is the small area whose customers are summed into one load point.
"""

from __future__ import annotations

import numpy as np
import shapely

# Domains that meet only at a corner are not neighbours.
_MIN_SHARED_BORDER_M = 0.05


def neighbouring_pairs(shapes: np.ndarray) -> np.ndarray:
    """Return the indices of neighbouring polygons, shape (pairs, 2), with the lower one first.

    The polygons must fit together without overlaps or cracks, so that neighbours share their
    vertices.
    """
    one, other = shapely.STRtree(shapes).query(shapes, predicate="intersects")
    one, other = one[one < other], other[one < other]
    shared_m = shapely.length(shapely.intersection(shapes[one], shapes[other]))
    return np.column_stack([one, other])[shared_m > _MIN_SHARED_BORDER_M]
