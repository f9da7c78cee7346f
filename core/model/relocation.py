"""Moving the proposed sites that a plan has chosen to better spots."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.spatial.distance import cdist

from ..geography.distances import Routes
from ..geography.proposals import Land
from ..monitor import Monitor
from .case import Case, Decisions
from .formulation import supply_figures
from .prices import present_prices

_TRIED = 8
_GRID_STEPS = 15


def relocated(
    case: Case,
    decisions: Decisions,
    loads_xy: np.ndarray,
    land: Land,
    routes: Routes,
    monitor: Monitor,
) -> Case | None:
    """Each goes where its own feeders cost least. None if no site gains by moving."""
    sites, length_km, crossings = list(case.sites), case.length_km.copy(), case.crossings.copy()
    prices, supplier = present_prices(case.study), np.array(decisions.supplier)
    metric = "cityblock" if case.study.network.distance == "manhattan" else "euclidean"
    for index in np.unique(supplier).tolist():
        site, mine = sites[index], supplier == index
        if site.is_proposed:
            others = _promising_spots(loads_xy[mine], case.demand_mva[mine], land, metric)
            spots = [(site.x, site.y), *others.tolist()]
            km, crossed = routes.measure(spots, monitor)
            costs = [
                supply_figures(case, prices, *route)[0][mine].sum() for route in zip(km, crossed)
            ]
            best = int(np.argmin(costs))
            sites[index] = replace(site, x=spots[best][0], y=spots[best][1])
            length_km[index], crossings[index] = km[best], crossed[best]
    if tuple(sites) == case.sites:
        return None
    return replace(case, sites=tuple(sites), length_km=length_km, crossings=crossings)


def _promising_spots(xy: np.ndarray, mva: np.ndarray, land: Land, metric: str) -> np.ndarray:
    """The best of a grid through the load points, by plain distance. Few, as each needs routes."""
    shares = np.linspace(0, 1, _GRID_STEPS)
    east, north = np.meshgrid(*np.quantile(xy, shares, axis=0, method="nearest").T)
    spots = np.unique(land.nearest(np.column_stack([east.ravel(), north.ravel()])), axis=0)
    return spots[np.argsort(cdist(spots, xy, metric) @ (1 + mva / mva.mean()))[:_TRIED]]
