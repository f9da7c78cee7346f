"""One run from start to finish: prepare the study, find its plan, and write the result folder.

The panel, Processing and the command line all start their runs here.
"""

from __future__ import annotations

import os
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import Callable

from ...i18n import tr
from ..aggregation.drawing import drawn_and_cut_shapes, supply_point_shapes
from ..aggregation.load_points import LoadPoints
from ..aggregation.supply_points import as_load_points
from ..common.atomic_files import new_folder
from ..common.deadline import Deadline
from ..common.progress import Monitor, Progress
from ..model.given_plan import GivenPlan
from ..model.plan import Plan
from ..model.result import PlanResult
from ..outputs.formats.geopackage import PLAN_LAYERS_FILE, PREVIEW_FILE, write_layers
from ..outputs.formats.network_json import write_network
from ..outputs.formats.plan_json import write_plan
from ..outputs.formats.xlsx import WORKBOOK_FILE, write_workbook
from ..outputs.layers.place_layers import place_layers
from ..outputs.layers.plan_layers import demand_layers, plan_layers
from ..outputs.layers.site_layers import site_layers
from ..outputs.layers.today_layers import today_layers
from ..outputs.layers.works_layers import works_layers
from ..outputs.layers.yearly_layers import yearly_layers
from ..outputs.report.plan_report import write_report
from ..outputs.tables.assumption_tables import assumption_tables
from ..outputs.tables.customer_table import customer_table
from ..outputs.tables.feeder_need_tables import feeder_sheets
from ..outputs.tables.plan_tables import plan_tables
from ..study.file import STUDY_FILE, save_study
from ..study.schema import DemandStudy, Study
from .budget import SEARCH_ENDS, LoadMeter, TimeBudget, reserve_for_writing
from .compare_backfeed import find_compared_plan
from .hosting import hosting_layers, todays_feeder_layers
from .plan_network import find_designed_plan
from .plan_substations import find_plan
from .prepare import PreparedStudy, aggregate, prepare
from .switching_sheets import switching_sheets
from .unknown_conductors import refuse_unknown_conductors


def run_study(
    study: Study,
    out: str | os.PathLike[str] | None = None,
    *,
    start: Plan | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
    should_cancel: Callable[[], bool] | None = None,
) -> Plan:
    """Plan a study, and write the result folder `out` if one is named. It must be new or empty.

    The hybrid method goes on from `start`, an earlier plan of this study or of a similar one.
    Once `should_stop` returns true, the search ends and its best plan is kept. Once
    `should_cancel` does, Cancelled is raised and nothing is written. Bad input raises InputError,
    and NoFeasiblePlan is raised if no plan meets every limit. The time limit counts from this call.
    """
    monitor = Monitor(on_progress, should_stop, should_cancel)
    if out is None:
        return plan_into(study, None, monitor, start)
    with new_folder(Path(out)) as folder:
        return plan_into(study, folder, monitor, start)


def plan_into(
    study: Study,
    folder: Path | None,
    monitor: Monitor,
    start: Plan | None = None,
    sites: Collection[str] = (),
) -> Plan:
    """Plan the study within its time limit, and write the result into `folder`, which exists.

    Any `sites`, by their ids, are those that a design of the feeders tries first.
    """
    deadline, meter = monitor.deadline(study.solver.time_limit_s), LoadMeter()
    prepared = prepare(study, monitor, GivenPlan.of(start) if start else None)
    refuse_unknown_conductors(prepared.network_instance)
    reserve_s = reserve_for_writing(prepared, meter) if folder else 0
    budget = TimeBudget.within(deadline, reserve_s, study.solver, monitor)
    if study.feeder_design and study.feeder_design.compare_backfeed:
        result = find_compared_plan(prepared, budget, start, sites)
    elif study.feeder_design:
        result = find_designed_plan(prepared, budget, start, sites)
    else:
        result = find_plan(prepared, budget, start)
    if folder is None:
        return _with_seconds(result.plan, deadline)
    return write_result(prepared, result, folder, monitor, deadline)


def write_result(
    prepared: PreparedStudy, result: PlanResult, folder: Path, monitor: Monitor, run: Deadline
) -> Plan:
    """Write the layers, study.json, the workbook, the report, plan.json and any network.json.

    Return the plan as it is saved, with the seconds that the whole `run` has taken.
    """
    plan, study = result.plan, prepared.saved_study()
    figures = plan.costs.total, plan.lower_bound
    monitor.report(Progress(tr("Drawing the service areas"), SEARCH_ENDS, *figures))
    points, shapes = prepared.load_points, prepared.shapes
    if result.network:
        points = as_load_points(prepared.designed_for.supply_points, points)
        shapes = supply_point_shapes(prepared.demand, points, shapes, monitor)
        write_network(result.network, plan.crs, folder)
    layers = plan_layers(result, prepared.demand, points, shapes, prepared.routes)
    first_year = study.economics.calendar_year(1)
    layers.update(yearly_layers(plan, first_year, shapes))
    layers.update(today_layers(plan, first_year, shapes))
    if plan.works:
        layers.update(works_layers(plan.works, layers["sections"], first_year))
    switching = []
    if result.network:
        monitor.report(Progress(tr("Writing the switching plans"), 0.93, *figures))
        switching = switching_sheets(
            prepared.designed_for, result.network, result.outage_plans, layers, monitor
        )
        layers.update(todays_feeder_layers(prepared))
        layers.update(hosting_layers(prepared, result.network.network, study.economics.years))
    layers.update(site_layers(result))
    layers.update(place_layers(prepared.demand, prepared.context_layers))
    monitor.report(Progress(tr("Writing the results"), 0.95, *figures))
    write_layers(layers, folder / PLAN_LAYERS_FILE, monitor)
    save_study(study, folder / STUDY_FILE)
    tables = {
        **plan_tables(result, study, layers),
        **assumption_tables(study, result.instance.sites),
    }
    customers = customer_table(prepared.demand.customers, points, plan.needs, plan)
    feeders = feeder_sheets(plan.needs, layers.get("today_hosting"))
    sheets = [*tables.values(), *feeders, *switching, customers]
    write_workbook(sheets, folder / WORKBOOK_FILE, monitor)
    write_report(plan, study, layers, tables, folder)
    plan = _with_seconds(plan, run)
    write_plan(plan, folder)
    monitor.report(Progress(tr("Done"), 1.0, *figures))
    return plan


def _with_seconds(plan: Plan, run: Deadline) -> Plan:
    return replace(plan, solver=replace(plan.solver, seconds=run.elapsed_s))


def preview_into(
    study: DemandStudy, folder: Path, monitor: Monitor
) -> tuple[LoadPoints, tuple[str, ...]]:
    """Write the domains and their load points without a search. Return those and the warnings."""
    demand, load_points = aggregate(study, monitor)
    monitor.report(Progress(tr("Drawing the domains"), 0.5))
    shapes, _ = drawn_and_cut_shapes(demand, load_points, monitor)
    write_layers(demand_layers(demand, load_points, shapes), folder / PREVIEW_FILE, monitor)
    return load_points, demand.customers.warnings + load_points.warnings
