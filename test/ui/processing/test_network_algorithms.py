"""The Processing algorithms on designed feeders and existing lines."""

import subprocess
from pathlib import Path

import pytest
from qgis.core import (
    QgsProcessingFeedback,
    QgsProcessingUtils,
)

from substation_planner.core import load_study, read_plan
from support.algorithms import demand_of, run
from support.branched_feeders import branched_study
from support.documents import read
from support.lines import study_with_lines
from support.studies import write_study


def test_runflow_gives_the_figures_and_its_layers_even_over_a_limit(context, tmp_path):
    study = study_with_lines(tmp_path, new_load=True)
    values = {"STUDY": str(study), "YEAR": 0, "OUTPUT": str(tmp_path / "out")}
    outputs = run(context, "runflow", values)
    # 3 MVA at 20 kV are 86.6 A of the conductor's 200 A, before any loss.
    assert outputs["HIGHEST_LOADING"] == pytest.approx(0.433, rel=0.02)
    assert outputs["VIOLATIONS"] == 1
    # Each feeder has 3 km at 0.1 faults, of 1 hour. Only that of B3 keeps one of five out 2 more.
    assert (outputs["SAIFI"], outputs["SAIDI_MINUTES"]) == pytest.approx((0.3, 18 + 12 / 5))
    assert QgsProcessingUtils.mapLayerFromString(outputs["FINDINGS"], context).featureCount() == 1
    loaded = context.layersToLoadOnCompletion()
    names = "SUBSTATIONS", "SECTIONS", "SUPPLY_POINTS", "FINDINGS"
    assert set(loaded) == {outputs[name] for name in names}
    for source, details in loaded.items():
        layer = QgsProcessingUtils.mapLayerFromString(source, context)
        details.postProcessor().postProcessLayer(layer, context, QgsProcessingFeedback())


def test_designed_feeders_are_loaded_styled_and_exported(context, tmp_path):
    values = {"STUDY": str(branched_study(tmp_path / "study")), "OUTPUT": str(tmp_path / "plan")}
    ties = {"BACKFEED": 1, "TIE_COST": 1e7, "EMERGENCY_LOADING_PERCENT": 120}
    outputs = run(context, "runstudy", {**values, **ties})
    design = read(tmp_path / "plan/study.json")["feeder_design"]
    assert design.items() > {"backfeed": "economic", "emergency_loading": 1.2}.items()
    assert outputs["LOWER_BOUND"] is None
    assert outputs["TOTAL_COST"] == read(Path(outputs["NETWORK"]))["costs"]["total"]
    loaded = context.layersToLoadOnCompletion()
    names = ("SUBSTATIONS", "SUPPLY_POINTS", "SECTIONS", "SERVICE_AREAS")
    assert set(loaded) == {outputs[name] for name in names}
    layer = QgsProcessingUtils.mapLayerFromString(outputs["SECTIONS"], context)
    loaded[outputs["SECTIONS"]].postProcessor().postProcessLayer(layer, context, None)
    assert layer.renderer().categories()[0].label() == "Feeder of Thin"
    assert QgsProcessingUtils.mapLayerFromString(outputs["FEEDERS"], context).featureCount() == 2

    export = {"PLAN": outputs["OUTPUT"], "FORMAT": 1, "OUTPUT": str(tmp_path / "network.dss")}
    assert "New Circuit" in Path(run(context, "exportnetwork", export)["OUTPUT"]).read_text()
    export = {"PLAN": outputs["OUTPUT"], "ATLAS": True, "OUTPUT": str(tmp_path / "atlas.pdf")}
    text = subprocess.check_output(["pdftotext", run(context, "exportmap", export)["OUTPUT"], "-"])
    assert text.count(b"Bill of cable and bays") == 2 and b"highest loading" in text


def test_plansubstations_designs_feeders_over_merged_customers(context, town, tmp_path, fake_clock):
    values = {
        **demand_of(town),
        "SITES": str(town.with_name("sites.shp")),
        "INSTALLED_FIELD": "installed",
        "DESIGN_FEEDERS": True,
        "SUPPLY_POINT_MVA": 3,
        "TRANSFORMER_FIELD": "peak_kva",
        "TIME_LIMIT": 1,
        "OUTPUT": str(tmp_path / "plan"),
    }
    plan = read_plan(run(context, "plansubstations", values)["OUTPUT"])
    assert plan.network and 135 / 3 <= len(plan.load_points) < 150
    assert load_study(tmp_path / "plan/study.json").customers[0].transformer_field == "peak_kva"


@pytest.mark.parametrize(
    ("algorithm", "in_legend"), [("runflow", "Open points"), ("runstudy", "New connection")]
)
def test_exportmap_prints_existing_lines_and_their_works(context, tmp_path, algorithm, in_legend):
    study = study_with_lines(tmp_path / "study", new_load=True, solver={"generations": 1})
    outputs = run(context, algorithm, {"STUDY": str(study), "OUTPUT": str(tmp_path / "out")})
    export = {"PLAN": outputs["OUTPUT"], "ATLAS": True, "OUTPUT": str(tmp_path / "map.pdf")}
    file = run(context, "exportmap", export)["OUTPUT"]
    assert in_legend in subprocess.check_output(["pdftotext", file, "-"], text=True)


@pytest.mark.parametrize("has_lines", [True, False])
def test_a_substation_s_page_has_its_ties_in_the_legend_and_the_bill(context, tmp_path, has_lines):
    settings = {"solver": {"generations": 1}, "feeder_design": {}}
    if has_lines:
        study = study_with_lines(tmp_path / "study", **settings)
    else:
        study = write_study(
            tmp_path / "study", [(1, 0, 1), (1, 1, 1)], [(0, 0, "15", "")], **settings
        )
    values = {"STUDY": str(study), "BACKFEED": 2, "TIE_COST": 0, "OUTPUT": str(tmp_path / "out")}
    export = {"PLAN": run(context, "runstudy", values)["OUTPUT"], "ATLAS": True}
    file = run(context, "exportmap", {**export, "OUTPUT": str(tmp_path / "map.pdf")})["OUTPUT"]
    page = subprocess.check_output(["pdftotext", "-f", "2", file, "-"], text=True)
    assert "Switch of a new tie" in page
    assert ("New tie" if has_lines else "Tie, normally open") in page
