import subprocess
import tempfile
from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pytest
from qgis.core import (
    QgsExpressionContextScope,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelOutput,
    QgsProcessingUtils,
)

from substation_planner.core import load_study, read_plan
from substation_planner.core.common.progress import NO_MONITOR
from substation_planner.core.study.assumptions import LeadYears
from substation_planner.core.study.feeder_design import BACKFEED_LABELS
from substation_planner.core.study.file import save_study
from substation_planner.core.study.layers import DEMAND_UNITS, HvLines, Layer
from substation_planner.core.workflow.prepare import aggregate
from substation_planner.ui.processing.parameters import BACKFEEDS, UNITS
from substation_planner.ui.sources.snapshot import Snapshot
from support.algorithms import demand_of, run
from support.two_substations import two_substations


def test_the_units_are_the_studys():
    assert set(UNITS) == set(DEMAND_UNITS)
    assert BACKFEEDS == BACKFEED_LABELS


def test_aggregateloads_gives_the_studys_load_points(context, town):
    outputs = run(context, "aggregateloads", {**demand_of(town), "OUTPUT": "memory:"})
    layer = QgsProcessingUtils.mapLayerFromString(outputs["OUTPUT"], context)
    points = aggregate(load_study(town), NO_MONITOR)[1]
    found = {row["id"]: row["mva"] for row in layer.getFeatures()}
    assert found == pytest.approx(dict(zip(points.ids, points.mva)))


def test_aggregateloads_gives_whole_layers_and_leaves_no_file(context, town, tmp_path, monkeypatch):
    temporary, domains_file = tmp_path / "temporary", tmp_path / "domains.gpkg"
    temporary.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(temporary))
    values = {**demand_of(town), "OUTPUT": "memory:", "OUTPUT_DOMAINS": str(domains_file)}
    outputs = run(context, "aggregateloads", values)
    assert not list(temporary.iterdir())
    points = QgsProcessingUtils.mapLayerFromString(outputs["OUTPUT"], context)
    assert points.fields().names() == ["fid", "id", "mva", "customers"]
    assert [
        (field.isNumeric(), field.length(), field.precision()) for field in points.fields()
    ] == [(is_number, 0, 0) for is_number in (True, False, True, True)]
    assert sum(row["customers"] for row in points.getFeatures()) == 600
    domains = gpd.read_file(domains_file)
    assert points.crs().authid() == domains.crs.to_string() == "EPSG:32633"
    assert domains["mva"].sum() == pytest.approx(135, rel=1e-3)
    assert (domains["mva_per_km2"] * domains.area / 1e6).sum() == pytest.approx(135, rel=1e-3)
    assert set(domains.geom_type) == {"MultiPolygon"}


def test_plansubstations_reports_progress_and_styles_its_layers(
    context, town, tmp_path, fake_clock
):
    sites = {"SITES": str(town.with_name("sites.shp")), "INSTALLED_FIELD": "installed"}
    values = {
        **demand_of(town),
        **sites,
        "VOLTAGE_KV": 22,
        "TIME_LIMIT": 3,
        "OUTPUT": str(tmp_path),
    }
    feedback, variables = QgsProcessingFeedback(), QgsExpressionContextScope()
    variables.setVariable("model_name", "A planner's own variable, which makes this no model")
    context.expressionContext().appendScope(variables)
    outputs = run(context, "plansubstations", values, feedback)
    assert outputs["TOTAL_COST"] == read_plan(tmp_path).costs.total
    assert 2 < read_plan(tmp_path).solver.seconds < 3
    assert load_study(tmp_path / "study.json").network.voltage_kv == 22
    assert load_study(tmp_path / "study.json").customers[0].path.exists()
    assert feedback.progress() > 10
    layer = QgsProcessingUtils.mapLayerFromString(outputs["SUBSTATIONS"], context)
    details = context.layerToLoadOnCompletionDetails(outputs["SUBSTATIONS"])
    details.postProcessor().postProcessLayer(layer, context, feedback)
    assert layer.labelsEnabled()
    assert len(context.layersToLoadOnCompletion()) == 3


def test_cancel_writes_nothing_and_bad_input_is_a_plain_message(context, town, tmp_path):
    feedback, out = QgsProcessingFeedback(), tmp_path / "out"
    feedback.progressChanged.connect(feedback.cancel)
    run(context, "runstudy", {"STUDY": str(town), "TIME_LIMIT": 100, "OUTPUT": str(out)}, feedback)
    assert not out.exists()
    with pytest.raises(QgsProcessingException, match="row 1: “.*” in the field “class” is not a"):
        run(
            context,
            "aggregateloads",
            {**demand_of(town), "DEMAND_FIELD": "class", "OUTPUT": "memory:"},
        )


