"""Finding the plan for a study whose layers have been read, with the analyses that it asks for.

The main search chooses the sites, transformers and service areas. Further searches find the
alternatives, what the rule of firm capacity costs, and the year in which each transformer is needed
(which the study calls `staging`). Every plan passes the independent check in `build_plan`.
"""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ...i18n import tr
from ..analysis.contingency import run_contingencies
from ..analysis.multistage import plan_years
from ..analysis.site_relocation import SiteRelocator
from ..analysis.timeline import built_at_once, built_in_stages
from ..anchoring.plans import follow_plan
from ..common.errors import NoFeasiblePlan
from ..evaluation.evaluate import evaluate
from ..formulation.location_problem import formulate
from ..geography.candidate_sites import SitingArea
from ..model.given_plan import GivenPlan
from ..model.plan import Plan, SolverRecord
from ..model.result import PlanResult
from ..outputs.report.claims import at_risk_warning, build_years_caveat, short_search_warning
from ..solver.problem import Problem, Solution
from .alternatives import with_alternatives
from .budget import TimeBudget
from .build_plan import build_plan
from .prepare import PreparedStudy, formulate_or_refuse
from .search import reoptimise, search

# Sites that the plugin has proposed are moved between searches. These are the first and last share
# of the budget for the first search, and for each move with the search after it. A move may take
# `_MOVE_SHARE` of its part.
_FIRST_PART, _PARTS_AFTER_MOVES, _MOVE_SHARE = (0.0, 0.2), ((0.2, 0.7), (0.7, 1.0)), 0.4
# The price of firm capacity and the build years each get the first share of the
# search time, and the outage analysis gets the second.
_AUXILIARY_SHARE, _OUTAGE_SHARE = 0.2, 0.03
_ALTERNATIVES_SHARE = 0.35


def find_plan(prepared: PreparedStudy, budget: TimeBudget, start: Plan | None = None) -> PlanResult:
    """Search for the cheapest plan, from `start` if one is given, and analyse it."""
    study = prepared.study
    # These are the shares of the budget at which the steps end.
    firm_ends = 1 - _OUTAGE_SHARE - (_AUXILIARY_SHARE if study.staging else 0)
    alternatives_end = firm_ends - (_AUXILIARY_SHARE if study.network.firm else 0)
    search_ends = alternatives_end - (_ALTERNATIVES_SHARE if study.alternatives else 0)
    result = search_plan(prepared, budget.part(0, search_ends), start)
    if study.alternatives:
        result = with_alternatives(prepared, result, budget.part(search_ends, alternatives_end))
    if study.network.firm:
        result = with_cost_without_firm(result, budget.part(alternatives_end, firm_ends))
    return with_outages_and_years(prepared, with_search_caveat(result), budget.part(firm_ends, 1))


def with_search_caveat(result: PlanResult) -> PlanResult:
    """Add a warning if the search was cut so short that its plan may be far from the cheapest."""
    return replace(result, plan=_with_warning(result.plan, short_search_warning(result.plan)))


def search_plan(
    prepared: PreparedStudy, budget: TimeBudget, start: Plan | None, needs_plan: bool = True
) -> PlanResult:
    """Return the cheapest plan that is found, without its outages and build years.

    If the run `needs_plan`, a search that has none yet goes on past its budget.
    """
    if prepared.siting_area:
        return _search_with_moves(prepared, prepared.siting_area, budget, start, needs_plan)
    return _search_once(prepared, budget, start, needs_plan)


def with_years(prepared: PreparedStudy, result: PlanResult, budget: TimeBudget) -> Plan:
    """Return a plan with its headroom and budget, and its build years if they are asked for."""
    result = replace(result, plan=built_at_once(result, prepared.yearly_mva[1:]))
    return _with_build_years(prepared, result, budget) if prepared.study.staging else result.plan


def with_outages_and_years(
    prepared: PreparedStudy, result: PlanResult, budget: TimeBudget
) -> PlanResult:
    """Add a plan's headroom and budget, its build years if asked for, and its outage analysis."""
    years_end = prepared.study.staging * _AUXILIARY_SHARE / (_AUXILIARY_SHARE + _OUTAGE_SHARE)
    plan = with_years(prepared, result, budget.part(0, years_end))
    deadline = budget.part(years_end, 1).start()
    outages = run_contingencies(
        result.instance, result.decisions, result.evaluation, budget.monitor, deadline.has_passed
    )
    return replace(result, plan=replace(plan, outages=outages))


