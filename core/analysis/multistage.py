"""The year in which each added unit is needed."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from typing import Callable

import numpy as np

from ...i18n import tr
from ..common.errors import NoFeasiblePlan
from ..common.progress import Monitor
from ..evaluation.evaluate import evaluate
from ..formulation.location_problem import Units, formulate
from ..model.instance import Decisions, Instance
from ..model.plan import Plan, Stage
from ..solver.problem import Problem, Solution

Solve = Callable[[Problem, np.ndarray, int], Solution]


def instance_in_year(instance: Instance, demand_mva: np.ndarray) -> Instance:
    """The least loading does not hold before the horizon, and a required site may still wait."""
    network = replace(instance.network, min_loading=0)
    sites = tuple(replace(site, rule="") for site in instance.sites)
    return replace(instance, network=network, sites=sites, demand_mva=demand_mva)


def stage(
    instance: Instance, horizon: Decisions, yearly_mva: np.ndarray, solve: Solve, monitor: Monitor
) -> list[Decisions]:
    """Each year's network, from the first.

    From the horizon backwards, each year keeps only those of the next year's units that it needs,
    or that save more in that year than it costs to buy them a year sooner.
    """
    networks = [horizon]
    for year in range(len(yearly_mva) - 1, 0, -1):
        later, then = networks[0], instance_in_year(instance, yearly_mva[year - 1])

        def admits(site: int, added: Units, later: Decisions = later) -> bool:
            return not Counter(added) - Counter(later.added_mva.get(site, ()))

        formulation, sites = (
            formulate(then, monitor, admits, annualised=True),
            np.array([*later.added_mva]),
        )
        part = formulation.problem.part(sites, np.arange(len(instance.load_ids)))
        found = solve(part, np.searchsorted(sites, later.assignment), year)
        decisions = formulation.decisions(
            formulation.problem.evaluate_assignment(sites[found.supplier])
        )
        if violations := evaluate(then, decisions).violations:
            text = tr(
                "The horizon's plan cannot supply year {year}: {violation} If the demand falls, "
                "plan for the year of its peak."
            )
            raise NoFeasiblePlan(text.format(year=year, violation=violations[0].text))
        networks.insert(0, decisions)
    return networks


def with_stages(
    plan: Plan, instance: Instance, networks: list[Decisions], yearly_mva: np.ndarray
) -> Plan:
    stages, spent = [], 0.0
    for year, (decisions, mva) in enumerate(zip(networks, yearly_mva), 1):
        results = evaluate(instance_in_year(instance, mva), decisions).substations.values()
        before, spent = spent, sum(service.investment for service in results)
        suppliers = (instance.sites[site].id for site in decisions.assignment)
        stages.append(
            Stage(year, float(mva.sum()), spent - before, dict(zip(instance.load_ids, suppliers)))
        )

    def years_of(site: int, added: Units) -> tuple[int, ...]:
        """The n-th unit of a size comes in the first year that has n of them."""
        counts = [Counter(network.added_mva.get(site, ())) for network in networks]
        return tuple(
            1 + sum(count[mva] < added[: place + 1].count(mva) for count in counts)
            for place, mva in enumerate(added)
        )

    substations = (
        replace(row, added_years=years_of(site, row.added_mva))
        for site, row in zip(networks[-1].added_mva, plan.substations)
    )
    return replace(plan, substations=tuple(substations), stages=tuple(stages))
