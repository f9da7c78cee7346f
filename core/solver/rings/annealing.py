"""Simulated annealing of rings, which makes a move in nearly every ring at each step."""

from __future__ import annotations

from typing import Callable

import numpy as np

from ..feeders.batch import NEAR_POINTS
from ..feeders.draws import Draws
from .costs import Estimate, RingCosts
from .moves import MoveDraws
from .problem import RingProblem
from .rings import Rings, Stretches, Sums
from .site_limits import SiteLimits

_LAST_TEMPERATURE = 0.04
# A step draws so many moves for each point. A small design gets more, as they cost it little time.
_MOVES_PER_POINT, _MOST_MOVES_PER_POINT, _FEW_MOVES = 4, 40, 2500
# A move is priced in full if its links cost about so many typical ones more than before.
_ALLOWANCE = 0.7
# At a weight of 1, an overload by a mean point's load costs as much as a typical link. Each ring's
# weight rises at each step that it is over a limit, and otherwise falls.
_LEAST_WEIGHT, _HIGHEST_WEIGHT = 0.15, 1e5
# It does so by this share, or faster if the annealing has fewer than so many steps.
_WEIGHT_STEP, _MANY_STEPS = 0.01, 1200
# An overload by so many points' load weighs twice as much for each unit as a small one.
# Any overload weighs at least the second share of a point's load, or a tiny one would stay.
_LARGE_OVERLOAD, _LEAST_OVERLOAD = 4, 0.2
# From this share of the annealing on, no penalty falls, and the least weight rises by this factor.
_LATE, _LATE_RISE = 0.8, 10
# So many more steps may end the violations. At each, the least weight and that of a ring over a
# limit rise by these factors.
_MOST_REPAIR_STEPS, _RISE_IN_REPAIR, _UP_IN_REPAIR = 200, 1.04, 1.08
# A repair takes at least so many steps, in which the rings settle and the sites' prices act.
_SETTLING = 15
# Emptying a ring saves its bays only at the last move. To lead there, a half-full ring pays this
# share of them again at first, and nothing from this share of the annealing on.
_HALF_FULL_CHARGE, _CHARGE_ENDS = 0.35, 0.5
# A typical link is the mean of so many of the shortest from a point.
_TYPICAL_LINKS = 4


