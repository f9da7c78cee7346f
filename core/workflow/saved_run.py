"""Reading the layers of a finished run again, and making sure that they are still the same."""

from __future__ import annotations

import glob
import math
from contextlib import suppress
from pathlib import Path

from ...i18n import tr
from ..analysis.timeline import built_at_once, built_in_stages
from ..anchoring.plans import follow_plan
from ..common.errors import InputError
from ..common.progress import Monitor
from ..evaluation.evaluate import evaluate
from ..model.capacity import SubstationYear
from ..model.given_plan import GivenPlan
from ..model.instance import Decisions, Instance
from ..model.plan import Plan, Stage
from ..model.result import PlanResult
from ..study.schema import Study, layer_entries
from .designed_plan import checked_again, routes_still_hold, saved_network
from .prepare import PreparedStudy, prepare

_SAME_SHARE = 1e-6


def prepare_again(study: Study, plan: Plan, monitor: Monitor) -> PreparedStudy:
    """Prepare a plan's saved study, with any proposed sites where the plan has them.

    Raise InputError if its layers have gone, or no longer give the plan's loads, sites and costs.
    """
    if plan.network and saved_network(plan) is None:
        raise InputError(tr("This run's network.json cannot be read. Put it back, or plan again."))
    try:
        prepared = prepare(study, monitor, GivenPlan.of(plan))
    except InputError as error:
        text = tr(
            "The layers of this run can no longer be read. Put them back, or plan again. {cause}"
        )
        raise InputError(text.format(cause=error)) from None
    if difference := _difference(prepared, plan, monitor):
        text = tr(
            "The layers have changed since this run: {difference}. Plan again, and ask the new run."
        )
        raise InputError(text.format(difference=difference))
    return prepared


def file_stamps(study: Study) -> set[tuple[Path, int, int]]:
    """Return the size and time of each file of the study's layers, which an edit would change."""
    stamps = set()
    for _, entry in layer_entries(study.to_document()):
        path = Path(entry["source"])
        # A shapefile has several files, and a geodatabase is a folder.
        with suppress(OSError):
            for file in (*path.parent.glob(f"{glob.escape(path.stem)}.*"), *path.glob("*")):
                if not file.name.endswith("-shm"):  # Merely reading a GeoPackage touches that one.
                    stamps.add((file, (status := file.stat()).st_size, status.st_mtime_ns))
    return stamps


def planned_headroom(prepared: PreparedStudy, plan: Plan) -> tuple[SubstationYear, ...]:
    """Return a plan's headroom from year 1. That of the first release's plans is worked out."""
    if plan.headroom:
        return plan.headroom
    instance, yearly_mva = prepared.instance, prepared.yearly_mva[1:]
    decisions = GivenPlan.of(plan).decisions(instance)
    result = PlanResult(instance, decisions, evaluate(instance, decisions), plan)
    if not plan.stages:
        return built_at_once(result, yearly_mva).headroom
    by_year = [_decisions_in(stage, plan, instance) for stage in plan.stages]
    return built_in_stages(result, by_year, yearly_mva, ()).headroom


def _decisions_in(stage: Stage, plan: Plan, instance: Instance) -> Decisions:
    added_mva = {}
    for row in plan.substations:
        units = [mva for mva, x in zip(row.added_mva, row.added_years or ()) if x <= stage.year]
        if units or row.installed_mva:
            added_mva[row.id] = units
    return GivenPlan(added_mva, stage.assignment, {}).decisions(instance)


def _difference(prepared: PreparedStudy, plan: Plan, monitor: Monitor) -> str:
    """Say what is not as the plan has it, or return nothing."""
    instance, given = prepared.instance, GivenPlan.of(plan)
    demand_mva = dict(zip(instance.load_ids, instance.demand_mva.tolist()))
    if plan.network and prepared.network_instance:
        points = prepared.network_instance.supply_points
        demand_mva = dict(zip(points.ids, points.mva.tolist()))
    if len(demand_mva) != len(plan.load_points) or not all(
        math.isclose(demand_mva.get(x.id, -1), x.mva, rel_tol=_SAME_SHARE) for x in plan.load_points
    ):
        return tr("the customers or their demand differ")
    installed = {site.id: sorted(site.installed_mva) for site in instance.sites}
    if any(installed.get(row.id) != sorted(row.installed_mva) for row in plan.substations):
        return tr("the substations or their transformers differ")
    if plan.network:
        if not (checked := checked_again(prepared, plan)):
            return tr("its sites, supply points or costs differ")
        is_same = routes_still_hold(prepared, checked.network, monitor)
        return "" if is_same else tr("the streets or barriers along its feeders differ")
    if follow_plan(given, prepared.ground)[0] != given:
        return tr("sites or load points have moved")
    evaluation = evaluate(instance, given.decisions(instance))
    if evaluation.violations or not math.isclose(
        evaluation.costs.total, plan.costs.total, rel_tol=_SAME_SHARE
    ):
        return tr("its routes, sites or costs differ")
    return ""
