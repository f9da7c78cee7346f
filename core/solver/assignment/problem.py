"""What is left of the problem once V is chosen: packing loads into the open sites."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..problem import ROUNDING


@dataclass(frozen=True)
class AssignmentProblem:
    """A site costs its loads' `cost` plus `quadratic` × load², between `low` and `high`.

    `priced` adds to `cost` a charge for the capacity that the load takes.
    """

    cost: np.ndarray
    priced: np.ndarray
    weight: np.ndarray
    quadratic: np.ndarray
    low: np.ndarray
    high: np.ndarray

    def barring(self, site: np.ndarray, load: np.ndarray) -> AssignmentProblem:
        """With these pairs forbidden."""
        cost, priced = self.cost.copy(), self.priced.copy()
        cost[site, load], priced[site, load] = np.inf, 2 * np.abs(self.priced).max()
        return replace(self, cost=cost, priced=priced)

    def loads(self, supplier: np.ndarray) -> np.ndarray:
        weight = self.weight[supplier, np.arange(len(supplier))]
        return np.bincount(supplier, weight, len(self.high))

    def violation(self, site: np.ndarray, load: np.ndarray) -> np.ndarray:
        above = load - self.high[site] * (1 + ROUNDING)
        return np.maximum(np.maximum(above, self.low[site] * (1 - ROUNDING) - load), 0)
