"""Turning decisions into the plan that users see, once the independent check has passed them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...i18n import tr
from ..aggregation.load_points import LoadPoints
from ..evaluation.evaluate import evaluate
from ..model.capacity import SubstationYear
from ..model.evaluation import Evaluation
from ..model.instance import Change, Decisions, Instance
from ..model.plan import LoadPoint, Plan, Restrictions, SolverRecord, Substation
from ..model.result import PlanResult
from ..model.site import EXCLUDED, REQUIRED, RETIRED, Site
from ..study.schema import has_example_prices
from .prepare import PreparedStudy


def build_plan(
    prepared: PreparedStudy, decisions: Decisions, lower_bound: float | None, record: SolverRecord
) -> PlanResult:
    """Return the decisions as a plan. Raise NoFeasiblePlan if they violate any limit."""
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
        substations=_substations(instance, decisions, evaluation, prepared.load_points),
        load_points=_load_points(prepared.load_points),
        assignment=dict(zip(instance.load_ids, suppliers)),
        warnings=prepared.warnings,
        solver=record,
        islands=evaluation.exclaves,
        restrictions=restrictions_of(instance.sites, len(instance.pins)),
        proposed_sites={site.id: (site.x, site.y) for site in instance.sites if site.is_proposed},
        needs=prepared.needs,
        example_prices=has_example_prices(prepared.study),
    )
    return PlanResult(instance, decisions, evaluation, plan)


def restrictions_of(sites: Sequence[Site], pins: int) -> Restrictions:
    """Return the planner's rules for these sites, with the number of pins."""
    return Restrictions(
        # An existing substation stays in service anyway, so requiring it changes nothing.
        required=tuple(x.name for x in sites if x.rule == REQUIRED and not x.installed_mva),
        excluded=tuple(x.name for x in sites if x.rule == EXCLUDED),
        limited=tuple(
            x.name for x in sites if x.max_transformers is not None or x.max_mva < np.inf
        ),
        pins=pins,
        retired=tuple(x.name for x in sites if x.rule == RETIRED),
    )


def _substations(
    instance: Instance, decisions: Decisions, evaluation: Evaluation, load_points: LoadPoints
) -> tuple[Substation, ...]:
    customers = np.bincount(decisions.assignment, load_points.customers, len(instance.sites))
    return tuple(
        substation_of(
            instance.sites[x], decisions.change_at(x), figures.load_mva, int(customers[x]), instance
        )
        for x, figures in evaluation.substations.items()
    )


def substation_of(
    site: Site, change: Change, load_mva: float, customers: int, instance: Instance
) -> Substation:
    """Return the record of a site in service, with its load in the last year."""
    units = change.applied_to(site.installed_mva)
    last = SubstationYear.of(site.id, instance.economics.years, load_mva, units, instance.network)
    return Substation(
        id=site.id,
        name=site.name,
        x=site.x,
        y=site.y,
        status=("expanded" if change.added else "existing") if site.installed_mva else "new",
        installed_mva=site.installed_mva,
        added_mva=change.added,
        capacity_mva=last.capacity_mva,
        load_mva=load_mva,
        loading=load_mva / last.capacity_mva,
        customers=customers,
        firm_mva=last.firm_mva,
        headroom_mva=last.headroom_mva,
        firm_headroom_mva=last.firm_headroom_mva,
        removed_mva=change.removed,
    )


def _load_points(points: LoadPoints) -> tuple[LoadPoint, ...]:
    columns = (*points.xy.T.tolist(), points.mva.tolist(), points.customers.tolist())
    return tuple(LoadPoint(*row) for row in zip(points.ids, *columns))
