"""From a prepared study to a checked plan, with all that the study asks to know about it."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ...i18n import tr
from ..analysis.contingency import check_outages
from ..analysis.multistage import stage, with_stages
from ..analysis.site_relocation import Mover
from ..common.errors import NoFeasiblePlan
from ..common.progress import Monitor
from ..evaluation.evaluate import appraise
from ..formulation.location_problem import formulate
from ..model.instance import Decisions
from ..model.plan import Plan, SolverRecord
from ..model.result import Outcome
from ..solver.problem import Problem, Solution
from .budget import Slot, suppliers_in
from .build_plan import describe_load_points, describe_substations
from .prepare import Prepared, solvable

_SHARES_WITH_MOVES = ((0.0, 0.2), (0.2, 0.7), (0.7, 1.0))
# Of a time limit: for the price of firm capacity, and for the build years.
_SHARE_ASIDE = 0.2


def find_plan(prepared: Prepared, monitor: Monitor, start: Plan | None = None) -> Outcome:
    study = prepared.study
    slot, firm_ends = Slot(study.solver, monitor), 1 - _SHARE_ASIDE * study.staging
    own_ends = firm_ends - _SHARE_ASIDE * bool(study.network.firm)
    outcome = search_plan(prepared, slot.part(0, own_ends), start)
    if study.network.firm:
        outcome = _with_price_of_firm(outcome, slot.part(own_ends, firm_ends))
    return completed(prepared, outcome, slot.part(firm_ends, 1))


def search_plan(prepared: Prepared, slot: Slot, start: Plan | None) -> Outcome:
    """With proposed sites, the search pauses twice to move them, and goes on from its plan."""
    if not prepared.land:
        return _search_once(prepared, slot, start)
    mover = Mover(prepared.load_points.xy, prepared.land, prepared.routes, slot.monitor)
    best = _search_once(prepared, slot.part(*_SHARES_WITH_MOVES[0]), start)
    records = [best.plan.solver]
    for number, share in enumerate(_SHARES_WITH_MOVES[1:]):
        if slot.monitor.stop_requested():
            break
        if not (moved := mover.relocated(best.case, best.decisions, spares_too=number == 0)):
            break
        with suppress(NoFeasiblePlan):  # the plan from before the move still stands
            latest = _search_once(replace(prepared, case=moved), slot.part(*share), best.plan)
            records.append(latest.plan.solver)
            best = min(best, latest, key=lambda outcome: outcome.plan.costs.total)
    record = replace(
        records[-1],
        seconds=sum(record.seconds for record in records),
        generations=sum(record.generations for record in records),
    )
    return replace(best, plan=replace(best.plan, solver=record))


def _search_once(prepared: Prepared, slot: Slot, start: Plan | None) -> Outcome:
    settings, formulation = slot.settings, solvable(prepared, slot.monitor)
    search = slot.search(formulation.problem, suppliers_in(start, prepared.case) if start else None)
    if search.best is None:
        raise NoFeasiblePlan(tr("The search ended before it had any plan. Give it more time."))
    record = SolverRecord(
        settings.method, settings.seed, search.seconds, search.generations, search.stopped
    )
    outcome = accept(prepared, formulation.decisions(search.best), search.lower_bound, record)
    counted, checked = search.best.cost, outcome.plan.costs.total
    if not math.isclose(counted, checked, rel_tol=1e-7, abs_tol=1e-6):
        raise AssertionError(f"the search counts {counted}, the check {checked}")
    return outcome


def accept(
    prepared: Prepared, decisions: Decisions, lower_bound: float | None, record: SolverRecord
) -> Outcome:
    """The decisions as a plan, if the independent check finds no fault in them."""
    case, appraisal = prepared.case, appraise(prepared.case, decisions)
    if appraisal.breaches:
        advice = tr(
            "The search found no plan within all the limits. Give it more time, add candidate "
            "sites, or relax the limits that its best attempt broke:"
        )
        raise prepared.refusal(appraisal.breaches, advice)
    suppliers = (case.sites[site].id for site in decisions.supplier)
    plan = Plan(
        crs=prepared.demand.crs,
        costs=appraisal.costs,
        lower_bound=lower_bound,
        substations=describe_substations(case, decisions, appraisal, prepared.load_points),
        load_points=describe_load_points(prepared.load_points),
        assignment=dict(zip(case.load_ids, suppliers)),
        warnings=prepared.warnings,
        solver=record,
        islands=appraisal.islands,
    )
    return Outcome(case, decisions, appraisal, plan)


def completed(prepared: Prepared, outcome: Outcome, slot: Slot) -> Outcome:
    """With its outage check, and its build years if the study asks for them."""
    case, decisions = outcome.case, outcome.decisions
    plan = replace(
        outcome.plan, outages=check_outages(case, decisions, outcome.appraisal, slot.monitor)
    )
    if prepared.study.staging:
        yearly_mva = prepared.yearly_mva()
        earlier = len(yearly_mva) - 1

        def solve(problem: Problem, start: np.ndarray, year: int) -> Solution:
            part = slot.part(1 - year / earlier, 1 - (year - 1) / earlier)
            return part.redraw(problem, start, tr("Planning year {year}").format(year=year))

        plan = with_stages(
            plan, case, stage(case, decisions, yearly_mva, solve, slot.monitor), yearly_mva
        )
    return replace(outcome, plan=plan)


def _with_price_of_firm(outcome: Outcome, slot: Slot) -> Outcome:
    case = replace(outcome.case, network=replace(outcome.case.network, firm=None))
    formulation, aside = formulate(case, slot.monitor), tr("Pricing the firm capacity")
    search = slot.search(formulation.problem, np.array(outcome.decisions.supplier), aside)
    if search.best is None or search.stopped == "stopped":  # a search cut short would understate it
        return outcome
    cost = appraise(case, formulation.decisions(search.best)).costs.total
    return replace(outcome, plan=replace(outcome.plan, cost_without_firm=cost))
