"""Crossover and mutation of the sites' capacity levels, for thousands of children at once.

Each array of levels has one individual in a row and one site in a column. The mutations move
capacity between sites that are near each other, so that the total stays close to the demand.
"""

from __future__ import annotations

import numpy as np

from ..problem import Problem
from .capacity_levels import CapacityLevels

_CROSSOVER_SHARE = 0.2
# The shares of the children that get a first, a second and a third move of capacity.
_MOVE_SHARES = (1, 0.65, 0.25)
_TRIM_SHARE = 0.2
# Capacity moves only among this many nearest sites.
_NEIGHBOURS = 12
# The chances in one move: that the giving site drops to its lowest level, that it gives nothing up
# after all, and that the taking site gets one level less than would make up for the loss.
_DROP_CHANCE, _KEEP_CHANCE, _SHORTFALL_CHANCE = 0.4, 0.1, 0.25


class Breeder:
    """Makes children whose total capacity is at least `least_capacity`."""

    def __init__(
        self,
        problem: Problem,
        site_distance: np.ndarray,
        least_capacity: float,
        rng: np.random.Generator,
    ) -> None:
        self._problem, self._least_capacity, self._rng = problem, least_capacity, rng
        self._levels = CapacityLevels(problem)
        self._nearest = site_distance.argsort(axis=1, kind="stable")
        self._nearness_rank = self._nearest.argsort(axis=1)

    def breed(self, parents: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
        """Return up to `count` children, and the row of each one's parent.

        The parents come best first, and the better ones get more children.
        """
        rng = self._rng
        parent = (rng.random(count) ** 2 * len(parents)).astype(int)
        children, crossed = parents[parent], round(_CROSSOVER_SHARE * count)
        self._cross(children[:crossed], parents)
        # Each move takes place near the one before it.
        place = rng.integers(self._problem.sites, size=count)
        for share in _MOVE_SHARES:
            draw = rng.random(count)
            draw[:crossed] *= 2  # The crossed children are mutated half as often.
            rows = np.flatnonzero(draw < share)
            place[rows] = self._move_capacity(children, rows, place[rows])
        rows = np.flatnonzero(rng.random(count) < _TRIM_SHARE)
        self._trim(children, rows, place[rows])
        has_enough = self._total_capacity(children) >= self._least_capacity
        return children[has_enough], parent[has_enough]

    def _cross(self, children: np.ndarray, parents: np.ndarray) -> None:
        """Give each child another parent's levels at the sites nearest to a random site."""
        rng, sites, count = self._rng, self._problem.sites, len(children)
        rank = self._nearness_rank[rng.integers(sites, size=count)]
        is_near = rank < rng.integers(2, sites + 2, size=(count, 1))
        np.copyto(children, parents[rng.integers(len(parents), size=count)], where=is_near)

    def _move_capacity(
        self, children: np.ndarray, rows: np.ndarray, place: np.ndarray
    ) -> np.ndarray:
        """Lower a site near `place`, and raise a neighbour by about as much. Return either site."""
        capacity = self._problem.options.max_load
        nearness, drop, keep, shortfall, side = self._rng.random((5, len(rows)))
        giver = self._raised_site_near(children, rows, place)
        reach = min(_NEIGHBOURS, self._problem.sites - 1)
        taker = self._nearest[giver, np.ceil(nearness**1.7 * reach).astype(int)]

        before = children[rows, giver]
        lower = np.maximum(before - self._rng.geometric(0.7, len(rows)), 0)
        after = np.where(drop < _DROP_CHANCE, 0, lower)
        children[rows, giver] = np.where(keep < _KEEP_CHANCE, before, after)

        held = children[rows, taker]
        wanted = capacity[taker, held] + capacity[giver, before] - capacity[giver, after]
        level = self._levels.lowest_holding(taker, wanted) - (shortfall < _SHORTFALL_CHANCE)
        level += before == 0  # If the giver had nothing to give, the taker simply grows.
        children[rows, taker] = np.clip(level, held, self._levels.top[taker])
        return np.where(side < 0.5, giver, taker)

    def _trim(self, children: np.ndarray, rows: np.ndarray, place: np.ndarray) -> None:
        """Give a site near `place` the lowest level that leaves the total capacity sufficient."""
        site = self._raised_site_near(children, rows, place)
        own = self._problem.options.max_load[site, children[rows, site]]
        others = self._total_capacity(children[rows]) - own
        children[rows, site] = self._levels.lowest_holding(site, self._least_capacity - others)

    def _raised_site_near(
        self, children: np.ndarray, rows: np.ndarray, place: np.ndarray
    ) -> np.ndarray:
        """Draw four sites near `place`, and return the first above level 0, or else the first."""
        reach = min(_NEIGHBOURS, self._problem.sites)
        ranks = (self._rng.random((len(rows), 4)) ** 1.5 * reach).astype(int)
        drawn = self._nearest[place[:, None], ranks]
        return drawn[np.arange(len(rows)), (children[rows[:, None], drawn] > 0).argmax(axis=1)]

    def _total_capacity(self, levels: np.ndarray) -> np.ndarray:
        return self._problem.capacities(levels).sum(axis=1)
