"""Encodings, delimited text, and numbers stored as text."""

import math

import geopandas as gpd
import pytest
import shapely

from substation_planner.core import InputError
from substation_planner.core.common.progress import NO_MONITOR
from substation_planner.core.inputs.formats.open_layer import read_rows
from substation_planner.core.inputs.parsing.numbers import read_numbers
from substation_planner.core.inputs.parsing.texts import read_texts
from substation_planner.core.study.layers import CustomerLayer
from support.forms import write_workbook
from support.studies import write_layer
from support.tables import table_of

NAMES = {
    "cp1252": ["São João", "Água Longa", "Évora"],
    "cp1256": ["همدان", "پست مركزي", "شهرك مدني"],
    "cp932": ["東京変電所", "新宿", "さくら町"],
    "cp1251": ["Северная", "Центр"],
}


def numbers_of(tmp_path, cells, other="1", **settings):
    text = "v;x\n" + "".join(f"{cell};{other}\n" for cell in cells)
    return table_of(tmp_path, text, demand_field="v", growth_field="x", **settings)


@pytest.mark.parametrize("encoding", [*NAMES, "utf-8", "utf-16-le", "utf-16-be", "utf-32"])
def test_names_in_a_text_file(tmp_path, encoding):
    names = NAMES.get(encoding, [name for names in NAMES.values() for name in names])
    text = "name,the_number_of_it\n" + "".join(f"{name},1000\n" for name in names)
    table = table_of(tmp_path, text.encode(encoding), id_field="name")
    assert read_texts(table, "name") == names
    assert [encoding in note for note in table.notes] == [True] * (encoding in NAMES)


@pytest.mark.parametrize("cpg", ["right", "none", "wrong"])
@pytest.mark.parametrize("encoding", NAMES)
def test_names_in_a_shapefile(tmp_path, encoding, cpg):
    names, file = NAMES[encoding], tmp_path / "s.shp"
    blanks = [str(number) * 30 for number in range(len(names))]
    gpd.GeoDataFrame(
        {"name": blanks}, geometry=[shapely.Point(1, 1)] * len(names), crs=4326
    ).to_file(file)
    data = file.with_suffix(".dbf").read_bytes()
    for blank, name in zip(blanks, names):
        data = data.replace(blank.encode(), name.encode(encoding).ljust(30))
    file.with_suffix(".dbf").write_bytes(data)
    file.with_suffix(".cpg").write_text({"right": f"ANSI {encoding[2:]}"}.get(cpg, "UTF-8"))
    if cpg == "none":
        file.with_suffix(".cpg").unlink()
    table = read_rows(CustomerLayer(str(file), id_field="name"), NO_MONITOR)
    assert read_texts(table, "name") == names
    assert bool(table.notes) == (cpg != "right")


def test_a_given_encoding_is_used_and_a_false_one_is_refused(tmp_path):
    content = "name\nŁódź\n".encode("cp1250")
    assert read_texts(table_of(tmp_path, content, id_field="name", encoding="cp1250"), "name") == [
        "Łódź"
    ]
    for encoding, words in (
        ("utf-8", "its text is not utf-8"),
        ("klingon", "not a known encoding"),
    ):
        with pytest.raises(InputError, match=words):
            table_of(tmp_path, content, encoding=encoding)


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1,250", "2,5"], [1.25, 2.5]),
        (["1,250", "2.5"], [1250, 2.5]),
        (["1,250", "1,000,000"], [1250, 1e6]),
        (["1.250", "2,5"], [1250, 2.5]),
        (["0,250", "1,250"], [0.25, 1.25]),
        (["1 250,5", "2\u00a0000", "3\u202f000", "4'000"], [1250.5, 2000, 3000, 4000]),
        (["۱۲٫۵", "۱٬۲۵۰", "٣", "１２"], [12.5, 1250, 3, 12]),
        (["1,25,000", "1,5E+3"], None),
        (["1,25,000.5", "\u22125", "1E3", ".5"], [125000.5, -5, 1000, 0.5]),
        (["N/D", "", "-", "#N/A", "7"], [math.nan] * 4 + [7]),
    ],
)
def test_a_column_is_decided_as_a_whole(tmp_path, cells, values):
    table = numbers_of(tmp_path, cells)
    if values is None:
        with pytest.raises(InputError, match="row 3: “1,5E.3” .* but “1,25,000” in row 2"):
            read_numbers(table, "v")
    else:
        assert read_numbers(table, "v") == pytest.approx(values, nan_ok=True)


