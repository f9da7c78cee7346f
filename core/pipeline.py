"""The steps of a run, in order. The panel and the command line are both doors into it."""

from __future__ import annotations

import math
import os
from dataclasses import replace
from pathlib import Path
from typing import Callable

from ..i18n import tr
from .errors import NoFeasiblePlan
from .geography.load_points import LoadPoints, domain_limit_mva
from .model.assembly import describe_load_points, describe_substations
from .model.case import Decisions
from .model.check import Appraisal, Feeder, appraise
from .model.formulation import Formulation
from .model.plan import Plan, SolverRecord
from .monitor import Monitor, Progress
from .outputs.geopackage import PLAN_LAYERS_FILE, PREVIEW_FILE, write_layers
from .outputs.map_layers import demand_layers, plan_layers
from .outputs.plan_file import write_plan
from .preparation import Prepared, aggregate, prepare, solvable
from .searching import SEARCH_ENDS, search_for
from .solver.search import Search
from .storage import new_folder
from .study.file import STUDY_FILE, save_study
from .study.schema import DemandStudy, Study


def run_study(
    study: Study,
    out: str | os.PathLike[str] | None = None,
    *,
    start: Plan | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
    should_cancel: Callable[[], bool] | None = None,
) -> Plan:
    """Plan a study, and write the result folder `out` if one is named; it must be new or empty.

    The hybrid method goes on from `start`, an earlier plan of this study or a like one.
    Once `should_stop` returns true, the search ends and its best plan is kept. Once
    `should_cancel` does, Cancelled is raised and nothing is written. Raises InputError for bad
    input, and NoFeasiblePlan if no plan meets every limit.
    """
    monitor = Monitor(on_progress, should_stop, should_cancel)
    if out is None:
        return find_plan(prepare(study, monitor), monitor, start)[0]
    with new_folder(Path(out)) as folder:
        return plan_into(study, folder, monitor, start)


def find_plan(
    prepared: Prepared, monitor: Monitor, start: Plan | None = None
) -> tuple[Plan, tuple[Feeder, ...]]:
    case, settings = prepared.case, prepared.case.study.solver
    formulation = solvable(prepared, monitor)
    search = search_for(case, formulation.problem, start, monitor)
    decisions, appraisal = _checked(search, prepared, formulation)
    suppliers = (case.sites[site].id for site in decisions.supplier)
    plan = Plan(
        crs=prepared.demand.crs,
        costs=appraisal.costs,
        lower_bound=search.lower_bound,
        substations=describe_substations(case, decisions, appraisal, prepared.load_points),
        load_points=describe_load_points(prepared.load_points),
        assignment=dict(zip(case.load_ids, suppliers)),
        warnings=prepared.warnings,
        solver=SolverRecord(
            settings.method, settings.seed, search.seconds, search.generations, search.stopped
        ),
    )
    return plan, appraisal.feeders


def plan_into(study: Study, folder: Path, monitor: Monitor, start: Plan | None = None) -> Plan:
    """Plan the study and write every file of the result into an existing folder."""
    prepared = prepare(study, monitor)
    plan, feeders = find_plan(prepared, monitor, start)
    figures = plan.costs.total, plan.lower_bound
    monitor.report(Progress(tr("Drawing the service areas"), SEARCH_ENDS, *figures))
    layers = plan_layers(plan, feeders, prepared.demand, prepared.load_points)
    monitor.report(Progress(tr("Writing the results"), 0.95, *figures))
    write_layers(layers, folder / PLAN_LAYERS_FILE, monitor)
    write_plan(plan, folder)
    domains = replace(study.domains, max_mva=domain_limit_mva(study))
    save_study(replace(study, crs=plan.crs, domains=domains), folder / STUDY_FILE)
    monitor.report(Progress(tr("Done"), 1.0, *figures))
    return plan


def preview_into(
    study: DemandStudy, folder: Path, monitor: Monitor
) -> tuple[LoadPoints, tuple[str, ...]]:
    """Write the domains and load points, with no search. Returns them and the warnings."""
    demand, load_points = aggregate(study, monitor)
    monitor.report(Progress(tr("Drawing the domains"), 0.5))
    write_layers(demand_layers(demand, load_points), folder / PREVIEW_FILE, monitor)
    return load_points, demand.customers.warnings + load_points.warnings


def _checked(
    search: Search, prepared: Prepared, formulation: Formulation
) -> tuple[Decisions, Appraisal]:
    """The search's answer, once the independent check has accepted it."""
    if search.best is None:
        raise NoFeasiblePlan(tr("The search ended before it had any plan. Give it more time."))
    decisions = formulation.decisions(search.best)
    appraisal = appraise(prepared.case, decisions)
    if appraisal.breaches:
        advice = tr(
            "The search found no plan within all the limits. Give it more time, add candidate "
            "sites, or relax the limits that its best attempt broke:"
        )
        raise prepared.refusal(appraisal.breaches, advice)
    if not math.isclose(appraisal.costs.total, search.best.cost, rel_tol=1e-7, abs_tol=1e-6):
        raise AssertionError(
            f"the search counts {search.best.cost}, the check {appraisal.costs.total}"
        )
    return decisions, appraisal
