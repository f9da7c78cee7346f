"""The generalised assignment problem that remains once every site's capacity is chosen."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..problem import ROUNDING


@dataclass(frozen=True)
class AssignmentProblem:
    """Give each load to one of the open sites, within the sites' limits, at least cost.

    The first three arrays have a row for each site and a column for each load. The others have one
    entry for each site. A site costs the `cost` of its loads, plus `quadratic_cost` times the
    square of their summed `capacity_use`. An infinite `cost` forbids a pair.

    `adjusted_cost` only guides the heuristics. It is always finite, and includes a charge for the
    capacity that the load takes, at the dual price of the site's capacity.
    """

    cost: np.ndarray
    adjusted_cost: np.ndarray
    capacity_use: np.ndarray
    quadratic_cost: np.ndarray
    min_load: np.ndarray
    max_load: np.ndarray

    def forbidding(self, site: np.ndarray, load: np.ndarray) -> AssignmentProblem:
        """Return the problem with these pairs of a site and a load forbidden."""
        cost, adjusted_cost = self.cost.copy(), self.adjusted_cost.copy()
        cost[site, load] = np.inf
        adjusted_cost[site, load] = 2 * np.abs(self.adjusted_cost).max()
        return replace(self, cost=cost, adjusted_cost=adjusted_cost)

    def site_loads(self, assignment: np.ndarray) -> np.ndarray:
        """Return the capacity that the assignment uses at each site."""
        capacity_use = self.capacity_use[assignment, np.arange(len(assignment))]
        return np.bincount(assignment, capacity_use, len(self.max_load))

    def violation(self, site: np.ndarray, load: np.ndarray) -> np.ndarray:
        """Return how far each of these total loads lies outside the limits of its site."""
        above = load - self.max_load[site] * (1 + ROUNDING)
        below = self.min_load[site] * (1 - ROUNDING) - load
        return np.maximum(np.maximum(above, below), 0)
