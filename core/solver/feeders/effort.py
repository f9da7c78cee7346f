"""How long a search for feeders may take, and how it is watched."""

from __future__ import annotations

import math
from typing import Callable

from ..controller import SearchController

# A search with neither seconds nor generations gets so many generations.
DEFAULT_GENERATIONS = 12
_REPORT_EVERY_S = 0.1
# Sites are proposed by this share of the time at the latest, so that some is left for the trees.
_LATEST_PROPOSAL = 0.6


class Effort:
    """Divides a search into stages, each of which ends at a share of the whole.

    `generations` sets the number of steps, so that a search without `seconds` is repeatable.
    `on_progress` gets the share that is done and the least feasible cost so far, and may raise.
    """

    def __init__(
        self,
        seconds: float | None,
        generations: int | None,
        clock: Callable[[], float],
        should_stop: Callable[[], bool] = lambda: False,
        on_progress: Callable[[float, float | None], None] = lambda fraction, cost: None,
    ) -> None:
        self.seconds, self.generations, self.clock = seconds, generations, clock
        self._should_stop, self._on_progress = should_stop, on_progress
        self._started, self._reported, self.fraction = clock(), -math.inf, 0.0
        self.best_cost: float | None = None
        self.is_stopped = False

    @property
    def length(self) -> float:
        """The most generations, which is infinite if only the time limits the search."""
        return self.generations or (math.inf if self.seconds else DEFAULT_GENERATIONS)

    @property
    def ending(self) -> str:
        """Why the search ended, in the words of `SearchController.stopped`."""
        if self.is_stopped:
            return "stopped"
        if self.seconds_until(0.98) == 0:
            return "time limit"
        return "generations" if self.generations else "converged"

    def seconds_until(self, share: float) -> float:
        """Return the time that is left until this share of the limit has passed."""
        if self.seconds is None:
            return math.inf
        return max(self._started + share * self.seconds - self.clock(), 0)

    def should_stop(self, fraction: float = 0.0) -> bool:
        """Report that at least this share is done, and return whether the user has stopped."""
        moment = self.clock()
        by_time = (moment - self._started) / max(self.seconds or math.inf, 1e-9)
        self.fraction = min(max(self.fraction, fraction, by_time), 1)
        if moment - self._reported >= _REPORT_EVERY_S:
            self._reported = moment
            self._on_progress(self.fraction, self.best_cost)
        self.is_stopped = self.is_stopped or self._should_stop()
        return self.is_stopped

    def part(self, ends: float, used: float = 1.0) -> Effort:
        """Return the effort of another search, which takes this one to the share `ends`.

        That search uses only the share `used` of its own time. Its costs are not reported.
        """
        seconds, begins = self.seconds_until(ends) / used, self.fraction

        def report(fraction: float, _: float | None) -> None:
            self.should_stop(begins + max(ends - begins, 0) * min(fraction / used, 1))

        limit = None if self.seconds is None else max(seconds, 1e-3)
        return Effort(limit, self.generations, self.clock, self.should_stop, report)

    def has_ended(self, share: float) -> bool:
        """Return whether a stage that ends at this share is over."""
        return self.should_stop() or self.seconds_until(share) == 0

    def schedule(self, steps: float, seconds: float, ends: float) -> Callable[[int], float]:
        """Return a function from the steps taken to how much of an annealing is done, up to 1.

        It takes at most these steps and seconds, and brings the whole search to the share `ends`.
        """
        started, begins = self.clock(), self.fraction

        def progress(taken: int) -> float:
            done = min(max(taken / steps, (self.clock() - started) / max(seconds, 1e-9)), 1)
            return 1 if self.should_stop(begins + (ends - begins) * min(taken / steps, 1)) else done

        return progress

    def controller(self, seconds: float, generations: int) -> SearchController:
        """Return the controller of a search for sites.

        Its first solution is very poor, so it goes past these seconds to finish one generation.
        """
        ends = self.clock() + seconds

        def is_over() -> bool:
            is_late = self.clock() > ends and controller.generations > 0
            return is_late or self.has_ended(_LATEST_PROPOSAL)

        controller = SearchController(None, generations, is_over, clock=self.clock)
        return controller
