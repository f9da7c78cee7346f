"""Turning a network that has passed the check into the plan that users see, with its analyses.

Its supply points take the place of the load points, in the plan and in today's needs alike.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from typing import cast

import numpy as np

from ...i18n import tr
from ..analysis.designed_years import in_designed_terms
from ..analysis.reinforced_plan import with_works
from ..analysis.runners_up import suppliers
from ..analysis.siting_view import SitingView
from ..analysis.substation_outages import SubstationOutages
from ..common.progress import Monitor
from ..evaluation.evaluate import evaluate
from ..evaluation.network import evaluate_network
from ..evaluation.standing_network import evaluate_as_it_stands
from ..geography.section_routes import SectionRoutes
from ..model.evaluation import Costs
from ..model.instance import Change
from ..model.needs import Needs
from ..model.network import Network
from ..model.network_evaluation import NetworkEvaluation
from ..model.network_summary import NetworkSummary
from ..model.plan import LoadPoint, Plan, SolverRecord
from ..model.result import PlanResult
from ..outputs.report.claims import at_risk_warning
from ..outputs.report.outage_claims import transfer_share_warnings
from ..outputs.report.restoration_claims import restoration_warnings
from ..study.schema import has_example_prices
from .budget import TimeBudget
from .build_plan import restrictions_of, substation_of
from .given_network import with_study_routes
from .network_instance import shared_demand
from .plan_substations import with_search_caveat, with_years
from .prepare import PreparedStudy

# The build years get this share of the time for the analyses, and the outages the rest.
_YEARS_SHARE = 0.92


def designed_plan(
    prepared: PreparedStudy, checked: NetworkEvaluation, record: SolverRecord
) -> Plan:
    """Return the plan of a network, without its budget, years and outages."""
    instance, costs = prepared.designed_for, checked.costs
    points, customers = instance.supply_points, Counter[str]()
    for feeder in checked.feeders:
        customers[feeder.substation] += feeder.customers
    substations = (
        substation_of(
            site,
            checked.network.changes.get(site.id, Change()),
            checked.substations[site.id].load_mva,
            customers[site.id],
            prepared.instance,
        )
        for site in instance.sites
        if site.id in checked.substations
    )
    columns = (*points.xy.T.tolist(), points.mva.tolist(), points.customers.tolist())
    return Plan(
        crs=prepared.demand.crs,
        costs=Costs(
            substations=costs.substations,
            feeders=costs.bays + costs.lines + costs.switches,
            feeder_losses=costs.line_losses,
            transformer_losses=costs.transformer_losses,
            interruptions=costs.interruptions,
            total=costs.total,
        ),
        lower_bound=None,
        substations=tuple(substations),
        load_points=tuple(LoadPoint(*row) for row in zip(points.ids, *columns)),
        assignment=suppliers(instance, checked),
        warnings=design_warnings(prepared),
        solver=record,
        islands=None,
        restrictions=restrictions_of(prepared.instance.sites, len(instance.pins)),
        proposed_sites={site.id: (site.x, site.y) for site in instance.sites if site.is_proposed},
        needs=prepared.needs and _by_supply_point(prepared.needs, prepared),
        example_prices=has_example_prices(prepared.study),
        network=NetworkSummary(
            costs, checked.reliability, checked.feeders, checked.network, checked.faults.switching
        ),
    )


def design_warnings(prepared: PreparedStudy) -> tuple[str, ...]:
    """Return the study's warnings, with those that concern a design alone."""
    warnings, study = [*prepared.warnings], prepared.study
    if prepared.section_routes:
        warnings += prepared.section_routes.warnings()
    if study.lines:
        if study.network.connected_areas:
            warnings.append(tr("The rule of connected areas does not apply to existing lines."))
        if study.solver.method == "paper":
            warnings.append(
                tr("The paper's method knows no lines, so the plugin's own search made the plan.")
            )
    if study.network.connected_areas and not study.lines:
        warnings.append(
            tr(
                "The rule of connected areas held only while the sites were shortlisted. A "
                "designed feeder may pass through another substation's area."
            )
        )
    if study.solver.method == "paper" and not study.lines:
        warnings.append(
            tr(
                "The paper's method only shortlisted the sites. It designs no feeders, so the "
                "plan and its sites come from the plugin's own search."
            )
        )
    if prepared.designed_for.design.switching_hours > study.network.repair_hours:
        warnings.append(
            tr(
                "The switching time is longer than the repair time, so the customers beyond a "
                "fault count as supplied again before the others. Check both times."
            )
        )
    return tuple(warnings)


def saved_network(plan: Plan | None) -> Network | None:
    """Return a plan's network, or None if it has none or its network.json has gone."""
    return plan.network._whole if plan and plan.network else None


def checked_again(prepared: PreparedStudy, plan: Plan) -> NetworkEvaluation | None:
    """Return the check of a plan's network, or None unless it still passes at the same cost.

    Its sections' lengths and crossings are taken as it states them. So is its switching after a
    fault, if a new search finds another that changes the cost.
    """
    network = saved_network(plan)
    if plan.network is None or network is None or prepared.network_instance is None:
        return None
    stated = [plan.network._restoration] if any(x.is_open for x in network.sections) else []
    for restoration in (None, *stated):
        checked = evaluate_network(prepared.network_instance, network, restoration)
        if np.isclose(checked.costs.total, plan.costs.total, rtol=1e-9) and not checked.violations:
            return checked
    return None


