"""The subproblem of the Lagrangian relaxation as 0-1 knapsacks, which never split a load.

Where a site holds only a few loads, this closes most of the gap that continuous knapsacks leave
between the bound and the optimum.
"""

from __future__ import annotations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..problem import Problem
from .continuous_knapsack import ContinuousKnapsacks, CoreItems

# The dynamic program divides a site's capacity into this many cells.
_CELLS = 1000
# An option is a contender if its value is within this many mean multipliers of its site's best.
_CONTENDER_MARGIN = 0.15


class BinaryKnapsacks(ContinuousKnapsacks):
    """Raises the continuous values of the contending options, by dynamic programming.

    The sizes of the loads are rounded down, so no value comes out above its true optimum.
    """

    def __init__(self, problem: Problem, core: CoreItems, multipliers: np.ndarray) -> None:
        super().__init__(problem, core, multipliers)
        options = problem.options
        margin = _CONTENDER_MARGIN * np.abs(multipliers).mean()
        contends = self.value <= self.value.min(axis=1, keepdims=True) + margin
        contends &= options.max_load > 0
        self._sites = sites = np.flatnonzero(contends.any(axis=1))
        contends, capacity = contends[sites], options.max_load[sites] * (1 + 1e-9)
        cell = capacity.max(axis=1, where=contends, initial=0) / (_CELLS - 1e-6)

        # One program serves all the contenders of a site, so it uses their lowest linear cost.
        linear = options.linear_cost[sites].min(axis=1, where=contends, initial=np.inf)
        loads, size = core.loads[sites], core.capacity_use[sites]
        item_cost = core.cost[sites] - multipliers[loads] + linear[:, None] * size
        profitable = item_cost.argsort(axis=1)[:, : (item_cost < 0).sum(axis=1).max(initial=0)]
        self._items = np.take_along_axis(loads, profitable, axis=1)
        size = np.take_along_axis(size, profitable, axis=1)
        self._item_cells = np.minimum(size / cell[:, None], _CELLS).astype(int)
        least = self._least_cost_by_size(np.take_along_axis(item_cost, profitable, axis=1))

        # Each contender adds the rest of its own cost, and picks its best total size.
        row, option = np.nonzero(contends)
        at, load = (sites[row], option), cell[row, None] * np.arange(_CELLS)
        extra_linear = (options.linear_cost[at] - linear[row])[:, None]
        totals = least[row] + (extra_linear + options.quadratic_cost[at][:, None] * load) * load
        totals[load > capacity[row, option, None]] = np.inf
        value = options.fixed_cost[at] + totals.min(axis=1)
        # An option keeps the continuous solution, marked by −1, unless this one has a higher value.
        self._cells_filled = np.full(self.value.shape, -1)
        self._cells_filled[at] = np.where(value > self.value[at], totals.argmin(axis=1), -1)
        self.value[at] = np.maximum(value, self.value[at])

    def times_taken(self, configuration: np.ndarray) -> np.ndarray:
        """Return how many sites take each load, by tracing the dynamic program backwards."""
        filled = self._problem.chosen(self._cells_filled, configuration)
        shares = self._shares_taken(configuration, filled < 0)
        rows = np.flatnonzero(filled[self._sites] >= 0)
        cells, packed = filled[self._sites[rows]], np.zeros(self._items.shape, dtype=bool)
        for item in reversed(range(len(self._improves))):
            packed[rows, item] = is_taken = self._improves[item][rows, cells]
            cells = cells - is_taken * self._item_cells[rows, item]
        return shares + np.bincount(self._items[packed], minlength=len(shares))

    def _least_cost_by_size(self, item_cost: np.ndarray) -> np.ndarray:
        """For each site and number of cells, return the least cost of items of just that size."""
        # Infinite cells to the left let every row be shifted by its own item's size, as a view.
        padded = np.full((len(item_cost), 2 * _CELLS), np.inf)
        least, rows = padded[:, _CELLS:], np.arange(len(item_cost))
        least[:, 0] = 0
        shifted = sliding_window_view(padded, _CELLS, axis=1)
        self._improves = []
        for cells, cost in zip(self._item_cells.T, item_cost.T):
            with_item = shifted[rows, _CELLS - cells]
            with_item += cost[:, None]
            self._improves.append(with_item < least)
            np.minimum(least, with_item, out=least)
        return least
