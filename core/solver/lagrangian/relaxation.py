"""The Lagrangian relaxation of the assignment constraints, maximised by the volume algorithm.

The rule that each load has exactly one site (equation 6) is dropped. A site is instead paid a
multiplier for each load that it takes, so the problem falls apart into one knapsack problem for
each site. Whatever the multipliers are, their sum plus the knapsacks' optima is a lower bound.

The volume algorithm looks for the multipliers that give the highest bound. It is a subgradient
method that steps along a running mean of the subgradients, and keeps a running mean of the sites'
choices.
"""

from __future__ import annotations

import copy
from dataclasses import replace
from typing import Callable, NamedTuple

import numpy as np

from ..presolve import big_m
from ..problem import Problem
from .binary_knapsack import BinaryKnapsacks
from .capacity_cover import CapacityCover
from .continuous_knapsack import ContinuousKnapsacks, CoreItems, clipped, core_items

_STEPS_PER_ROUND = 25
# At first a site's core holds this share more loads than are profitable for it.
_FIRST_CORE_MARGIN = 0.4
# The weight of the past in the running mean of the subgradients.
_SUBGRADIENT_MEMORY = 0.93
# Polyak's step length aims at a bound that is this share above the best so far.
_TARGET_GAIN = 0.03
_FIRST_STEP_SIZE, _RESUMED_STEP_SIZE = 0.1, 0.02


class _Evaluation(NamedTuple):
    """The dual function at some multipliers, with the option that each site chose there."""

    value: float
    configuration: np.ndarray
    subgradient: np.ndarray


class LagrangianRelaxation:
    """The state of the volume algorithm for a presolved problem.

    `bound` is the best lower bound so far, and `multipliers` has one entry for each load.
    `primal_average[site, option]` says how often the site has chosen that option in recent steps.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.bound = -np.inf
        self._load_sizes = problem.load_sizes()
        self.multipliers = problem.cost.min(axis=0) + _capacity_cost(problem) * self._load_sizes
        self.primal_average = np.zeros(problem.options.fixed_cost.shape)
        # Where the bound no longer depends on them, multipliers could grow until rounding lifts it.
        self._largest = big_m(problem)
        self._knapsacks: type[ContinuousKnapsacks] = ContinuousKnapsacks
        self._cover: CapacityCover | None = None
        self._core_margin = _FIRST_CORE_MARGIN
        self._step_size = _FIRST_STEP_SIZE
        self._mean_subgradient = np.zeros(problem.loads)

    def restricted(self, allowed: np.ndarray) -> LagrangianRelaxation:
        """Return a copy that goes on from these multipliers, with only the `allowed` options."""
        options = self.problem.options
        options = replace(options, fixed_cost=np.where(allowed, options.fixed_cost, np.inf))
        other = copy.copy(self)
        other.problem = replace(self.problem, options=options)
        other._resume()
        return other

    def strengthen(self, whole_loads: bool, cover_demand: bool) -> None:
        """Switch two slower but tighter forms of the relaxation on or off.

        With `whole_loads` the knapsacks may not split a load. With `cover_demand` the capacities
        that the sites choose must add up to the total demand.
        """
        knapsacks = BinaryKnapsacks if whole_loads else ContinuousKnapsacks
        if (knapsacks, cover_demand) != (self._knapsacks, self._cover is not None):
            self._knapsacks = knapsacks
            self._cover = CapacityCover(self.problem) if cover_demand else None
            self._resume()

    def tighten(self, rounds: int, check_stop: Callable[[], None]) -> None:
        """Improve the multipliers for some rounds of steps, and update `bound`.

        For speed, a round looks only at each site's core, the loads that were nearly profitable for
        it when the round began. The bound is taken after the cores are renewed, so it is valid.
        """
        core, bound = self._renew_core()
        for _ in range(rounds):
            multipliers, step_size = self.multipliers, self._step_size
            self._ascend(core, check_stop)
            new_core, value = self._renew_core()
            if value >= bound:
                core, bound = new_core, value
            else:  # The cores were too small for so long a move, so the round is undone.
                self.multipliers, self._step_size = multipliers, step_size / 2
                self._core_margin = min(2 * self._core_margin, self.problem.loads)
                core, _ = self._renew_core()
        self.bound = max(self.bound, bound)

    def _resume(self) -> None:
        self._step_size = _RESUMED_STEP_SIZE
        self.primal_average = np.zeros(self.primal_average.shape)

    def _renew_core(self) -> tuple[CoreItems, float]:
        """Return the cores for the present multipliers, and the bound that these prove."""
        core = core_items(self.problem, self.multipliers, self._core_margin)
        return core, self._evaluate_dual(core, self.multipliers).value

    def _ascend(self, core: CoreItems, check_stop: Callable[[], None]) -> None:
        """Take one round of steps. Each starts from the best multipliers of the round so far."""
        sites, trial, best = np.arange(self.problem.sites), self.multipliers, -np.inf
        for _ in range(_STEPS_PER_ROUND):
            value, configuration, subgradient = self._evaluate_dual(core, trial)
            memory = _SUBGRADIENT_MEMORY if self.primal_average.any() else 0
            self._mean_subgradient = memory * self._mean_subgradient + (1 - memory) * subgradient
            self.primal_average *= 0.97
            self.primal_average[sites, configuration] += 0.03
            if value > best:
                if best > -np.inf:
                    self._step_size = min(1.15 * self._step_size, 2)
                best, self.multipliers = value, trial
            else:
                self._step_size = max(0.95 * self._step_size, 1e-5)
            # The multiplier of a large load is large too, so it moves in proportion to the size.
            direction = self._mean_subgradient * self._load_sizes
            gain = _TARGET_GAIN * max(abs(best), np.abs(self.multipliers).sum() / 4)
            length = self._step_size * gain / ((direction * self._mean_subgradient).sum() + 1e-12)
            trial = clipped(self.multipliers + length * direction, -self._largest, self._largest)
            check_stop()

    def _evaluate_dual(self, core: CoreItems, multipliers: np.ndarray) -> _Evaluation:
        """Solve the knapsacks. A load's subgradient is 1 less the number of times it is taken."""
        knapsacks = self._knapsacks(self.problem, core, multipliers)
        values = knapsacks.value
        configuration = self._cover.cheapest(values) if self._cover else values.argmin(axis=1)
        total = float(multipliers.sum() + self.problem.chosen(values, configuration).sum())
        return _Evaluation(total, configuration, 1 - knapsacks.times_taken(configuration))


def _capacity_cost(problem: Problem) -> float:
    """Return what a unit of capacity costs at a typical site that is full."""
    options = problem.options
    opens = options.max_load > 0
    per_unit = options.fixed_cost / np.where(opens, options.max_load, 1) + options.linear_cost
    return float(np.median(per_unit.min(axis=1, where=opens, initial=np.inf)[opens.any(axis=1)]))