def _search_with_moves(
    prepared: PreparedStudy,
    siting_area: SitingArea,
    budget: TimeBudget,
    start: Plan | None,
    needs_plan: bool,
) -> PlanResult:
    """Pause the search twice to move the proposed sites, and go on from its plan each time."""
    relocator = SiteRelocator(
        prepared.load_points.xy,
        siting_area,
        prepared.routes,
        prepared.hv_network.connected,
        budget.monitor,
    )
    best = _search_once(prepared, budget.part(*_FIRST_PART), start, needs_plan)
    records = [best.plan.solver]
    for number, (begins, ends) in enumerate(_PARTS_AFTER_MOVES):
        if budget.monitor.stop_requested() or budget.deadline.has_passed():
            break
        part = budget.part(begins, ends)
        is_late = part.start().share(_MOVE_SHARE).has_passed
        moved = relocator.relocated(best.instance, best.decisions, number == 0, is_late)
        if moved is None:
            if records[-1].stopped != "time limit":
                break
            part = budget.part(begins, 1)  # No site moves any more, so the search takes the rest.
        with suppress(NoFeasiblePlan):  # The plan from before the move still stands.
            again = replace(prepared, instance=moved or best.instance)
            latest = _search_once(again, part, best.plan)
            records.append(latest.plan.solver)
            # At equal cost, a longer search of the same sites has the better bound.
            plans = (best, latest) if moved else (latest, best)
            best = min(plans, key=lambda result: result.plan.costs.total)
        if moved is None:
            break
    record = replace(records[-1], generations=sum(record.generations for record in records))
    return replace(best, plan=replace(best.plan, solver=record))


def _search_once(
    prepared: PreparedStudy, budget: TimeBudget, start: Plan | None, needs_plan: bool = False
) -> PlanResult:
    formulation, settings = formulate_or_refuse(prepared, budget.monitor), budget.settings
    warm_start = None
    if start:
        given, _ = follow_plan(GivenPlan.of(start), prepared.ground)
        warm_start = given.assignment_in(prepared.instance)
    found = search(formulation.problem, budget, warm_start, needs_plan=needs_plan)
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


def with_cost_without_firm(result: PlanResult, budget: TimeBudget) -> PlanResult:
    """Plan again without the rule of firm capacity, to show what that rule costs."""
    instance = replace(result.instance, network=replace(result.instance.network, firm=None))
    formulation, start = formulate(instance, budget.monitor), np.array(result.decisions.assignment)
    found = search(formulation.problem, budget, start, tr("Pricing the firm capacity"))
    # A search that has hardly begun would understate what the rule costs.
    if found.best is None or found.stopped == "stopped" or not found.generations:
        text = tr("The search ended before it had found what the firm capacity costs.")
        return replace(result, plan=_with_warning(result.plan, text))
    cost = evaluate(instance, formulation.decisions(found.best)).costs.total
    return replace(result, plan=replace(result.plan, cost_without_firm=cost))


def _with_build_years(prepared: PreparedStudy, result: PlanResult, budget: TimeBudget) -> Plan:
    """Return the plan with its build years, or with a warning that says why it has none."""
    instance, yearly_mva = result.instance, prepared.yearly_mva[1:]
    earlier_years, cut_short = len(yearly_mva) - 1, set()

    def solve_year(problem: Problem, start: np.ndarray, year: int) -> Solution:
        part = budget.part(1 - year / earlier_years, 1 - (year - 1) / earlier_years)
        stage = tr("Planning {year}").format(year=instance.economics.calendar_year(year))
        found = reoptimise(problem, start, part, stage)
        if found.is_cut_short:
            cut_short.add(year)
        return found.solution

    try:
        years = plan_years(instance, result.decisions, yearly_mva, solve_year, budget.monitor)
    except NoFeasiblePlan as error:
        text = tr("There are no build years. {cause}")
        if cut_short:
            text = tr("There are no build years, perhaps only because time ran out. {cause}")
        return _with_warning(result.plan, text.format(cause=error))
    plan = built_in_stages(result, years, yearly_mva, cut_short)
    plan = _with_warning(plan, at_risk_warning(plan, instance.economics))
    return _with_warning(plan, build_years_caveat(plan))


def _with_warning(plan: Plan, text: str) -> Plan:
    return replace(plan, warnings=(*plan.warnings, text)) if text else plan
