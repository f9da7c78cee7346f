"""The sites' knapsacks again, with each load taken whole or not at all.

Where a substation holds only a few loads, this is most of the way from the bound to the optimum.
"""

from __future__ import annotations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..problem import Problem
from .continuous_knapsack import ContinuousKnapsacks, CoreItems

_CELLS = 1000
# An option is worked out again if it is within this share of a load's price of its site's best.
_CONTENDING = 0.15


class BinaryKnapsacks(ContinuousKnapsacks):
    """By dynamic programming. Weights are rounded down, so no value comes out too high."""

    def __init__(self, problem: Problem, lists: CoreItems, prices: np.ndarray) -> None:
        super().__init__(problem, lists, prices)
        reach = self.value.min(axis=1, keepdims=True) + _CONTENDING * np.abs(prices).mean()
        contending = (self.value <= reach) & (problem.max_load > 0)
        self._sites = sites = np.flatnonzero(contending.any(axis=1))
        self._filled = np.full(self.value.shape, -1)
        contending, high = contending[sites], problem.max_load[sites] * (1 + 1e-9)
        cell = high.max(axis=1, where=contending, initial=0) / (_CELLS - 1e-6)
        linear = problem.per_exposure[sites].min(axis=1, where=contending, initial=np.inf)

        loads, weight = lists.loads[sites], lists.weight[sites]
        gain = lists.cost[sites] - prices[loads] + linear[:, None] * weight
        order = gain.argsort(axis=1)[:, : (gain < 0).sum(axis=1).max(initial=0)]
        self._items, gain, weight = (np.take_along_axis(x, order, 1) for x in (loads, gain, weight))
        self._sizes = np.minimum(weight / cell[:, None], _CELLS).astype(int)
        least = self._fill(gain)

        row, option = np.nonzero(contending)
        at, load = (sites[row], option), cell[row, None] * np.arange(_CELLS)
        rate = (problem.per_exposure[at] - linear[row])[:, None]
        totals = least[row] + (rate + problem.per_load_squared[at][:, None] * load) * load
        totals[load > high[row, option, None]] = np.inf
        whole = problem.fixed[at] + totals.min(axis=1)
        self._filled[at] = np.where(whole > self.value[at], totals.argmin(axis=1), -1)
        self.value[at] = np.maximum(whole, self.value[at])

    def _fill(self, gain: np.ndarray) -> np.ndarray:
        """For each site and number of cells, the least that loads of just that size can cost."""
        padded = np.full((len(gain), 2 * _CELLS), np.inf)
        least, rows = padded[:, _CELLS:], np.arange(len(gain))
        least[:, 0] = 0
        shifted, self._taken = sliding_window_view(padded, _CELLS, axis=1), []
        for sizes, gains in zip(self._sizes.T, gain.T):
            with_it = shifted[rows, _CELLS - sizes]
            with_it += gains[:, None]
            self._taken.append(with_it < least)
            np.minimum(least, with_it, out=least)
        return least

    def supplied(self, option: np.ndarray) -> np.ndarray:
        filled = self._problem.chosen(self._filled, option)
        supplied = self._shares(option, filled < 0)
        rows = np.flatnonzero(filled[self._sites] >= 0)
        cells, took = filled[self._sites[rows]], np.zeros(self._items.shape, dtype=bool)
        for item in reversed(range(len(self._taken))):
            took[rows, item] = taken = self._taken[item][rows, cells]
            cells = cells - taken * self._sizes[rows, item]
        return supplied + np.bincount(self._items[took], minlength=len(supplied))
