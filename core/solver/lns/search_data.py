"""What the search knows of a problem, or of a region of it, before it changes any plan."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..assignment.problem import AssignmentProblem
from ..lagrangian.continuous_knapsack import ContinuousKnapsacks, core_items
from ..problem import Problem
from .capacity_levels import with_capacity_levels
from .site_distance import site_distances


@dataclass(frozen=True)
class SearchData:
    """V counts rungs of `light`, the simplified problem. Plans are judged on `real`.

    `reduced[site, rung]` is what the rung adds to the lower bound. For each unit of load,
    `typical_rate` is the scale of the pair costs, and `full_rate` that of all costs.
    """

    real: Problem
    light: Problem
    apart: np.ndarray
    reduced: np.ndarray
    typical_rate: float
    full_rate: float

    @classmethod
    def of(cls, real: Problem, simplified: Problem, load_prices: np.ndarray) -> SearchData:
        light = with_capacity_levels(simplified)
        values = ContinuousKnapsacks(light, core_items(light, load_prices), load_prices).value
        best_two = np.sort(real.cost, axis=0)[:2]
        runner_up = best_two.max(axis=0, where=np.isfinite(best_two), initial=0)
        demand = real.weight.min(axis=0).sum()
        full_rate = max(np.abs(load_prices).sum(), runner_up.sum(), 1e-6) / demand
        typical_rate = max(runner_up.sum() / demand, 0.05 * full_rate)
        reduced = values - values.min(axis=1, keepdims=True)
        return cls(real, light, site_distances(light), reduced, typical_rate, full_rate)

    def part(self, sites: np.ndarray, loads: np.ndarray) -> SearchData:
        real, light = self.real.part(sites, loads), self.light.part(sites, loads)
        apart = self.apart[np.ix_(sites, sites)]
        return SearchData(
            real, light, apart, self.reduced[sites], self.typical_rate, self.full_rate
        )

    def is_open(self, rungs: np.ndarray) -> np.ndarray:
        return self.light.chosen(self.light.max_load, rungs) > 0

    def opened(self, rungs: np.ndarray, sites: np.ndarray) -> np.ndarray:
        """V with those of `sites` that are closed on their first rung, if they have one."""
        rungs = rungs.copy()
        rungs[sites] = np.maximum(rungs[sites], (self.light.max_load[sites] > 0).argmax(axis=1))
        return rungs

    def subproblem(
        self, rungs: np.ndarray, prices: np.ndarray
    ) -> tuple[np.ndarray, AssignmentProblem]:
        """The sites that V opens, and the problem of packing the loads into them."""
        light, real = self.light, self.real
        sites = np.flatnonzero(self.is_open(rungs))
        _, linear, *limits = (table[sites, rungs[sites]] for table in light.option_tables)
        weight = real.weight[sites]
        cost = real.cost[sites] + linear[:, None] * real.exposure[sites]
        priced = light.cost[sites] + prices[sites, None] * weight
        return sites, AssignmentProblem(cost, priced, weight, *limits)
