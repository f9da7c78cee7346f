"""Files that are damaged, misplaced or too large."""

import struct
import zipfile

import numpy as np
import pytest
import shapely

from substation_planner.core import InputError, load_study
from substation_planner.core.common import limits
from substation_planner.core.common.progress import NO_MONITOR
from substation_planner.core.inputs.formats import gdal
from substation_planner.core.inputs.formats.open_layer import read_layer
from substation_planner.core.study.layers import CustomerLayer
from substation_planner.core.study.schema import Study
from substation_planner.core.workflow.prepare import prepare
from support.studies import ORIGIN, write_layer, write_study

TOWN = np.array([(15.0 + n / 500, 45.1) for n in range(8)])


def prepared(tmp_path, customers=TOWN, sites=TOWN[:1], crs="EPSG:4326", wards=None):
    document = {
        name: {"source": write_layer(tmp_path / f"{name}.gpkg", shapely.points(xy), crs)}
        for name, xy in (("customers", customers), ("sites", sites))
    }
    if wards:
        document["domains"] = {
            "method": "polygons",
            "source": write_layer(tmp_path / "w.gpkg", [wards], crs),
        }
    return prepare(Study.from_document(document), NO_MONITOR)


@pytest.mark.parametrize(
    ("layers", "words"),
    [
        (
            {"sites": TOWN[:1, ::-1]},
            "“sites.gpkg”: .* 4,376 km from “customers.gpkg” .* swapped in one of the two",
        ),
        ({"sites": TOWN[:1] + 9}, "km from “customers.gpkg” .* Check the CRS of both layers"),
        ({"customers": [*TOWN, TOWN[0, ::-1]]}, "row 9: it lies 4,.* X and Y seem to be swapped"),
        ({"customers": [*TOWN, TOWN[0] + 3]}, "row 9: it lies 40. km .* Correct its position"),
        ({"sites": [TOWN[0], (0, 0)]}, "row 2: the site S2 has no position, or 0, 0"),
        ({"crs": "EPSG:32633"}, "its positions look like degrees"),
        (
            {"customers": [ORIGIN[::-1]], "crs": "EPSG:32633"},
            "outside the area .* seem to be swapped",
        ),
        ({"wards": shapely.box(15, 45.2, 15.1, 45.3)}, r"it holds no customer, and lies 11\.1 km"),
    ],
)
def test_misplaced_layers_and_rows(tmp_path, layers, words):
    with pytest.raises(InputError, match=words):
        prepared(tmp_path, **layers)


def test_customers_at_0_0_are_left_out_unless_the_town_is_there(tmp_path):
    customers = prepared(tmp_path, [*TOWN, (0, 0)]).demand.customers
    assert customers.left_out[["row", "reason"]].values.tolist() == [[9, "a position of 0, 0"]]
    local = prepared(tmp_path, [(0, 0), (900, 40)], [(0, 0)], "EPSG:3763")
    assert len(local.demand.customers.ids) == 2


def test_fields_that_name_swapped_axes(tmp_path):
    (tmp_path / "c.csv").write_text("lat,lon\n45.1,15.2\n")
    with pytest.raises(InputError, match="X is “lat” and Y is “lon”. Swap them"):
        read_layer(
            CustomerLayer(str(tmp_path / "c.csv"), crs="EPSG:4326", x_field="lat", y_field="lon"),
            NO_MONITOR,
        )


@pytest.fixture
def shapefile(tmp_path):
    write_layer(tmp_path / "c.shp", shapely.points(TOWN), "EPSG:4326", kva=range(8))
    return CustomerLayer(str(tmp_path / "c.shp"), demand_field="kva")


@pytest.mark.parametrize("suffix", [".shp", ".shx", ".dbf"])
def test_a_shapefile_that_is_cut_short(shapefile, suffix):
    file = shapefile.path.with_suffix(suffix)
    file.write_bytes(file.read_bytes()[:-9])
    with pytest.raises(InputError, match=f"c{suffix} is cut short"):
        read_layer(shapefile, NO_MONITOR)


