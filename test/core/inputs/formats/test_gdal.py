"""Layers, keys, field names, encodings and paths of the files that GDAL reads."""

import warnings
from pathlib import Path

import geopandas as gpd
import pytest
import shapely

from substation_planner.core import InputError, load_study
from substation_planner.core.common.progress import NO_MONITOR
from substation_planner.core.inputs.formats import gdal
from substation_planner.core.inputs.formats.encoding_names import codec_name
from substation_planner.core.inputs.formats.open_layer import read_rows
from substation_planner.core.inputs.parsing.texts import read_texts
from substation_planner.core.outputs.formats.geopackage import read_layers, write_layers
from substation_planner.core.sample.files import write_sample
from substation_planner.core.study.layers import CustomerLayer
from support.tables import table_of


def points(**columns):
    count = len(next(iter(columns.values())))
    return gpd.GeoDataFrame(columns, geometry=[shapely.Point(15, 45)] * count, crs=4326)


def texts(path, field, **settings):
    layer = CustomerLayer(str(path), id_field=field, **settings)
    return read_texts(read_rows(layer, NO_MONITOR), field)


def test_the_only_layer_with_the_fields_needs_no_name(tmp_path):
    for name, field in (("sites", "mva"), ("meters", "kva"), ("plots", "mva")):
        points(**{field: [name]}).to_file(tmp_path / "c.gpkg", layer=name)
    assert texts(tmp_path / "c.gpkg", "kva") == ["meters"]
    with pytest.raises(InputError, match="name one of the layers"):
        texts(tmp_path / "c.gpkg", "mva")


@pytest.mark.parametrize("key", ["fid", "OBJECTID"])
def test_a_key_is_a_field(tmp_path, key):
    points(**{key: [7, 40]}, kva=[1, 2]).to_file(tmp_path / "c #1.gpkg", FID=key)
    assert texts(tmp_path / "c #1.gpkg", key) == ["7", "40"]


def test_the_ids_of_geojson_features(tmp_path):
    feature = '{"type": "Feature", "id": 40, "properties": {"kva": 1}, "geometry": null}'
    (tmp_path / "c.geojson").write_text(f'{{"type": "FeatureCollection", "features": [{feature}]}}')
    assert texts(tmp_path / "c.geojson", "id") == ["40"]


def test_cut_names_that_collide_are_left_to_the_planner(tmp_path):
    file = tmp_path / "c.shp"
    points(load_kw_20=[1], load_kw__1=[2], peak_load_=[3]).to_file(file)
    with pytest.raises(InputError, match="“load_kw_2035” may be any of load_kw_20, load_kw__1"):
        texts(file, "load_kw_2035")
    with pytest.raises(InputError, match="are both cut to “peak_load_”"):
        texts(file, "peak_load_id", demand_field="peak_load_kva")
    assert texts(file, "load_kw__1") + texts(file, "peak_load_kva") == ["2", "3"]


@pytest.mark.parametrize(
    ("qt_name", "codec", "text"),
    [
        ("windows-949", "cp949", "똠방 변전소"),
        ("EUC-KR", "cp949", "똠방"),
        ("Shift_JIS", "cp932", "髙﨑①変電所"),
        ("GB2312", "gbk", "镕变电站"),
        ("windows-874", "cp874", "สถานีไฟฟ้า…"),
        ("x-mac-centraleurroman", "mac-latin2", "Łódź"),
        ("Apple Roman", "mac-roman", "Évora"),
        ("IBM00858", "cp858", "5 €"),
    ],
)
def test_qts_names_for_encodings(tmp_path, qt_name, codec, text):
    file = tmp_path / "s.shp"
    points(name=["#" * 30]).to_file(file)
    data = file.with_suffix(".dbf").read_bytes()
    file.with_suffix(".dbf").write_bytes(data.replace(b"#" * 30, text.encode(codec).ljust(30)))
    assert texts(file, "name", encoding=qt_name) == [text]
    file.with_suffix(".cpg").write_text(qt_name)
    assert texts(file, "name") == [text]
    table = table_of(tmp_path, f"name\n{text}\n".encode(codec), id_field="name", encoding=qt_name)
    assert read_texts(table, "name") == [text]


def test_other_spellings_of_encodings():
    names = ["ANSI 1251", "88591", "ISO-8859-8-I", "windows-28592", "65001", "TSCII", "base64", ""]
    codecs = ["cp1251", "iso8859-1", "iso8859-8", "iso8859-2", "utf-8", None, None, None]
    assert [*map(codec_name, names)] == codecs


@pytest.mark.parametrize("has_links", [True, False])
@pytest.mark.parametrize("name", ["new!/c.gpkg", "a.zip!/b;c!.gpkg"])
def test_a_path_that_looks_like_an_archive(tmp_path, monkeypatch, name, has_links):
    def refuse(*_arguments, **_options):
        raise PermissionError

    if not has_links:
        monkeypatch.setattr(Path, "symlink_to", refuse)
    monkeypatch.chdir(tmp_path)
    file = tmp_path / name
    file.parent.mkdir()
    write_layers({"one": points(a=["x"]), "two": points(b=["y"])}, file, NO_MONITOR)
    assert [name for name, _ in read_layers(file)] == ["one", "two"]
    assert texts(file, "b") == ["y"]
    assert sorted(tmp_path.rglob("*")) == [file.parent, file]


def test_the_sample_in_a_folder_with_an_exclamation_mark(tmp_path):
    study = load_study(write_sample(tmp_path / "new!" / "town", 100))
    assert len(read_rows(study.customers[0], NO_MONITOR)) == 100


def test_a_read_leaves_warnings_on_and_shows_our_own_bugs(tmp_path, monkeypatch):
    class Faulty:
        def checkpoint(self):
            warnings.warn("from another plugin", stacklevel=1)
            raise ValueError("a bug")

    points(a=[1]).to_file(tmp_path / "c.gpkg")
    source = gdal.GdalLayer(CustomerLayer("c.gpkg"), tmp_path / "c.gpkg")
    with (
        pytest.warns(UserWarning, match="another plugin"),
        pytest.raises(ValueError, match="a bug"),
    ):
        source.read(["a"], Faulty())
