"""The prices that keep the sites within their limits while rings are annealed.

A site's load is shared by many rings, which all change at once. So a limit is not tested for each
move. The site's price rises while it is over the limit, and falls while it is not.
"""

from __future__ import annotations

import numpy as np

from .costs import Estimate, SitePrices
from .problem import RingProblem
from .rings import Sums

# Each step closes this share of the gap that the open points alone could close.
_GAIN = 0.3
# Apart from those, a site sheds about so many points for a price of one typical link each.
_POINTS_SHED = 60
# A bay too many raises its price by this share of a typical link at each step, up to so many.
_BAY_STEP, _HIGHEST_BAY_PRICE = 0.1, 1000
# A ring's losses after a fault are up to this share of its capacity.
_EMERGENCY_LOSSES = 0.06


class SiteLimits:
    """The limits of the sites with the options of a `configuration`, and their prices.

    A `typical` link costs so much, and a typical point has the `mean_load`. The arrays have an
    entry for each site. The estimated `load` should lie between `least` and `most`, and within
    `emergency` after a fault.
    """

    def __init__(
        self, problem: RingProblem, configuration: np.ndarray, typical: float, mean_load: float
    ) -> None:
        self._feeders, self._typical = problem.feeders, typical
        own = np.arange(len(configuration)), configuration
        self.options = problem.feeders.options[own]
        self._emergency, self._least_step = problem.emergency_load[own], mean_load / 10
        self.emergency = self._emergency.copy()
        losses = _EMERGENCY_LOSSES * np.minimum(problem.feeders.tables.capacity, self.emergency)
        self.least = self.options.min_load.copy()
        self.most = np.minimum(self.options.max_load, self.emergency - losses)
        self._shed = _POINTS_SHED * mean_load**2 / typical
        self.load = self.most.copy()
        self._surcharge, self._bay = np.zeros((2, len(configuration)))

    @property
    def marginal_cost(self) -> np.ndarray:
        """What one more unit of load costs at each site."""
        return self.options.linear_cost + 2 * self.options.quadratic_cost * self.load

    def prices(self) -> SitePrices:
        """Return the present prices, by node."""
        room = self.emergency - np.minimum(self.load, self.most)
        columns = np.zeros((3, self._feeders.points + len(room)))
        columns[:, self._feeders.points :] = self.marginal_cost + self._surcharge, self._bay, room
        return SitePrices(*columns)

    def adapt(self, sums: Sums, estimate: Estimate, may_fall: bool) -> bool:
        """Adapt the prices to these rings. Return whether a site has too many bays."""
        feeders, near = self._feeders, estimate.near
        self.load = self._loads(sums, estimate)
        give = (sums.start != sums.end) * (near > 0) * (near < sums.load) / (2 * estimate.stiffness)
        step = _GAIN / (self._by_site(sums, give, give) + self._shed)
        over = np.maximum(self._surcharge + step * (self.load - self.most), 0)
        self._surcharge = over + np.minimum(self._surcharge + step * (self.load - self.least), 0)
        spare = np.minimum(
            feeders.free_bays - self._by_site(sums, sums.points > 0, sums.points > 0), may_fall
        )
        self._bay = np.maximum(self._bay - _BAY_STEP * (self._typical + self._bay / 10) * spare, 0)
        self._bay = np.minimum(self._bay, _HIGHEST_BAY_PRICE * self._typical)
        return bool((spare < 0).any())

    def total(self, sums: Sums, estimate: Estimate, prices: SitePrices) -> float:
        """Return what rings cost with their sites' true costs in place of these `prices`.

        It is infinite if a ring or a site is over a limit.
        """
        load, options, near = self._loads(sums, estimate), self.options, estimate.near
        if estimate.excess.any() or ((load > options.max_load) | (load < self.least)).any():
            return np.inf
        priced = prices.load[sums.start] @ near + prices.load[sums.end] @ (sums.load - near)
        priced += (prices.bay[sums.start] + prices.bay[sums.end]) @ (sums.points > 0)
        of_sites = (options.linear_cost + options.quadratic_cost * load) @ load
        return float(estimate.cost.sum() - priced + of_sites)

    def tighten(self, load: np.ndarray, peak: np.ndarray, factor: float) -> bool:
        """Move each limit that an exact `load` or `peak` breaks by so many times the excess.

        Return whether any was broken.
        """
        options = self.options
        excess = np.array(
            [load - options.max_load, options.min_load - load, peak - self._emergency]
        )
        over, under, in_emergency = factor * np.where(excess > 0, excess + self._least_step, 0)
        self.most -= over + in_emergency / 2
        self.least += under
        self.emergency -= in_emergency
        return bool((excess > 0).any())

    def _loads(self, sums: Sums, estimate: Estimate) -> np.ndarray:
        near, per_load = estimate.near, estimate.per_load
        return self._by_site(sums, near * per_load, (sums.load - near) * per_load)

    def _by_site(self, sums: Sums, at_start: np.ndarray, at_end: np.ndarray) -> np.ndarray:
        site = np.append(sums.start, sums.end) - self._feeders.points
        return np.bincount(site, np.append(at_start, at_end), self._feeders.sites)
