"""A file that is dragged onto the map is read if either QGIS or the core understands it.

Each has four customers of 500 kVA, which makes 2 MVA.
"""

import json
import zipfile

import geopandas as gpd
import pytest
import shapely
from qgis.core import QgsProject

from substation_planner.core import load_study
from substation_planner.core.common.progress import NO_MONITOR
from substation_planner.core.workflow.prepare import aggregate
from support.driving import counted, open_study, pick, press
from support.forms import write_workbook
from support.studies import CRS, LAST_YEAR, ORIGIN, write_layer, write_study

XY = [(500_000 + 400 * n, 5_000_000 + 300 * n) for n in range(4)]
POINTS = gpd.GeoSeries(shapely.points(XY), crs=CRS)
DEGREES = [(point.x, point.y) for point in POINTS.to_crs(4326)]
AS_POINTS = f"xField=x&yField=y&crs={CRS}"


def lines(header, row, xy=XY):
    return header + "".join(f"\n{row.format(x=x, y=y)}" for x, y in xy) + "\n"


def sexagesimal(angle):
    minutes, seconds = divmod(round(angle * 3600, 4), 60)
    return f"{minutes // 60:.0f} {minutes % 60:.0f} {seconds:.4f}"


def with_signs(angle):
    return sexagesimal(angle).replace(" ", "°", 1).replace(" ", "′") + "″"


TITLED = lines("Meters of the town,,\n\nx,y,kva", "{x},{y},500")
# The text of each file, and the options of QGIS's text provider, or None to drag it in.
TEXTS = {
    "title": (TITLED, None),
    "title, as text": (TITLED, "type=csv&geomType=none"),
    "title, skipped": (TITLED, f"type=csv&skipLines=2&{AS_POINTS}"),
    "title and semicolons": (
        lines("Zähler\nRechtswert;Hochwert;Last kW", "{x};{y};500,0"),
        "geomType=none",
    ),
    "units row": (lines("x,y,kva\nm,m,kVA", "{x},{y},500"), None),
    "units row, no name": (lines("x,y,value\nm,m,MWh/month", "{x},{y},204.4"), None),
    "units in cells": (lines("x;y;Wert", "{x};{y};0,5 MVA"), None),
    "degree signs": (
        lines("lon;lat;kva", "{x} E;{y} N;500", [map(with_signs, pair) for pair in DEGREES]),
        None,
    ),
    "one column": (lines("place;kva", "{y:.7f}, {x:.7f};500", DEGREES), None),
    "wkt": (lines("WKT,kva", "POINT ({x} {y}),500"), None),
    "wkt below a title": (lines("Meters\ngeom;kva", "POINT ({x} {y});500"), "geomType=none"),
    "wkt by any name": (lines("at;kva", "POINT ({x} {y});500"), "delimiter=;&wktField=at"),
    "spaces": (lines("x y kva", "{x} {y} 500"), None),
    "spaces, as text": (
        lines("x y kva", "{x} {y} 500,0"),
        f"delimiter=%20&decimalPoint=,&{AS_POINTS}",
    ),
    "colons": (lines("x:y:kva", "{x}:{y}:500"), f"type=csv&delimiter=:&{AS_POINTS}"),
    "regexp": (lines("x  y   kva", "{x} {y}   500"), rf"type=regexp&delimiter=%5Cs+&{AS_POINTS}"),
    "dms": (
        lines("x,y,kva", "{x} E,{y} N,500", [map(sexagesimal, pair) for pair in DEGREES]),
        "type=csv&xField=x&yField=y&xyDms=yes&crs=EPSG:4326",
    ),
}


@pytest.fixture
def picker(panel):
    return panel.form.customers.pickers[0]


def assert_is_read(panel, picker, folder):
    """Give the CRS where nothing does, and check the total, the places and the saved study."""
    if "crs" not in picker.state() and not picker.layers.currentLayer().crs().isValid():
        picker.form.editors["crs"].set(CRS)
    assert counted(panel) == f"4 customers, 2.0 MVA in {LAST_YEAR}"
    panel.form.context.candidates.restore({"count": 1})
    assert "is saved" in press(panel, panel.study_bar.save_button, folder / "saved.json")
    study = load_study(folder / "saved.json")
    found = aggregate(study, NO_MONITOR)[0].customers.xy
    assert found.ravel().tolist() == pytest.approx([v for xy in XY for v in xy], abs=0.05)
    QgsProject.instance().removeAllMapLayers()
    assert open_study(panel, folder / "saved.json") == ""
    assert counted(panel) == f"4 customers, 2.0 MVA in {LAST_YEAR}"
    return study.customers[0]


@pytest.mark.parametrize("name", TEXTS)
def test_text_files(panel, picker, tmp_path, name):
    (text, options), file = TEXTS[name], tmp_path / "c.csv"
    file.write_text(text, encoding="utf-8")
    if options:
        pick(picker, f"{file.as_uri()}?{options}", "delimitedtext")
    else:
        pick(picker, file)
    assert_is_read(panel, picker, tmp_path)


