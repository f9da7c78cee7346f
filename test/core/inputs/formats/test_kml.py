"""The folders, fields and shapes of KML files."""

import pytest

from substation_planner.core import InputError
from substation_planner.core.common.progress import NO_MONITOR
from substation_planner.core.inputs.formats import gdal
from substation_planner.core.inputs.formats.open_layer import read_layer
from substation_planner.core.inputs.parsing.numbers import read_numbers
from substation_planner.core.study.layers import CustomerLayer

POINT = "<Point><coordinates>15, 45,0</coordinates></Point>"


def mark(kva, shape=POINT):
    data = f'<ExtendedData><Data name="kva"><value>{kva}</value></Data></ExtendedData>'
    return f"<Placemark><name>n{kva}</name>{data if kva else ''}{shape}</Placemark>"


def folder(name, *content):
    return f"<Folder><name>{name}</name>{''.join(content)}</Folder>"


def read(tmp_path, *content, prologue="", **settings):
    document = f"<Document><name>Town</name>{''.join(content)}</Document>"
    (tmp_path / "c.kml").write_text(f"{prologue}<kml>{document}</kml>")
    layer = CustomerLayer(str(tmp_path / "c.kml"), demand_field="kva", **settings)
    return read_layer(layer, NO_MONITOR)


@pytest.mark.parametrize("name", ["Customers", None])
def test_a_folder_includes_its_subfolders(tmp_path, name):
    customers = folder("Customers", mark(1), folder("Later", mark(2), folder("Last", mark(3))))
    table = read(tmp_path, customers, folder("Sites", mark(0)), layer=name)
    assert read_numbers(table, "kva").tolist() == [1, 2, 3]
    assert "the folders inside it: Later, Last" in table.notes[0]


def test_folders_side_by_side_are_left_to_the_planner(tmp_path):
    folders = folder("North", mark(1)), folder("South", mark(2))
    with pytest.raises(InputError, match="name one of the layers .* Town, North, South"):
        read(tmp_path, *folders)
    assert len(read(tmp_path, *folders, layer="Town")) == 2


def test_fields_need_no_driver_of_gdal(tmp_path, monkeypatch):
    monkeypatch.delattr(gdal.GdalLayer, "read")
    balloon = (
        "<description><![CDATA[<table><tr><td>kva</td><td>7</td></tr></table>]]></description>"
    )
    table = read(tmp_path, mark(1), mark(0, balloon + POINT), id_field="name")
    assert table.fields.to_dict("list") == {"name": ["n1", "n0"], "kva": ["1", "7"]}


def test_shapes(tmp_path):
    ring = "<LinearRing><coordinates>{0},{0} {1},{0} {1},{1} {0},{1}</coordinates></LinearRing>"
    polygon = (
        f"<Polygon><outerBoundaryIs>{ring.format(1, 5)}</outerBoundaryIs>"
        f"<innerBoundaryIs>{ring.format(2, 3)}</innerBoundaryIs></Polygon>"
    )
    line = "<LineString><coordinates>1,1\n1,4</coordinates></LineString>"
    broken = "<Point><coordinates/></Point>"
    shapes = [polygon, f"<MultiGeometry>{line}{line}</MultiGeometry>", broken]
    area, lines, nothing = read(tmp_path, *(mark(1, shape) for shape in shapes)).geometry
    assert (area.area, lines.length, nothing) == (15, 6, None)


def test_entities_are_refused(tmp_path):
    with pytest.raises(InputError, match="the file cannot be read"):
        read(tmp_path, mark("&a;"), prologue='<!DOCTYPE kml [<!ENTITY a "1">]>')
