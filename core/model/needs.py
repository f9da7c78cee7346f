"""Doing nothing: today's substations through the years, with today's transformers and customers.

The attributes are the keys of needs.json, and of `needs` in plan.json. Year 0 is today, and year 1
is the calendar year `first_year`. Doing nothing has no cost, because overload has no price.
"""

from __future__ import annotations

from dataclasses import dataclass, field

from ..common.formatting import spoken_list
from .capacity import SubstationYear
from .hosting import LIMIT_LABELS

FORMAT = 1


@dataclass(frozen=True)
class SubstationNeed:
    """An existing substation if nothing is done. `load_mva` has an entry for each year from year 0.

    `limit_mva` is the most loading of its capacity. `firm_mva` is its firm capacity, the most load
    with which it gets through the loss of its largest transformer. That is None if the study takes
    all load to be switched away. The four years are the first in which the load is over
    `limit_mva`, over `firm_mva` and over the capacity, and in which one of its feeders is over a
    limit. Each is None if that never happens. It `is_inferred` if the plugin had to work out some
    of its customers.
    """

    id: str
    name: str
    x: float
    y: float
    installed_mva: tuple[float, ...]
    capacity_mva: float
    limit_mva: float
    firm_mva: float | None
    load_mva: tuple[float, ...]
    first_overload_year: int | None
    first_over_firm_year: int | None
    first_over_capacity_year: int | None
    first_feeder_overload_year: int | None
    is_inferred: bool


@dataclass(frozen=True)
class FeederNeed:
    """An existing feeder if nothing is done. Its three series have an entry for each year from 0.

    `loading` is that of its most loaded line. It and the voltage are None in a year whose power
    flow has no solution. `limits` are those that it breaks in its `first_overload_year`: "rating",
    "voltage" or "no flow". The last two figures are today's hosting capacity of its best and its
    worst node.
    """

    id: str
    substation: str
    load_mva: tuple[float, ...]
    loading: tuple[float | None, ...]
    lowest_voltage_pu: tuple[float | None, ...]
    first_overload_year: int | None
    limits: tuple[str, ...]
    most_hosting_mva: float
    least_hosting_mva: float

    @property
    def limits_text(self) -> str:
        """The limits that it breaks first, in words."""
        return spoken_list([LIMIT_LABELS[limit] for limit in self.limits])


@dataclass(frozen=True)
class Needs:
    """What becomes of today's substations if nothing is built.

    `assignment` maps each load point's id to that of its supplier today. `inferred` lists the load
    points whose supplier the data does not give, so that the plugin worked it out. For each load
    point with customers that connect after today, `later_customers` has their number and
    `later_mva` their demand in the last year.

    A study with existing lines also has `feeders`, and its loads are those of the power flow. They
    leave out each year's `unsupplied_mva`, which is the demand that no closed line reaches.
    """

    crs: str
    first_year: int
    substations: tuple[SubstationNeed, ...]
    assignment: dict[str, str]
    inferred: tuple[str, ...]
    warnings: tuple[str, ...] = ()
    later_customers: dict[str, int] = field(default_factory=dict)
    later_mva: dict[str, float] = field(default_factory=dict)
    feeders: tuple[FeederNeed, ...] = ()
    unsupplied_mva: tuple[float, ...] = ()

    @property
    def last_year(self) -> int:
        """The calendar year in which the study ends."""
        return self.first_year + len(self.substations[0].load_mva) - 2

    def calendar_year(self, year: int | None) -> int | None:
        """Return the calendar year of a year of the study, or None for None."""
        return None if year is None else self.first_year + year - 1

    def headroom(self) -> tuple[SubstationYear, ...]:
        """Return each substation's figures in each year, from year 0."""
        return tuple(
            SubstationYear(
                row.id,
                year,
                load_mva,
                row.capacity_mva,
                row.firm_mva,
                headroom_mva=row.limit_mva - load_mva,
                firm_headroom_mva=None if row.firm_mva is None else row.firm_mva - load_mva,
            )
            for row in self.substations
            for year, load_mva in enumerate(row.load_mva)
        )