def test_what_stays_ambiguous_is_said(tmp_path):
    with pytest.raises(InputError, match=r"row 3: “1,250” in the field “v” can mean 1250 or 1\.25"):
        read_numbers(numbers_of(tmp_path, ["7", "1,250"]), "v")
    beside_commas = numbers_of(tmp_path, ["1.250"], other="0,5")
    assert read_numbers(beside_commas, "v") == [1250]
    assert "“1.250” in the field “v” can mean 1.25 or 1250" in beside_commas.notes[0]
    assert read_numbers(numbers_of(tmp_path, ["1,250"], other="0,5"), "v") == [1.25]
    assert read_numbers(numbers_of(tmp_path, ["1,250"], decimal="point"), "v") == [1250]
    table = numbers_of(tmp_path, ["1.250"])
    assert read_numbers(table, "v") == [1.25]
    assert "taken as a decimal point" in table.notes[0]


@pytest.mark.parametrize("cell", ["12 kVA", "1 2", "1.2.3", "inf", "1e999", "0x10", "1_000", "e5"])
def test_other_text_stops_the_run(tmp_path, cell):
    with pytest.raises(InputError, match=f"row 3: “{cell}” in the field “v” is not a number"):
        read_numbers(numbers_of(tmp_path, ["1", cell]), "v")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("v,w\n1,2\n3,4,5\n", "row 3: it has more cells than the header"),
        ('v,w\n1,2\n3,"4\n5,6\n', "row 3: it cannot be split into cells"),
        ("v,v\n1,2\n", "two columns are called “v”"),
        ("v,w\n", "it has no rows"),
        ("", "there is no field “v”"),
    ],
)
def test_a_broken_table(tmp_path, content, words):
    with pytest.raises(InputError, match=words):
        table_of(tmp_path, content, demand_field="v")


def test_rows_are_numbered_as_the_user_sees_them(tmp_path):
    text = table_of(tmp_path, "sep=;\nTitle\nv;w\n1;2\n\n3;4\n", demand_field="v")
    book = write_workbook(tmp_path / "b.xlsx", [[], ["Title"], ["v", "w"], [1, 2], [], [3, 4]])
    sheet = read_rows(CustomerLayer(book["source"], demand_field="v"), NO_MONITOR)
    assert text.rows.tolist() == sheet.rows.tolist() == [4, 6]


def test_whole_number_ids_with_a_blank_stay_whole(tmp_path):
    source = write_layer(tmp_path / "c.gpkg", [shapely.Point(1, 1)] * 2, code=[12.0, None])
    assert read_texts(read_rows(CustomerLayer(source, id_field="code"), NO_MONITOR), "code") == [
        "12",
        "",
    ]


def test_a_row_of_totals_is_no_customer(tmp_path):
    table = table_of(tmp_path, "Id,Peak kVA\na,1\nb,2\nTotal,3\n", demand_field="peak_kva")
    assert read_numbers(table, "peak_kva").tolist() == [1, 2]
    assert "rows of totals are passed over (rows 4)" in table.notes[0]


def test_stray_bytes_and_unseen_letters_spoil_no_other_text(tmp_path):
    content = "name,n\nSão\xa0João,1\nÉvora\0,2\n".encode() + "Gaià,3\n```\n".encode("cp1252")
    table = table_of(tmp_path, content, id_field="name")
    assert read_texts(table, "name") == ["São João", "Évora", "Gaià"]
    assert "were read as cp1252 (rows 4)" in table.notes[0]
