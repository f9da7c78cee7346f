"""Each site's ladder: the few options, one for each capacity, among which V is searched."""

from __future__ import annotations

import numpy as np

from ..presolve import keep_options
from ..problem import Problem


def with_capacity_levels(problem: Problem) -> Problem:
    """Keep the options that are the cheapest when full, or when at their least load."""
    return keep_options(problem, _rungs)


def _rungs(options: np.ndarray) -> np.ndarray:
    fixed, linear, quadratic, low, high = options
    loads = np.concatenate([high, low])[:, None]
    cost = fixed + (linear + quadratic * loads) * loads
    winners = np.where((low <= loads) & (loads <= high), cost, np.inf).argmin(axis=1)
    own_end = (high[winners] == loads[:, 0]) | (low[winners] == loads[:, 0])
    winners = winners[own_end]
    return winners[np.unique(high[winners], return_index=True)[1]]


class CapacityLevels:
    """Finds rungs by their capacity, for many sites at once."""

    def __init__(self, problem: Problem) -> None:
        real = np.isfinite(problem.fixed)
        self.top = real.sum(axis=1) - 1
        self._height, self._rungs = problem.max_load.max() + 1, real.shape[1]
        # All ladders stand on one another, so that one search serves every site.
        floors = 2 * self._height * np.arange(problem.sites)[:, None]
        self._stacked = (floors + np.where(real, problem.max_load, self._height)).ravel()

    def holding(self, site: np.ndarray, load: np.ndarray) -> np.ndarray:
        """The lowest rung that holds the load, or the top one if none does."""
        wanted = 2 * self._height * site + np.clip(load, 0, self._height) - 1e-9 * self._height
        rung = np.searchsorted(self._stacked, wanted) - self._rungs * site
        return np.minimum(rung, self.top[site])
