"""Lets a planning run report its progress, and learn from its caller that it should end.

A run can end early in two ways. Stopping ends the search and keeps the best plan so far. Cancelling
abandons the run, and nothing is written.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

from ...i18n import tr
from .deadline import Deadline, now
from .errors import Cancelled


@dataclass(frozen=True)
class Progress:
    """A report of how far a run has come.

    `stage` names the present step for the user, and `fraction` goes from 0 to 1. `best_cost` is
    None until a plan is found. `lower_bound`, once it is known, is a cost that no plan can fall
    below.
    """

    stage: str
    fraction: float
    best_cost: float | None = None
    lower_bound: float | None = None


@dataclass(frozen=True)
class Monitor:
    """The callbacks by which a caller follows, stops or cancels a run. Each is optional.

    `started` is the moment from which the time limit counts, if the caller has done part of the run
    itself, such as copying layers.
    """

    on_progress: Callable[[Progress], None] | None = None
    should_stop: Callable[[], bool] | None = None
    should_cancel: Callable[[], bool] | None = None
    started: float | None = None

    def deadline(self, limit_s: float | None) -> Deadline:
        """Return the deadline of a run with this time limit."""
        return Deadline(limit_s, now() if self.started is None else self.started)

    def checkpoint(self) -> None:
        """Raise Cancelled if the caller has cancelled the run."""
        if self.should_cancel and self.should_cancel():
            raise Cancelled(tr("Cancelled. Nothing was written."))

    def report(self, progress: Progress) -> None:
        """Pass `progress` to the caller, or raise Cancelled if the run was cancelled."""
        self.checkpoint()
        if self.on_progress:
            self.on_progress(progress)

    def stop_requested(self) -> bool:
        """Return whether to end the search and keep its best plan. This may raise Cancelled."""
        self.checkpoint()
        return bool(self.should_stop and self.should_stop())


NO_MONITOR = Monitor()
