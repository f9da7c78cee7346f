"""Answering where a new load fits into a plan, or into today's network."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from ...i18n import tr
from ..analysis.connection import Connection, NewLoad, connections, with_bays
from ..analysis.joining import Joiner, Joining, PlacedLoad
from ..analysis.reinforcement import PlannedNetwork, Reinforcement, cheapest_reinforcement
from ..common.deadline import Deadline
from ..common.errors import InputError
from ..common.progress import NO_MONITOR, Monitor
from ..model.given_plan import GivenPlan
from ..model.instance import Instance
from ..model.plan import Plan
from ..solver.problem import Problem, Solution
from ..study.feeder_design import FeederDesign
from .budget import TimeBudget
from .designed_plan import saved_network
from .prepare import PreparedStudy
from .saved_run import planned_headroom
from .search import reoptimise
from .unknown_conductors import refuse_unknown_conductors

# The settings accept no smaller limit on the voltage drop.
_LEAST_DROP = 0.0001


class ReinforcementSearch(NamedTuple):
    """What a search has `found`, if anything. If it `is_cut_short`, it may have missed better."""

    found: Reinforcement | None
    is_cut_short: bool


class LoadConnector:
    """Answers for one prepared study with its `plan`, or with today's network if that is None.

    Making it may take some seconds with streets. Each answer of `connections` is then immediate.
    Positions are in the working coordinate system `crs`, and years are given as calendar years.
    `names` has the name of each site by its id.
    """

    def __init__(self, prepared: PreparedStudy, plan: Plan | None) -> None:
        self._prepared, self.plan = prepared, plan
        self.study, self.crs, sites = prepared.study, prepared.demand.crs, prepared.instance.sites
        self.names = {site.id: site.name for site in sites}
        needs = (plan and plan.needs) or prepared.needs
        self._headroom = needs.headroom() if needs else ()
        if plan:  # A plan changes nothing in year 0, which is today.
            today = (row for row in self._headroom if row.year == 0)
            self._headroom = (*today, *planned_headroom(prepared, plan))
        elif not needs:
            raise InputError(
                tr("No site has transformers installed, so there is no network today. Plan first.")
            )
        # A route is as long either way, so the sites stand in for the load points.
        self._routes = prepared.routes.to([(site.x, site.y) for site in sites])
        self._joiner = None
        if today_network := prepared.today_network:
            refuse_unknown_conductors(prepared.network_instance)
            planned = saved_network(plan)
            network = prepared.through_the_years(planned) if planned else today_network
            self._joiner = Joiner(
                network, prepared.routes_of_sections, self._headroom if plan else ()
            )

    @property
    def years(self) -> range:
        """The calendar years from today to the horizon."""
        economics = self.study.economics
        return range(economics.calendar_year(0), economics.calendar_year(economics.years) + 1)

    def connections(self, x: float, y: float, mva: float, year: int) -> list[Connection]:
        """Return every substation's answer, with those that can take the load first.

        The load gets a feeder of its own. Where feeders are designed, that takes a bay, and keeps
        within their limits of loading and voltage.
        """
        instance, design = self._prepared.instance, self.study.feeder_design
        load = self._load(x, y, mva, year)
        if design is None:
            return connections(instance, self._headroom, load)
        answers = connections(_with_limits_of(design, instance), self._headroom, load)
        network = self.plan.network if self.plan else None
        bays = Counter(feeder.substation for feeder in (network.feeders if network else ()))
        full = [site for site, count in bays.items() if count >= (design.max_bays or np.inf)]
        return with_bays(answers, design.bay_cost, full)

    def joinings(self, x: float, y: float, mva: float, year: int) -> list[Joining]:
        """Return the ways to join the load to the lines, or none if the study has no lines."""
        load = PlacedLoad(x, y, mva, self._year_of_study(mva, year))
        return self._joiner.joinings(load) if self._joiner else []

    def route_to(self, x: float, y: float, joining: Joining) -> list[tuple[float, float]]:
        """Return the corners of a joining's new section, from a place to its node."""
        ends = [(x, y), (joining.node.x, joining.node.y)]
        *_, route = self._prepared.routes_of_sections.between(*np.array(ends))
        return list(route or ends)

    def route(self, x: float, y: float, site: str) -> list[tuple[float, float]]:
        """Return the corners of the route from a place to the site with this id."""
        index = list(self.names).index(site)
        only_this_site = np.where(np.arange(len(self.names)) == index, 0, -1)
        line = self._routes.draw(np.array([[x, y]]), only_this_site)[index]
        return [(east, north) for east, north in shapely.get_coordinates(line).tolist()]

    def reinforcement(
        self, x: float, y: float, mva: float, year: int, monitor: Monitor
    ) -> ReinforcementSearch:
        """Search for the cheapest addition to the plan that supplies the load."""
        if self.plan is None:
            raise InputError(tr("Plan first: a reinforcement is an addition to a plan."))
        if self.plan.network:
            raise InputError(
                tr(
                    "A reinforcement cannot be added to designed feeders. Keep the load and press "
                    "Plan, to design the network with it."
                )
            )
        instance, settings = self._prepared.instance, self.study.solver
        budget = TimeBudget(settings, monitor, Deadline(settings.time_limit_s))
        is_cut_short = False

        def solve(problem: Problem, start: np.ndarray) -> Solution:
            nonlocal is_cut_short
            label = tr("Searching for a reinforcement")
            solution, is_cut_short, _ = reoptimise(problem, start, budget, label)
            return solution

        decisions = GivenPlan.of(self.plan).decisions(instance)
        network = PlannedNetwork(instance, decisions, self._headroom, self._prepared.yearly_mva)
        found = cheapest_reinforcement(network, self._load(x, y, mva, year), solve, monitor)
        return ReinforcementSearch(found, is_cut_short)

    def _load(self, x: float, y: float, mva: float, year: int) -> NewLoad:
        year = self._year_of_study(mva, year)
        (length_km,), (crossings,) = self._routes.measure([(x, y)], NO_MONITOR)
        return NewLoad(mva, year, length_km, crossings)

    def _year_of_study(self, mva: float, year: int) -> int:
        """Check a load's figures, and return its calendar year as a year of the study."""
        if year not in self.years:
            message = tr("The year {year} is outside the study. Give one from {first} to {last}.")
            raise InputError(message.format(year=year, first=self.years[0], last=self.years[-1]))
        if not 0 < mva < np.inf:
            raise InputError(tr("Give the new load's MVA, above 0."))
        return self.years.index(year)


def _with_limits_of(design: FeederDesign, instance: Instance) -> Instance:
    """Derate the conductors, and count a feeder's current and drop from the busbar's voltage."""
    conductors = tuple(
        replace(kind, max_current_a=kind.max_current_a * design.max_feeder_loading)
        for kind in instance.conductors
    )
    network, source_pu = instance.network, instance.network.source_voltage_pu or 1.0
    drop = max(1 - (1 - network.max_voltage_drop) / source_pu, _LEAST_DROP)
    network = replace(network, voltage_kv=network.voltage_kv * source_pu, max_voltage_drop=drop)
    return replace(instance, conductors=conductors, network=network)
