"""What the four algorithms do."""

from __future__ import annotations

import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingContext, QgsProcessingException, QgsProject
from qgis.PyQt import sip

from ...core.common.atomic_files import new_folder
from ...core.common.errors import Cancelled, PlannerError
from ...core.model.plan import Plan
from ...core.outputs.formats.geopackage import PLAN_LAYERS_FILE, PREVIEW_FILE
from ...core.outputs.report.plan_report import REPORT_FILE
from ...core.outputs.report.summary import gap_sentence, headline
from ...core.study.file import load_study
from ...core.study.schema import DemandStudy, Study
from ...core.workflow.run import plan_into, preview_into
from ..layout.builder import compose
from ..layout.export import export_layout
from ..maps.result_folder import ResultFolder
from ..maps.result_layers import HIDDEN_AT_FIRST, TITLES, open_result_layer, roles_in
from .context import AlgorithmRun
from .parameters import UNITS

Values = dict[str, Any]
_ASSUMED = ("currency", "network", "economics", "transformers", "conductors", "solver")
_OPTIONS = ("streets", "barriers", "candidates", "staging")


def perform(*arguments: Any) -> Values:
    call = AlgorithmRun(*arguments)
    work = {
        "aggregateloads": _aggregate_loads,
        "plansubstations": _plan_substations,
        "runstudy": _run_study,
        "exportmap": _export_map,
    }[call.algorithm.name()]
    try:
        return work(call)
    except Cancelled:
        return {}
    except (PlannerError, OSError) as error:
        raise QgsProcessingException(str(error)) from None


def _aggregate_loads(call: AlgorithmRun) -> Values:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        study = DemandStudy.from_document(_demand_document(call, folder))
        call.warn(call.in_own_thread(lambda monitor: preview_into(study, folder, monitor))[1])
        roles = {"OUTPUT": "load_points", "OUTPUT_DOMAINS": "domains"}
        return {
            key: _fill_sink(call, key, folder / PREVIEW_FILE, role) for key, role in roles.items()
        }


def _fill_sink(call: AlgorithmRun, name: str, geopackage: Path, role: str) -> str | None:
    layer = open_result_layer(geopackage, role, styled=False)
    sink, target = call.algorithm.parameterAsSink(
        call.values, name, call.context, layer.fields(), layer.wkbType(), layer.crs()
    )
    if sink is None:
        return None
    if not sink.addFeatures(layer.getFeatures()):
        raise OSError(sink.lastError())
    call.style_on_loading(target, role)
    return str(target)


def _plan_substations(call: AlgorithmRun) -> Values:
    out = Path(call.get("FileOutput", "OUTPUT"))
    with new_folder(out) as draft:
        document = _demand_document(call, draft / "inputs", _ASSUMED + _OPTIONS)
        fields = {"id_field": "SITE_ID_FIELD", "name_field": "NAME_FIELD"}
        fields.update(installed_field="INSTALLED_FIELD", cost_field="COST_FIELD")
        if sites := call.layer("SITES", draft / "inputs", **fields):
            document["sites"] = {**sites, "site_cost": call.get("Double", "SITE_COST")}
        _add_context_layers(call, document, draft / "inputs")
        if voltage_kv := call.get("Double", "VOLTAGE_KV"):
            document["network"]["voltage_kv"] = voltage_kv
        plan = _plan(call, Study.from_document(document), draft)
    return _outputs(call, plan, out)


def _run_study(call: AlgorithmRun) -> Values:
    study, out = load_study(call.get("File", "STUDY")), Path(call.get("FileOutput", "OUTPUT"))
    with new_folder(out) as draft:
        plan = _plan(call, study, draft)
    return _outputs(call, plan, out)


def _export_map(call: AlgorithmRun) -> Values:
    result = ResultFolder.read(Path(call.get("File", "PLAN")))
    path, project = Path(call.get("FileOutput", "OUTPUT")), QgsProject()
    roles = [role for role in roles_in(result.geopackage) if role not in HIDDEN_AT_FIRST]
    layers = {role: open_result_layer(result.geopackage, role) for role in roles}
    project.addMapLayers(list(layers.values()))
    paper = ("", "A4", "A3")[call.get("Enum", "PAPER")]
    call.feedback.setProgress(10)
    layout = compose(project, result, layers, paper, call.get("Boolean", "ATLAS"))
    try:
        call.feedback.setProgress(40)
        if call.feedback.isCanceled():
            return {}
        export_layout(layout, path)
    finally:
        sip.delete(layout)  # before the project that it draws
    return {"OUTPUT": str(path)}


def _demand_document(call: AlgorithmRun, copies: Path, keys: tuple[str, ...] = _ASSUMED) -> Values:
    document: Values = {}
    if file := call.get("File", "ASSUMPTIONS"):
        assumed = load_study(file).to_document()
        document = {key: assumed[key] for key in keys if key in assumed}
    document["customers"] = {
        **(call.layer("CUSTOMERS", copies, demand_field="DEMAND_FIELD") or {}),
        "demand_unit": UNITS[call.get("Enum", "DEMAND_UNIT")],
        "scale": call.get("Double", "SCALE"),
        "growth_rate": call.get("Double", "GROWTH_PERCENT") / 100,
    }
    wards = call.layer("DOMAINS", copies, id_field="DOMAIN_ID_FIELD")
    document["domains"] = {"max_mva": call.get("Double", "MAX_MVA") or None}
    document["domains"].update({"method": "polygons", **wards} if wards else {})
    return document


def _add_context_layers(call: AlgorithmRun, document: Values, copies: Path) -> None:
    network = document.setdefault("network", {})
    if streets := call.layer("STREETS", copies):
        document["streets"], network["distance"] = streets, "streets"
    if barriers := call.layer("BARRIERS", copies):
        document["barriers"] = {**barriers, "crossing_cost": call.get("Double", "CROSSING_COST")}
    if count := call.get("Double", "PROPOSE"):
        land = {key: call.layer(key.upper(), copies) for key in ("allowed", "excluded")}
        document["candidates"] = {
            "count": count,
            "site_cost": call.get("Double", "SITE_COST"),
            **land,
        }
    if call.get("Boolean", "CONNECTED"):
        network["connected_areas"] = True


def _plan(call: AlgorithmRun, study: Study, folder: Path) -> Plan:
    if seconds := call.get("Double", "TIME_LIMIT"):
        study = replace(study, solver=replace(study.solver, time_limit_s=seconds))
    plan = call.in_own_thread(lambda monitor: plan_into(study, folder, monitor))
    call.warn(plan.warnings)
    call.feedback.pushInfo(f"{headline(plan, study.currency)} {gap_sentence(plan)}")
    return plan


def _outputs(call: AlgorithmRun, plan: Plan, folder: Path) -> Values:
    outputs = {"OUTPUT": str(folder), "REPORT": str(folder / REPORT_FILE)}
    for role in ("substations", "feeders", "service_areas"):
        outputs[role.upper()] = source = f"{folder / PLAN_LAYERS_FILE}|layername={role}"
        if project := call.context.project():
            details = QgsProcessingContext.LayerDetails(TITLES[role], project, role.upper())
            details.forceName = True
            details.layerSortKey = -list(TITLES).index(role)  # heeded since QGIS 3.32
            call.context.addLayerToLoadOnCompletion(source, details)
            call.style_on_loading(source, role)
    return {**outputs, "TOTAL_COST": plan.costs.total, "LOWER_BOUND": plan.lower_bound}
