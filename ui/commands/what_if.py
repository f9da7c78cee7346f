"""The commands of the What if tab, with which a planner tries changes to the shown plan.

Some change the next run: they add candidate sites, or pin load points, which ties them to one site.
Others edit the plan by hand, and it is then evaluated without a search. A domain is a small area
whose customers are summed into one load point; the two share an id. Where feeders are designed, the
supply points take their place, and nothing is edited by hand.
"""

from __future__ import annotations

import statistics
from contextlib import suppress
from dataclasses import replace
from functools import partial

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsFeatureRequest,
    QgsProject,
)

from ...core.anchoring.plans import follow_plan
from ...core.common.atomic_files import new_folder
from ...core.common.errors import InputError
from ...core.common.file_locks import temporary_folder
from ...core.common.progress import Monitor
from ...core.evaluation.evaluate import evaluate
from ...core.model.evaluation import Evaluation
from ...core.model.given_plan import GivenPlan
from ...core.model.plan import SolverRecord
from ...core.study.schema import Study
from ...core.workflow.budget import TimeBudget
from ...core.workflow.build_plan import build_plan
from ...core.workflow.plan_substations import with_outages_and_years
from ...core.workflow.prepare import PreparedStudy, prepare
from ...core.workflow.run import write_result
from ...core.workflow.saved_run import prepare_again
from ...i18n import tr
from ..common.folders import unused_folder_path
from ..form.layer_picker import LayerPicker
from ..maps.candidate_tool import add_candidate, candidates_layer
from ..maps.result_folder import ResultFolder
from ..sources.study_builder import StudyBuilder
from ..sources.transfer_check import features_of
from .session import Session
from .show_result import present_result
from .study import plan

_SELECTABLE = ("supply_points", "domains", "load_points")


def load(session: Session) -> None:
    """Read the shown run's input layers in the background, so that edits can be evaluated."""
    result = session.shown
    given = GivenPlan.of(result.plan)

    def work(monitor: Monitor) -> PreparedStudy:
        if result.plan.network:
            return prepare_again(result.study, result.plan, monitor)
        prepared = prepare(result.study, monitor, given)
        # The run's layers on the map have its old ids, so those must still mean the same places.
        if follow_plan(given, prepared.ground)[0] != given or set(prepared.load_points.ids) != set(
            given.assignment
        ):
            raise InputError(
                tr(
                    "The layers have changed since this run, so its sites or load points are no "
                    "longer the same. Press Plan, and then try changes on the new run."
                )
            )
        return prepared

    present = partial(session.what_if.load, result)
    session.run_bar.run(tr("Reading the run's layers"), work, present)


def add_candidates(session: Session) -> None:
    """Start the map tool that edits the planner's own candidate sites, and list their layer."""
    canvas = session.iface.mapCanvas()
    first_picker = session.form.sites.pickers[0]
    crs: QgsCoordinateReferenceSystem = canvas.mapSettings().destinationCrs()
    if not crs.isValid():
        raise InputError(tr("The map has no CRS yet. Add your customers' layer first."))
    layer = candidates_layer(session.home, crs)
    cost = _usual_site_cost(first_picker)
    if picker := session.form.sites.include(layer):
        picker.form.editors["site_cost"].set(cost)
    session.candidate_tool.layer_id = layer.id()
    canvas.setMapTool(session.candidate_tool)
    session.messages.note(
        tr(
            "Click to add a candidate, drag one to move it, or right-click to remove it. Their "
            "site cost is on the Study tab."
        )
    )


def propose_now(session: Session) -> None:
    """Propose sites now, and make them the planner's own candidates, which a run does not move."""
    builder = StudyBuilder(session.form.state(), Study)
    count = session.form.context.candidates.editors["count"]
    if not count.get():
        raise InputError(tr("Say how many sites to propose."))

    def work(monitor: Monitor) -> PreparedStudy:
        with temporary_folder() as folder:
            return prepare(builder.study(folder, monitor), monitor)

    def present(prepared: PreparedStudy) -> None:
        add_candidates(session)
        crs = QgsCoordinateReferenceSystem(prepared.demand.crs)
        project = QgsProject.instance()
        layer = project.mapLayer(session.candidate_tool.layer_id)
        to_layer = QgsCoordinateTransform(crs, layer.crs(), project)
        for site in prepared.instance.sites:
            if site.is_proposed:
                add_candidate(layer, to_layer.transform(site.x, site.y), site.site_cost)
        count.set(0)

    session.run_bar.run(tr("Proposing sites"), work, present)


def _usual_site_cost(picker: LayerPicker) -> float:
    """Return the median cost of the planner's other candidates, or else the layer's default.

    A new candidate is given this cost, so that it does not win for being free.
    """
    layer = picker.layers.currentLayer()
    state = picker.state()
    costs = []
    if layer and "cost_field" in state:
        for row in features_of(layer, QgsFeatureRequest()):
            with suppress(TypeError, ValueError):
                costs.append(float(row[state["cost_field"]]))
    return statistics.median([cost for cost in costs if cost > 0] or [state["site_cost"]])