def test_a_table_without_a_header_keeps_its_first_row(panel, picker, tmp_path):
    (tmp_path / "c.csv").write_text(lines("", "{x},{y},500").lstrip())
    pick(picker, tmp_path / "c.csv")
    for number, name in enumerate(("x_field", "y_field", "demand_field"), 1):
        picker.form.editors[name].set(f"field_{number}")
    assert_is_read(panel, picker, tmp_path)


def test_a_zipped_geopackage_and_a_study_that_leaves_the_layer_to_the_core(panel, picker, tmp_path):
    file = tmp_path / "c.gpkg"
    gpd.GeoDataFrame({"note": ["a"] * 4}, geometry=POINTS).to_file(file, layer="notes")
    gpd.GeoDataFrame({"kva": [500] * 4}, geometry=POINTS).to_file(file, layer="meters")
    with zipfile.ZipFile(tmp_path / "c.zip", "w") as archive:
        archive.write(file, "c.gpkg")
    pick(picker, f"/vsizip/{tmp_path}/c.zip/c.gpkg|layername=meters")
    assert_is_read(panel, picker, tmp_path)
    for source in ("c.gpkg", "c.zip"):
        customers = {"source": source, "demand_field": "kva"}
        study = {"customers": customers, "candidates": {"count": 1}}
        (tmp_path / "s.json").write_text(json.dumps(study))
        assert open_study(panel, tmp_path / "s.json") == ""
        assert counted(panel) == f"4 customers, 2.0 MVA in {LAST_YEAR}"


def test_a_workbook_with_a_title(panel, picker, tmp_path):
    rows = [["Meters"], [], ["x", "y", "kva"], *([x, y, 500] for x, y in XY)]
    pick(picker, write_workbook(tmp_path / "c.xlsx", rows)["source"])
    assert assert_is_read(panel, picker, tmp_path).path == tmp_path / "c.xlsx"


@pytest.mark.parametrize("source", ["/vsizip/{}/c.csv", "/vsizip/{}", "{}"])
def test_a_zipped_table_with_a_title(panel, picker, tmp_path, source):
    with zipfile.ZipFile(tmp_path / "c.zip", "w") as archive:
        archive.writestr("c.csv", TITLED)
    pick(picker, source.format(tmp_path / "c.zip"))
    assert assert_is_read(panel, picker, tmp_path).path == tmp_path / "c.zip"


@pytest.mark.parametrize(("ending", "name"), [("", "a"), ("|layerid=0", "a"), ("|layerid=1", "b")])
def test_a_geopackage_layer_without_a_name(panel, picker, tmp_path, ending, name):
    for each in "ab":
        frame = gpd.GeoDataFrame({"kva": [500 if each == name else 1] * 4}, geometry=POINTS)
        frame.to_file(tmp_path / "c.gpkg", layer=each)
    pick(picker, f"{tmp_path / 'c.gpkg'}{ending}")
    assert assert_is_read(panel, picker, tmp_path).layer == name


def test_the_key_field_as_id(panel, picker, tmp_path):
    pick(picker, write_layer(tmp_path / "c.gpkg", POINTS, kva=[500] * 4))
    picker.form.editors["id_field"].set("fid")
    saved = assert_is_read(panel, picker, tmp_path)
    assert (saved.id_field, saved.path) == ("fid", tmp_path / "c.gpkg")


def test_a_filter_on_columns_that_qgis_has_wrong_is_explained(panel, picker, tmp_path):
    (tmp_path / "c.csv").write_text(TITLED)
    layer = pick(picker, tmp_path / "c.csv")
    picker.form.editors["crs"].set(CRS)
    layer.setSubsetString("field_3 = '500'")
    assert "QGIS does not show its field “x”" in counted(panel)


def test_a_study_keeps_a_layer_of_unusual_shapes(panel, tmp_path):
    line = shapely.LineString([ORIGIN, ORIGIN + 2000])
    (tmp_path / "streets.csv").write_text(f'id;geom\n1;"{line.wkt}"\n')
    yard = write_layer(tmp_path / "yard.gpkg", [line], installed=["30"])
    file = write_study(tmp_path, [(1, 0, 4)], [], streets={"source": "streets.csv", "crs": CRS})
    document = json.loads(file.read_text())
    file.write_text(
        json.dumps({**document, "sites": {"source": yard, "installed_field": "installed"}})
    )
    open_study(panel, file)
    assert counted(panel, panel.form.sites_label) == "1 existing, 30 MVA; 0 candidates"
    press(panel, panel.study_bar.save_button, tmp_path / "again.json")
    assert load_study(tmp_path / "again.json").streets.path == tmp_path / "streets.csv"


@pytest.mark.parametrize("name", ["wards.dxf", "wards.shp"])
def test_closed_lines_as_wards(panel, picker, tmp_path, name):
    pick(picker, write_layer(tmp_path / "c.gpkg", POINTS, kva=[500] * 4))
    rings = [shapely.box(*ORIGIN + (x, -9), *ORIGIN + (x + 800, 999)).exterior for x in (-99, 701)]
    pick(panel.form.wards, write_layer(tmp_path / name, map(shapely.LineString, rings)))
    panel.form.refresh_layers()
    panel.form.wards.form.editors["crs"].set(CRS)
    panel.form.domains.editors["method"].set("polygons")
    assert press(panel, panel.form.preview_button).startswith("2 load points of 1 to 1 MVA")
