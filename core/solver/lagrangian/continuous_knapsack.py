"""The subproblem of the Lagrangian relaxation: a continuous knapsack for each site and option.

A site is paid a multiplier for each load that it takes. It takes the loads in order of their profit
for each unit of capacity, the last one in part, for as long as that pays and fits.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..problem import Problem

# Stands for infinity where infinity itself would give NaN.
_HUGE = 1e100


def clipped(values: np.ndarray, low: np.ndarray | float, high: np.ndarray | float) -> np.ndarray:
    """Return what `np.clip` does, whose checks take most of the time on small arrays."""
    return np.minimum(np.maximum(values, low), high)


@dataclass(frozen=True)
class CoreItems:
    """The most profitable loads of each site, with their costs and sizes, in a row for each site.

    The knapsacks look only at these. The worst of a row stands in for all the loads that are left
    out, as if there were any amount of it.
    """

    loads: np.ndarray
    cost: np.ndarray
    capacity_use: np.ndarray


def core_items(problem: Problem, multipliers: np.ndarray, margin: float = 0) -> CoreItems:
    """List the loads that are profitable for each site, and a share `margin` more.

    At these same multipliers, a knapsack over the list never comes out above its true optimum. At
    other multipliers its value is an estimate.
    """
    unit_cost = (problem.cost - multipliers) / problem.capacity_use
    profitable = int((unit_cost < 0).sum(axis=1).max())
    to_fill_min_load = int(
        problem.options.min_load.min(axis=1).max() / problem.capacity_use[0].mean()
    )
    length = min(round(max(profitable, 2 * to_fill_min_load) * (1 + margin)) + 4, problem.loads)
    loads = np.argpartition(unit_cost, length - 1, axis=1)[:, :length]
    sites = np.arange(problem.sites)[:, None]
    return CoreItems(loads, problem.cost[sites, loads], problem.capacity_use[sites, loads])


class ContinuousKnapsacks:
    """The solved knapsacks of a presolved problem.

    `value[site, option]` is the least that the option can cost, less the multipliers of its loads.
    """

    def __init__(self, problem: Problem, core: CoreItems, multipliers: np.ndarray) -> None:
        self._problem = problem
        options = problem.options
        unit_cost = (core.cost - multipliers[core.loads]) / core.capacity_use
        sites, length = unit_cost.shape
        # Each row is sorted, best first. From here on items are addressed by their flat index.
        first = np.arange(sites)[:, None] * length
        final = first + length - 1
        order = unit_cost.argsort(axis=1) + first
        unit_cost = unit_cost.take(order)
        self._size, self._loads = core.capacity_use.take(order), core.loads.take(order)
        self._size_before = self._size.cumsum(axis=1) - self._size
        item_cost = unit_cost * self._size
        cost_before = item_cost.cumsum(axis=1) - item_cost

        # Bisection finds the critical item of every option, which is the last one that it takes.
        linear, slope = options.linear_cost, 2 * options.quadratic_cost
        critical = first.repeat(linear.shape[1], axis=1)
        for bit in reversed(range((length - 1).bit_length())):
            probe = np.minimum(critical + 2**bit, final)
            load = self._size_before.take(probe)
            pays = (unit_cost.take(probe) + linear + slope * load < 0) & (load < options.max_load)
            critical = np.where(pays | (load < options.min_load), probe, critical)

        # The critical item is taken until the marginal cost is zero, or a limit is reached.
        unit_cost, start = unit_cost.take(critical), self._size_before.take(critical)
        is_stand_in = (critical == final) & (length < problem.loads)
        end = np.where(is_stand_in, _HUGE, start + self._size.take(critical))
        load = clipped(-(unit_cost + linear) / np.maximum(slope, 1 / _HUGE), start, end)
        self._load = load = clipped(load, options.min_load, options.max_load)
        self.value = options.fixed_cost + (linear + options.quadratic_cost * load) * load
        self.value += cost_before.take(critical) + unit_cost * (load - start)

    def times_taken(self, configuration: np.ndarray) -> np.ndarray:
        """Return the sum of the shares that the sites take of each load, with these options."""
        return self._shares_taken(configuration, True)

    def _shares_taken(self, configuration: np.ndarray, counted: np.ndarray | bool) -> np.ndarray:
        load = (self._problem.chosen(self._load, configuration) * counted)[:, None]
        shares = clipped((load - self._size_before) / self._size, 0, 1)
        return np.bincount(self._loads.ravel(), shares.ravel(), self._problem.loads)
