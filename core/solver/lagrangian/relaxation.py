"""A lower bound and a price for each load, by Lagrangian relaxation.

Drop "one supplier for each load" (6), and pay a price for each load instead. Every site then
decides alone, and the sum is a lower bound whatever the prices are. The volume algorithm looks for
the prices that give the highest: it steps along a running mean of each load's shortage.
"""

from __future__ import annotations

import copy
from dataclasses import replace
from typing import Callable

import numpy as np

from ..problem import Problem
from .binary_knapsack import BinaryKnapsacks
from .capacity_cover import CapacityCover
from .continuous_knapsack import ContinuousKnapsacks, CoreItems, core_items

_STEPS_A_ROUND = 25
_FIRST_SPARE = 0.4
_MEMORY = 0.93
_HOPED_GAIN = 0.03
_FIRST_PACE, _RESUMED_PACE = 0.1, 0.02


class LagrangianRelaxation:
    """`popularity[site, option]` says how often the option was chosen of late."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._knapsacks: type[ContinuousKnapsacks] = ContinuousKnapsacks
        self._cover: CapacityCover | None = None
        self._size = problem.weight.min(axis=0)
        serving = problem.max_load > 0
        per_load = problem.fixed / np.where(serving, problem.max_load, 1) + problem.per_exposure
        typical = np.median(per_load.min(axis=1, where=serving, initial=np.inf)[serving.any(1)])
        self.prices = problem.cost.min(axis=0) + typical * self._size
        self.bound, self._spare = -np.inf, _FIRST_SPARE
        self.popularity = np.zeros(problem.fixed.shape)
        self._pace, self._shortage = _FIRST_PACE, np.zeros(problem.loads)

    def restricted(self, allowed: np.ndarray) -> LagrangianRelaxation:
        """A copy that may choose only some of the options, and goes on from these prices."""
        other = copy.copy(self)
        other.problem = replace(self.problem, fixed=np.where(allowed, self.problem.fixed, np.inf))
        other._pace = _RESUMED_PACE
        other.popularity = np.zeros(self.popularity.shape)
        return other

    def strengthen(self, whole_loads: bool, whole_units: bool) -> None:
        """From now on let no load be split, or make the options cover the demand. Both are slow."""
        knapsacks = BinaryKnapsacks if whole_loads else ContinuousKnapsacks
        if (knapsacks, whole_units) != (self._knapsacks, self._cover is not None):
            self._knapsacks, self._pace = knapsacks, _RESUMED_PACE
            self._cover = CapacityCover(self.problem) if whole_units else None
            self.popularity = np.zeros(self.popularity.shape)

    def tighten(self, rounds: int, check_stop: Callable[[], None]) -> None:
        """Move the prices. Afterwards `bound` is proved."""
        lists, proved = self._survey()
        for _ in range(rounds):
            prices, pace = self.prices, self._pace
            self._climb(lists, check_stop)
            new_lists, value = self._survey()
            if value >= proved:
                lists, proved = new_lists, value
            else:  # the prices have left the shortlists behind, and were misled
                self.prices, self._pace, self._spare = (
                    prices,
                    pace / 2,
                    min(2 * self._spare, self.problem.loads),
                )
                lists, _ = self._survey()
        self.bound = max(self.bound, proved)

    def _survey(self) -> tuple[CoreItems, float]:
        """Shortlists for the present prices, and the bound that these prices prove."""
        lists = core_items(self.problem, self.prices, self._spare)
        return lists, self._relax(lists, self.prices)[0]

    def _climb(self, lists: CoreItems, check_stop: Callable[[], None]) -> None:
        sites, prices, best = np.arange(self.problem.sites), self.prices, -np.inf
        for _ in range(_STEPS_A_ROUND):
            value, option, shortage = self._relax(lists, prices)
            memory = _MEMORY if self.popularity.any() else 0
            self._shortage = memory * self._shortage + (1 - memory) * shortage
            self.popularity *= 0.97
            self.popularity[sites, option] += 0.03
            if value > best:
                self._pace = min(1.15 * self._pace, 2) if best > -np.inf else self._pace
                best, self.prices = value, prices
            else:
                self._pace = max(0.95 * self._pace, 1e-5)
            direction = self._shortage * self._size
            hoped = _HOPED_GAIN * max(abs(best), np.abs(self.prices).sum() / 4)
            length = self._pace * hoped / ((direction * self._shortage).sum() + 1e-12)
            prices = self.prices + length * direction
            check_stop()

    def _relax(self, lists: CoreItems, prices: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
        """The value at these prices, the options chosen, and how far each load is from supplied."""
        sacks = self._knapsacks(self.problem, lists, prices)
        value = sacks.value
        option = self._cover.cheapest(value) if self._cover else value.argmin(axis=1)
        total = float(prices.sum() + self.problem.chosen(value, option).sum())
        return total, option, 1 - sacks.supplied(option)
