"""Moving proposed sites to better spots, once a plan has shown which are wanted."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from ..common.progress import Monitor
from ..formulation.location_problem import formulate, supply_figures
from ..formulation.present_worth import cost_factors
from ..geography.candidate_sites import SitingArea
from ..geography.distances import Routes
from ..model.instance import Decisions, Instance
from ..model.site import Site
from ..solver.lagrangian.continuous_knapsack import ContinuousKnapsacks, core_items
from ..solver.lagrangian.relaxation import LagrangianRelaxation
from ..solver.presolve import presolve

_TRIED = 8
_GRID_STEPS = 15
_PRICING_ROUNDS = 10
_MOST_PAIRS = 2_000_000


@dataclass(frozen=True)
class SiteRelocator:
    loads_xy: np.ndarray
    siting_area: SitingArea
    routes: Routes
    monitor: Monitor

    def relocated(
        self, instance: Instance, decisions: Decisions, spares_too: bool
    ) -> Instance | None:
        """Each chosen site goes where its own feeders cost least. None if no site moves."""
        supplier, places = np.array(decisions.assignment), {}
        proposed = [index for index, site in enumerate(instance.sites) if site.is_proposed]
        for index in set(proposed) & set(decisions.assignment):
            places[index] = self._best_place(instance, index, supplier == index)
        spares = [
            i for i in proposed if i not in decisions.added_mva and not instance.sites[i].rule
        ]
        if spares_too and spares:
            places.update(
                zip(spares, self._most_wanted(instance, instance.sites[spares[0]], len(spares)))
            )
        sites, length_km, crossings = (
            list(instance.sites),
            instance.length_km.copy(),
            instance.crossings.copy(),
        )
        for index, (x, y) in places.items():
            sites[index] = replace(sites[index], x=x, y=y)
            (length_km[index],), (crossings[index],) = self.routes.measure([(x, y)], self.monitor)
        if tuple(sites) == instance.sites:
            return None
        return replace(instance, sites=tuple(sites), length_km=length_km, crossings=crossings)

    def _best_place(self, instance: Instance, index: int, mine: np.ndarray) -> Sequence[float]:
        """The best of a grid through its load points. Few get routes, chosen by plain distance."""
        xy, mva, site = self.loads_xy[mine], instance.demand_mva[mine], instance.sites[index]
        east, north = np.meshgrid(
            *np.quantile(xy, np.linspace(0, 1, _GRID_STEPS), axis=0, method="nearest").T
        )
        spots = np.unique(
            self.siting_area.nearest(np.column_stack([east.ravel(), north.ravel()])), axis=0
        )
        order = np.argsort(_plain_km(instance, spots, xy) @ (1 + mva / mva.mean()))
        tried, prices = (
            [(site.x, site.y), *spots[order[:_TRIED]].tolist()],
            cost_factors(instance.economics, instance.network.power_factor),
        )
        routes = zip(*self.routes.measure(tried, self.monitor))
        return tried[
            np.argmin([supply_figures(instance, prices, *x)[0][mine].sum() for x in routes])
        ]

    def _most_wanted(self, instance: Instance, like: Site, count: int) -> list[list[float]]:
        """The spots where a substation would earn most, at the prices that the loads pay now."""
        relaxation = LagrangianRelaxation(presolve(formulate(instance, self.monitor).problem))
        relaxation.tighten(_PRICING_ROUNDS, self.monitor.checkpoint)
        spots = self.siting_area.spots(self.loads_xy)
        spots = spots[:: len(spots) * len(self.loads_xy) // _MOST_PAIRS + 1]
        km = _plain_km(instance, spots, self.loads_xy)
        trial = replace(
            instance, sites=(like,) * len(spots), length_km=km, crossings=0 * km, pins={}
        )
        problem, prices = presolve(formulate(trial, self.monitor).problem), relaxation.prices
        values = ContinuousKnapsacks(problem, core_items(problem, prices), prices).value
        value = values.min(axis=1, where=problem.max_load > 0, initial=np.inf)
        apart_m = np.median(cKDTree(self.loads_xy).query(self.loads_xy, k=[2])[0])
        chosen: list[list[float]] = []
        for spot in spots[np.argsort(value, kind="stable")].tolist():
            if len(chosen) < count and all(math.dist(spot, other) > apart_m for other in chosen):
                chosen.append(spot)
        return chosen


def _plain_km(instance: Instance, spots: np.ndarray, xy: np.ndarray) -> np.ndarray:
    """A street route is taken to be about as long as one along a grid."""
    network = instance.network
    metric = "euclidean" if network.distance == "euclidean" else "cityblock"
    return cdist(spots, xy, metric) * network.distance_factor / 1000