def test_a_model_chains_a_run_to_its_map_and_loads_no_layer(context, town, tmp_path):
    model, source = QgsProcessingModelAlgorithm(), QgsProcessingModelChildParameterSource
    fixed = source.fromStaticValue
    steps = {
        "runstudy": {"STUDY": fixed(str(town)), "TIME_LIMIT": fixed(0.5)},
        "exportmap": {"PLAN": source.fromChildOutput("runstudy", "OUTPUT")},
    }
    for name, inputs in steps.items():
        child = QgsProcessingModelChildAlgorithm(f"substationplanner:{name}")
        child.setChildId(name)
        for key, value in inputs.items():
            child.addParameterSources(key, [value])
        if name == "exportmap":
            output = QgsProcessingModelOutput("map")
            output.setChildId(name)
            output.setChildOutputName("OUTPUT")
            child.setModelOutputs({"map": output})
        model.addChildAlgorithm(child)
    model.updateDestinationParameters()
    (destination,) = model.destinationParameterDefinitions()
    model.run(
        {destination.name(): str(tmp_path / "m.svg")}, context, QgsProcessingFeedback(), {}, False
    )
    assert "<svg" in (tmp_path / "m.svg").read_text(encoding="utf-8")
    assert not [source for source in context.layersToLoadOnCompletion() if ".gpkg" in source]


def test_plansubstations_on_the_map_with_no_sites(context, town, tmp_path, fake_clock):
    river = str(town.with_name("river.shp"))
    layers = {"STREETS": str(town.with_name("streets.shp")), "BARRIERS": river, "EXCLUDED": river}
    values = {**demand_of(town), **layers, "PROPOSE": 8, "CONNECTED": True, "CROSSING_COST": 9e3}
    run(context, "plansubstations", {**values, "TIME_LIMIT": 2, "OUTPUT": str(tmp_path)})
    study = load_study(tmp_path / "study.json")
    assert (study.network.distance, study.barriers.crossing_cost) == ("streets", 9e3)
    assert (study.candidates.excluded.path.exists(), read_plan(tmp_path).islands) == (True, 0)


def small_plan(context, town, folder, **values):
    sites = {"SITES": str(town.with_name("sites.shp")), "INSTALLED_FIELD": "installed"}
    feedback = QgsProcessingFeedback()
    values = {**demand_of(town), **sites, **values, "TIME_LIMIT": 1, "OUTPUT": str(folder)}
    run(context, "plansubstations", values, feedback)
    return load_study(folder / "study.json"), feedback.textLog()


def test_layers_that_are_given_but_unused_get_a_warning(context, town, tmp_path):
    streets = Layer(str(town.with_name("streets.shp")))
    save_study(replace(load_study(town), streets=streets), tmp_path / "assumptions.json")
    land = {
        "ALLOWED": str(town.with_name("wards.shp")),
        "EXCLUDED": str(town.with_name("river.shp")),
    }
    assumptions = str(tmp_path / "assumptions.json")
    _, log = small_plan(context, town, tmp_path / "out", ASSUMPTIONS=assumptions, **land)
    assert "streets in “streets.shp” are not used" in log
    assert "allowed plots in “wards” are not used" in log
    assert "excluded land in “river” is not used" in log


def test_parameters_add_to_the_land_and_barriers_of_the_assumptions(context, town, tmp_path):
    values = {
        "ASSUMPTIONS": str(town.with_name("study-on-the-map.json")),
        "ALLOWED": str(town.with_name("wards.shp")),
        "CROSSING_COST": 1234,
    }
    study, log = small_plan(context, town, tmp_path, **values)
    land = study.candidates
    assert (land.count, land.allowed.title, land.excluded.title) == (6, "wards", "river.shp")
    assert (study.barriers.crossing_cost, "not used" in log) == (1234, False)


def test_copying_the_layers_counts_towards_the_time_limit(
    context, town, tmp_path, fake_clock, monkeypatch
):
    write = Snapshot.write

    def slow_write(*arguments):
        fake_clock.seconds += 10
        write(*arguments)

    monkeypatch.setattr(Snapshot, "write", slow_write)
    small_plan(context, town, tmp_path)
    assert read_plan(tmp_path).solver.seconds > 30


