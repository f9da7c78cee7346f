"""The works that turn today's network into a plan's. The attributes are keys of plan.json."""

from __future__ import annotations

from dataclasses import dataclass

from ...i18n import tr

NEW_SUBSTATION, TRANSFORMER, RETIREMENT = "substation", "transformer", "retirement"
NEW_FEEDER, NEW_LINE, CONNECTION = "feeder", "line", "connection"
REPLACEMENT, SWITCHING, NEW_TIE = "replacement", "switching", "tie"
WORK_LABELS = {
    NEW_SUBSTATION: tr("New substation"),
    TRANSFORMER: tr("Transformers"),
    NEW_FEEDER: tr("New feeder"),
    REPLACEMENT: tr("Replacement"),
    NEW_LINE: tr("New line"),
    SWITCHING: tr("Switching"),
    CONNECTION: tr("New connection"),
    NEW_TIE: tr("New tie"),
    RETIREMENT: tr("Retirement"),
}


@dataclass(frozen=True)
class Work:
    """One thing to order, at today's prices. Its `kind` is a key of `WORK_LABELS`.

    A new feeder has its own bay. A new line takes load over from existing lines, and a connection
    reaches supply points that have no supply today. A tie stays open until a fault. `year` is
    counted from 1. `substation` and `feeder` are the ids of those that it belongs to in the plan.
    `reason` is empty where no single cause can be named. `sections` are those that it builds, and
    `length_km` is their route. `close` and `open` are the sections to switch. All three have the
    ids of network.json.
    """

    number: int
    kind: str
    year: int
    description: str
    reason: str
    cost: float
    substation: str
    x: float
    y: float
    feeder: str = ""
    length_km: float = 0.0
    conductor: str = ""
    sections: tuple[str, ...] = ()
    close: tuple[str, ...] = ()
    open: tuple[str, ...] = ()


@dataclass(frozen=True)
class NetworkFigures:
    """How a network fares at the peak of the last year, by which today's and a plan's are compared.

    The figures of the power flow leave out the `unsolved_feeders`, and are None if no feeder has a
    solution. `running_cost` is the present value of losses and interruptions. It is None if a
    feeder is unsolved or some demand has no supply, as it would then be too low.
    """

    feeders: int
    unsolved_feeders: int
    unsupplied_points: int
    substations_over_limit: int
    highest_substation_loading: float | None
    overloaded_km: float
    highest_line_loading: float | None
    points_outside_voltage: int
    lowest_voltage_pu: float | None
    loss_kw: float | None
    saidi_hours: float
    running_cost: float | None

    @property
    def is_within_limits(self) -> bool:
        """Whether every supply point is supplied within the limits of loading and voltage."""
        counts = self.unsolved_feeders, self.unsupplied_points, self.points_outside_voltage
        return not (any(counts) or self.substations_over_limit or self.overloaded_km)
