"""Answering where a new load fits into a plan, or into today's network."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...i18n import tr
from ..analysis.connection import (
    Connection,
    NewLoad,
    Reinforcement,
    cheapest_reinforcement,
    connections,
)
from ..analysis.timeline import built_at_once
from ..common.deadline import Deadline
from ..common.errors import InputError
from ..common.progress import NO_MONITOR, Monitor
from ..evaluation.evaluate import evaluate
from ..model.capacity import SubstationYear
from ..model.given_plan import GivenPlan
from ..model.plan import Plan
from ..model.result import PlanResult
from .budget import TimeBudget
from .prepare import PreparedStudy
from .search import reoptimise


class LoadConnector:
    """Answers for one prepared study with its `plan`, or with today's network if that is None.

    Making it may take some seconds with streets. Each answer of `connections` is then immediate.
    Positions are in the study's working coordinate system, and years are calendar years.
    """

    def __init__(self, prepared: PreparedStudy, plan: Plan | None) -> None:
        self._prepared, self._plan = prepared, plan
        # A route is as long either way, so the sites stand in for the load points.
        self._routes = prepared.routes.to([(site.x, site.y) for site in prepared.instance.sites])
        self._headroom = _headroom(prepared, plan)

    @property
    def years(self) -> range:
        """The calendar years from today to the horizon."""
        economics = self._prepared.study.economics
        return range(economics.calendar_year(0), economics.calendar_year(economics.years) + 1)

    def connections(self, x: float, y: float, mva: float, year: int) -> list[Connection]:
        """Return every substation's answer, with those that can take the load first."""
        return connections(self._prepared.instance, self._headroom, self._load(x, y, mva, year))

    def reinforcement(
        self, x: float, y: float, mva: float, year: int, monitor: Monitor
    ) -> Reinforcement | None:
        """Search for the cheapest addition to the plan that supplies the load, or return None."""
        if self._plan is None:
            raise InputError(tr("Plan first: a reinforcement is an addition to a plan."))
        instance, settings = self._prepared.instance, self._prepared.study.solver
        budget = TimeBudget(settings, monitor, Deadline(settings.time_limit_s))
        label = tr("Searching for a reinforcement")
        return cheapest_reinforcement(
            instance,
            GivenPlan.of(self._plan).decisions(instance),
            self._load(x, y, mva, year),
            lambda problem, start: reoptimise(problem, start, budget, label).solution,
            monitor,
        )

    def _load(self, x: float, y: float, mva: float, year: int) -> NewLoad:
        if year not in self.years:
            message = tr("The year {year} is outside the study. Give one from {first} to {last}.")
            raise InputError(message.format(year=year, first=self.years[0], last=self.years[-1]))
        if not 0 < mva < np.inf:
            raise InputError(tr("Give the new load's MVA, above 0."))
        (length_km,), (crossings,) = self._routes.measure([(x, y)], NO_MONITOR)
        return NewLoad(mva, self.years.index(year), length_km, crossings)


def _headroom(prepared: PreparedStudy, plan: Plan | None) -> Sequence[SubstationYear]:
    """Return the headroom by year. A plan changes nothing in year 0, which is today."""
    needs = prepared.needs
    without_plan = needs.headroom() if needs else ()
    if plan is None:
        return without_plan
    if not plan.headroom:  # The plan is from a version that did not record it.
        instance = prepared.instance
        decisions = GivenPlan.of(plan).decisions(instance)
        result = PlanResult(instance, decisions, evaluate(instance, decisions), plan)
        plan = built_at_once(result, prepared.yearly_mva[1:])
    return [*(row for row in without_plan if row.year == 0), *plan.headroom]
