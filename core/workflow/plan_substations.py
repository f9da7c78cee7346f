"""From a prepared study to a checked plan, with all that the study asks to know about it."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ...i18n import tr
from ..analysis.contingency import run_contingencies
from ..analysis.multistage import stage, with_stages
from ..analysis.site_relocation import SiteRelocator
from ..common.errors import NoFeasiblePlan
from ..common.progress import Monitor
from ..evaluation.evaluate import evaluate
from ..formulation.location_problem import formulate
from ..model.instance import Decisions
from ..model.plan import Plan, SolverRecord
from ..model.result import PlanResult
from ..solver.problem import Problem, Solution
from .budget import TimeBudget, suppliers_in
from .build_plan import describe_load_points, describe_substations
from .prepare import PreparedStudy, solvable

_SHARES_WITH_MOVES = ((0.0, 0.2), (0.2, 0.7), (0.7, 1.0))
# Of a time limit: for the price of firm capacity, and for the build years.
_SHARE_ASIDE = 0.2


def find_plan(prepared: PreparedStudy, monitor: Monitor, start: Plan | None = None) -> PlanResult:
    study = prepared.study
    slot, firm_ends = TimeBudget(study.solver, monitor), 1 - _SHARE_ASIDE * study.staging
    own_ends = firm_ends - _SHARE_ASIDE * bool(study.network.firm)
    result = search_plan(prepared, slot.part(0, own_ends), start)
    if study.network.firm:
        result = _with_price_of_firm(result, slot.part(own_ends, firm_ends))
    return completed(prepared, result, slot.part(firm_ends, 1))


def search_plan(prepared: PreparedStudy, slot: TimeBudget, start: Plan | None) -> PlanResult:
    """With proposed sites, the search pauses twice to move them, and goes on from its plan."""
    if not prepared.siting_area:
        return _search_once(prepared, slot, start)
    mover = SiteRelocator(
        prepared.load_points.xy, prepared.siting_area, prepared.routes, slot.monitor
    )
    best = _search_once(prepared, slot.part(*_SHARES_WITH_MOVES[0]), start)
    records = [best.plan.solver]
    for number, share in enumerate(_SHARES_WITH_MOVES[1:]):
        if slot.monitor.stop_requested():
            break
        if not (moved := mover.relocated(best.instance, best.decisions, spares_too=number == 0)):
            break
        with suppress(NoFeasiblePlan):  # the plan from before the move still stands
            latest = _search_once(replace(prepared, instance=moved), slot.part(*share), best.plan)
            records.append(latest.plan.solver)
            best = min(best, latest, key=lambda result: result.plan.costs.total)
    record = replace(
        records[-1],
        seconds=sum(record.seconds for record in records),
        generations=sum(record.generations for record in records),
    )
    return replace(best, plan=replace(best.plan, solver=record))


def _search_once(prepared: PreparedStudy, slot: TimeBudget, start: Plan | None) -> PlanResult:
    settings, formulation = slot.settings, solvable(prepared, slot.monitor)
    search = slot.search(
        formulation.problem, suppliers_in(start, prepared.instance) if start else None
    )
    if search.best is None:
        raise NoFeasiblePlan(tr("The search ended before it had any plan. Give it more time."))
    record = SolverRecord(
        settings.method, settings.seed, search.seconds, search.generations, search.stopped
    )
    result = accept(prepared, formulation.decisions(search.best), search.lower_bound, record)
    counted, checked = search.best.cost, result.plan.costs.total
    if not math.isclose(counted, checked, rel_tol=1e-7, abs_tol=1e-6):
        raise AssertionError(f"the search counts {counted}, the check {checked}")
    return result


def accept(
    prepared: PreparedStudy, decisions: Decisions, lower_bound: float | None, record: SolverRecord
) -> PlanResult:
    """The decisions as a plan, if the independent check finds no fault in them."""
    instance, evaluation = prepared.instance, evaluate(prepared.instance, decisions)
    if evaluation.violations:
        advice = tr(
            "The search found no plan within all the limits. Give it more time, add candidate "
            "sites, or relax the limits that its best attempt broke:"
        )
        raise prepared.refusal(evaluation.violations, advice)
    suppliers = (instance.sites[site].id for site in decisions.assignment)
    plan = Plan(
        crs=prepared.demand.crs,
        costs=evaluation.costs,
        lower_bound=lower_bound,
        substations=describe_substations(instance, decisions, evaluation, prepared.load_points),
        load_points=describe_load_points(prepared.load_points),
        assignment=dict(zip(instance.load_ids, suppliers)),
        warnings=prepared.warnings,
        solver=record,
        islands=evaluation.exclaves,
    )
    return PlanResult(instance, decisions, evaluation, plan)


def completed(prepared: PreparedStudy, result: PlanResult, slot: TimeBudget) -> PlanResult:
    """With its outage check, and its build years if the study asks for them."""
    instance, decisions = result.instance, result.decisions
    plan = replace(
        result.plan, outages=run_contingencies(instance, decisions, result.evaluation, slot.monitor)
    )
    if prepared.study.staging:
        yearly_mva = prepared.yearly_mva()
        earlier = len(yearly_mva) - 1

        def solve(problem: Problem, start: np.ndarray, year: int) -> Solution:
            part = slot.part(1 - year / earlier, 1 - (year - 1) / earlier)
            return part.redraw(problem, start, tr("Planning year {year}").format(year=year))

        plan = with_stages(
            plan, instance, stage(instance, decisions, yearly_mva, solve, slot.monitor), yearly_mva
        )
    return replace(result, plan=plan)


def _with_price_of_firm(result: PlanResult, slot: TimeBudget) -> PlanResult:
    instance = replace(result.instance, network=replace(result.instance.network, firm=None))
    formulation, aside = formulate(instance, slot.monitor), tr("Pricing the firm capacity")
    search = slot.search(formulation.problem, np.array(result.decisions.assignment), aside)
    if search.best is None or search.stopped == "stopped":  # a search cut short would understate it
        return result
    cost = evaluate(instance, formulation.decisions(search.best)).costs.total
    return replace(result, plan=replace(result.plan, cost_without_firm=cost))
