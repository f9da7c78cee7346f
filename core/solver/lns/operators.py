"""Children of V, by the thousand: capacity moves between neighbours, and discs are crossed."""

from __future__ import annotations

import numpy as np

from ..problem import Problem
from .capacity_levels import CapacityLevels

_CROSSED = 0.2
# The shares of the children that get a first, a second and a third move.
_MOVED = (1, 0.65, 0.25)
_TRIMMED = 0.2
_NEIGHBOURS = 12


class Breeder:
    """`need` is the capacity that a child must have in all."""

    def __init__(
        self, problem: Problem, apart: np.ndarray, need: float, rng: np.random.Generator
    ) -> None:
        self._problem, self._need, self._rng = problem, need, rng
        self._ladders = CapacityLevels(problem)
        self._nearest = apart.argsort(axis=1, kind="stable")
        self._rank = self._nearest.argsort(axis=1)

    def breed(self, parents: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
        """Up to `count` children, and the row of each one's parent. Early parents get more."""
        rng, sites = self._rng, self._problem.sites
        parent = (rng.random(count) ** 2 * len(parents)).astype(int)
        children, crossed = parents[parent], round(_CROSSED * count)
        disc = self._rank[rng.integers(sites, size=crossed)]
        disc = disc < rng.integers(2, sites + 2, size=(crossed, 1))
        mates = parents[rng.integers(len(parents), size=crossed)]
        np.copyto(children[:crossed], mates, where=disc)

        place = rng.integers(sites, size=count)
        for share in _MOVED:
            luck = rng.random(count)
            luck[:crossed] *= 2
            rows = np.flatnonzero(luck < share)
            place[rows] = self._move_capacity(children, rows, place[rows])
        rows = np.flatnonzero(rng.random(count) < _TRIMMED)
        self._trim(children, rows, place[rows])
        enough = self._capacity(children) >= self._need
        return children[enough], parent[enough]

    def _move_capacity(
        self, children: np.ndarray, rows: np.ndarray, place: np.ndarray
    ) -> np.ndarray:
        """A site near `place` steps down, and a neighbour takes about as much. Returns either."""
        capacity, luck = self._problem.max_load, self._rng.random((5, len(rows)))
        giver = self._built_near(children, rows, place)
        reach = min(_NEIGHBOURS, self._problem.sites - 1)
        taker = self._nearest[giver, np.ceil(luck[0] ** 1.7 * reach).astype(int)]
        before = children[rows, giver]
        lower = np.maximum(before - self._rng.geometric(0.7, len(rows)), 0)
        after = np.where(luck[1] < 0.4, 0, lower)
        children[rows, giver] = np.where(luck[2] < 0.1, before, after)
        held = children[rows, taker]
        wanted = capacity[taker, held] + capacity[giver, before] - capacity[giver, after]
        rung = self._ladders.holding(taker, wanted) - (luck[3] < 0.25) + (before == 0)
        children[rows, taker] = np.clip(rung, held, self._ladders.top[taker])
        return np.where(luck[4] < 0.5, giver, taker)

    def _trim(self, children: np.ndarray, rows: np.ndarray, place: np.ndarray) -> None:
        """A site near `place` gets just what brings the capacity to the need."""
        site = self._built_near(children, rows, place)
        others = self._capacity(children[rows]) - self._problem.max_load[site, children[rows, site]]
        children[rows, site] = self._ladders.holding(site, self._need - others)

    def _built_near(self, children: np.ndarray, rows: np.ndarray, place: np.ndarray) -> np.ndarray:
        reach = min(_NEIGHBOURS, self._problem.sites)
        ranks = (self._rng.random((len(rows), 4)) ** 1.5 * reach).astype(int)
        tried = self._nearest[place[:, None], ranks]
        return tried[np.arange(len(rows)), (children[rows[:, None], tried] > 0).argmax(axis=1)]

    def _capacity(self, options: np.ndarray) -> np.ndarray:
        return self._problem.chosen(self._problem.max_load, options).sum(axis=1)
