"""How a run reports its progress, and how it learns that it should end."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

from ...i18n import tr
from .errors import Cancelled


@dataclass(frozen=True)
class Progress:
    """Where a run is. `fraction` goes from 0 to 1; `best_cost` is None until a plan is found."""

    stage: str
    fraction: float
    best_cost: float | None = None
    lower_bound: float | None = None


@dataclass(frozen=True)
class Monitor:
    """The caller's side of a run. Each callback is optional."""

    on_progress: Callable[[Progress], None] | None = None
    should_stop: Callable[[], bool] | None = None
    should_cancel: Callable[[], bool] | None = None

    def checkpoint(self) -> None:
        """End the run here if the caller has cancelled it."""
        if self.should_cancel and self.should_cancel():
            raise Cancelled(tr("Cancelled. Nothing was written."))

    def report(self, progress: Progress) -> None:
        self.checkpoint()
        if self.on_progress:
            self.on_progress(progress)

    def stop_requested(self) -> bool:
        """Whether to end the search and keep its best plan."""
        self.checkpoint()
        return bool(self.should_stop and self.should_stop())


NO_MONITOR = Monitor()
