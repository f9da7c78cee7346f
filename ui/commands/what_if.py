"""What the buttons of the What if tab do."""

from __future__ import annotations

import statistics
import tempfile
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransform, QgsProject

from ...core.common.atomic_files import new_folder
from ...core.common.errors import InputError
from ...core.common.progress import Monitor
from ...core.evaluation.evaluate import appraise
from ...core.model.evaluation import Appraisal
from ...core.model.given_plan import GivenPlan
from ...core.model.plan import SolverRecord
from ...core.study.schema import Study
from ...core.workflow.budget import Slot
from ...core.workflow.plan_substations import accept, completed
from ...core.workflow.prepare import Prepared, prepare
from ...core.workflow.run import write_result
from ...i18n import tr
from ..common.folders import fresh_folder
from ..form.layer_picker import LayerPicker
from ..maps.candidate_tool import add_candidate, candidates_layer
from ..maps.result_folder import Result
from ..sources.study_builder import Request
from .show_result import present_result
from .study import plan

if TYPE_CHECKING:
    from ..panel.dock import Panel


def load(panel: Panel) -> None:
    result = panel.shown
    work = partial(prepare, result.study, places=GivenPlan.of(result.plan).places)
    present = partial(panel.what_if.load, result)
    panel.runner.run(tr("Reading the run's layers"), work, present)


def add_candidates(panel: Panel) -> None:
    canvas, first = panel.iface.mapCanvas(), panel.form.sites.pickers[0]
    crs: QgsCoordinateReferenceSystem = canvas.mapSettings().destinationCrs()
    if not crs.isValid():
        raise InputError(tr("The map has no CRS yet. Add your customers' layer first."))
    layer, cost = candidates_layer(panel.home, crs), _usual_site_cost(first)
    if picker := panel.form.sites.include(layer):
        picker.form.editors["site_cost"].set(cost)
    panel.candidate_tool.layer_id = layer.id()
    canvas.setMapTool(panel.candidate_tool)
    panel.messages.note(
        tr(
            "Click to add a candidate, drag one to move it, or right-click to remove it. Their "
            "site cost is on the Study tab."
        )
    )


def propose_now(panel: Panel) -> None:
    """The proposals become the planner's own candidates, which a run does not move."""
    request = Request(panel.form.state(), Study)
    count = panel.form.terrain.candidates.editors["count"]
    if not count.get():
        raise InputError(tr("Say how many sites to propose."))

    def work(monitor: Monitor) -> Prepared:
        with tempfile.TemporaryDirectory() as folder:
            return prepare(request.study(Path(folder), monitor), monitor)

    def present(prepared: Prepared) -> None:
        add_candidates(panel)
        crs, project = QgsCoordinateReferenceSystem(prepared.demand.crs), QgsProject.instance()
        layer = project.mapLayer(panel.candidate_tool.layer_id)
        to_layer = QgsCoordinateTransform(crs, layer.crs(), project)
        for site in prepared.case.sites:
            if site.is_proposed:
                add_candidate(layer, to_layer.transform(site.x, site.y), site.site_cost)
        count.set(0)

    panel.runner.run(tr("Proposing sites"), work, present)


def _usual_site_cost(picker: LayerPicker) -> float:
    """What the planner's other candidates cost, so that a new one does not win for being free."""
    layer, state = picker.layers.currentLayer(), picker.state()
    costs = []
    for row in layer.getFeatures() if layer and "cost_field" in state else ():
        with suppress(TypeError, ValueError):
            costs.append(float(row[state["cost_field"]]))
    return statistics.median([cost for cost in costs if cost > 0] or [state["site_cost"]])


def select_domains(panel: Panel) -> None:
    layers = panel.shown.layers()
    panel.iface.setActiveLayer(layers.get("domains") or layers.get("load_points"))
    panel.iface.actionSelectRectangle().trigger()


def pin(panel: Panel) -> None:
    loads, site = _take_selection(panel), panel.what_if.sites
    panel.form.directives.put("pins", dict.fromkeys(loads, site.currentData()))
    text = tr("Load points pinned to {site}: {count}. Press Plan again.")
    panel.messages.success(text.format(site=site.currentText(), count=len(loads)))


def unpin(panel: Panel) -> None:
    panel.form.directives.put("pins", dict.fromkeys(_take_selection(panel)))
    panel.messages.success(tr("The selected load points are not pinned."))


def move(panel: Panel) -> None:
    panel.what_if.move_here(_take_selection(panel))


def show_hand_plan(panel: Panel, appraisal: Appraisal) -> None:
    """Ring what breaks a limit, and draw the feeders that were moved."""
    (result, prepared), given = panel.what_if.loaded, panel.what_if.given
    site_xy = {site.id: (site.x, site.y) for site in prepared.case.sites}
    links = [
        (site_xy[given.assignment[point.id]], (point.x, point.y))
        for point in result.plan.load_points
        if given.assignment[point.id] != result.plan.assignment[point.id]
    ]
    panel.highlight.show(prepared.places(appraisal.breaches), result.plan.crs, links)


def plan_again(panel: Panel) -> None:
    plan(panel, replace(panel.shown.plan, assignment=dict(panel.what_if.given.assignment)))


def keep(panel: Panel) -> None:
    result, prepared = panel.what_if.loaded
    decisions = panel.what_if.given.decisions(prepared.case)
    folder = fresh_folder(panel.home, tr("{title} by hand").format(title=result.study.title))

    def work(monitor: Monitor) -> Result:
        # The bound holds for the study, so for this plan too, unless its files have changed since.
        same = appraise(prepared.case, GivenPlan.of(result.plan).decisions(prepared.case)).costs
        bound = result.plan.lower_bound if same == result.plan.costs else None
        outcome = accept(prepared, decisions, bound, SolverRecord("by hand", 0, 0, 0, "no search"))
        outcome = completed(prepared, outcome, Slot(result.study.solver, monitor))
        with new_folder(folder) as draft:
            write_result(prepared, outcome, draft, monitor)
        return Result.read(folder)

    panel.runner.run(tr("Writing the results"), work, partial(present_result, panel))


def _take_selection(panel: Panel) -> list[str]:
    layers = [x for role, x in panel.shown.layers().items() if role in ("domains", "load_points")]
    ids = sorted({row["id"] for layer in layers for row in layer.getSelectedFeatures()})
    if not ids:
        raise InputError(tr("Nothing is selected. Press Select domains, and click on the map."))
    for layer in layers:
        layer.removeSelection()
    return ids
