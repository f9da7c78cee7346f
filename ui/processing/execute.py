"""Does the work of the Processing algorithms that `algorithms` declares.

All but the exports turn their parameters into a study (the settings of a run) and hand it to the
core. A "document" is a study as a dictionary of JSON values. A "domain" is the small area whose
customers are summed into one "load point". A result layer's "role" is the name of what it shows,
such as "substations" or "feeders".
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProject,
)
from qgis.PyQt.QtCore import QCoreApplication

from ...core.common.atomic_files import new_folder
from ...core.common.errors import Cancelled, PlannerError
from ...core.common.file_locks import temporary_folder
from ...core.common.formatting import abbreviated_list
from ...core.common.progress import Monitor
from ...core.model.network_evaluation import Reliability
from ...core.model.plan import Plan
from ...core.outputs.formats.geopackage import (
    FLOW_LAYERS_FILE,
    NEEDS_LAYERS_FILE,
    PLAN_LAYERS_FILE,
    PREVIEW_FILE,
    read_layers,
)
from ...core.outputs.formats.network_json import NETWORK_FILE
from ...core.outputs.report.claims import gap_sentence
from ...core.outputs.report.flow_summary import flow_figures, flow_headline
from ...core.outputs.report.plan_report import REPORT_FILE
from ...core.outputs.report.summary import headline
from ...core.study.file import load_study
from ...core.study.schema import DemandStudy, Study
from ...core.workflow.export_network import export_network
from ...core.workflow.flow import flow_into
from ...core.workflow.needs import needs_into
from ...core.workflow.run import plan_into, preview_into
from ...i18n import tr
from ..common.programs import PROGRAMS
from ..layout.builder import layout_of
from ..layout.export import export_layout
from ..layout.map_view import MapView, PanelChoices
from ..maps.result_folder import read_run
from ..maps.result_layers import (
    LAYER_TITLES,
    NETWORK_ROLES,
    open_result_layer,
    roles_in,
    shown_at_first,
)
from .context import AlgorithmRun
from .documents import demand_document, plan_document, with_design
from .sinks import OutputLayer, fill_sink

Values = dict[str, Any]
# The options of the parameter PAPER, in its order. The blank one lets the layout choose.
_PAPERS = ("", "A4", "A3")


def run_algorithm(
    algorithm: QgsProcessingAlgorithm,
    values: Values,
    context: QgsProcessingContext,
    feedback: QgsProcessingFeedback,
) -> Values:
    """Run an algorithm, and return its outputs by name. A cancelled run has none.

    Bad input and file errors are raised as QgsProcessingException, which QGIS shows plainly.
    """
    run = AlgorithmRun(algorithm, values, context, feedback)
    work_by_id = {
        "aggregateloads": _aggregate_loads,
        "findneeds": _find_needs,
        "runflow": _run_flow,
        "plansubstations": _plan_substations,
        "runstudy": _run_study,
        "exportmap": _export_map,
        "exportnetwork": _export_network,
    }
    work = work_by_id[algorithm.name()]
    try:
        return work(run)
    except Cancelled:
        return {}
    except (PlannerError, OSError) as error:
        raise QgsProcessingException(str(error)) from None


def _aggregate_loads(run: AlgorithmRun) -> Values:
    """Sum the customers into load points, and write those and their domains to the outputs."""
    roles = {"OUTPUT": "load_points", "OUTPUT_DOMAINS": "domains"}
    with temporary_folder() as folder:
        study = DemandStudy.from_document(demand_document(run, folder))

        def work(monitor: Monitor) -> tuple[dict[str, OutputLayer], tuple[str, ...]]:
            _, warnings = preview_into(study, folder, monitor)
            frames = read_layers(folder / PREVIEW_FILE, *roles.values())
            return {role: OutputLayer.of(frame) for role, frame in frames}, warnings

        layers, warnings = run.in_own_thread(work)
    run.warn(warnings)
    return {key: fill_sink(run, key, layers[role], role) for key, role in roles.items()}


def _find_needs(run: AlgorithmRun) -> Values:
    """Work out what becomes of a saved study's substations if nothing is built."""
    study, folder = load_study(run.get("File", "STUDY")), Path(run.get("FileOutput", "OUTPUT"))
    with new_folder(folder) as draft:
        needs = run.in_own_thread(lambda monitor: needs_into(study, draft, monitor))
    run.warn(needs.warnings)
    years = [x.first_overload_year for x in needs.substations if x.first_overload_year is not None]
    roles = {"SUBSTATIONS": "today_substations", "SERVICE_AREAS": "today_areas"}
    return {
        **_folder_outputs(run, folder, NEEDS_LAYERS_FILE, roles),
        "HEADROOM": f"{folder / NEEDS_LAYERS_FILE}|layername=headroom",
        "OVERLOADED": len(years),
        "FIRST_YEAR": needs.first_year + min(years) - 1 if years else None,
    }


def _run_flow(run: AlgorithmRun) -> Values:
    """Run the power flow of a saved study's existing lines."""
    study, folder = load_study(run.get("File", "STUDY")), Path(run.get("FileOutput", "OUTPUT"))
    year = run.get("Int", "YEAR")
    with new_folder(folder) as draft:
        flow = run.in_own_thread(lambda monitor: flow_into(study, draft, monitor, year))
    run.warn((*flow.warnings, *flow.violations))
    run.feedback.pushInfo(" ".join([flow_headline(flow), *flow_figures(flow)]))
    shown = ("substations", *NETWORK_ROLES, *(["findings"] if flow.findings else []))
    roles = {role.upper(): role for role in shown}
    figures = {
        "LOSS_KW": flow.loss_kw,
        "LOWEST_VOLTAGE": flow.lowest_voltage_pu,
        "HIGHEST_LOADING": flow.highest_loading,
        **(_reliability_outputs(flow.reliability) if flow.reliability else {}),
    }
    # A figure of only some feeders would pass for that of all.
    is_solved = flow.feeders and not any(math.isnan(x.loss_kw) for x in flow.feeders)
    return {
        "FINDINGS": None,
        **_folder_outputs(run, folder, FLOW_LAYERS_FILE, roles),
        **{name: figure if is_solved else None for name, figure in figures.items()},
        "NETWORK": str(folder / NETWORK_FILE),
        "VIOLATIONS": len(flow.violations),
    }


