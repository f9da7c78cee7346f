"""Positions in degrees with minutes and seconds, in one column, and as the text of shapes."""

import pytest
import shapely

from substation_planner.core import InputError
from support.tables import table_of, warned

BRAGA = (-8.425, 41.5525)  # 8°25'30" W, 41°33'09" N


def placed(tmp_path, header, *lines, crs="EPSG:4326"):
    names = header.split("\t")
    fields = {"x_field": names[0], "y_field": names[-1]}
    text = "".join(f"{line}\tid\n" for line in (header, *lines)).replace("\tid", "\tname", 1)
    return table_of(tmp_path, text, crs=crs, **fields)


@pytest.mark.parametrize(
    "line",
    [
        "8°25'30\"W\t41°33'09\"N",
        "8º 25’ 30,0’’ O\t41º 33’ 9,0’’ N",
        "W 8°25.5′\tN 41°33.15′",
        "-8°25′30″\t41°33′9″",
        "-8 25 30\t41 33 9",
        "-8:25:30\t+41:33:09",
        "8d25m30s W\t41d33m9s",
        "8,425° Oeste\t41,5525° Norte",
        "0082530W\t413309N",
        "00825.5W\t4133.15N",
        "\u22128,425\t41.5525",
    ],
)
def test_degrees_in_two_fields(tmp_path, line):
    assert placed(tmp_path, "x\ty", line).geometry[0].coords[0] == pytest.approx(BRAGA)


@pytest.mark.parametrize(
    ("line", "xy", "words"),
    [
        ("13°24' O\t52°30' N", (13.4, 52.5), "read as east"),
        ("4°54' O\t52°21' N", (4.9, 52.35), "read as east"),
        ("4°30' O\t48°24' N", (-4.5, 48.4), "read as west"),
        ("58°24' O\t34°36' S", (-58.4, -34.6), "read as west"),
        ("-0°30'\t51°30'", (-0.5, 51.5), ""),
    ],
)
def test_hemispheres(tmp_path, line, xy, words):
    table = placed(tmp_path, "x\ty", line)
    assert table.geometry[0].coords[0] == pytest.approx(xy)
    assert words in warned(table)


@pytest.mark.parametrize(
    ("name", "cell", "is_guess"),
    [
        ("Coordenadas", "41.5525, -8.425", True),
        ("p", "(41.5525,-8.425)", True),
        ("p", "41,5525; -8,425", True),
        ("p", "41,5525, -8,425", True),
        ("p", "41,5525,-8,425", True),
        ("p", "41,5525 -8,425", True),
        ("p", "41 33 9 -8 25 30", True),
        ("LatLng", "41.5525 -8.425", False),
        ("lon_lat", "-8.425, 41.5525", False),
        ("xy", "[-8.425, 41.5525]", False),
        ("p", "41°33'09\"N 8°25'30\"W", False),
        ("p", "8°25'30\"W, 41°33'09\"N", False),
        ("p", "N 41° 33.15' W 8° 25.5'", False),
        ("p", "413309N0082530W", False),
        ("p", "{'lon': -8.425, 'lat': 41.5525}", False),
        ("p", "POINT (-8.425 41.5525)", False),
    ],
)
def test_one_field_with_both(tmp_path, name, cell, is_guess):
    table = placed(tmp_path, name, cell, "N/A")
    assert table.geometry[0].coords[0] == pytest.approx(BRAGA)
    assert table.geometry[1] is None
    assert ("read as latitude 41.5525 and longitude -8.425" in warned(table)) == is_guess


def test_a_number_above_ninety_is_the_longitude_and_metres_start_with_x(tmp_path):
    assert placed(tmp_path, "p", "139.7, 35.7").geometry[0].coords[0] == (139.7, 35.7)
    metres = placed(tmp_path, "p", "500007,5 5000003,5", crs="EPSG:32633")
    assert metres.geometry[0].coords[0] == (500007.5, 5000003.5)


def test_metres_with_separators_and_codes_for_no_position(tmp_path):
    table = placed(tmp_path, "x\ty", "500.007 m\t5.000.003 m", "-9999\t-9999", crs="EPSG:32633")
    assert table.geometry.tolist() == [shapely.Point(500_007, 5_000_003), None]
    assert placed(tmp_path, "x\ty", "-9999\t45.5").geometry[0] is None


@pytest.mark.parametrize(
    ("header", "line", "crs", "words"),
    [
        ("x\ty", "41°33' N\t8°25' W", 4326, "row 2: X is “41°33' N” .* Swap them"),
        ("x\ty", "8°75' W\t41°33' N", 4326, "row 2: “8°75' W” in the field “x” is not a number"),
        ("x\ty", "8°25' W\t41°33' N", 3763, "look like degrees"),
        ("p", "41,5525", 4326, "row 2: “41,5525” .* is not a pair of coordinates"),
    ],
)
def test_what_is_no_position(tmp_path, header, line, crs, words):
    with pytest.raises(InputError, match=words):
        placed(tmp_path, header, line, crs=f"EPSG:{crs}")


@pytest.mark.parametrize("separator", [",", ";", "\t", "|"])
@pytest.mark.parametrize("vertices", [3, 30_000])
def test_well_known_text_with_any_separator_and_length(tmp_path, separator, vertices):
    line = shapely.LineString([(n, n % 2) for n in range(vertices)])
    cell = f'"{line.wkt}"' if separator == "," else line.wkt
    table = table_of(tmp_path, f"id{separator}Geometria\n" + f"a{separator}{cell}\n" * 2)
    assert table.geometry.tolist() == [line, line]


@pytest.mark.parametrize(
    ("cell", "code"),
    [
        ("SRID=3763;POINT(1.5 2)", 3763),
        ("POINT (1,5 2)", None),
        ("0101000020B30E0000000000000000F83F0000000000000040", 3763),
        ('{"type": "Point", "coordinates": [1.5, 2]}', 4326),
    ],
)
def test_the_shapes_that_databases_export(tmp_path, cell, code):
    table = table_of(tmp_path, f"id\tshape\na\t{cell}\n")
    assert table.geometry[0].coords[0] == (1.5, 2)
    assert (table.crs and table.crs.to_epsg()) == code


def test_a_lone_column_of_shapes_with_one_cut_short(tmp_path):
    table = table_of(tmp_path, "WKT\nLINESTRING (0 0, 1 1)\nLINESTRING (0 0, 1\n")
    assert table.geometry.tolist() == [shapely.LineString([(0, 0), (1, 1)]), None]
    assert "cut short, so they have no position (rows 3)" in warned(table)
