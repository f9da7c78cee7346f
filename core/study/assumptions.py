"""Declares the figures that a run assumes: limits, prices and equipment.

They are parts of the study, which is all the settings of a run. Each attribute is a key of the
study file, and its label and tooltip say what it means. Values shown in % are stored as ratios. A
"unit" is one transformer, and a "domain" is a small area whose customers are summed into one load.
"""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date

from ...i18n import tr
from .fields import (
    NO_DEFAULT,
    Choice,
    Flag,
    Number,
    Section,
    SettingError,
    Settings,
    Text,
    setting,
)

# The highest limit on the transformers of one substation that a user may set.
MOST_TRANSFORMERS = 8


@dataclass(frozen=True)
class FirmCapacity(Settings):
    """Sets the N-1 criterion for a substation's transformers.

    With its largest unit out, a substation must still carry the load that cannot be switched away.
    """

    emergency_loading: float = setting(
        1.0,
        Number(0.01, 3),
        tr("Emergency loading"),
        "%",
        tr("What transformers may carry during an outage."),
    )
    transfer_share: float = setting(
        0.0,
        Number(0, 1),
        tr("Switched away"),
        "%",
        tr("The share of a substation's load that neighbours are taken to pick up."),
    )


@dataclass(frozen=True)
class NetworkSettings(Settings):
    """Holds the network's electrical limits and failure rates, and how lengths are measured."""

    voltage_kv: float = setting(
        20.0, Number(0.1, 500), tr("Feeder voltage"), "kV", tr("Line to line.")
    )
    power_factor: float = setting(
        1.0, Number(0.1, 1), tr("Power factor"), tip=tr("Turns kW into kVA, and back.")
    )
    max_voltage_drop: float = setting(
        0.05, Number(0.0001, 1), tr("Most voltage drop"), "%", tr("Along any one feeder.")
    )
    min_loading: float = setting(
        0.0,
        Number(0, 2),
        tr("Least loading"),
        "%",
        tr("Every substation in service carries at least this share of its capacity."),
    )
    max_loading: float = setting(
        0.75,
        Number(0.01, 2),
        tr("Most loading"),
        "%",
        tr("No substation carries more than this share of its capacity."),
    )
    max_transformers: int = setting(
        3,
        Number(1, MOST_TRANSFORMERS, whole=True),
        tr("Most transformers"),
        tip=tr("In one substation, those already installed included."),
    )
    max_circuits: int = setting(
        2, Number(1, 12, whole=True), tr("Most circuits"), tip=tr("In parallel, in one feeder.")
    )
    distance: str = setting(
        "manhattan",
        Choice(
            {
                "manhattan": tr("Along a grid"),
                "euclidean": tr("Straight line"),
                "streets": tr("Along the streets"),
            }
        ),
        tr("Distance"),
        tip=tr("How a feeder's length is measured. A grid adds the east and the north distance."),
    )
    distance_factor: float = setting(
        1.1, Number(0.1, 10), tr("Detour factor"), tip=tr("Multiplies every feeder's length.")
    )
    failures_per_km_year: float = setting(
        0.1, Number(0, 10), tr("Feeder failures"), tr("/km/year"), tr("Faults that cut the supply.")
    )
    repair_hours: float = setting(
        3.0, Number(0, 1000), tr("Repair time"), "h", tr("How long a feeder fault lasts.")
    )
    connected_areas: bool = setting(
        False,
        Flag(),
        tr("Connected service areas"),
        tip=tr("The domains of each substation must form one piece."),
    )
    firm: FirmCapacity | None = setting(None, Section(FirmCapacity), tr("Firm capacity"))
    existing_feeders: bool = setting(
        False,
        Flag(),
        tr("Count existing feeders"),
        tip=tr(
            "A load that stays with today's supplier keeps its feeder, if that is strong enough."
        ),
    )
    replace_units: bool = setting(
        False,
        Flag(),
        tr("Replace transformers"),
        tip=tr("A substation may remove installed transformers to make room for larger ones."),
    )
    source_voltage_pu: float | None = setting(
        None,
        Number(0.8, 1.2),
        tr("Busbar voltage"),
        "pu",
        tr("At the substations, for the power flow of designed feeders. Without it, 1."),
    )

    def validate(self) -> None:
        if self.min_loading >= self.max_loading:
            problem = tr("the least loading ({low:.0%}) must be below the most ({high:.0%}).")
            raise SettingError(
                "min_loading", problem.format(low=self.min_loading, high=self.max_loading)
            )


