"""Single-source capacitated location with a choice of options at each site."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .contiguity import Contiguity

# A load may pass a limit by this share, which is rounding and far inside any check's tolerance.
ROUNDING = 1e-11


@dataclass(frozen=True)
class Problem:
    """Choose one option for each site (V) and one supplier for each load (W), at least cost.

    `cost`, `weight` and `exposure` have a row for each site and a column for each load; an infinite
    cost forbids the pair. The other tables have a row for each site and a column for each option,
    in order of `max_load`; an infinite `fixed` pads a short row. An option with a `max_load` of 0
    leaves the site closed. With `load` the summed weight of its loads, a site costs

        fixed + per_exposure × Σ exposure + per_load_squared × load² + Σ cost

    and its load must lie between `min_load` and `max_load`. With an `adjacency`, its loads must
    also be connected.
    """

    cost: np.ndarray
    weight: np.ndarray
    exposure: np.ndarray
    fixed: np.ndarray
    per_exposure: np.ndarray
    per_load_squared: np.ndarray
    min_load: np.ndarray
    max_load: np.ndarray
    adjacency: Contiguity | None = None

    @property
    def sites(self) -> int:
        return self.cost.shape[0]

    @property
    def loads(self) -> int:
        return self.cost.shape[1]

    @property
    def option_tables(self) -> tuple[np.ndarray, ...]:
        return self.fixed, self.per_exposure, self.per_load_squared, self.min_load, self.max_load

    def part(self, sites: np.ndarray, loads: np.ndarray) -> Problem:
        """The problem of supplying some of the loads from some of the sites."""
        pairs = np.ix_(sites, loads)
        pair_tables = (table[pairs] for table in (self.cost, self.weight, self.exposure))
        part = Problem(*pair_tables, *(table[sites] for table in self.option_tables))
        return replace(part, adjacency=self.adjacency.part(loads)) if self.adjacency else part

    def joined(self, supplier: np.ndarray) -> np.ndarray:
        """W without islands, as far as the pairs allow, if the problem asks for that."""
        return self.adjacency.joined(supplier, self.cost) if self.adjacency else supplier

    def chosen(self, table: np.ndarray, option: np.ndarray) -> np.ndarray:
        """Each site's entry of an option table, for one V or for a row of them."""
        return table[np.arange(self.sites), option]

    def site_sums(self, table: np.ndarray, supplier: np.ndarray) -> np.ndarray:
        """The sum of a pair table over each site's loads, for one W or for a row of them."""
        rows = np.atleast_2d(supplier)
        slots = rows + self.sites * np.arange(len(rows))[:, None]
        values = table[rows, np.arange(self.loads)]
        sums = np.bincount(slots.ravel(), values.ravel(), len(rows) * self.sites)
        return sums.reshape(*supplier.shape[:-1], self.sites)

    def price(
        self, site: np.ndarray, option: np.ndarray, load: np.ndarray, exposure: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """What options cost, pair costs aside, and how far the load lies outside their limits."""
        at = site, option
        cost = (
            self.fixed[at] + self.per_exposure[at] * exposure + self.per_load_squared[at] * load**2
        )
        above = load - self.max_load[at] * (1 + ROUNDING)
        below = self.min_load[at] * (1 - ROUNDING) - load
        return cost, np.maximum(np.maximum(above, below), 0)

    def best_options(self, site: np.ndarray, load: np.ndarray, exposure: np.ndarray) -> np.ndarray:
        """For each given site, the cheapest of the options that break its limits least."""
        options = np.arange(self.fixed.shape[1])
        cost, violation = self.price(site[:, None], options, load[:, None], exposure[:, None])
        violation[np.isinf(cost)] = np.inf
        return np.where(violation > violation.min(axis=1, keepdims=True), np.inf, cost).argmin(
            axis=1
        )

    def evaluate_assignment(self, supplier: np.ndarray) -> Solution:
        """W with the V that suits it best. A forbidden pair or a stray breaches by its weight."""
        load, exposure = (self.site_sums(table, supplier) for table in (self.weight, self.exposure))
        sites, pairs = np.arange(self.sites), (supplier, np.arange(self.loads))
        option = self.best_options(sites, load, exposure)
        cost, violation = self.price(sites, option, load, exposure)
        allowed = np.isfinite(self.cost[pairs])
        broken = ~allowed | (self.adjacency.strays(supplier) if self.adjacency else False)
        return Solution(
            option,
            supplier,
            float(cost.sum() + self.cost[pairs][allowed].sum()),
            float(violation.sum() + self.weight[pairs][broken].sum()),
        )


@dataclass(frozen=True)
class Solution:
    """V and W. `breach` sums the load outside the sites' limits, and is 0 if they are feasible."""

    option: np.ndarray
    supplier: np.ndarray
    cost: float
    violation: float

    def beats(self, other: Solution | None) -> bool:
        return other is None or (self.violation, self.cost) < (other.violation, other.cost)
