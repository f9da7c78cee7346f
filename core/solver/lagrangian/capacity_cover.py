"""The cheapest choice of one option for each site whose capacities together cover the demand.

This is a multiple-choice knapsack problem. Capacity comes in whole transformers, and in a small
town it is this constraint that lifts the lower bound close to the optimum.
"""

from __future__ import annotations

import numpy as np

from ..problem import Problem

# The dynamic program divides the missing capacity into at most this many cells.
_CELLS = 1500
# Capacities are taken to six decimals when their greatest common divisor is sought.
_DECIMAL_SCALE = 1e6


class CapacityCover:
    """Solves it by dynamic programming. Capacities are rounded up, so no true cover is missed."""

    def __init__(self, problem: Problem) -> None:
        options = problem.options
        smallest = np.where(options.exists, options.max_load, np.inf).min(axis=1)
        added = np.maximum(options.max_load - smallest[:, None], 0)
        needed = max(problem.load_sizes().sum() - smallest.sum(), 0)
        scaled = (added * _DECIMAL_SCALE).round().astype(np.int64)
        divisor = np.gcd.reduce(scaled, axis=None) / _DECIMAL_SCALE
        cell = max(divisor, needed / _CELLS, 1 / _DECIMAL_SCALE)
        self._needed_cells = int(np.ceil(needed / cell - 1e-6))
        self._cells = np.minimum(np.ceil(added / cell - 1e-10).astype(int), self._needed_cells)

    def cheapest(self, value: np.ndarray) -> np.ndarray:
        """Return each site's option in the cover with the least sum of `value[site, option]`.

        If no choice covers the demand, each site gets its option of least value.
        """
        configuration, sites = value.argmin(axis=1), np.arange(len(value))
        held = self._cells[sites, configuration]
        missing = self._needed_cells - int(held.sum())
        if missing <= 0:
            return configuration
        extra_cells = self._cells - held[:, None]
        extra_value = value - value[sites, configuration, None]
        is_upgrade = (extra_cells > 0) & np.isfinite(extra_value)
        # least[c] is the least extra value of at least c more cells, from the sites seen so far.
        cells, least, choices = np.arange(missing + 1), np.full(missing + 1, np.inf), []
        least[0] = 0
        for site in np.flatnonzero(is_upgrade.any(axis=1)).tolist():
            tried = np.append(configuration[site], np.flatnonzero(is_upgrade[site]))
            totals = least.take(cells - extra_cells[site, tried, None], mode="clip")
            totals += extra_value[site, tried, None]
            choices.append((site, tried, totals.argmin(axis=0)))
            least = totals.min(axis=0)
        if np.isfinite(least[missing]):
            for site, tried, best_by_cells in reversed(choices):
                configuration[site] = tried[best_by_cells[missing]]
                missing = max(missing - extra_cells[site, configuration[site]], 0)
        return configuration
