"""Sharing a run's time limit and progress bar among the several searches that the run may need."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ..common.progress import Monitor
from ..study.assumptions import SolverSettings

# The searches fill this part of the progress bar. Reading comes before it, and writing after.
SEARCH_STARTS, SEARCH_ENDS = 0.1, 0.9


@dataclass(frozen=True)
class TimeBudget:
    """The part of all the search time from the share `begins` to the share `ends`."""

    settings: SolverSettings
    monitor: Monitor
    begins: float = 0.0
    ends: float = 1.0

    def part(self, begins: float, ends: float) -> TimeBudget:
        """Return the part of this budget between two shares of it."""
        span = self.ends - self.begins
        return replace(self, begins=self.begins + begins * span, ends=self.begins + ends * span)

    @property
    def seconds(self) -> float | None:
        """This budget's part of the time limit, or None if the study has no limit."""
        limit = self.settings.time_limit_s
        return limit and limit * (self.ends - self.begins)

    def progress(self, used: float) -> float:
        """Return where the run's progress bar stands when this share of the budget is used."""
        return SEARCH_STARTS + (SEARCH_ENDS - SEARCH_STARTS) * self.part(0, used).ends
