"""Does the work of the four Processing algorithms that `algorithms` declares.

All but the map export turn their parameters into a study (the settings of a run) and hand it to the
core. A "document" is a study as a dictionary of JSON values. A "domain" is the small area whose
customers are summed into one "load point". A result layer's "role" is the name of what it shows,
such as "substations" or "feeders".
"""

from __future__ import annotations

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
from qgis.PyQt import sip

from ...core.common.atomic_files import new_folder
from ...core.common.errors import Cancelled, PlannerError
from ...core.common.file_locks import temporary_folder
from ...core.common.progress import Monitor
from ...core.model.plan import Plan
from ...core.outputs.formats.geopackage import PLAN_LAYERS_FILE, PREVIEW_FILE, read_layers
from ...core.outputs.report.claims import gap_sentence
from ...core.outputs.report.plan_report import REPORT_FILE
from ...core.outputs.report.summary import headline
from ...core.study.file import load_study
from ...core.study.schema import DemandStudy, Study
from ...core.workflow.run import plan_into, preview_into
from ..layout.builder import build_layout
from ..layout.export import export_layout
from ..maps.result_folder import ResultFolder
from ..maps.result_layers import HIDDEN_AT_FIRST, LAYER_TITLES, open_result_layer, roles_in
from .context import AlgorithmRun
from .parameters import UNITS
from .sinks import OutputLayer, fill_sink

Values = dict[str, Any]
# The keys that are taken from the study that the parameter ASSUMPTIONS names.
_ASSUMPTION_KEYS = ("currency", "network", "economics", "transformers", "conductors", "solver")
# These are taken from it too when a plan is made, and not only load points.
_PLAN_OPTION_KEYS = ("streets", "barriers", "candidates", "staging")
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
        "plansubstations": _plan_substations,
        "runstudy": _run_study,
        "exportmap": _export_map,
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
        study = DemandStudy.from_document(_demand_document(run, folder))

        def work(monitor: Monitor) -> tuple[dict[str, OutputLayer], tuple[str, ...]]:
            _, warnings = preview_into(study, folder, monitor)
            frames = read_layers(folder / PREVIEW_FILE, *roles.values())
            return {role: OutputLayer.of(frame) for role, frame in frames}, warnings

        layers, warnings = run.in_own_thread(work)
    run.warn(warnings)
    return {key: fill_sink(run, key, layers[role], role) for key, role in roles.items()}


def _plan_substations(run: AlgorithmRun) -> Values:
    """Build a study from the parameters and plan it. The result keeps copies of its layers."""
    result_folder = Path(run.get("FileOutput", "OUTPUT"))
    with new_folder(result_folder) as draft:
        copies_folder = draft / "inputs"
        document = _demand_document(run, copies_folder, _ASSUMPTION_KEYS + _PLAN_OPTION_KEYS)
        sites = run.layer(
            "SITES",
            copies_folder,
            id_field="SITE_ID_FIELD",
            name_field="NAME_FIELD",
            installed_field="INSTALLED_FIELD",
            cost_field="COST_FIELD",
        )
        if sites:
            document["sites"] = {**sites, "site_cost": run.get("Double", "SITE_COST")}
        _add_context_layers(run, document, copies_folder)
        if voltage_kv := run.get("Double", "VOLTAGE_KV"):
            document["network"]["voltage_kv"] = voltage_kv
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
    """Draw the plan in a result folder as a print layout, and export that to a file."""
    result = ResultFolder.read(Path(run.get("File", "PLAN")))
    path = Path(run.get("FileOutput", "OUTPUT"))
    project = QgsProject()  # a separate one, so that the open project is left alone
    roles = [role for role in roles_in(result.geopackage) if role not in HIDDEN_AT_FIRST]
    layers = {role: open_result_layer(result.geopackage, role) for role in roles}
    project.addMapLayers(list(layers.values()))
    paper = _PAPERS[run.get("Enum", "PAPER")]
    run.feedback.setProgress(10)
    layout = build_layout(project, result, layers, paper, run.get("Boolean", "ATLAS"))
    try:
        run.feedback.setProgress(40)
        if run.feedback.isCanceled():
            return {}
        export_layout(layout, path)
    finally:
        sip.delete(layout)  # before the project that it draws
    return {"OUTPUT": str(path)}


