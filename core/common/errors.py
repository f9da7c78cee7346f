"""The errors a user can cause. Each message names the cause and what to change."""

from __future__ import annotations

from collections.abc import Sequence


class PlannerError(Exception):
    """Base of every error that is meant for the user to read."""


class InputError(PlannerError):
    """A study, a layer or an output folder cannot be used as it is."""


class NoFeasiblePlan(PlannerError):
    """No plan that meets every limit exists, or none was found.

    `places` are the x and y of the sites and load points to blame, in `crs`.
    """

    def __init__(
        self, message: str, places: Sequence[tuple[float, float]] = (), crs: str = ""
    ) -> None:
        super().__init__(message)
        self.places, self.crs = tuple(places), crs


class Cancelled(PlannerError):
    """The run was cancelled, and nothing was written."""