@pytest.mark.parametrize(
    ("suffix", "words"), [(".dbf", "its .dbf file is missing"), (".prj", "which coordinate system")]
)
def test_a_shapefile_that_lacks_a_part(shapefile, suffix, words):
    shapefile.path.with_suffix(suffix).unlink()
    with pytest.raises(InputError, match=words):
        read_layer(shapefile, NO_MONITOR)


def test_a_deleted_row_makes_no_other_count_twice(shapefile, monkeypatch):
    monkeypatch.setattr(gdal, "SLICE_ROWS", 3)
    data = bytearray(shapefile.path.with_suffix(".dbf").read_bytes())
    header_bytes, row_bytes = struct.unpack_from("<HH", data, 8)
    data[header_bytes + row_bytes] = ord("*")
    shapefile.path.with_suffix(".dbf").write_bytes(data)
    assert read_layer(shapefile, NO_MONITOR).fields["kva"].tolist() == [0, 2, 3, 4, 5, 6, 7]


@pytest.mark.parametrize("suffix", [".gpkg", ".zip", ".xlsx", ".geojson", ".kml", ".docx"])
def test_a_file_that_is_not_what_it_says(tmp_path, suffix):
    (tmp_path / f"c{suffix}").write_bytes(b"\x89PNG" + bytes(range(256)))
    with pytest.raises(InputError, match=f"“c{suffix}”: the file cannot be read"):
        read_layer(CustomerLayer(str(tmp_path / f"c{suffix}")), NO_MONITOR)


def test_an_archive_of_several_layers_needs_a_name_and_stays_in_its_folder(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        for name, x in (("one.csv", 15), ("../two.csv", 16)):
            archive.writestr(name, f"x,y\n{x},45\n")
    settings = {
        "source": str(tmp_path / "a.zip"),
        "crs": "EPSG:4326",
        "x_field": "x",
        "y_field": "y",
    }
    with pytest.raises(InputError, match=r"name one of the layers .* one\.csv, two\.csv"):
        read_layer(CustomerLayer(**settings), NO_MONITOR)
    assert read_layer(CustomerLayer(**settings, layer="two"), NO_MONITOR).geometry[0].x == 16


def test_the_unzipped_size_is_limited(tmp_path, monkeypatch):
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("c.csv", "x,y\n" + "1,1\n" * 10_000)
    monkeypatch.setattr(limits, "FILE_BYTES", 40_003)
    with pytest.raises(InputError, match="unzipped, and the limit is"):
        read_layer(CustomerLayer(str(tmp_path / "a.zip")), NO_MONITOR)


@pytest.mark.parametrize(
    ("limit", "size"), [("ROWS", 4), ("LOAD_POINTS", 4), ("SITES", 2), ("PAIRS", 8)]
)
def test_each_limit_on_both_sides(tmp_path, monkeypatch, limit, size):
    study = load_study(write_study(tmp_path, [(n, 1, 2) for n in range(4)], [(0, 0, "15", "")] * 2))
    monkeypatch.setattr(limits, limit, size)
    assert prepare(study, NO_MONITOR).instance.length_km.shape == (2, 4)
    monkeypatch.setattr(limits, limit, size - 1)
    with pytest.raises(InputError, match=f"and the limit is {size - 1}"):
        prepare(study, NO_MONITOR)


def test_a_shapefile_is_refused_by_its_header_alone(shapefile):
    file = shapefile.path.with_suffix(".dbf")
    data = file.read_bytes()
    file.write_bytes(data[:4] + struct.pack("<I", 10_000_001) + data[8:])
    with pytest.raises(InputError, match="it has 10,000,001 rows, and the limit is 10,000,000"):
        read_layer(shapefile, NO_MONITOR)
