"""What every search method shares: its stopping rules, its best solution, and its reports."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass, field
from typing import Callable

from .problem import Solution

_REPORT_EVERY_S = 0.1
# A bound is lowered by this share, so that rounding can never lift it above the optimum.
_BOUND_ROUNDING = 1e-9
_OPTIMAL_GAP = 1e-6


class SearchFinished(Exception):
    """Raised inside a search to end it from any depth. `SearchController.run` catches it."""


@dataclass
class SearchController:
    """Watches over one run of a search method, and ends it when a limit is reached.

    Afterwards `best` is the best solution found (the incumbent), and `stopped` says why the search
    ended: "converged", "optimal", "generations", "time limit" or "stopped". For as long as there is
    no feasible solution, the time limit is at least `limit_while_infeasible_s`.
    """

    time_limit_s: float | None = None
    max_generations: int | None = None
    should_stop: Callable[[], bool] = lambda: False
    on_progress: Callable[[SearchController], None] = lambda controller: None
    on_generation: Callable[[], None] = lambda: None
    clock: Callable[[], float] = time.monotonic
    limit_while_infeasible_s: float = 0

    best: Solution | None = field(default=None, init=False)
    lower_bound: float | None = field(default=None, init=False)
    generations: int = field(default=0, init=False)
    seconds: float = field(default=0.0, init=False)
    stopped: str = field(default="converged", init=False)
    _stagnation: float = field(default=0.0, init=False)
    _started: float = field(default=0.0, init=False)
    _reported: float = field(default=-math.inf, init=False)

    def run(self, method: Callable[[SearchController], None]) -> SearchController:
        """Start the clock, call `method` with this controller, and return the controller."""
        self._started = self.clock()
        try:
            method(self)
        except SearchFinished as reason:
            self.stopped = str(reason)
        self.seconds = self.clock() - self._started
        return self

    @property
    def best_cost(self) -> float | None:
        """The cost of the best feasible solution, if there is one."""
        return self.best.cost if self.best and not self.best.violation else None

    @property
    def gap(self) -> float:
        """How far the best feasible solution may be above the optimum, as a share."""
        cost, bound = self.best_cost, self.lower_bound
        if cost is None or bound is None or (cost and not bound):
            return math.inf
        return cost / bound - 1 if cost else 0.0

    @property
    def fraction(self) -> float:
        """How near the end of the search is, from 0 to 1."""
        by_time = 0 if self.time_limit_s is None else self.seconds / max(self.time_limit_s, 1e-9)
        by_count = self.generations / (self.max_generations or math.inf)
        return min(max(by_time, by_count, self._stagnation), 1.0)

    def update_incumbent(self, solution: Solution) -> bool:
        """Keep the solution if it is the best so far, and return whether it was."""
        if not solution.beats(self.best):
            return False
        had_feasible = self.best_cost is not None
        self.best = solution
        if not had_feasible and not solution.violation:
            self._reported = -math.inf  # the first feasible solution is reported at once
        return True

    def update_bound(self, bound: float) -> None:
        """Record that no solution costs less than `bound`."""
        self.lower_bound = max(bound - _BOUND_ROUNDING * abs(bound), self.lower_bound or 0.0)

    def check_stop(self) -> None:
        """Report, and end the search if it is time to. Methods call this many times a second."""
        self.seconds = self.clock() - self._started
        if self.seconds - self._reported >= _REPORT_EVERY_S:
            self._reported = self.seconds
            self.on_progress(self)
        if self.should_stop():
            raise SearchFinished("stopped")
        if self.time_limit_s is not None and self.seconds >= self.time_limit_s:
            may_go_on = self.best_cost is None and self.seconds < self.limit_while_infeasible_s
            if not may_go_on:
                raise SearchFinished("time limit")

    def end_generation(self, stagnation: float) -> None:
        """Count one iteration of the method, and end the search if it is time to.

        `stagnation` is the number of generations without a gain, as a share of the number that the
        method tolerates. A search that has no other limit ends when this reaches 1.
        """
        self.generations += 1
        self.on_generation()
        if self.time_limit_s is None and self.max_generations is None:
            self._stagnation = max(self._stagnation, stagnation)
        if self.generations == self.max_generations:
            raise SearchFinished("generations")
        if self.gap <= _OPTIMAL_GAP:
            raise SearchFinished("optimal")
        if self._stagnation >= 1:
            raise SearchFinished("converged")
        self.check_stop()
