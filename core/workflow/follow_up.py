"""The runs that start from a finished plan, and do not search for it again."""

from __future__ import annotations

import math
from dataclasses import replace
from pathlib import Path

from ..anchoring.plans import follow_plan
from ..common.progress import Monitor
from ..evaluation.evaluate import evaluate
from ..model.given_plan import GivenPlan
from ..model.network_evaluation import NetworkEvaluation
from ..model.network_summary import BackfeedOption
from ..model.plan import Alternative, Plan
from ..model.result import PlanResult
from ..study.rules import SiteRule
from ..study.schema import Study
from .alternatives import with_alternatives
from .budget import LoadMeter, TimeBudget, reserve_for_writing
from .build_plan import build_plan
from .compare_backfeed import compared_design, with_comparison
from .designed_plan import analysed_design, checked_again, designed_plan, routes_still_hold
from .plan_network import FoundDesign
from .plan_substations import with_outages_and_years, with_search_caveat
from .prepare import PreparedStudy, prepare
from .run import plan_into, write_result

# The share of the time for the alternatives. The rest is needed if one of them replaces the plan.
_ALTERNATIVES_SHARE = 0.85


def analysis_into(
    study: Study, plan: Plan, folder: Path, monitor: Monitor, *, alternatives: bool
) -> Plan:
    """Write the plan again with its `alternatives`, or else with its build years.

    That analysis gets the whole time limit, and the plan keeps those that it has. If the study's
    layers no longer give this plan, or it is from the first release, the study is planned again
    from it.
    """
    deadline, meter, given = (
        monitor.deadline(study.solver.time_limit_s),
        LoadMeter(),
        GivenPlan.of(plan),
    )
    if study.feeder_design and alternatives:  # Only the design's own search finds runners-up.
        return plan_into(study, folder, monitor, plan)
    prepared = prepare(study, monitor, given)
    if study.feeder_design or plan.network:
        checked = checked_again(prepared, plan)
        if checked is None or not routes_still_hold(prepared, checked.network, monitor):
            return plan_into(study, folder, monitor, plan)
        reserve_s = reserve_for_writing(prepared, meter)
        budget = TimeBudget.within(deadline, reserve_s, study.solver, monitor)
        found = FoundDesign(prepared, checked, _without_years(prepared, checked, plan))
        if prepared.designed_for.design.compare_backfeed and not _backfeed_options(plan):
            result = compared_design(found, budget)
        else:
            result = analysed_design(*found, budget)
        return write_result(prepared, result, folder, monitor, deadline)
    given, _ = follow_plan(given, prepared.ground)
    if not plan.headroom or not given.added_mva.keys() <= {x.id for x in prepared.instance.sites}:
        return plan_into(study, folder, monitor, plan)
    decisions = given.decisions(prepared.instance)
    evaluation = evaluate(prepared.instance, decisions)
    if evaluation.violations or not math.isclose(evaluation.costs.total, plan.costs.total):
        return plan_into(study, folder, monitor, plan)

    budget = TimeBudget.within(
        deadline, reserve_for_writing(prepared, meter), study.solver, monitor
    )
    result = PlanResult(prepared.instance, decisions, evaluation, plan)
    if alternatives:
        result = with_alternatives(prepared, result, budget.part(0, _ALTERNATIVES_SHARE))
        budget = budget.part(_ALTERNATIVES_SHARE, 1)
    else:
        result = replace(result, plan=replace(plan, warnings=prepared.warnings))
    if not alternatives or result.decisions != decisions:
        result = with_outages_and_years(prepared, with_search_caveat(result), budget)
    return write_result(prepared, result, folder, monitor, deadline)


def _without_years(prepared: PreparedStudy, checked: NetworkEvaluation, plan: Plan) -> Plan:
    """Return a designed plan as its search left it."""
    bare = designed_plan(prepared, checked, plan.solver)
    return replace(
        bare,
        alternatives=plan.alternatives,
        siting_estimate=plan.siting_estimate,
        network=bare.network and replace(bare.network, backfeed_options=_backfeed_options(plan)),
    )


def _backfeed_options(plan: Plan) -> tuple[BackfeedOption, ...]:
    return plan.network.backfeed_options if plan.network else ()


def backfeed_comparison_into(study: Study, plan: Plan, folder: Path, monitor: Monitor) -> Plan:
    """Write a designed plan again, with the two other modes of backfeed beside its own.

    Those two share the time limit. A network of theirs that is cheaper under the study's own
    rules takes the plan's place.
    """
    plan = replace(plan, network=plan.network and replace(plan.network, backfeed_options=()))
    return analysis_into(with_comparison(study), plan, folder, monitor, alternatives=False)


def alternative_into(
    study: Study, plan: Plan, alternative: Alternative, folder: Path, monitor: Monitor
) -> Plan:
    """Write one of a plan's alternatives as a result of its own, whose study has that site's rule.

    `study` is the plan's saved study. The alternative's sites and service areas are not searched
    again, unless the feeders are designed: a plan keeps no network but its own.
    """
    rules = dict(study.site_rules or {})
    rules[alternative.site] = replace(
        rules.get(alternative.site, SiteRule()), rule=alternative.rule
    )
    study = replace(study, site_rules=rules, alternatives=False)
    if plan.network:
        design = study.feeder_design and replace(study.feeder_design, compare_backfeed=False)
        study = replace(study, feeder_design=design)
        return plan_into(study, folder, monitor, plan, sites=alternative.added_mva.keys())
    deadline = monitor.deadline(study.solver.time_limit_s)
    given = GivenPlan.of(plan)._replace(
        added_mva=alternative.added_mva,
        removed_mva=alternative.removed_mva,
        assignment={**plan.assignment, **alternative.reassigned},
    )
    prepared = prepare(study, monitor, given)
    decisions = follow_plan(given, prepared.ground)[0].decisions(prepared.instance)
    # A rule can only raise the least cost, so the plan's bound holds for the alternative too.
    result = build_plan(prepared, decisions, plan.lower_bound, plan.solver)
    budget = TimeBudget.within(deadline, 0, study.solver, monitor)
    result = with_outages_and_years(prepared, result, budget)
    return write_result(prepared, result, folder, monitor, deadline)
