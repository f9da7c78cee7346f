"""The cheapest choice of options whose capacities together cover the demand.

Transformers come whole, and on a small town this is what lifts the bound close to the optimum.
"""

from __future__ import annotations

import numpy as np

from ..problem import Problem

_CELLS = 1500
_DIGITS = 1e6


class CapacityCover:
    """A knapsack over capacity. Capacities are rounded up, so no true cover is ever missed."""

    def __init__(self, problem: Problem) -> None:
        least = np.where(np.isfinite(problem.fixed), problem.max_load, np.inf).min(axis=1)
        added = np.maximum(problem.max_load - least[:, None], 0)
        need = max(problem.weight.min(axis=0).sum() - least.sum(), 0)
        step = np.gcd.reduce((added * _DIGITS).round().astype(np.int64), axis=None) / _DIGITS
        cell = max(step, need / _CELLS, 1 / _DIGITS)
        self._need = int(np.ceil(need / cell - 1e-6))
        self._sizes = np.minimum(np.ceil(added / cell - 1e-10).astype(int), self._need)

    def cheapest(self, value: np.ndarray) -> np.ndarray:
        """The covering options of least summed `value`, or each site's least if none cover."""
        option, sites = value.argmin(axis=1), np.arange(len(value))
        held = self._sizes[sites, option]
        missing = self._need - int(held.sum())
        if missing <= 0:
            return option
        gains, extra = self._sizes - held[:, None], value - value[sites, option, None]
        useful = (gains > 0) & np.isfinite(extra)
        # best[c] is the least extra cost of c more cells or over, from the sites seen so far.
        cells, best, trail = np.arange(missing + 1), np.full(missing + 1, np.inf), []
        best[0] = 0
        for site in np.flatnonzero(useful.any(axis=1)).tolist():
            tried = np.append(option[site], np.flatnonzero(useful[site]))
            totals = best.take(cells - gains[site, tried, None], mode="clip")
            totals += extra[site, tried, None]
            trail.append((site, tried, totals.argmin(axis=0)))
            best = totals.min(axis=0)
        if np.isfinite(best[missing]):
            for site, tried, winners in reversed(trail):
                option[site] = tried[winners[missing]]
                missing = max(missing - gains[site, option[site]], 0)
        return option
