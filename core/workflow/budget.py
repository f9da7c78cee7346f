"""Sharing a run's time limit and progress bar among the several searches that the run may need.

The limit covers the whole run. What reading has taken is gone, a reserve is kept for writing the
result, and the searches share the rest. Time that one search leaves unused goes to the later ones.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import shapely

from ..aggregation.load_points import can_be_rounded
from ..common.deadline import Deadline, now, processor_seconds
from ..common.progress import Monitor
from ..outputs.formats.geopackage import writing_seconds
from ..outputs.formats.xlsx import workbook_seconds
from ..study.solver_settings import SolverSettings
from .prepare import PreparedStudy

# The searches fill this part of the progress bar. Reading comes before it, and writing after.
SEARCH_STARTS, SEARCH_ENDS = 0.1, 0.9
# If reading and writing leave the searches less than this share of the limit, the run takes longer.
_LEAST_SEARCH_SHARE = 0.5
# What it takes to write the report and the small tables, and to draw the service areas.
_OTHER_FILES_S, _DRAWING_S_PER_VERTEX = 0.25, 1e-5
_WRITING_S_PER_STREET = 4e-5
# A supply point has a row in five layers, and some of those rows are long.
_ROWS_PER_SUPPLY_POINT, _DRAWING_S_PER_SUPPLY_POINT = 7, 2.5e-4
# Of more customers than this, a sample draws the borders between merged supply points.
_BORDERS_S_PER_CUSTOMER, _MOST_DRAWN_CUSTOMERS = 4e-5, 100_000
# A section has a switching plan in the workbook, which it shares with others if there are switches.
_PLAN_S_PER_SECTION, _SHARED_PLAN_S_PER_SECTION = 2e-4, 7e-5
_MOST_SLOWDOWN = 4


@dataclass(frozen=True)
class TimeBudget:
    """The part of the search time from the share `begins` to the share `ends`.

    All the searches together must end by `deadline`.
    """

    settings: SolverSettings
    monitor: Monitor
    deadline: Deadline
    begins: float = 0.0
    ends: float = 1.0

    @classmethod
    def within(
        cls, run: Deadline, reserve_s: float, settings: SolverSettings, monitor: Monitor
    ) -> TimeBudget:
        """Return the budget of all the searches of a run, which leaves `reserve_s` for its end."""
        seconds = run.limit_s
        if seconds is not None:
            seconds = max(run.remaining_s - reserve_s, _LEAST_SEARCH_SHARE * seconds)
        return cls(settings, monitor, Deadline(seconds))

    def part(self, begins: float, ends: float) -> TimeBudget:
        """Return the part of this budget between two shares of it."""
        span = self.ends - self.begins
        return replace(self, begins=self.begins + begins * span, ends=self.begins + ends * span)

    def start(self) -> Deadline:
        """Return the deadline of this part if it starts now: its share of the time that is left."""
        return self.deadline.share((self.ends - self.begins) / (1 - self.begins))

    def progress(self, used: float) -> float:
        """Return where the run's progress bar stands when this share of the budget is used."""
        return SEARCH_STARTS + (SEARCH_ENDS - SEARCH_STARTS) * self.part(0, used).ends


class LoadMeter:
    """Measures how much other programs slow this thread down, from the moment that it is made."""

    def __init__(self) -> None:
        self._started, self._processor_started = now(), processor_seconds()

    def slowdown(self) -> float:
        """Return the time that has passed, divided by the time for which the thread has worked."""
        worked_s = max(processor_seconds() - self._processor_started, 1e-3)
        return min(max((now() - self._started) / worked_s, 1), _MOST_SLOWDOWN)


def reserve_for_writing(prepared: PreparedStudy, meter: LoadMeter) -> float:
    """Estimate the seconds that it will take to write the result folder of this study."""
    study, loads = prepared.study, len(prepared.load_points.ids)
    years, customers = study.economics.years, len(prepared.demand.customers.ids)
    # The areas are drawn for the plan, for today and the load that moves, and for each build year.
    drawings = 1 + bool(prepared.needs) + years * study.staging
    vertices = int(shapely.get_num_coordinates(prepared.shapes).sum())
    # A substation has its headroom in each year, with and without the plan.
    headrooms = 2 * years * len(prepared.instance.sites)
    streets, wards = prepared.context_layers.streets, prepared.demand.wards
    other_rows = headrooms + len(prepared.instance.sites) + (len(wards.ids) if wards else 0)
    # A load point has a row in up to four layers, and its feeder has one in the workbook.
    seconds = (
        _OTHER_FILES_S
        + _DRAWING_S_PER_VERTEX * vertices * drawings
        + _WRITING_S_PER_STREET * (0 if streets is None else len(streets))
        + writing_seconds(customers + 4 * loads + other_rows)
        + workbook_seconds(customers + loads + headrooms)
    )
    return meter.slowdown() * (seconds + _network_seconds(prepared))


def _network_seconds(prepared: PreparedStudy) -> float:
    """Estimate what a designed network adds to the time for writing."""
    if prepared.network_instance is None:
        return 0.0
    study, points = prepared.study, len(prepared.network_instance.supply_points.ids)
    customers = len(prepared.demand.customers.ids)
    has_borders = points < customers and can_be_rounded(points, customers)
    # Along streets there are sections to junctions too, and each has many corners.
    rows = _ROWS_PER_SUPPLY_POINT + (2 if study.network.distance == "streets" else 0)
    existing = prepared.network_instance.existing
    sections = max(points, len(existing.network.sections) if existing else 0)
    return (
        sections * (_SHARED_PLAN_S_PER_SECTION if study.switches else _PLAN_S_PER_SECTION)
        + writing_seconds(rows * points)
        - writing_seconds(0)
        + _DRAWING_S_PER_SUPPLY_POINT * points * (1 + study.staging)
        + _BORDERS_S_PER_CUSTOMER * min(customers, _MOST_DRAWN_CUSTOMERS) * has_borders
    )
