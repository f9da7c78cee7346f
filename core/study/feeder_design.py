"""Declares the settings for designing the feeders: their prices, limits and faults.

A supply point is where the medium-voltage network delivers: a distribution transformer, or a
customer at that voltage. A feeder is the tree of lines on one bay of a substation.
"""

from __future__ import annotations

from dataclasses import dataclass

from ...i18n import tr
from .fields import Choice, Flag, Number, Settings, setting

BACKFEED_LABELS = {
    "none": tr("No new ties"),
    "economic": tr("Ties that pay"),
    "all": tr("A second way for all"),
}


@dataclass(frozen=True)
class FeederDesign(Settings):
    """Turns the design of feeders on, and holds what only that design needs."""

    supply_point_mva: float | None = setting(
        None,
        Number(0.001, 1000),
        tr("Merge customers up to"),
        "MVA",
        tr(
            "Merges meters or buildings into supply points of at most this demand. Without it, "
            "each customer is a supply point."
        ),
    )
    bay_cost: float = setting(
        70_000.0, Number(), tr("Bay cost"), tip=tr("For each line that ends at a substation.")
    )
    max_bays: int | None = setting(
        None, Number(1, 1000, whole=True), tr("Most bays"), tip=tr("In one substation.")
    )
    max_feeder_loading: float = setting(
        1.0,
        Number(0.01, 2),
        tr("Most feeder loading"),
        "%",
        tr("The share of a conductor's rating that it may carry in normal service."),
    )
    junction_cost: float = setting(
        5000.0,
        Number(),
        tr("Junction cost"),
        tip=tr("For each place in a street where a feeder branches."),
    )
    switching_hours: float = setting(
        1.0,
        Number(0, 1000),
        tr("Switching time"),
        "h",
        tr("From a fault until it is isolated, and the customers above it are supplied again."),
    )
    transformer_failures_per_year: float = setting(
        0.0,
        Number(0, 10),
        tr("Supply point failures"),
        tr("/year"),
        tr("Of each supply point's own transformer."),
    )
    transformer_repair_hours: float = setting(
        10.0,
        Number(0, 8760),
        tr("Supply point repair"),
        "h",
        tr("How long a failure of a supply point's own transformer lasts."),
    )
    works: str = setting(
        "all",
        Choice({"all": tr("Any works"), "switching": tr("Move open points alone")}),
        tr("Works allowed"),
        tip=tr("What a plan may do to the existing lines. Switching alone builds nothing."),
    )
    backfeed: str = setting(
        "none",
        Choice(BACKFEED_LABELS),
        tr("Backfeed"),
        tip=tr(
            "Which ties to build. A tie is an open line over which load is restored after a fault. "
            "It pays if it costs less than the interruptions that it saves."
        ),
    )
    tie_cost: float = setting(
        8000.0, Number(), tr("Tie cost"), tip=tr("For the switch of each new open point.")
    )
    emergency_loading: float = setting(
        1.0,
        Number(0.01, 3),
        tr("Loading after switching"),
        "%",
        tr("The share of their rating that lines and substations may carry after a fault."),
    )
    emergency_voltage_drop: float = setting(
        0.08,
        Number(0.0001, 1),
        tr("Voltage drop after switching"),
        "%",
        tr("The most that a voltage may lie below nominal after a fault."),
    )
    max_spur_mva: float = setting(
        0.0,
        Number(0, 1000),
        tr("Largest spur"),
        "MVA",
        tr("The load that may do without a second way of supply."),
    )
    compare_backfeed: bool = setting(
        False,
        Flag(),
        tr("Compare the backfeed"),
        tip=tr(
            "Also plan with the two other kinds of backfeed, and set the three side by side in the "
            "report. They share the time limit."
        ),
    )

    def uses(self, name: str) -> bool:
        if name == "transformer_repair_hours":
            return self.transformer_failures_per_year > 0
        return name != "max_spur_mva" or self.backfeed == "all" or self.compare_backfeed
