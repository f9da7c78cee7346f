"""Moving the sites that the plugin has proposed to better places, once there is a first plan.

A site that the plan uses moves to where its own feeders cost least, which is the location step of
Cooper's location-allocation method. An unused site moves to where a substation has the lowest
reduced cost in the Lagrangian relaxation.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Callable

import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from ..common.progress import Monitor
from ..formulation.feeder_costs import supply_figures
from ..formulation.location_problem import formulate
from ..formulation.present_worth import cost_factors
from ..geography.candidate_sites import SitingArea
from ..geography.distances import Routes
from ..model.instance import Decisions, Instance
from ..model.site import Site
from ..solver.lagrangian.continuous_knapsack import ContinuousKnapsacks, core_items
from ..solver.lagrangian.relaxation import LagrangianRelaxation
from ..solver.presolve import presolve
from ..study.assumptions import NetworkSettings

# A used site tries a grid of this many lines each way. Only the best few points get real routes.
_GRID_LINES, _PLACES_ROUTED = 15, 8
_LAGRANGIAN_ROUNDS = 10
# Places for the unused sites are thinned until they make at most this many pairs with load points.
_MOST_PAIRS = 2_000_000


@dataclass(frozen=True)
class SiteRelocator:
    """Moves proposed sites within the land where building is allowed.

    `connected` gives a site the high-voltage connection that its place needs.
    """

    loads_xy: np.ndarray
    siting_area: SitingArea
    routes: Routes
    connected: Callable[[Site], Site]
    monitor: Monitor

    def relocated(
        self,
        instance: Instance,
        decisions: Decisions,
        unused_too: bool,
        is_late: Callable[[], bool],
    ) -> Instance | None:
        """Return the instance with its proposed sites moved, or None if none of them moves.

        The sites that the plan leaves unused are moved only with `unused_too`. Once `is_late`
        returns true, no further site is moved.
        """
        assignment, places = np.array(decisions.assignment), {}
        proposed = [index for index, site in enumerate(instance.sites) if site.may_move]
        for index in set(proposed) & set(decisions.assignment):
            if not is_late():
                places[index] = self._best_for_own_loads(instance, index, assignment == index)
        # A site that is not in service is unused, but a rule of the planner keeps it where it is.
        unused = [
            x for x in proposed if x not in decisions.added_mva and not instance.sites[x].rule
        ]
        if unused_too and unused and not is_late():
            best = self._best_by_reduced_cost(instance, instance.sites[unused[0]], len(unused))
            places.update(zip(unused, best))

        sites = list(instance.sites)
        length_km, crossings = instance.length_km.copy(), instance.crossings.copy()
        for index, (x, y) in places.items():
            if index in unused and is_late():  # Only the used sites' routes are measured already.
                break
            sites[index] = self.connected(replace(sites[index], x=x, y=y))
            (length_km[index],), (crossings[index],) = self.routes.measure([(x, y)], self.monitor)
        if tuple(sites) == instance.sites:
            return None
        return replace(instance, sites=tuple(sites), length_km=length_km, crossings=crossings)

    def _best_for_own_loads(
        self, instance: Instance, index: int, is_own: np.ndarray
    ) -> Sequence[float]:
        """Return the cheapest of a site's present place and the points of a grid over its loads."""
        xy, mva, site = self.loads_xy[is_own], instance.demand_mva[is_own], instance.sites[index]
        lines = np.quantile(xy, np.linspace(0, 1, _GRID_LINES), axis=0, method="nearest")
        east, north = np.meshgrid(*lines.T)
        grid = self.siting_area.nearest(np.column_stack([east.ravel(), north.ravel()]))
        grid = np.unique(grid, axis=0)
        # A feeder costs partly by its length alone, and partly by its length times its load.
        order = np.argsort(_estimated_km(instance.network, grid, xy) @ (1 + mva / mva.mean()))
        tried = [(site.x, site.y), *grid[order[:_PLACES_ROUTED]].tolist()]
        factors = cost_factors(instance.economics, instance.network.power_factor)
        costs = [
            supply_figures(instance, factors, length_km, crossings).cost[is_own].sum()
            + factors.per_substation_investment * self.connected(replace(site, x=x, y=y)).hv_cost
            for (x, y), length_km, crossings in zip(
                tried, *self.routes.measure(tried, self.monitor)
            )
        ]
        return tried[np.argmin(costs)]

    def _best_by_reduced_cost(
        self, instance: Instance, like: Site, count: int
    ) -> list[list[float]]:
        """Return up to `count` places, spread apart, where a copy of `like` would save most."""
        relaxation = LagrangianRelaxation(presolve(formulate(instance, self.monitor).problem))
        relaxation.tighten(_LAGRANGIAN_ROUNDS, self.monitor.checkpoint)
        places = self.siting_area.trial_places(self.loads_xy)
        places = places[:: len(places) * len(self.loads_xy) // _MOST_PAIRS + 1]
        km = _estimated_km(instance.network, places, self.loads_xy)
        copies = tuple(self.connected(replace(like, x=x, y=y)) for x, y in places.tolist())
        trial = replace(instance, sites=copies, length_km=km, crossings=0 * km, pins={}, today=None)
        problem = presolve(formulate(trial, self.monitor).problem)
        multipliers = relaxation.multipliers
        values = ContinuousKnapsacks(problem, core_items(problem, multipliers), multipliers).value
        reduced_cost = values.min(axis=1, where=problem.options.max_load > 0, initial=np.inf)

        spacing_m = np.median(cKDTree(self.loads_xy).query(self.loads_xy, k=[2])[0])
        chosen: list[list[float]] = []
        for place in places[np.argsort(reduced_cost, kind="stable")].tolist():
            if len(chosen) < count and all(math.dist(place, other) > spacing_m for other in chosen):
                chosen.append(place)
        return chosen


def _estimated_km(network: NetworkSettings, places: np.ndarray, xy: np.ndarray) -> np.ndarray:
    """Return distances without routing. A street route is taken to be as long as one on a grid."""
    metric = "euclidean" if network.distance == "euclidean" else "cityblock"
    return cdist(places, xy, metric) * network.distance_factor / 1000
