"""The capacity levels of each site: the few options, one for each capacity, that are searched.

Many sets of transformers have the same capacity, and the search needs only the cheapest. Level 0 is
the smallest, and leaves the site closed if it may be closed.
"""

from __future__ import annotations

import numpy as np

from ..options import SiteOptions
from ..presolve import keep_options
from ..problem import Problem


def with_capacity_levels(problem: Problem) -> Problem:
    """Keep only the options that are the cheapest when they are full, or at their least load."""
    return keep_options(problem, _levels)


def _levels(options: SiteOptions) -> np.ndarray:
    low, high = options.min_load, options.max_load
    loads = np.concatenate([high, low])
    cheapest = options.cheapest_at(loads)
    cheapest = cheapest[(high[cheapest] == loads) | (low[cheapest] == loads)]
    return cheapest[np.unique(high[cheapest], return_index=True)[1]]


class CapacityLevels:
    """Looks levels up by their capacity, for many sites at once. `top` is each site's highest."""

    def __init__(self, problem: Problem) -> None:
        options = problem.options
        self.top = options.exists.sum(axis=1) - 1
        self._above_all = options.max_load.max() + 1
        self._row_length = options.max_load.shape[1]
        # Each site's capacities get an offset of their own, so one sorted array serves all sites.
        offsets = 2 * self._above_all * np.arange(problem.sites)[:, None]
        self._sorted = (
            offsets + np.where(options.exists, options.max_load, self._above_all)
        ).ravel()

    def lowest_holding(self, site: np.ndarray, load: np.ndarray) -> np.ndarray:
        """Return each site's lowest level that holds its load, or its top level if none does."""
        wanted = 2 * self._above_all * site + np.clip(load, 0, self._above_all)
        place = np.searchsorted(self._sorted, wanted - 1e-9 * self._above_all)
        return np.minimum(place - self._row_length * site, self.top[site])
