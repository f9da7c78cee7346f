"""The moment by which a run must end, and the clock that it is measured on."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass, field


def now() -> float:
    """Return the seconds on the clock that all deadlines use. Every process reads the same one."""
    return time.monotonic()


def processor_seconds() -> float:
    """Return the time for which the calling thread has had a processor."""
    return time.thread_time()


@dataclass(frozen=True)
class Deadline:
    """A time limit that began to run at the moment `started`. None means that there is no limit."""

    limit_s: float | None
    started: float = field(default_factory=now)

    @property
    def elapsed_s(self) -> float:
        """The time since the start."""
        return now() - self.started

    @property
    def remaining_s(self) -> float:
        """The time that is left, which is 0 once the deadline has passed."""
        return math.inf if self.limit_s is None else max(self.limit_s - self.elapsed_s, 0.0)

    def has_passed(self) -> bool:
        """Return whether no time is left."""
        return self.remaining_s == 0

    def share(self, fraction: float) -> Deadline:
        """Return a deadline that starts now, and gets this share of the time that is left."""
        return Deadline(None if self.limit_s is None else fraction * self.remaining_s)
