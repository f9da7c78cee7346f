"""Finds the few customers that lie far from all the others and from every site.

A slip in one coordinate is enough for that, and the feeder to such a stray can cost more than the
rest of the plan.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.spatial import cKDTree

from ...i18n import tr
from ..common.formatting import abbreviated_list
from ..model.site import Site
from .customers import Customers
from .parsing.table import layer_error

# The town is the circle around the customers' median that holds this share of them.
_TOWN_SHARE = 0.9
# A gap is wide if it exceeds the town's diameter, and this length, which is usual in the country.
_LEAST_GAP_M = 10_000


def stray_warnings(customers: Customers, sites: Sequence[Site], has_lines: bool) -> list[str]:
    """Return a warning for each layer with strays.

    If the study `has_lines`, a customer that those supply today is no stray. A proposed site does
    not count, since a stray may have drawn it there.
    """
    xy = customers.xy
    from_centre_m = np.hypot(*(xy - np.median(xy, axis=0)).T)
    wide_m = max(2 * np.quantile(from_centre_m, _TOWN_SHARE, method="lower"), _LEAST_GAP_M)
    is_outlying = (from_centre_m > wide_m) & ~(has_lines & (customers.supplier != ""))
    if not is_outlying.any():
        return []
    places = np.reshape([(site.x, site.y) for site in sites if not site.is_proposed], (-1, 2))
    gap_m = np.zeros(len(xy))
    gap_m[is_outlying] = _gaps(xy[is_outlying], np.vstack([xy[~is_outlying], places]), wide_m)
    text = tr(
        "some rows lie {km:,.0f} km or more from the other customers and from every site (rows "
        "{rows}). Their feeders may be much of the cost. Check their positions."
    )
    warnings = []
    for title in dict.fromkeys(customers.layers[gap_m > wide_m]):
        is_stray = (gap_m > wide_m) & (customers.layers == title)
        rows = abbreviated_list(customers.rows[is_stray].tolist(), 10)
        problem = text.format(km=gap_m[is_stray].min() // 1000, rows=rows)
        warnings.append(str(layer_error(title, problem)))
    return warnings


def _gaps(outlying: np.ndarray, town: np.ndarray, wide_m: float) -> np.ndarray:
    """Return each outlying point's distance from the town.

    A point within `wide_m` becomes part of the town, so a string of farms along a road has no gap.
    """
    gap_m = np.full(len(outlying), np.inf)
    while len(town) and len(apart := np.flatnonzero(gap_m > wide_m)):
        gap_m[apart] = np.minimum(gap_m[apart], cKDTree(town).query(outlying[apart])[0])
        town = outlying[apart[gap_m[apart] <= wide_m]]
    return gap_m