def routes_still_hold(prepared: PreparedStudy, network: Network, monitor: Monitor) -> bool:
    """Tell whether the present streets and barriers allow each section as the network has it."""
    routes = cast(SectionRoutes, prepared.section_routes)
    measured, violations = with_study_routes(prepared.designed_for, routes, network, monitor)
    return measured == network and not violations


def siting_view(prepared: PreparedStudy, checked: NetworkEvaluation) -> SitingView:
    """Return the network as the siting model sees it."""
    return SitingView.of(
        prepared.instance,
        prepared.designed_for,
        checked,
        _load_points(prepared),
        _yearly_mva(prepared),
    )


def analysed_design(
    prepared: PreparedStudy, checked: NetworkEvaluation, plan: Plan, budget: TimeBudget
) -> PlanResult:
    """Add a designed plan's headroom and budget, its build years if asked for, and its outages."""
    view = siting_view(prepared, checked)
    evaluation = evaluate(view.instance, view.decisions)
    conductors = prepared.designed_for.conductors
    result = with_search_caveat(
        PlanResult(view.instance, view.decisions, evaluation, plan, checked, conductors)
    )
    if existing := prepared.designed_for.existing:
        today = evaluate_as_it_stands(prepared.designed_for, existing.network, budget.monitor)
        result = replace(result, today=today)
        plan = _reinforced(prepared, checked, today, result.plan, budget.monitor)
    else:
        years_budget = budget.part(0, _YEARS_SHARE)
        plan = with_years(replace(prepared, yearly_mva=view.yearly_mva), result, years_budget)
        plan = in_designed_terms(
            plan, view, checked, prepared.designed_for.design, _yearly_mva(prepared)
        )
    losses = SubstationOutages(prepared.designed_for, checked, budget.monitor)
    outages, result = losses.summaries(), replace(result, outage_plans=losses.plans())
    doubts = transfer_share_warnings(outages, plan.site_names(), prepared.study.network.firm)
    doubts += restoration_warnings(checked.faults, result.today.faults if result.today else None)
    return replace(result, plan=replace(plan, outages=outages, warnings=plan.warnings + doubts))


def _reinforced(
    prepared: PreparedStudy,
    checked: NetworkEvaluation,
    today: NetworkEvaluation,
    plan: Plan,
    monitor: Monitor,
) -> Plan:
    """Add the works on the existing lines, with their years and budget."""
    plan = with_works(
        plan,
        prepared.designed_for,
        checked,
        today,
        prepared.instance,
        _yearly_mva(prepared),
        is_staged=prepared.study.staging,
        currency=prepared.study.currency,
        checkpoint=monitor.checkpoint,
    )
    at_risk = at_risk_warning(plan, prepared.study.economics)
    return replace(plan, warnings=(*plan.warnings, at_risk)) if at_risk else plan


def _load_points(prepared: PreparedStudy) -> np.ndarray:
    """Return the index of the load point that has most of each supply point's demand."""
    points, customers = prepared.designed_for.supply_points, prepared.demand.customers
    return np.ravel(shared_demand(points, prepared.load_points, customers).argmax(axis=1))


def _yearly_mva(prepared: PreparedStudy) -> np.ndarray:
    """Return each supply point's MVA, with a row for each year from today to the horizon."""
    customers, years = prepared.demand.customers, prepared.study.economics.years
    by_year = (customers.mva_in_year(year, years) for year in range(years + 1))
    return np.array([_drawn_mva(prepared, mva) for mva in by_year])


def _drawn_mva(prepared: PreparedStudy, customer_mva: np.ndarray) -> np.ndarray:
    """Return what each supply point draws if the customers have these demands."""
    points = prepared.designed_for.supply_points
    # Customers with different power factors draw less together than the sum of their MVA.
    sums = np.bincount(points.of_customer, prepared.demand.customers.demand_mva)
    return np.bincount(points.of_customer, customer_mva) * points.mva / np.where(sums > 0, sums, 1)


def _by_supply_point(needs: Needs, prepared: PreparedStudy) -> Needs:
    """Give each supply point the supplier that the lines give it, or its load point has today."""
    points, customers = prepared.designed_for.supply_points, prepared.demand.customers
    loads = dict(zip(points.ids, (prepared.load_points.ids[x] for x in _load_points(prepared))))
    inferred, is_later = set(needs.inferred), customers.is_not_yet_connected
    # A plain node of the lines is among the rows, and is no customer.
    rows = np.bincount(points.of_customer, customers.count * is_later)
    counts = np.minimum(rows, points.customers).astype(int).tolist()
    assignment = {point: needs.assignment[load] for point, load in loads.items()}
    if prepared.designed_for.existing:
        traced = zip(points.of_customer.tolist(), customers.supplier.tolist())
        assignment.update({points.ids[point]: site for point, site in traced if site})
        inferred = set()
    mva = _drawn_mva(prepared, customers.demand_mva * is_later).tolist()
    later = np.unique(points.of_customer[is_later]).tolist()
    return replace(
        needs,
        assignment=assignment,
        inferred=tuple(point for point, load in loads.items() if load in inferred),
        later_customers={points.ids[x]: counts[x] for x in later},
        later_mva={points.ids[x]: mva[x] for x in later},
    )