def _demand_document(
    run: AlgorithmRun, copies_folder: Path, keys: tuple[str, ...] = _ASSUMPTION_KEYS
) -> Values:
    """Return a document with the customers and domains that the parameters give.

    Their layers are copied into `copies_folder`. If the parameter ASSUMPTIONS names a study, the
    document also has that study's values for `keys`.
    """
    document: Values = {}
    if file := run.get("File", "ASSUMPTIONS"):
        assumptions = load_study(file).to_document()
        document = {key: assumptions[key] for key in keys if key in assumptions}
    document["customers"] = {
        **(run.layer("CUSTOMERS", copies_folder, demand_field="DEMAND_FIELD") or {}),
        "demand_unit": UNITS[run.get("Enum", "DEMAND_UNIT")],
        "scale": run.get("Double", "SCALE"),
        "growth_rate": run.get("Double", "GROWTH_PERCENT") / 100,
    }
    wards = run.layer("DOMAINS", copies_folder, id_field="DOMAIN_ID_FIELD")
    document["domains"] = {"max_mva": run.get("Double", "MAX_MVA") or None}
    if wards:
        document["domains"].update(method="polygons", **wards)
    return document


def _add_context_layers(run: AlgorithmRun, document: Values, copies_folder: Path) -> None:
    """Add any streets, barriers, proposed sites and connected areas to the document.

    A parameter that is blank leaves what the document has from the study of assumptions.
    """
    network = document.setdefault("network", {})
    if streets := run.layer("STREETS", copies_folder):
        document["streets"] = streets
        network["distance"] = "streets"
    if barriers := run.layer("BARRIERS", copies_folder):
        document["barriers"] = barriers
    crossing_cost = run.get("Double", "CROSSING_COST")
    if "barriers" in document and crossing_cost is not None:
        document["barriers"]["crossing_cost"] = crossing_cost
    # The land is passed on even if no site is proposed, so that the run warns that it is unused.
    for key in ("allowed", "excluded"):
        if land := run.layer(key.upper(), copies_folder):
            document.setdefault("candidates", {})[key] = land
    if count := run.get("Double", "PROPOSE"):
        site_cost = run.get("Double", "SITE_COST")
        document.setdefault("candidates", {}).update(count=count, site_cost=site_cost)
    if run.get("Boolean", "CONNECTED"):
        network["connected_areas"] = True


def _plan(run: AlgorithmRun, study: Study, folder: Path) -> Plan:
    """Plan the study into `folder`, within any time limit, and log the warnings and a summary."""
    if seconds := run.get("Double", "TIME_LIMIT"):
        study = replace(study, solver=replace(study.solver, time_limit_s=seconds))
    plan = run.in_own_thread(lambda monitor: plan_into(study, folder, monitor))
    run.warn(plan.warnings)
    run.feedback.pushInfo(f"{headline(plan, study.currency)} {gap_sentence(plan)}")
    return plan


def _plan_outputs(run: AlgorithmRun, plan: Plan, folder: Path) -> Values:
    """Return the outputs of a finished plan, and ask QGIS to load its three main layers.

    A step of a model loads nothing, because the model decides what its user sees.
    """
    outputs = {"OUTPUT": str(folder), "REPORT": str(folder / REPORT_FILE)}
    for role in ("substations", "feeders", "service_areas"):
        source = f"{folder / PLAN_LAYERS_FILE}|layername={role}"
        outputs[role.upper()] = source
        if (project := run.context.project()) and not run.is_step_of_model:
            details = QgsProcessingContext.LayerDetails(LAYER_TITLES[role], project, role.upper())
            details.forceName = True
            details.layerSortKey = -list(LAYER_TITLES).index(role)  # heeded since QGIS 3.32
            run.context.addLayerToLoadOnCompletion(source, details)
            run.style_on_loading(source, role)
    return {**outputs, "TOTAL_COST": plan.costs.total, "LOWER_BOUND": plan.lower_bound}
