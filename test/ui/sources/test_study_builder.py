"""Every kind of layer gives in the panel what a clean file gives on the command line."""

import json

import geopandas as gpd
import pytest
from pyproj import Transformer
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsField,
    QgsProject,
    QgsVectorFileWriter,
    QgsVectorLayer,
    QgsVectorLayerJoinInfo,
)
from qgis.PyQt.QtCore import QVariant

from substation_planner.core import load_study
from substation_planner.core.common.progress import NO_MONITOR
from substation_planner.core.workflow.prepare import aggregate
from support.driving import counted, layer_named, open_study, plan, press
from support.forms import FORMS
from support.studies import CRS, ORIGIN, write_study


def saved_load_points(panel, file):
    assert "The study is saved" in press(panel, panel.study_bar.save_button, file)
    return aggregate(load_study(file), NO_MONITOR)[1]


@pytest.fixture(scope="module")
def clean(town):
    return aggregate(load_study(town), NO_MONITOR)[1]


@pytest.mark.parametrize("form", FORMS)
def test_a_study_of_awkward_files_opens_in_the_panel(panel, town, clean, tmp_path, form):
    document = load_study(town).to_document()
    document["customers"][0].update(
        FORMS[form](gpd.read_file(town.with_name("customers.shp")), tmp_path)
    )
    (tmp_path / "study.json").write_text(json.dumps(document))
    QgsProject.instance().setCrs(QgsCoordinateReferenceSystem("EPSG:4326"))
    assert open_study(panel, tmp_path / "study.json") == ""
    points = saved_load_points(panel, tmp_path / "again.json")
    assert points.xy == pytest.approx(clean.xy, abs=0.05, rel=0)
    assert points.mva == pytest.approx(clean.mva, abs=1e-9, rel=0)


def filtered(layer, _):
    layer.setSubsetString("id <= '0000100'")
    return "peak_kva", lambda row: row["peak_kva"] * (row["id"] <= "0000100")


def virtual(layer, _):
    layer.addExpressionField("peak_kva * 2", QgsField("doubled", QVariant.Double))
    return "doubled", lambda row: row["peak_kva"] * 2


def edited(layer, _):
    layer.startEditing()
    layer.changeAttributeValue(0, layer.fields().indexOf("peak_kva"), 5000.0)
    return "peak_kva", lambda row: 5000 if row["id"] == "0000001" else row["peak_kva"]


def joined(layer, folder):
    (folder / "rates.csv").write_text('class;kva\nhome;"1,5"\nshop;10\nindustry;100\n')
    rates = QgsProject.instance().addMapLayer(QgsVectorLayer(str(folder / "rates.csv"), "rates"))
    join = QgsVectorLayerJoinInfo()
    join.setJoinLayer(rates)
    join.setJoinFieldName("class")
    join.setTargetFieldName("class")
    join.setUsingMemoryCache(True)
    layer.addJoin(join)
    return "rates_kva", lambda row: {"home": 1.5, "shop": 10, "industry": 100}[row["class"]]


@pytest.mark.parametrize("change", [filtered, virtual, edited, joined])
def test_a_layer_counts_as_qgis_shows_it(panel, town, tmp_path, change):
    open_study(panel, town)
    field, kva = change(layer_named("Customers"), tmp_path)
    panel.form.customers.pickers[0].form.editors["demand_field"].set(field)
    rows = gpd.read_file(town.with_name("customers.shp")).to_dict("records")
    total = saved_load_points(panel, tmp_path / "study.json").mva.sum()
    assert total == pytest.approx(sum(map(kva, rows)) / 1000 * 1.12**6, abs=1e-9)
    layer_named("Customers").rollBack()


def test_a_database_layer(panel, town, clean, tmp_path):
    open_study(panel, town)
    options, file = QgsVectorFileWriter.SaveVectorOptions(), str(tmp_path / "db.sqlite")
    options.driverName, options.layerName = "SpatiaLite", "meters"
    context = QgsProject.instance().transformContext()
    QgsVectorFileWriter.writeAsVectorFormatV3(layer_named("Customers"), file, context, options)
    layer = QgsVectorLayer(f"dbname='{file}' table=\"meters\" (geometry)", "Meters", "spatialite")
    panel.form.customers.pickers[0].layers.setLayer(QgsProject.instance().addMapLayer(layer))
    assert saved_load_points(panel, tmp_path / "s.json").mva == pytest.approx(clean.mva, abs=1e-9)


def test_a_wrong_unit_is_pointed_out_before_a_run(panel, town):
    open_study(panel, town)
    panel.form.customers.pickers[0].form.editors["demand_unit"].set("MVA")
    assert "Check the demand's unit" in counted(panel)


def test_the_culprits_are_ringed_until_the_next_command(panel, tmp_path):
    open_study(panel, write_study(tmp_path, [(1, 0, 4), (90, 0, 9)], [(0, 0, "30", "")]))
    assert "No site reaches these load points" in press(panel, panel.run_bar.plan_button)
    (ring,) = panel.highlight.bands[0].asGeometry().asMultiPoint()
    assert (ring.x(), ring.y()) == pytest.approx(ORIGIN + (90_000, 0))
    assert panel.iface.mapCanvas().extent().contains(ring)
    press(panel, panel.form.preview_button)
    assert not panel.highlight.bands


def test_rings_and_zooms_find_their_place_on_a_map_in_another_crs(panel, tmp_path):
    canvas = panel.iface.mapCanvas()
    QgsProject.instance().setCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
    canvas.setDestinationCrs(QgsProject.instance().crs())
    on_map = Transformer.from_crs(CRS, 3857, always_xy=True).transform
    loads, sites = [(1, 0, 4), (90, 0, 9)], [(0, 0, "30", ""), (91, 1, "30", "")]
    open_study(panel, write_study(tmp_path / "a", loads, sites[:1]))
    press(panel, panel.run_bar.plan_button)
    (ring,) = panel.highlight.bands[0].asGeometry().asMultiPoint()
    assert (ring.x(), ring.y()) == pytest.approx(on_map(*ORIGIN + (90_000, 0)))
    plan(panel, write_study(tmp_path / "b", loads, sites))
    table = panel.result_tab.table
    table.itemClicked.emit(table.topLevelItem(0), 0)
    assert table.topLevelItem(0).text(0) == "S1"
    own, other = (on_map(*ORIGIN + (1000 * x, 0)) for x in (1, 90))
    view = canvas.extent()
    assert view.contains(*own) and view.center().distance(*own) < view.center().distance(*other) / 2
