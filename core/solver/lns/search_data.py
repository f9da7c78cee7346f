"""The data that the large neighbourhood search computes once, before it changes any solution."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..assignment.problem import AssignmentProblem
from ..lagrangian.continuous_knapsack import ContinuousKnapsacks, core_items
from ..problem import Problem
from .capacity_levels import with_capacity_levels
from .site_distance import site_distances


@dataclass(frozen=True)
class SearchData:
    """A problem, or a region of it, with what guides the search.

    `original` prices solutions. `relaxed` is the presolved problem with one option for each
    capacity of a site. Its options are called levels, and the search chooses among them.
    `reduced_cost[site, level]` is the rise in the Lagrangian bound if the site must take that
    level.

    Two costs for each unit of load set the scale of penalties and tolerances:
    `assignment_unit_cost` is typical of the assignments alone, and `total_unit_cost` of all costs.
    """

    original: Problem
    relaxed: Problem
    site_distance: np.ndarray
    reduced_cost: np.ndarray
    assignment_unit_cost: float
    total_unit_cost: float

    @classmethod
    def of(cls, original: Problem, presolved: Problem, multipliers: np.ndarray) -> SearchData:
        """Compute the data, given the Lagrange multiplier of each load."""
        relaxed = with_capacity_levels(presolved)
        values = ContinuousKnapsacks(relaxed, core_items(relaxed, multipliers), multipliers).value
        best_two = np.sort(original.cost, axis=0)[:2]
        second_best = best_two.max(axis=0, where=np.isfinite(best_two), initial=0)
        demand = original.load_sizes().sum()
        total_unit_cost = max(np.abs(multipliers).sum(), second_best.sum(), 1e-6) / demand
        return cls(
            original,
            relaxed,
            site_distance=site_distances(relaxed),
            reduced_cost=values - values.min(axis=1, keepdims=True),
            assignment_unit_cost=max(second_best.sum() / demand, 0.05 * total_unit_cost),
            total_unit_cost=total_unit_cost,
        )

    def restricted_to(self, sites: np.ndarray, loads: np.ndarray) -> SearchData:
        """Return the data of the region that has only these sites and loads."""
        return replace(
            self,
            original=self.original.subproblem(sites, loads),
            relaxed=self.relaxed.subproblem(sites, loads),
            site_distance=self.site_distance[np.ix_(sites, sites)],
            reduced_cost=self.reduced_cost[sites],
        )

    def is_open(self, levels: np.ndarray) -> np.ndarray:
        """Return whether each site has any capacity at its level."""
        return self.relaxed.capacities(levels) > 0

    def with_open_sites(self, levels: np.ndarray, sites: np.ndarray) -> np.ndarray:
        """Return the levels with each of `sites` open, if it has a level at which it is."""
        lowest_open = (self.relaxed.options.max_load[sites] > 0).argmax(axis=1)
        levels = levels.copy()
        levels[sites] = np.maximum(levels[sites], lowest_open)
        return levels

    def assignment_problem(
        self, levels: np.ndarray, capacity_duals: np.ndarray
    ) -> tuple[np.ndarray, AssignmentProblem]:
        """Return the sites that are open at these levels, and the problem of assigning to them."""
        sites, original = np.flatnonzero(self.is_open(levels)), self.original
        options, capacity_use = (
            self.relaxed.options[sites, levels[sites]],
            original.capacity_use[sites],
        )
        return sites, AssignmentProblem(
            cost=original.cost[sites]
            + options.linear_cost[:, None] * original.demand_at_risk[sites],
            adjusted_cost=self.relaxed.cost[sites] + capacity_duals[sites, None] * capacity_use,
            capacity_use=capacity_use,
            quadratic_cost=options.quadratic_cost,
            min_load=options.min_load,
            max_load=options.max_load,
        )