def two_substation_values(folder, study):
    """The town that is planned by hand as layers, with its study as the assumptions."""
    save_study(study, folder / "assumptions.json")
    for name in ("loads", "sites"):
        table = pd.read_csv(folder / f"{name}.csv")
        points = gpd.points_from_xy(table.x, table.y, crs=study.customers[0].crs)
        gpd.GeoDataFrame(table, geometry=points).to_file(folder / f"{name}.geojson")
    return {
        "ASSUMPTIONS": str(folder / "assumptions.json"),
        "CUSTOMERS": str(folder / "loads.geojson"),
        "DEMAND_FIELD": "mva",
        "DEMAND_UNIT": UNITS.index("MVA"),
        "SITES": str(folder / "sites.geojson"),
        "SITE_ID_FIELD": "id",
        "INSTALLED_FIELD": "installed",
        "OUTPUT": str(folder / "out"),
    }


def test_the_fields_about_today_reach_the_plan(context, tmp_path):
    loads = {"from": ["S1", "S2", "S2"], "share": [1, 0.5, 1], "start": [2000, 2000, 2031]}
    study = two_substations(tmp_path, loads, {"peak": [6, None, None]})
    fields = {"SUPPLIER_FIELD": "from", "SCALE_FIELD": "share", "YEAR_FIELD": "start"}
    values = {**two_substation_values(tmp_path, study), **fields, "PEAK_FIELD": "peak"}
    run(context, "plansubstations", values)
    first, second = read_plan(tmp_path / "out").needs.substations
    assert first.load_mva == pytest.approx([6] * 5)
    assert second.load_mva == pytest.approx([3.5, 3.5, 7.5, 7.5, 7.5])


def test_the_options_add_to_those_of_the_assumptions(context, town, tmp_path):
    lines = HvLines(str(town.with_name("streets.shp")), cost_per_km=7)
    assumed = replace(load_study(town), hv_lines=lines, alternatives=True)
    lead = replace(assumed.economics, lead_years=LeadYears(1, 3))
    save_study(replace(assumed, economics=lead, staging=False), file := tmp_path / "assumed.json")
    values = {"REPLACE_UNITS": True, "REMOVAL_COST": 5, "LEAD_EXPANSION": 2, "HV_COST_PER_KM": 9}
    study, _ = small_plan(context, town, tmp_path / "out", ASSUMPTIONS=str(file), **values)
    assert (study.hv_lines.path.name, study.hv_lines.cost_per_km) == ("streets.shp", 9)
    assert (study.alternatives, study.staging, study.network.replace_units) == (True, True, True)
    assert (study.economics.lead_years, study.economics.removal_cost) == (LeadYears(2, 3), 5)


def test_hv_lines_without_a_cost_get_a_warning(context, town, tmp_path):
    values = {"HV_LINES": str(town.with_name("streets.shp")), "EXISTING_FEEDERS": True}
    study, log = small_plan(context, town, tmp_path, **values)
    assert (study.network.existing_feeders, study.staging, study.alternatives) == (
        True,
        False,
        False,
    )
    assert "connecting to them is free" in log


def test_findneeds_gives_the_first_overload_and_loads_today_s_layers(context, tmp_path):
    two_substations(tmp_path)
    values = {"STUDY": str(tmp_path / "study.json"), "OUTPUT": str(tmp_path / "out")}
    outputs = run(context, "findneeds", values)
    # S1's 14 MVA pass its limit of 16 in the second year. S2 stays below its 8.
    assert (outputs["OVERLOADED"], outputs["FIRST_YEAR"]) == (1, 2031)
    assert Path(outputs["REPORT"]).exists()
    assert QgsProcessingUtils.mapLayerFromString(outputs["HEADROOM"], context).featureCount() == 10
    for source, details in context.layersToLoadOnCompletion().items():
        layer = QgsProcessingUtils.mapLayerFromString(source, context)
        details.postProcessor().postProcessLayer(layer, context, QgsProcessingFeedback())
        assert layer.featureCount() == 2
    assert len(context.layersToLoadOnCompletion()) == 2
    run(context, "exportmap", {"PLAN": outputs["OUTPUT"], "OUTPUT": str(tmp_path / "need.pdf")})
    text = subprocess.check_output(["pdftotext", tmp_path / "need.pdf", "-"], text=True)
    assert "exceeded at S1 from 2031" in text and "Over its limit later" in text
