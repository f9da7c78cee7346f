"""The options of the sites: the capacities that each may take, and what they cost."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Callable

import numpy as np


@dataclass(frozen=True)
class SiteOptions:
    """Five arrays of the same shape, with one entry for each option.

    In a `Problem` they have a row for each site and a column for each option, in order of
    `max_load`. An option with a `max_load` of 0 leaves its site closed. The site's load must lie
    between `min_load` and `max_load`. `linear_cost` is paid for each unit of demand that the site's
    failure would cut off, and `quadratic_cost` is multiplied by the square of the site's load.
    """

    fixed_cost: np.ndarray
    linear_cost: np.ndarray
    quadratic_cost: np.ndarray
    min_load: np.ndarray
    max_load: np.ndarray

    @classmethod
    def of_sites(cls, rows: Sequence[SiteOptions]) -> SiteOptions:
        """Stack one row of options for each site. An infinite fixed cost pads the short rows."""
        shape = len(rows), max(1, *(len(row.fixed_cost) for row in rows))
        stacked = cls(np.full(shape, np.inf), *(np.zeros(shape) for _ in range(4)))
        for site, row in enumerate(rows):
            for name, values in vars(row).items():
                getattr(stacked, name)[site, : len(values)] = values
        return stacked

    def __getitem__(self, index: Any) -> SiteOptions:
        """Apply a numpy index to all five arrays."""
        return self.map(lambda values: values[index])

    def map(self, change: Callable[[np.ndarray], np.ndarray]) -> SiteOptions:
        """Apply a function to all five arrays."""
        return SiteOptions(**{name: change(values) for name, values in vars(self).items()})

    @property
    def exists(self) -> np.ndarray:
        """Whether each entry is an option, and not the padding of a short row."""
        return np.isfinite(self.fixed_cost)

    def best_for(self, loads: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return each site's cheapest option among those that its load violates least.

        The cost and the violation of that option follow.
        """
        load, sites = loads[:, None], np.arange(len(loads))
        cost = self.fixed_cost + (self.linear_cost + self.quadratic_cost * load) * load
        violation = np.maximum(np.maximum(load - self.max_load, self.min_load - load), 0)
        violation[~self.exists] = np.inf
        least = violation.min(axis=1)
        best = np.where(violation > least[:, None], np.inf, cost).argmin(axis=1)
        return best, cost[sites, best], least

    def cheapest_at(self, loads: np.ndarray) -> np.ndarray:
        """For one site's options, return the cheapest that allows each of these total loads."""
        load = loads[:, None]
        cost = self.fixed_cost + (self.linear_cost + self.quadratic_cost * load) * load
        allows = (self.min_load <= load) & (load <= self.max_load)
        return np.where(allows, cost, np.inf).argmin(axis=1)
