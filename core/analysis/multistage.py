"""Giving each transformer of a plan its build year, by working backwards from the horizon.

The plan for the last year is given. Each earlier year keeps only those of the next year's
transformers that it needs, or that save more in that year than it costs to buy them a year sooner.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial
from typing import Callable

import numpy as np

from ...i18n import tr
from ..common.errors import NoFeasiblePlan
from ..common.progress import Monitor
from ..evaluation.evaluate import evaluate
from ..formulation.location_problem import formulate
from ..model.instance import Decisions, Instance, Units
from ..model.plan import Plan, Stage
from ..solver.problem import Problem, Solution

# Solves one year's problem, given an assignment to start from and the number of the year.
SolveYear = Callable[[Problem, np.ndarray, int], Solution]


def instance_in_year(instance: Instance, demand_mva: np.ndarray) -> Instance:
    """Return the instance for a year before the horizon, with that year's demand.

    The least loading does not hold yet, and a required site need not be built yet.
    """
    network = replace(instance.network, min_loading=0)
    sites = tuple(replace(site, rule="") for site in instance.sites)
    return replace(instance, network=network, sites=sites, demand_mva=demand_mva)


def plan_years(
    instance: Instance,
    horizon: Decisions,
    yearly_mva: np.ndarray,
    solve: SolveYear,
    monitor: Monitor,
) -> list[Decisions]:
    """Return the decisions in force in each year. `yearly_mva` is by year and load point.

    Raise NoFeasiblePlan if some year has a demand that the later transformers cannot supply.
    """
    years = [horizon]
    for year in range(len(yearly_mva) - 1, 0, -1):
        later, then = years[0], instance_in_year(instance, yearly_mva[year - 1])
        formulation = formulate(then, monitor, partial(_is_part_of, later), annualised=True)
        sites = np.array([*later.added_mva])
        problem = formulation.problem.subproblem(sites, np.arange(len(instance.load_ids)))
        found = solve(problem, np.searchsorted(sites, later.assignment), year)
        solution = formulation.problem.evaluate_assignment(sites[found.assignment])
        decisions = formulation.decisions(solution)
        if violations := evaluate(then, decisions).violations:
            text = tr(
                "The horizon's plan cannot supply year {year}: {violation} If the demand falls, "
                "plan for the year of its peak."
            )
            raise NoFeasiblePlan(text.format(year=year, violation=violations[0].text))
        years.insert(0, decisions)
    return years


def with_build_years(
    plan: Plan,
    instance: Instance,
    years: Sequence[Decisions],
    yearly_mva: np.ndarray,
    cut_short: Collection[int],
) -> Plan:
    """Return the plan with a stage for each year, and with the year of each added transformer.

    `cut_short` has the years whose search did not run to its end.
    """
    stages, spent_before = [], 0.0
    for year, (decisions, mva) in enumerate(zip(years, yearly_mva), 1):
        results = evaluate(instance_in_year(instance, mva), decisions).substations.values()
        spent = sum(result.investment for result in results)
        suppliers = (instance.sites[site].id for site in decisions.assignment)
        assignment = dict(zip(instance.load_ids, suppliers))
        stages.append(
            Stage(year, float(mva.sum()), spent - spent_before, assignment, year in cut_short)
        )
        spent_before = spent
    substations = (
        replace(row, added_years=_build_years(site, row.added_mva, years))
        for site, row in zip(years[-1].added_mva, plan.substations)
    )
    return replace(plan, substations=tuple(substations), stages=tuple(stages))


def _is_part_of(later: Decisions, site: int, added: Units) -> bool:
    return not Counter(added) - Counter(later.added_mva.get(site, ()))


def _build_years(site: int, added: Units, years: Sequence[Decisions]) -> tuple[int, ...]:
    """Date the site's n-th transformer of a size by the first year that has n of that size."""
    counts = [Counter(decisions.added_mva.get(site, ())) for decisions in years]
    return tuple(
        1 + sum(count[mva] < added[: place + 1].count(mva) for count in counts)
        for place, mva in enumerate(added)
    )
