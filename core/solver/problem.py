"""The facility location problem that the solver works on, and a solution of it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .contiguity import Contiguity
from .options import SiteOptions

# A site's load may pass a limit by this share. That is rounding, far inside the check's tolerance.
ROUNDING = 1e-11


@dataclass(frozen=True)
class Solution:
    """Each site's option, and each load's site, with their cost.

    `violation` sums the load that lies outside the sites' limits or breaks another rule. It is 0 if
    the solution is feasible.
    """

    configuration: np.ndarray
    assignment: np.ndarray
    cost: float
    violation: float

    def beats(self, other: Solution | None) -> bool:
        """Whether this solution has the smaller violation or, with the same, the lower cost."""
        return other is None or (self.violation, self.cost) < (other.violation, other.cost)


@dataclass(frozen=True)
class Problem:
    """Choose one option for each site and one site for each load, at least cost.

    Three arrays have a row for each site and a column for each load. `cost` is the cost of that
    assignment, and is infinite where it is forbidden. `capacity_use` is how much of the site's
    capacity the load takes, which in a study is its MVA plus its feeder's losses. `demand_at_risk`
    is the demand that a failure of the site would cut off. With sums over its own loads, a site
    costs

        Σ cost + fixed_cost + linear_cost × Σ demand_at_risk + quadratic_cost × (Σ capacity_use)²

    With `contiguity`, the loads of each site must also form one connected piece.
    """

    cost: np.ndarray
    capacity_use: np.ndarray
    demand_at_risk: np.ndarray
    options: SiteOptions
    contiguity: Contiguity | None = None

    @property
    def sites(self) -> int:
        return self.cost.shape[0]

    @property
    def loads(self) -> int:
        return self.cost.shape[1]

    def load_sizes(self) -> np.ndarray:
        """Return the least capacity that each load takes, at any site."""
        return self.capacity_use.min(axis=0)

    def subproblem(self, sites: np.ndarray, loads: np.ndarray) -> Problem:
        """Return the problem of supplying some of the loads from some of the sites."""
        pairs = np.ix_(sites, loads)
        return Problem(
            self.cost[pairs],
            self.capacity_use[pairs],
            self.demand_at_risk[pairs],
            self.options[sites],
            self.contiguity.restricted_to(loads) if self.contiguity else None,
        )

    def chosen(self, by_option: np.ndarray, configuration: np.ndarray) -> np.ndarray:
        """Pick each site's entry of an array by site and option, for one or more configurations."""
        return by_option[np.arange(self.sites), configuration]

    def capacities(self, configuration: np.ndarray) -> np.ndarray:
        """Return the most load that each site may carry, for one or more configurations."""
        return self.chosen(self.options.max_load, configuration)

    def site_sums(self, by_load: np.ndarray, assignment: np.ndarray) -> np.ndarray:
        """Sum an array by site and load over each site's own loads, for one or more assignments."""
        rows = np.atleast_2d(assignment)
        bins = rows + self.sites * np.arange(len(rows))[:, None]
        values = by_load[rows, np.arange(self.loads)]
        sums = np.bincount(bins.ravel(), values.ravel(), len(rows) * self.sites)
        return sums.reshape(*assignment.shape[:-1], self.sites)

    def evaluate_options(
        self, site: np.ndarray, option: np.ndarray, load: np.ndarray, at_risk: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return what these options cost, and how far each site's load is outside their limits.

        `load` and `at_risk` are the sites' sums. The costs of the assignments are not included.
        """
        taken = self.options[site, option]
        cost = taken.fixed_cost + taken.linear_cost * at_risk + taken.quadratic_cost * load**2
        above = load - taken.max_load * (1 + ROUNDING)
        below = taken.min_load * (1 - ROUNDING) - load
        return cost, np.maximum(np.maximum(above, below), 0)

    def best_options(self, site: np.ndarray, load: np.ndarray, at_risk: np.ndarray) -> np.ndarray:
        """For each given site, return the cheapest of the options with the least violation."""
        every = np.arange(self.options.fixed_cost.shape[1])
        cost, violation = self.evaluate_options(
            site[:, None], every, load[:, None], at_risk[:, None]
        )
        violation[np.isinf(cost)] = np.inf
        is_worse = violation > violation.min(axis=1, keepdims=True)
        return np.where(is_worse, np.inf, cost).argmin(axis=1)

    def evaluate_assignment(self, assignment: np.ndarray) -> Solution:
        """Give each site the option that suits its loads best, and return that solution.

        A load that is forbidden at its site, or cut off from the site's other loads where that is
        not allowed, adds its capacity use to the violation.
        """
        load = self.site_sums(self.capacity_use, assignment)
        at_risk = self.site_sums(self.demand_at_risk, assignment)
        sites, pairs = np.arange(self.sites), (assignment, np.arange(self.loads))
        configuration = self.best_options(sites, load, at_risk)
        cost, violation = self.evaluate_options(sites, configuration, load, at_risk)
        allowed = np.isfinite(self.cost[pairs])
        misplaced = ~allowed
        if self.contiguity:
            misplaced |= self.contiguity.non_contiguous(assignment)
        return Solution(
            configuration,
            assignment,
            float(cost.sum() + self.cost[pairs][allowed].sum()),
            float(violation.sum() + self.capacity_use[pairs][misplaced].sum()),
        )

    def repair_contiguity(self, assignment: np.ndarray) -> np.ndarray:
        """Make each site's loads connected as far as is possible, if the problem asks for that."""
        return self.contiguity.repair(assignment, self.cost) if self.contiguity else assignment
