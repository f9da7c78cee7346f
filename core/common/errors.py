"""Defines the errors that a user can cause. Each message names the cause and what to change."""

from __future__ import annotations

from collections.abc import Sequence


class PlannerError(Exception):
    """The base class of every error whose message is meant for the user to read."""


class InputError(PlannerError):
    """The study (the settings of a run), a layer or an output folder cannot be used as it is."""


class NoFeasiblePlan(PlannerError):
    """No plan that meets every limit exists, or none was found.

    `places` holds the (x, y) of the sites and loads that cause this, in the coordinate system
    `crs`.
    """

    def __init__(
        self, message: str, places: Sequence[tuple[float, float]] = (), crs: str = ""
    ) -> None:
        super().__init__(message)
        self.places = tuple(places)
        self.crs = crs


class Cancelled(PlannerError):
    """The run was cancelled, and nothing was written."""