def _plan_substations(run: AlgorithmRun) -> Values:
    """Build a study from the parameters and plan it. The result keeps copies of its layers."""
    result_folder = Path(run.get("FileOutput", "OUTPUT"))
    with new_folder(result_folder) as draft:
        document = plan_document(run, draft / "inputs")
        plan = _plan(run, Study.from_document(document), draft)
    return _plan_outputs(run, plan, result_folder)


def _run_study(run: AlgorithmRun) -> Values:
    """Plan the study in a saved file."""
    study = load_study(run.get("File", "STUDY"))
    result_folder = Path(run.get("FileOutput", "OUTPUT"))
    with new_folder(result_folder) as draft:
        plan = _plan(run, study, draft)
    return _plan_outputs(run, plan, result_folder)


def _export_map(run: AlgorithmRun) -> Values:
    """Draw the plan or the need in a folder as a print layout, and export that to a file."""
    result = read_run(Path(run.get("File", "PLAN")))
    path = Path(run.get("FileOutput", "OUTPUT"))
    project = QgsProject()  # a separate one, so that the open project is left alone
    roles = shown_at_first(roles_in(result.geopackage))
    layers = {role: open_result_layer(result.geopackage, role) for role in roles}
    project.addMapLayers(list(layers.values()))
    if "works" in roles:  # The map of works does not show them, but its locators do.
        areas = open_result_layer(result.geopackage, "service_areas")
        layers["service_areas"] = project.addMapLayer(areas, False)
    paper = _PAPERS[run.get("Enum", "PAPER")]
    view = MapView(project, result, layers, PanelChoices())

    def warn(older: Sequence[Path]) -> None:  # An algorithm cannot ask, and replaces its outputs.
        text = tr("The further pages replace these files: {files}.")
        run.feedback.pushWarning(text.format(files=abbreviated_list([x.name for x in older])))

    steps = export_layout(layout_of(view, paper, run.get("Boolean", "ATLAS")), path, warn)
    try:
        for progress in steps:
            run.feedback.setProgress(100 * progress.fraction)
            QCoreApplication.processEvents()  # This runs on the main thread, where Cancel is heard.
            if run.feedback.isCanceled():
                return {}
    finally:
        steps.close()
        project.layoutManager().clear()  # before the layers that the layout draws
    return {"OUTPUT": str(path)}


def _export_network(run: AlgorithmRun) -> Values:
    """Write the designed network in a folder for a power flow program."""
    file_format = list(PROGRAMS)[run.get("Enum", "FORMAT")]
    folder, path = run.get("File", "PLAN"), run.get("FileOutput", "OUTPUT")
    return {"OUTPUT": str(run.in_own_thread(lambda _: export_network(folder, file_format, path)))}


def _plan(run: AlgorithmRun, study: Study, folder: Path) -> Plan:
    """Plan the study into `folder`, within any time limit, and log the warnings and a summary."""
    if seconds := run.get("Double", "TIME_LIMIT"):
        study = replace(study, solver=replace(study.solver, time_limit_s=seconds))
    study = with_design(run, study)
    plan = run.in_own_thread(lambda monitor: plan_into(study, folder, monitor))
    run.warn(plan.warnings)
    run.feedback.pushInfo(f"{headline(plan, study.currency)} {gap_sentence(plan)}")
    return plan


def _plan_outputs(run: AlgorithmRun, plan: Plan, folder: Path) -> Values:
    """Return the outputs of a finished plan, and ask QGIS to load its main layers."""
    lines = NETWORK_ROLES if plan.network else ("feeders",)
    roles = {role.upper(): role for role in ("substations", *lines, "service_areas")}
    outputs = _folder_outputs(run, folder, PLAN_LAYERS_FILE, roles)
    if plan.network:  # The whole feeders are not loaded, as they would hide their sections.
        outputs["FEEDERS"] = f"{folder / PLAN_LAYERS_FILE}|layername=feeders"
        outputs["NETWORK"] = str(folder / NETWORK_FILE)
        outputs |= _reliability_outputs(plan.network.reliability)
    return {**outputs, "TOTAL_COST": plan.costs.total, "LOWER_BOUND": plan.lower_bound}


def _reliability_outputs(reliability: Reliability) -> Values:
    return {"SAIFI": reliability.saifi, "SAIDI_MINUTES": reliability.saidi_minutes}


def _folder_outputs(run: AlgorithmRun, folder: Path, file: str, roles: dict[str, str]) -> Values:
    """Return a result's folder, report and layers. `roles` has each layer's by its output's name.

    QGIS is asked to load the layers, except in a model, which decides what its user sees.
    """
    outputs = {"OUTPUT": str(folder), "REPORT": str(folder / REPORT_FILE)}
    for name, role in roles.items():
        outputs[name] = source = f"{folder / file}|layername={role}"
        if (project := run.context.project()) and not run.is_step_of_model:
            details = QgsProcessingContext.LayerDetails(LAYER_TITLES[role], project, name)
            details.forceName = True
            details.layerSortKey = -list(LAYER_TITLES).index(role)  # heeded since QGIS 3.32
            run.context.addLayerToLoadOnCompletion(source, details)
            run.style_on_loading(source, role, folder / file)
    return outputs
