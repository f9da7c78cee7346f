"""The runs that start from a finished plan, and do not search for it again."""

from __future__ import annotations

import math
from dataclasses import replace
from pathlib import Path

from ..anchoring.plans import follow_plan
from ..common.progress import Monitor
from ..evaluation.evaluate import evaluate
from ..model.given_plan import GivenPlan
from ..model.plan import Alternative, Plan
from ..model.result import PlanResult
from ..study.rules import SiteRule
from ..study.schema import Study
from .alternatives import with_alternatives
from .budget import LoadMeter, TimeBudget, reserve_for_writing
from .build_plan import build_plan
from .plan_substations import with_outages_and_years, with_search_caveat
from .prepare import prepare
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
    prepared = prepare(study, monitor, given)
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


def alternative_into(
    study: Study, plan: Plan, alternative: Alternative, folder: Path, monitor: Monitor
) -> Plan:
    """Write one of a plan's alternatives as a result of its own, whose study has that site's rule.

    `study` is the plan's saved study. The alternative's sites and service areas are not searched
    again.
    """
    rules = dict(study.site_rules or {})
    rules[alternative.site] = replace(
        rules.get(alternative.site, SiteRule()), rule=alternative.rule
    )
    deadline = monitor.deadline(study.solver.time_limit_s)
    given = GivenPlan.of(plan)._replace(
        added_mva=alternative.added_mva,
        removed_mva=alternative.removed_mva,
        assignment={**plan.assignment, **alternative.reassigned},
    )
    prepared = prepare(replace(study, site_rules=rules, alternatives=False), monitor, given)
    decisions = follow_plan(given, prepared.ground)[0].decisions(prepared.instance)
    # A rule can only raise the least cost, so the plan's bound holds for the alternative too.
    result = build_plan(prepared, decisions, plan.lower_bound, plan.solver)
    budget = TimeBudget.within(deadline, 0, study.solver, monitor)
    result = with_outages_and_years(prepared, result, budget)
    return write_result(prepared, result, folder, monitor, deadline)