@dataclass(frozen=True)
class LeadYears(Settings):
    """Says how soon works can be ready. It counts only in a study with build years."""

    expansion: int = setting(
        0,
        Number(0, 100, whole=True),
        tr("Transformers from year"),
        tip=tr("No transformer is added before this year of the plan."),
    )
    new_site: int = setting(
        0,
        Number(0, 100, whole=True),
        tr("New sites from year"),
        tip=tr("No new substation opens before this year of the plan."),
    )


@dataclass(frozen=True)
class Economics(Settings):
    """Holds the planning horizon, and the rates and prices that give a plan's present cost."""

    years: int = setting(
        6,
        Number(1, 100, whole=True),
        tr("Horizon"),
        tr("years"),
        tr("Demand grows, and running costs are counted, for this long."),
    )
    first_year: int | None = setting(
        None,
        Number(1900, 2500, whole=True),
        tr("First year"),
        tip=tr("The calendar year in which the plan begins. Without it, next year."),
    )
    interest_rate: float = setting(
        0.1, Number(-0.1, 2), tr("Interest"), "%", tr("Discounts each later year's costs.")
    )
    inflation_rate: float = setting(
        0.08, Number(-0.1, 2), tr("Inflation"), "%", tr("Raises each later year's costs.")
    )
    loss_factor: float = setting(
        0.36, Number(0, 1), tr("Loss factor"), tip=tr("The year's mean loss over the peak loss.")
    )
    load_factor: float = setting(
        0.56, Number(0.01, 1), tr("Load factor"), tip=tr("The year's mean load over the peak load.")
    )
    loss_cost_per_kwh: float = setting(
        0.07, Number(), tr("Price of losses"), "/kWh", tr("Of energy lost as heat.")
    )
    interruption_cost_per_kwh: float = setting(
        2.0,
        Number(),
        tr("Price of interruptions"),
        "/kWh",
        tr("What energy that is not supplied costs the customers."),
    )
    maintenance_rate: float = setting(
        0.0,
        Number(0, 1),
        tr("Maintenance"),
        "%",
        tr("Each year, as a share of the investment in substations."),
    )
    removal_cost: float = setting(
        0.0, Number(), tr("Removal cost"), tip=tr("Of each transformer that is replaced.")
    )
    lead_years: LeadYears = setting(LeadYears(), Section(LeadYears), tr("Lead times"))

    def calendar_year(self, year: int) -> int:
        """Return the calendar year of a year of the plan. Year 0 is today."""
        return (self.first_year or date.today().year + 1) + year - 1


@dataclass(frozen=True)
class Transformer(Settings):
    """Describes one size of transformer that a plan may buy."""

    mva: float = setting(
        NO_DEFAULT, Number(0.001, 1e4), tr("Size"), "MVA", tr("The unit's rating.")
    )
    cost: float = setting(NO_DEFAULT, Number(), tr("Cost"), tip=tr("Of one unit, installed."))
    outage_hours: float = setting(
        NO_DEFAULT, Number(0, 8760), tr("Outage"), tr("h/year"), tr("Time out of service.")
    )
    iron_loss_kw: float = setting(
        NO_DEFAULT, Number(0, 1e5), tr("Iron loss"), "kW", tr("Lost at any load.")
    )
    copper_loss_kw: float = setting(
        NO_DEFAULT, Number(0, 1e5), tr("Copper loss"), "kW", tr("Lost at full load.")
    )


@dataclass(frozen=True)
class Conductor(Settings):
    """Describes one type of line that feeders may be built of."""

    name: str = setting(NO_DEFAULT, Text(), tr("Name"), tip=tr("Shown on the feeders."))
    r_ohm_per_km: float = setting(NO_DEFAULT, Number(0, 100), "R", "Ω/km", tr("Resistance."))
    x_ohm_per_km: float = setting(NO_DEFAULT, Number(0, 100), "X", "Ω/km", tr("Reactance."))
    max_current_a: float = setting(
        NO_DEFAULT, Number(0.1, 1e6), tr("Limit"), "A", tr("The most current in one circuit.")
    )
    cost_per_km: float = setting(
        NO_DEFAULT, Number(), tr("Cost"), "/km", tr("Of one circuit, built.")
    )
    obsolete: bool | None = setting(
        None, Flag(), tr("Obsolete"), tip=tr("Existing lines have it, but it is never built new.")
    )
