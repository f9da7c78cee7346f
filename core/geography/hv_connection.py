"""The connection of a new substation to the high-voltage network."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import shapely

from ..model.site import Site


class HvNetwork:
    """The high-voltage lines, in metres, if any. A connection runs straight to the nearest."""

    def __init__(self, lines: np.ndarray | None, cost_per_km: float) -> None:
        self._tree = None if lines is None else shapely.STRtree(lines)
        self._cost_per_km = cost_per_km

    def connected(self, site: Site) -> Site:
        """Return the site with the length and cost of its connection. An existing one has none."""
        if site.installed_mva or self._tree is None:
            return site
        _, (metres, *_) = self._tree.query_nearest(
            shapely.Point(site.x, site.y), return_distance=True
        )
        return replace(
            site, hv_km=float(metres) / 1000, hv_cost=float(metres) / 1000 * self._cost_per_km
        )
