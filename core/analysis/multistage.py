"""Giving each transformer of a plan its build year, by working backwards from the horizon.

The plan for the last year is given. Each earlier year keeps only those of the next year's changes
that it needs, or that save more in that year than it costs to make them a year sooner.

Lead times can forbid a change that an early year needs. Such a year gets the assignment with the
least load above the limits, and that load is reported as at risk.

In those years, and in all years if existing feeders count, a load point has either today's supplier
or the horizon's. Any other would need a feeder that the budget does not have.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Callable

import numpy as np

from ...i18n import tr
from ..common.errors import NoFeasiblePlan
from ..common.progress import Monitor
from ..evaluation.evaluate import evaluate
from ..evaluation.feeders import FeederSizer
from ..formulation.location_problem import Formulation, formulate
from ..model.instance import NO_SUPPLIER, Change, Decisions, Instance
from ..model.site import RETIRED
from ..solver.problem import Problem, Solution
from .fixed_capacity import assign_within

# Solves one year's problem, given an assignment to start from and the number of the year.
SolveYear = Callable[[Problem, np.ndarray, int], Solution]
# The demand of a load point that draws nothing yet. The solver needs every load to have some.
_TOKEN_MVA = 1e-9
_FAR_KM = 1e3


def instance_in_year(instance: Instance, demand_mva: np.ndarray, year: int) -> Instance:
    """Return the instance for a year up to the horizon, with that year's demand.

    The least loading does not hold yet, and a required site need not be built yet. While lead times
    hold anything back, a substation that is to be retired stays in service, and a pin waits for its
    site.
    """
    network, is_closed = replace(instance.network, min_loading=0), year >= instance.retirement_year
    sites = tuple(
        site if site.rule == RETIRED and is_closed else replace(site, rule="")
        for site in instance.sites
    )
    pins = {
        load: site
        for load, site in instance.pins.items()
        if demand_mva[load]
        and (sites[site].installed_mva or year >= instance.earliest_year(sites[site]))
    }
    if not (draws := demand_mva > 0).all():
        # A load point that draws nothing yet gets a token route from every site, so it forces no
        # works.
        token_km = np.minimum(instance.length_km, _FAR_KM) * _TOKEN_MVA
        length_km = np.where(draws, instance.length_km, token_km)
        instance = replace(instance, length_km=length_km, crossings=instance.crossings * draws)
    demand_mva = np.maximum(demand_mva, _TOKEN_MVA)
    return replace(instance, network=network, sites=sites, demand_mva=demand_mva, pins=pins)


def plan_years(
    instance: Instance,
    horizon: Decisions,
    yearly_mva: np.ndarray,
    solve: SolveYear,
    monitor: Monitor,
) -> list[Decisions]:
    """Return the decisions in force in each year from year 1, like the rows of `yearly_mva`.

    Raise NoFeasiblePlan if some year has a demand that the later transformers cannot supply,
    although no lead time holds them back.
    """
    planner = _YearPlanner(instance, horizon, yearly_mva, solve, monitor)
    free_from = min(instance.retirement_year, len(yearly_mva))
    # The years within the lead times come first, because the later ones must keep what those need.
    early = [horizon]
    for year in range(free_from - 1, 0, -1):
        early.insert(0, planner.within_lead_times(year, early[0]))
    early.pop()
    years = [horizon]
    for year in range(len(yearly_mva) - 1, free_from - 1, -1):
        years.insert(0, planner.freely(year, years[0], early[-1] if early else None))
    return early + years


class _YearPlanner:
    """Plans one year at a time, with some of the changes of a later year."""

    def __init__(
        self,
        instance: Instance,
        horizon: Decisions,
        yearly_mva: np.ndarray,
        solve: SolveYear,
        monitor: Monitor,
    ) -> None:
        self._instance, self._yearly_mva = instance, yearly_mva
        self._solve, self._monitor = solve, monitor
        self._horizon = horizon

    def freely(self, year: int, later: Decisions, earlier: Decisions | None) -> Decisions:
        """Plan a year that has all the changes of `earlier`, and any of those of `later`."""

        def admits(site: int, change: Change) -> bool:
            is_kept = earlier is None or _is_part_of(earlier.change_at(site), change)
            return is_kept and _is_part_of(change, later.change_at(site))

        if self._needs_nothing(year):
            return self._nothing()
        then, formulation = self._formulate(year, admits, self._instance.network.existing_feeders)
        decisions = self._search(year, formulation, [*later.added_mva], np.array(later.assignment))
        if violations := evaluate(then, decisions).violations:
            text = tr(
                "The horizon's plan cannot supply {year}: {violation} If the demand falls, "
                "plan for the year of its peak."
            )
            calendar_year = self._instance.economics.calendar_year(year)
            raise NoFeasiblePlan(text.format(year=calendar_year, violation=violations[0].text))
        return decisions

    def within_lead_times(self, year: int, later: Decisions) -> Decisions:
        """Plan a year with those changes of `later` that can be ready. It may violate limits."""

        def admits(site: int, change: Change) -> bool:
            is_ready = year >= self._instance.earliest_year(self._instance.sites[site])
            return _is_part_of(change, later.change_at(site) if is_ready else Change())

        if self._needs_nothing(year):
            return self._nothing()
        then, formulation = self._formulate(year, admits, on_known_feeders=True)
        problem = formulation.problem
        capacity_mva = problem.options.max_load.max(axis=1)
        sites = [x for x, site in enumerate(then.sites) if site.installed_mva or capacity_mva[x]]
        if not sites:
            return self._nothing()
        pinned = np.array([then.pins.get(load, NO_SUPPLIER) for load in range(problem.loads)])
        start = assign_within(then, sites, capacity_mva[sites], self._monitor.checkpoint, pinned)
        least_at_risk = formulation.decisions(problem.evaluate_assignment(start))
        if evaluate(then, least_at_risk).violations:
            return least_at_risk
        return self._search(year, formulation, sites, start)

    def _needs_nothing(self, year: int) -> bool:
        """Tell whether there is neither a substation nor any demand yet."""
        return self._instance.today is None and not self._yearly_mva[year - 1].any()

    def _nothing(self) -> Decisions:
        return Decisions({}, (NO_SUPPLIER,) * len(self._instance.load_ids))

    def _formulate(
        self, year: int, admits: Callable[[int, Change], bool], on_known_feeders: bool
    ) -> tuple[Instance, Formulation]:
        instance, demand_mva = self._instance, self._yearly_mva[year - 1]
        if on_known_feeders:
            instance = _with_known_feeders(instance, self._horizon, demand_mva, year)
        then = instance_in_year(instance, demand_mva, year)
        return then, formulate(then, self._monitor, admits, annualised=True)

    def _search(
        self, year: int, formulation: Formulation, sites: Sequence[int], start: np.ndarray
    ) -> Decisions:
        """Search among `sites` alone, which are in rising order."""
        problem, indexes = formulation.problem, np.array(sites)
        part = problem.subproblem(indexes, np.arange(problem.loads))
        found = self._solve(part, np.searchsorted(indexes, start), year)
        return formulation.decisions(problem.evaluate_assignment(indexes[found.assignment]))


def _with_known_feeders(
    instance: Instance, horizon: Decisions, demand_mva: np.ndarray, year: int
) -> Instance:
    """Let each load point be supplied only from the horizon's site, or from today's.

    It must leave an existing feeder that it has outgrown, if the horizon's site can be open by
    then.
    """
    if (today := instance.today) is None:
        return instance
    may_stay, sizer = np.ones(len(demand_mva), dtype=bool), FeederSizer(instance)
    if instance.network.existing_feeders:
        for load in np.flatnonzero(today.supplier != horizon.assignment).tolist():
            site = instance.sites[horizon.assignment[load]]
            if site.installed_mva or year >= instance.earliest_year(site):
                may_stay[load] = demand_mva[load] <= sizer.existing_capacity_mva(load)
    sites = np.arange(len(instance.sites))[:, None]
    is_known = ((sites == today.supplier) & may_stay) | (sites == horizon.assignment)
    return replace(instance, length_km=np.where(is_known, instance.length_km, np.inf))


def _is_part_of(change: Change, other: Change) -> bool:
    return not any(Counter(part) - Counter(whole) for part, whole in zip(change, other))
