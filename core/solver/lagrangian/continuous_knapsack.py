"""What each site would do alone, if it were paid a price for each load that it takes.

It takes the loads that pay best by weight, the last one in part, for as long as that pays and fits.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..problem import Problem

_ENDLESS = 1e100


@dataclass(frozen=True)
class CoreItems:
    """For each site, a row of loads. The last of a row stands for all that are not listed."""

    loads: np.ndarray
    cost: np.ndarray
    weight: np.ndarray


def core_items(problem: Problem, prices: np.ndarray, spare: float = 0) -> CoreItems:
    """The loads that pay each site at these prices, and a share `spare` more.

    Values worked out from the lists are never too high at these same prices. At other prices
    they are estimates.
    """
    rate = (problem.cost - prices) / problem.weight
    paying = int((rate < 0).sum(axis=1).max())
    filling = int(problem.min_load.min(axis=1).max() / problem.weight[0].mean())
    depth = min(round(max(paying, 2 * filling) * (1 + spare)) + 4, problem.loads)
    loads = np.argpartition(rate, depth - 1, axis=1)[:, :depth]
    rows = np.arange(problem.sites)[:, None]
    return CoreItems(loads, problem.cost[rows, loads], problem.weight[rows, loads])


class ContinuousKnapsacks:
    """`value[site, option]` is that option's least cost, less what its loads pay."""

    def __init__(self, problem: Problem, lists: CoreItems, prices: np.ndarray) -> None:
        self._problem = problem
        rate = (lists.cost - prices[lists.loads]) / lists.weight
        sites, depth = rate.shape
        first = np.arange(sites)[:, None] * depth
        order = rate.argsort(axis=1) + first
        rate, self._weight, self._loads = (
            table.take(order) for table in (rate, lists.weight, lists.loads)
        )
        self._before = self._weight.cumsum(axis=1) - self._weight
        paid = rate * self._weight
        paid_before = paid.cumsum(axis=1) - paid

        linear, doubled = problem.per_exposure, 2 * problem.per_load_squared
        last = np.broadcast_to(first, linear.shape)  # by bisection: the last load that is taken
        for step in 2 ** np.arange((depth - 1).bit_length())[::-1]:
            probe = np.minimum(last + step, first + depth - 1)
            load = self._before.take(probe)
            pays = (rate.take(probe) + linear + doubled * load < 0) & (load < problem.max_load)
            last = np.where(pays | (load < problem.min_load), probe, last)

        rate, start = rate.take(last), self._before.take(last)
        endless = (last == first + depth - 1) & (depth < problem.loads)
        end = np.where(endless, _ENDLESS, start + self._weight.take(last))
        load = np.clip(-(rate + linear) / np.maximum(doubled, 1 / _ENDLESS), start, end)
        self._load = load = np.clip(load, problem.min_load, problem.max_load)
        self.value = problem.fixed + (linear + problem.per_load_squared * load) * load
        self.value += paid_before.take(last) + rate * (load - start)

    def supplied(self, option: np.ndarray) -> np.ndarray:
        """How many times over each load is taken, with these options."""
        return self._shares(option, True)

    def _shares(self, option: np.ndarray, counted: np.ndarray | bool) -> np.ndarray:
        load = (self._problem.chosen(self._load, option) * counted)[:, None]
        shares = np.clip((load - self._before) / self._weight, 0, 1)
        return np.bincount(self._loads.ravel(), shares.ravel(), self._problem.loads)
