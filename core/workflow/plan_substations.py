"""Finding the plan for a prepared study, and adding the analyses that the study asks for."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ...i18n import tr
from ..analysis.contingency import run_contingencies
from ..analysis.multistage import plan_years, with_build_years
from ..analysis.site_relocation import SiteRelocator
from ..common.errors import NoFeasiblePlan
from ..common.progress import Monitor
from ..evaluation.evaluate import evaluate
from ..formulation.location_problem import formulate
from ..model.given_plan import GivenPlan
from ..model.plan import Plan, SolverRecord
from ..model.result import PlanResult
from ..solver.problem import Problem, Solution
from .budget import TimeBudget
from .build_plan import build_plan
from .prepare import PreparedStudy, formulate_or_refuse
from .search import reoptimise, search

# With proposed sites, these parts of the budget go to the first search and to those after each
# move.
_FIRST_PART, _PARTS_AFTER_MOVES = (0.0, 0.2), ((0.2, 0.7), (0.7, 1.0))
# The price of firm capacity and the build years each get this share of the time limit.
_AUXILIARY_SHARE = 0.2


def find_plan(prepared: PreparedStudy, monitor: Monitor, start: Plan | None = None) -> PlanResult:
    """Search for the cheapest plan, from `start` if one is given, and analyse it."""
    study = prepared.study
    budget = TimeBudget(study.solver, monitor)
    firm_ends = 1 - _AUXILIARY_SHARE * study.staging
    search_ends = firm_ends - _AUXILIARY_SHARE * bool(study.network.firm)
    result = search_plan(prepared, budget.part(0, search_ends), start)
    if study.network.firm:
        result = _with_cost_without_firm(result, budget.part(search_ends, firm_ends))
    return with_outages_and_years(prepared, result, budget.part(firm_ends, 1))


def search_plan(prepared: PreparedStudy, budget: TimeBudget, start: Plan | None) -> PlanResult:
    """Return the cheapest plan that is found, without its outages and build years.

    If the plugin has proposed sites, the search pauses twice to move them, and goes on from its
    plan.
    """
    if not prepared.siting_area:
        return _search_once(prepared, budget, start)
    relocator = SiteRelocator(
        prepared.load_points.xy, prepared.siting_area, prepared.routes, budget.monitor
    )
    best = _search_once(prepared, budget.part(*_FIRST_PART), start)
    records = [best.plan.solver]
    for number, part in enumerate(_PARTS_AFTER_MOVES):
        if budget.monitor.stop_requested():
            break
        moved = relocator.relocated(best.instance, best.decisions, unused_too=number == 0)
        if moved is None:
            break
        with suppress(NoFeasiblePlan):  # The plan from before the move still stands.
            latest = _search_once(replace(prepared, instance=moved), budget.part(*part), best.plan)
            records.append(latest.plan.solver)
            best = min(best, latest, key=lambda result: result.plan.costs.total)
    record = replace(
        records[-1],
        seconds=sum(record.seconds for record in records),
        generations=sum(record.generations for record in records),
    )
    return replace(best, plan=replace(best.plan, solver=record))


def with_outages_and_years(
    prepared: PreparedStudy, result: PlanResult, budget: TimeBudget
) -> PlanResult:
    """Add the outage analysis to a plan, and its build years if the study asks for them."""
    instance, decisions, monitor = result.instance, result.decisions, budget.monitor
    outages = run_contingencies(instance, decisions, result.evaluation, monitor)
    plan = replace(result.plan, outages=outages)
    if prepared.study.staging:
        yearly_mva = prepared.yearly_mva()
        earlier_years = len(yearly_mva) - 1

        def solve_year(problem: Problem, start: np.ndarray, year: int) -> Solution:
            part = budget.part(1 - year / earlier_years, 1 - (year - 1) / earlier_years)
            return reoptimise(problem, start, part, tr("Planning year {year}").format(year=year))

        years = plan_years(instance, decisions, yearly_mva, solve_year, monitor)
        plan = with_build_years(plan, instance, years, yearly_mva)
    return replace(result, plan=plan)


def _search_once(prepared: PreparedStudy, budget: TimeBudget, start: Plan | None) -> PlanResult:
    formulation, settings = formulate_or_refuse(prepared, budget.monitor), budget.settings
    warm_start = GivenPlan.of(start).assignment_in(prepared.instance) if start else None
    found = search(formulation.problem, budget, warm_start)
    if found.best is None:
        raise NoFeasiblePlan(tr("The search ended before it had any plan. Give it more time."))
    record = SolverRecord(
        settings.method, settings.seed, found.seconds, found.generations, found.stopped
    )
    result = build_plan(prepared, formulation.decisions(found.best), found.lower_bound, record)
    counted, checked = found.best.cost, result.plan.costs.total
    if not math.isclose(counted, checked, rel_tol=1e-7, abs_tol=1e-6):
        raise AssertionError(f"the search counts {counted}, the check {checked}")
    return result


def _with_cost_without_firm(result: PlanResult, budget: TimeBudget) -> PlanResult:
    """Plan again without the rule of firm capacity, to show what that rule costs."""
    instance = replace(result.instance, network=replace(result.instance.network, firm=None))
    formulation, start = formulate(instance, budget.monitor), np.array(result.decisions.assignment)
    found = search(formulation.problem, budget, start, tr("Pricing the firm capacity"))
    if found.best is None or found.stopped == "stopped":  # A search cut short would understate it.
        return result
    cost = evaluate(instance, formulation.decisions(found.best)).costs.total
    return replace(result, plan=replace(result.plan, cost_without_firm=cost))