def select_domains(session: Session) -> None:
    """Start QGIS's selection tool on the shown run's supply points, domains or load points."""
    layers = session.shown.layers()
    layer = next((layers[role] for role in _SELECTABLE if role in layers), None)
    if node := layer and QgsProject.instance().layerTreeRoot().findLayer(layer):
        node.setItemVisibilityChecked(True)  # A theme may have hidden it.
    session.iface.setActiveLayer(layer)
    session.iface.actionSelectRectangle().trigger()


def pin(session: Session) -> None:
    """Tie the selected load points to the chosen site in the next run."""
    load_ids = _take_selection(session)
    session.what_if.pin(load_ids)
    text = tr("Load points pinned to {site}: {count}. Press Plan again.")
    if session.shown.plan.network:
        text = tr("Supply points pinned to {site}: {count}. Press Plan again.")
    session.messages.success(text.format(site=session.what_if.site.name, count=len(load_ids)))


def unpin(session: Session) -> None:
    """Let the next run choose the supplier of the selected load points."""
    session.what_if.unpin(_take_selection(session))
    if not session.shown.plan.network:
        session.messages.success(tr("The selected load points are not pinned."))
    elif session.form.overrides.value.anchors.load_points:
        session.messages.warning(
            tr(
                "The selected supply points have no pins of their own, but any pin of their "
                "domain still holds. Clear those under Sites on the Study tab."
            )
        )
    else:
        session.messages.success(tr("The selected supply points are not pinned."))


def move(session: Session) -> None:
    """Assign the selected load points to the chosen site in the plan that is edited by hand."""
    session.what_if.move_here(_take_selection(session))


def show_hand_plan(session: Session, evaluation: Evaluation) -> None:
    """Ring each violation of a limit on the map, and draw the feeders that were moved by hand."""
    result, prepared = session.what_if.loaded
    given = session.what_if.given
    site_xy = {site.id: (site.x, site.y) for site in prepared.instance.sites}
    moved_feeders = [
        (site_xy[given.assignment[point.id]], (point.x, point.y))
        for point in result.plan.load_points
        if given.assignment[point.id] != result.plan.assignment[point.id]
    ]
    session.highlight.show(prepared.places(evaluation.violations), result.plan.crs, moved_feeders)


def plan_again(session: Session) -> None:
    """Start a new run from the shown plan, with its assignment as edited by hand."""
    start = replace(session.shown.plan, assignment=dict(session.what_if.given.assignment))
    note = tr(
        "The search chose the transformers itself, and did not use those that you typed. To have "
        "yours, type them again and press Keep as a run."
    )
    plan(session, start, (note,) if session.what_if.has_typed_transformers else ())


def keep(session: Session) -> None:
    """Write the plan that was edited by hand as a run of its own, and show it."""
    result, prepared = session.what_if.loaded
    decisions = session.what_if.given.decisions(prepared.instance)
    folder = unused_folder_path(
        session.home, tr("{title} by hand").format(title=result.study.title)
    )

    def work(monitor: Monitor) -> ResultFolder:
        # The lower bound holds for the study, so for this plan too, unless the study's files have
        # changed since the run. Then the run's own plan would no longer cost the same.
        run_decisions = GivenPlan.of(result.plan).decisions(prepared.instance)
        costs_now = evaluate(prepared.instance, run_decisions).costs
        bound = result.plan.lower_bound if costs_now == result.plan.costs else None
        record = SolverRecord("by hand", 0, 0, 0, "no search")
        plan_result = build_plan(prepared, decisions, bound, record)
        run = monitor.deadline(result.study.solver.time_limit_s)
        budget = TimeBudget.within(run, 0, result.study.solver, monitor)
        plan_result = with_outages_and_years(prepared, plan_result, budget)
        with new_folder(folder) as draft:
            write_result(prepared, plan_result, draft, monitor, run)
        return ResultFolder.read(folder)

    present = partial(present_result, session, name=tr("Edited by hand"))
    session.run_bar.run(tr("Writing the results"), work, present)


def _take_selection(session: Session) -> list[str]:
    """Return the ids of the selected domains and load points, and clear the selection."""
    layers = [layer for role, layer in session.shown.layers().items() if role in _SELECTABLE]
    ids = sorted({row["id"] for layer in layers for row in layer.getSelectedFeatures()})
    if not ids:
        text = tr("Nothing is selected. Press {button}, and click on the map.")
        raise InputError(text.format(button=session.what_if.select_button.text()))
    for layer in layers:
        layer.removeSelection()
    return ids
