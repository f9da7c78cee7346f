"""Which file of a ZIP archive is read."""

import zipfile

import geopandas as gpd
import pytest
import shapely

from substation_planner.core import InputError
from substation_planner.core.common.progress import NO_MONITOR
from substation_planner.core.inputs.formats.open_layer import read_layer
from substation_planner.core.study.layers import CustomerLayer

DRIVERS = {
    "tab": "MapInfo File",
    "mif": "MapInfo File",
    "gml": "GML",
    "fgb": "FlatGeobuf",
    "sqlite": "SQLite",
    "geojsonl": "GeoJSONSeq",
}


def write(path, kva, **options):
    path.parent.mkdir(exist_ok=True)
    frame = gpd.GeoDataFrame({"kva": [float(kva)]}, geometry=[shapely.Point(15, 45)], crs=4326)
    frame.to_file(path, **options)


def read_zipped(folder, name=None):
    with zipfile.ZipFile(folder / "all.zip", "w") as archive:
        for file in (folder / "in").iterdir():
            archive.write(file, f"new!/{file.name}")
    layer = CustomerLayer(str(folder / "all.zip"), layer=name, demand_field="kva")
    return read_layer(layer, NO_MONITOR)


@pytest.mark.parametrize("suffix", DRIVERS)
def test_any_format_beside_a_table_of_fields(tmp_path, suffix):
    write(tmp_path / f"in/c.{suffix}", 7, driver=DRIVERS[suffix])
    (tmp_path / "in/fields.csv").write_text("field,meaning\nkva,The demand\n")
    table = read_zipped(tmp_path)
    assert (table.fields["kva"].tolist(), table.notes) == ([7], [])


@pytest.mark.parametrize(
    ("name", "kva"),
    [("a", 1), ("A.gpkg", 1), ("new!/a.gpkg", 1), ("b", 2), ("b.gpkg/late", 3), ("late", 3)],
)
def test_a_name_picks_a_file_or_a_layer_in_one(tmp_path, name, kva):
    write(tmp_path / "in/a.gpkg", 1, layer="meters")
    write(tmp_path / "in/b.gpkg", 2, layer="b")
    write(tmp_path / "in/b.gpkg", 3, layer="late")
    assert read_zipped(tmp_path, name).fields["kva"].tolist() == [kva]


def test_an_unknown_name_is_refused_and_a_file_passed_over_is_named(tmp_path):
    write(tmp_path / "in/a.shp", 1)
    write(tmp_path / "in/b.fgb", 2, driver="FlatGeobuf")
    assert "a.shp was read, and not new!/b.fgb" in read_zipped(tmp_path).notes[0]
    with pytest.raises(InputError, match="name one of the layers of all.zip .*a.shp, .*b.fgb"):
        read_zipped(tmp_path, "c")
