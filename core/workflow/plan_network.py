"""Finding the plan for a study that designs its feeders.

The siting model, which gives each load point a spoke of its own, briefly shortlists the sites. The
design then gets nearly all the time, and its network is the plan. With existing lines there is no
shortlist.
"""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple, cast

from ...i18n import tr
from ..analysis.needless_works import without_needless_works
from ..analysis.runners_up import as_alternatives
from ..common.errors import NoFeasiblePlan
from ..common.progress import Progress
from ..geography.section_routes import SectionRoutes
from ..model.network import Network
from ..model.network_evaluation import NetworkEvaluation
from ..model.network_summary import SitingEstimate
from ..model.plan import Plan, SolverRecord
from ..model.result import PlanResult
from .budget import TimeBudget
from .design_network import design_network
from .designed_plan import analysed_design, designed_plan, saved_network
from .plan_substations import search_plan, with_cost_without_firm
from .prepare import PreparedStudy

# These are shares of the time for the searches. Siting takes longer if it moves proposed sites.
_SITING_SHARE, _MOVING_SHARE, _FIRM_SHARE = 0.06, 0.15, 0.02
_YEARS_SHARE, _OUTAGE_SHARE = 0.12, 0.01
# With existing lines, these are for placing any proposed sites, and for listing and dating works.
_PLACING_SHARE, _WORKS_SHARE = 0.05, 0.03


class FoundDesign(NamedTuple):
    """A plan with its network. `prepared` has the proposed sites where they came to stand."""

    prepared: PreparedStudy
    checked: NetworkEvaluation
    plan: Plan


def find_designed_plan(
    prepared: PreparedStudy, budget: TimeBudget, start: Plan | None, sites: Collection[str]
) -> PlanResult:
    """Search for the cheapest network, from `start` if one is given, and analyse it."""
    ends = design_share(prepared)
    return analysed_design(
        *search_design(prepared, budget.part(0, ends), start, sites), budget.part(ends, 1)
    )


def design_share(prepared: PreparedStudy) -> float:
    """Return the share of the time for finding the network. The rest is for analysing it."""
    if prepared.designed_for.existing:
        return 1 - _WORKS_SHARE
    return 1 - _OUTAGE_SHARE - (_YEARS_SHARE if prepared.study.staging else 0)


def search_design(
    prepared: PreparedStudy, budget: TimeBudget, start: Plan | None, sites: Collection[str] = ()
) -> FoundDesign:
    """Return the cheapest design that is found, without its outages and build years.

    Any `sites`, by their ids, are proposed to it in place of the siting model's.
    """
    earlier = saved_network(start)
    if earlier:  # Its feeders start where its sites stand.
        prepared = replace(prepared, siting_area=None)
    if prepared.designed_for.existing:
        return _reinforcement(prepared, budget, sites, earlier)
    siting_ends = _MOVING_SHARE if prepared.siting_area else _SITING_SHARE
    firm_ends = siting_ends + (_FIRM_SHARE if prepared.study.network.firm else 0)
    # A designed plan has no suppliers for the siting model's load points.
    siting_start = None if start and start.network else start
    siting = _shortlist(prepared, budget.part(0, firm_ends), siting_start, siting_ends / firm_ends)
    if siting:
        prepared = _with_sites_of(siting, prepared)
        sites = sites or [row.id for row in siting.plan.substations]
    found = _design(prepared, budget.part(firm_ends, 1), sites, earlier)
    estimate = _estimate(siting.plan) if siting else None
    return found._replace(plan=replace(found.plan, siting_estimate=estimate))


def _reinforcement(
    prepared: PreparedStudy, budget: TimeBudget, sites: Collection[str], start: Network | None
) -> FoundDesign:
    """Search on existing lines. The siting model knows none, so it only places proposed sites."""
    if prepared.siting_area and prepared.designed_for.design.works != "switching":
        if siting := _shortlist(prepared, budget.part(0, _PLACING_SHARE), None, 1):
            prepared = _with_sites_of(siting, prepared)
        budget = budget.part(_PLACING_SHARE, 1)
    return _design(prepared, budget, sites, start)


def _shortlist(
    prepared: PreparedStudy, budget: TimeBudget, start: Plan | None, search_share: float
) -> PlanResult | None:
    """Return the siting model's plan, or None if it finds that spokes cannot supply the study."""
    monitor = budget.monitor

    def report(progress: Progress) -> None:
        # That model's costs are not the plan's, so they are not shown.
        monitor.report(Progress(tr("Shortlisting the sites"), progress.fraction))

    budget = replace(budget, monitor=replace(monitor, on_progress=report))
    try:
        result = search_plan(prepared, budget.part(0, search_share), start, needs_plan=False)
    except NoFeasiblePlan:
        return None
    if search_share < 1:
        return with_cost_without_firm(result, budget.part(search_share, 1))
    return result


def _with_sites_of(siting: PlanResult, prepared: PreparedStudy) -> PreparedStudy:
    """Return the study with its proposed sites where the siting has moved them."""
    instance = prepared.designed_for
    sites = tuple(
        replace(moved, rule=own.rule) for moved, own in zip(siting.instance.sites, instance.sites)
    )
    return replace(
        prepared, instance=siting.instance, network_instance=replace(instance, sites=sites)
    )


def _design(
    prepared: PreparedStudy, budget: TimeBudget, sites: Collection[str], start: Network | None
) -> FoundDesign:
    instance, settings, began = prepared.designed_for, budget.settings, budget.start()
    routes = cast(SectionRoutes, prepared.section_routes)
    try:
        design = design_network(instance, routes, budget, sites, start)
    except NoFeasiblePlan as error:
        raise prepared.refusal_in_words([str(error)], error.places) from None
    best = design.best
    if instance.existing and instance.design.backfeed == "none":
        best = without_needless_works(instance, best, budget.monitor.checkpoint)
    record = SolverRecord(
        settings.method, settings.seed, began.elapsed_s, design.generations, design.stopped
    )
    alternatives = as_alternatives(instance, best, design.runners_up)
    plan = replace(
        designed_plan(prepared, best, record),
        alternatives=alternatives if alternatives or prepared.study.alternatives else None,
    )
    return FoundDesign(prepared, best, plan)


def _estimate(plan: Plan) -> SitingEstimate:
    new = sum(row.status == "new" for row in plan.substations)
    costs = plan.costs
    return SitingEstimate(costs.total, plan.lower_bound, costs.feeders, new, plan.cost_without_firm)