class RingAnnealer:
    """Improves `rings` for sites with the options of a `configuration`, within their `limits`.

    `is_repaired` tells whether the last repair left no ring over a limit, by the estimates.
    """

    def __init__(
        self,
        problem: RingProblem,
        costs: RingCosts,
        rings: Rings,
        configuration: np.ndarray,
        rng: np.random.Generator,
    ) -> None:
        self._problem, self._costs = problem, costs
        feeders, links, count = problem.feeders, rings.points.links, problem.feeders.points
        self._in_service = feeders.options.max_load[np.arange(feeders.sites), configuration] > 0
        self._in_service[rings.nodes[rings.nodes >= count] - count] = True
        near, point = links.near_nodes(np.ones(count + feeders.sites, bool)), np.arange(count)
        km = links.km[links.between(point[:, None], near[:, :_TYPICAL_LINKS])].mean(axis=1)
        if not km.any():
            km = links.km[links.between(point, near[:, NEAR_POINTS])] + 1e-3
        self._typical = float(km.mean()) * costs.per_km
        # Where the points are sparse the links cost more, and so it is warmer there.
        self._scale = np.append(np.sqrt(km / km.mean() + 0.1), np.ones(feeders.sites))
        self._mean_load = max(float(rings.points.load.sum()) / count, 1e-9)
        self._bays = problem.tie_cost + 2 * (feeders.site_link_cost.min() + self._typical)
        self._drawn = max(_MOVES_PER_POINT * count, min(_FEW_MOVES, _MOST_MOVES_PER_POINT * count))
        self._draws = Draws(rng, 2 * self._drawn)
        self.limits = SiteLimits(problem, configuration, self._typical, self._mean_load)
        self.is_repaired = False
        self.take(rings)

    def take(self, rings: Rings) -> None:
        """Go on from these rings, which may have other points and loads."""
        count, self.rings = rings.points.number, rings
        is_used = np.append(np.zeros(count, dtype=bool), self._in_service)
        is_used[rings.nodes] = True
        near, per_km = rings.points.links.near_nodes(is_used), self._costs.per_km
        self._moves = MoveDraws(np.flatnonzero(is_used[:count]), near, self._draws, per_km)
        self._weight, self._best = np.full(len(rings.sizes), _LEAST_WEIGHT), (np.inf, rings)

    def estimate(self) -> tuple[Sums, Estimate]:
        """Return the figures of the rings, followed by those of the sites' empty ones."""
        sums = self.rings.sums(self.rings.whole)
        return sums, self._costs.estimate(sums, self.limits.prices())

    def run(self, first: float, progress: Callable[[int], float]) -> None:
        """Cool from the `first` temperature, as `progress(steps)` goes from 0 to 1, and repair.

        Temperatures are shares of the cost of a typical link.
        """
        steps = 0
        while (done := progress(steps)) < 1:
            charge = _HALF_FULL_CHARGE * self._bays * max(1 - done / _CHARGE_ENDS, 0)
            temperature = first * (_LAST_TEMPERATURE / first) ** done
            late = max(done - _LATE, 0) / (1 - _LATE)
            self._weight = np.maximum(self._weight, _LEAST_WEIGHT * _LATE_RISE**late)
            up = 1 + _WEIGHT_STEP * max(_MANY_STEPS * done / max(steps, _SETTLING), 1)
            self._step(temperature, up, 1 / up if done < _LATE else 1, charge)
            steps += 1
        self.repair(lambda: progress(steps))
        # Only a small design is within all its limits on the way, and may have been better there.
        last = self.limits.total(*self.estimate(), self.limits.prices())
        if self._best[0] < last and (np.isfinite(last) or not self.is_repaired):
            self.take(self._best[1])
            self.is_repaired = True

    def repair(self, checkpoint: Callable[[], object]) -> None:
        """Take cold steps, at rising penalties, until no ring is over a limit."""
        for number in range(_MOST_REPAIR_STEPS):
            checkpoint()
            least = _LEAST_WEIGHT * _LATE_RISE * _RISE_IN_REPAIR**number
            self._weight = np.maximum(self._weight, least)
            self.is_repaired = not self._step(_LAST_TEMPERATURE / 8, _UP_IN_REPAIR, 1, 0)
            if self.is_repaired and number >= _SETTLING:
                break

    def _step(self, temperature: float, up: float, down: float, charge: float) -> bool:
        """Make some moves. Return whether a ring or a site's bays were over a limit, or are now."""
        rings, count, prices = self.rings, len(self.rings.sizes), self.limits.prices()
        sums = rings.sums(rings.whole)
        old = self._costs.estimate(sums, prices)
        is_over = old.excess[:count] > 0
        is_violated = self.limits.adapt(sums, old, may_fall=down < 1) or bool(is_over.any())
        if not is_violated and (cost := self.limits.total(sums, old, prices)) < self._best[0]:
            self._best = cost, rings
        old = self._charged(sums, old, charge)
        self._weight = np.minimum(self._weight * np.where(is_over, up, down), _HIGHEST_WEIGHT)
        per_weight, penalty = self._typical / self._mean_load, self._strain(old.excess)
        penalty[:count] *= per_weight * self._weight
        relief = penalty + (sums.points > 0) * (prices.bay[sums.start] + prices.bay[sums.end])
        moves = self._moves.promising(rings, self._drawn, _ALLOWANCE * self._typical, relief)

        new_sums = rings.sums(moves.new)
        new = self._charged(new_sums, self._costs.estimate(new_sums, prices), charge)
        # A ring that is split off takes its weight along, and two that are joined keep the higher.
        taken, has_points = (
            np.where(moves.old < count, moves.old, moves.old[0]),
            new_sums.points > 0,
        )
        own = self._weight[taken]
        own = np.where(has_points.reshape(2, -1).all(axis=0), own, own.max(axis=0)).ravel()
        change = new.cost + per_weight * own * self._strain(new.excess)
        change = (change.reshape(2, -1) - (old.cost + penalty)[moves.old]).sum(axis=0)
        scale = self._typical * self._scale[rings.node[moves.new.last[-2, : len(change)]]]
        margin = change - temperature * scale * self._draws.exponential(len(change))
        passing = np.flatnonzero((margin < 0) & (np.abs(change) > 1e-6 * self._typical))
        if not len(passing):
            return is_violated
        passing = passing[margin[passing].argsort(kind="stable")]
        chosen = passing[_independent(taken[:, passing], count)]
        columns = np.append(chosen, chosen + len(change))
        self._replace(taken[:, chosen], moves.new, columns[has_points[columns]], own)
        return is_violated or bool(new.excess.reshape(2, -1)[:, chosen].any())

    def _charged(self, sums: Sums, estimate: Estimate, charge: float) -> Estimate:
        if not charge:
            return estimate
        full = np.minimum(sums.load / self._costs.capacity, 1)
        return estimate._replace(cost=estimate.cost + 4 * charge * full * (1 - full))

    def _strain(self, excess: np.ndarray) -> np.ndarray:
        least = (excess > 0) * (_LEAST_OVERLOAD * self._mean_load)
        return least + excess * (1 + excess / (_LARGE_OVERLOAD * self._mean_load))

    def _replace(
        self, old: np.ndarray, new: Stretches, columns: np.ndarray, weight: np.ndarray
    ) -> None:
        """Replace the `old` rings by these `columns` of the `new` ones, which have a `weight`."""
        is_kept = np.ones(len(self._weight), dtype=bool)
        is_kept[old] = False
        new = Stretches(new.first[:, columns], new.last[:, columns])
        self.rings = self.rings.rebuilt(np.flatnonzero(is_kept), new)
        self._weight = np.append(self._weight[is_kept], weight[columns])


def _independent(rings: np.ndarray, count: int) -> np.ndarray:
    """Return some of the moves between these pairs of rings that share none, the earliest first."""
    left, chosen = np.arange(rings.shape[1]), []
    is_free = np.ones(count, dtype=bool)
    while len(left):
        own, earliest = rings[:, left], np.empty(count, dtype=np.intp)
        earliest[own.T.ravel()[::-1]] = left.repeat(2)[::-1]
        wins = (earliest[own] == left).all(axis=0)
        chosen.append(left[wins])
        is_free[own[:, wins]] = False
        left = left[is_free[own].all(axis=0)]
    return np.concatenate(chosen)
