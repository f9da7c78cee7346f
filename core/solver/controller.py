"""What every method shares: its limits, its best solution so far, and its reports."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass, field
from typing import Callable

from .problem import Solution

_REPORT_EVERY_S = 0.1
_BOUND_ROUNDING = 1e-9
_PROVED = 1e-6


class Finished(Exception):
    """Raised inside a search to end it from any depth. `Search.run` catches it."""


@dataclass
class SearchController:
    """One run of a method. Afterwards `best` is its answer, and `stopped` says why it ended."""

    time_limit_s: float | None = None
    max_generations: int | None = None
    should_stop: Callable[[], bool] = lambda: False
    on_progress: Callable[[SearchController], None] = lambda search: None
    on_generation: Callable[[], None] = lambda: None
    clock: Callable[[], float] = time.monotonic

    best: Solution | None = field(default=None, init=False)
    lower_bound: float | None = field(default=None, init=False)
    generations: int = field(default=0, init=False)
    seconds: float = field(default=0.0, init=False)
    stopped: str = field(default="converged", init=False)
    _settled: float = field(default=0.0, init=False)
    _started: float = field(default=0.0, init=False)
    _reported: float = field(default=-math.inf, init=False)

    def run(self, method: Callable[[SearchController], None]) -> SearchController:
        self._started = self.clock()
        try:
            method(self)
        except Finished as reason:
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
        """How near the end is, from 0 to 1."""
        by_time = self.seconds / (self.time_limit_s or math.inf)
        by_count = self.generations / (self.max_generations or math.inf)
        return min(max(by_time, by_count, self._settled), 1.0)

    def update_incumbent(self, solution: Solution) -> bool:
        """Keep the solution if it is the best so far, and say whether it was."""
        if not solution.beats(self.best):
            return False
        had_plan = self.best_cost is not None
        self.best = solution
        if not had_plan and not solution.violation:
            self._reported = -math.inf
        return True

    def prove(self, bound: float) -> None:
        """Record that no solution costs less than `bound`."""
        self.lower_bound = max(bound - _BOUND_ROUNDING * abs(bound), self.lower_bound or 0.0)

    def check_stop(self) -> None:
        """Report, and end the search if it is time to. Methods call this many times a second."""
        self.seconds = self.clock() - self._started
        if self.seconds - self._reported >= _REPORT_EVERY_S:
            self._reported = self.seconds
            self.on_progress(self)
        if self.should_stop():
            raise Finished("stopped")
        if self.time_limit_s is not None and self.seconds >= self.time_limit_s:
            raise Finished("time limit")

    def end_generation(self, settled: float) -> None:
        """Count a generation. With no limit given, the search ends once `settled` reaches 1."""
        self.generations += 1
        self.on_generation()
        if self.time_limit_s is None and self.max_generations is None:
            self._settled = max(self._settled, settled)
        if self.generations == self.max_generations:
            raise Finished("generations")
        if self.gap <= _PROVED:
            raise Finished("optimal")
        if self._settled >= 1:
            raise Finished("converged")
        self.check_stop()
