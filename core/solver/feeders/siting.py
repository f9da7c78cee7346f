"""Proposing sites and their options, by the facility location search on groups of points.

Most of a tree's length is needed wherever the sites are. What the sites change is how far the load
is carried, so a group costs its load times its distance times the price of carrying load. No one
price is right for every network. Proposals are made at several, and the trees decide among them.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..controller import SearchController
from ..lns.search import HybridMethod
from ..problem import Problem
from .construction import shortest_km, spokes, suppliers
from .problem import NOT_PINNED, District, FeederProblem

# Losses and low voltages add about this share to the load of a site.
_LOSS_ALLOWANCE = 1.012
# Feeders cannot all be filled to the brim, so a site with few bays carries this share of them.
_BAY_FILL = 0.93
# Carrying a load to its present site, on existing lines, costs about this share of new lines.
_EXISTING_SHARE = 0.4
# A point without demand counts as this, so that it still goes to a site in service.
_LEAST_LOAD = 1e-9


class Reach(NamedTuple):
    """The `km` from each site to each point, and whether the site could supply that point alone.

    `nearest_point` has an entry for each site.
    """

    km: np.ndarray
    can_supply: np.ndarray
    nearest_point: np.ndarray

    @classmethod
    def of(cls, problem: FeederProblem) -> Reach:
        """Measure the shortest ways, and the voltage drop along them on the best type of line."""
        km, types, load = shortest_km(problem), problem.line_types, problem.demand[:, None]
        drop_per_km = (types.impedance_per_km * load.conjugate()).real.min(axis=1)
        has_route = np.isfinite(km)
        drop = np.where(has_route, km, 0) * drop_per_km / problem.source_voltage
        if problem.existing:  # An existing line may be better than any type, so none is ruled out.
            drop[:] = 0
        sites = np.arange(problem.sites)[:, None]
        is_allowed = (problem.pinned_site == NOT_PINNED) | (problem.pinned_site == sites)
        is_allowed &= (problem.options.max_load > 0).any(axis=1)[:, None]
        return cls(km, has_route & (drop <= problem.max_drop) & is_allowed, km.argmin(axis=1))


class Siting:
    """`group` numbers the compact groups of points that share a site in a proposal.

    Attributes:
        price: The least cost of carrying one unit of load for one km.
        options: The sites' options, with no more load than their bays can take.
    """

    def __init__(self, problem: FeederProblem, reach: Reach, group: np.ndarray) -> None:
        self._problem, self.reach = problem, reach
        self._load = np.abs(problem.demand) / problem.source_voltage * _LOSS_ALLOWANCE + _LEAST_LOAD
        self._km = np.where(reach.can_supply, reach.km, np.inf)
        if problem.existing:
            supplier = suppliers(problem, problem.existing.parent)
            self._km[np.arange(problem.sites)[:, None] == supplier] *= _EXISTING_SHARE
        # A group is split where its points are pinned, or no one site could supply them all.
        is_spread = np.isinf(_sums_by_group(group, self._km)).all(axis=0)[group]
        own_site = np.where(is_spread, self._km.argmin(axis=0), problem.pinned_site)
        self._group = group * (problem.sites + 1) + own_site + 1
        current = np.linspace(0.01, 1, 100) * problem.tables.capacity
        self.price = max(float((problem.tables.cost_per_km(current) / current).min()), 1e-9)
        bays = (problem.free_bays + problem.existing_bays)[:, None]
        options, most = problem.options, _BAY_FILL * bays * problem.most_current
        max_load = np.minimum(options.max_load, np.maximum(most, options.min_load))
        self.options = replace(options, max_load=max_load)

    def groups_of(self, points: np.ndarray, sites: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the mean km from these sites to each group among these points, and its load."""
        group, load = np.unique(self._group[points], return_inverse=True)[1], self._load[points]
        group_load = np.bincount(group, load)
        return _sums_by_group(
            group, self._km[np.ix_(sites, points)] * load
        ) / group_load, group_load

    def nearest_sites(
        self, points: np.ndarray, sites: np.ndarray, extra_km: np.ndarray
    ) -> np.ndarray:
        """Return the site that is nearest to each point, when each seems this much further."""
        return sites[(self._km[np.ix_(sites, points)] + extra_km[:, None]).argmin(axis=0)]

    def propose(
        self, allowed: np.ndarray, price_factor: float, controller: SearchController, seed: int
    ) -> District | None:
        """Return spokes from sites with `allowed` options, or None if those cannot reach all."""
        problem = self._problem
        points, sites = np.arange(problem.points), np.arange(problem.sites)
        # The allowed options move to the front of their rows, and the others become padding.
        columns = sites[:, None], np.argsort(~allowed, axis=1, kind="stable")
        options = self.options.map(lambda values: np.where(allowed, values, 0)[columns])
        options.fixed_cost[~allowed[columns]] = np.inf
        km, load = self.groups_of(points, sites)
        cost = price_factor * self.price * km * load
        cost[(options.max_load == 0).all(axis=1)] = np.inf
        if np.isinf(cost).all(axis=0).any():
            return None
        use = np.tile(load, (len(sites), 1))
        best = controller.run(HybridMethod(Problem(cost, use, use, options), seed)).best
        if best is None:
            return None
        configuration = columns[1][sites, best.configuration]
        site_of_point = best.assignment[np.unique(self._group, return_inverse=True)[1]]
        in_service = problem.options.max_load[sites, configuration] > 0
        in_service[site_of_point] = True
        parent = spokes(problem, points, sites[in_service], site_of_point)
        return None if parent is None else District(points, sites, configuration, parent)


def _sums_by_group(group: np.ndarray, rows: np.ndarray) -> np.ndarray:
    return np.array([np.bincount(group, row) for row in rows])
