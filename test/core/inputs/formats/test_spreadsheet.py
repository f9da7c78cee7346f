"""The cells and the sheets of workbooks."""

import zipfile

import pytest

from substation_planner.core import InputError
from substation_planner.core.common.progress import NO_MONITOR
from substation_planner.core.inputs.formats.open_layer import read_rows, read_sample
from substation_planner.core.inputs.parsing.demand_values import read_demand_mva
from substation_planner.core.inputs.parsing.growth import read_growth
from substation_planner.core.inputs.parsing.numbers import read_numbers
from substation_planner.core.inputs.parsing.texts import read_texts
from substation_planner.core.study.layers import CustomerLayer
from support.forms import Formatted, RawCell, write_workbook

METERS = [["x", "y", "v"], [1, 2, 3]]


def rows_of(path):
    return read_rows(CustomerLayer(str(path), demand_field="v"), NO_MONITOR)


def column(tmp_path, *cells):
    write_workbook(tmp_path / "b.xlsx", [["id", "v"], *(["a", cell] for cell in cells)])
    return rows_of(tmp_path / "b.xlsx")


def test_true_numbers_stay_as_they_are_beside_text(tmp_path):
    assert read_numbers(column(tmp_path, "2,5", 100.125), "v").tolist() == [2.5, 100.125]
    table = column(tmp_path, 800, "1.250")
    assert read_numbers(table, "v").tolist() == [800, 1250]
    assert "can mean" in table.notes[0]


def test_what_a_number_format_shows(tmp_path):
    growth = column(tmp_path, Formatted(0.5, "0%"), Formatted(0.5, '0.0"%"'))
    assert read_growth(growth, "v") == pytest.approx([0.5, 0.005])
    demand = column(tmp_path, Formatted(1.2, '0.0" MVA"'), Formatted(900, '0.0,"MVA"'))
    assert read_demand_mva(demand, demand.layer, 1, 1) == pytest.approx([1.2, 0.9])
    assert read_texts(column(tmp_path, Formatted(12, "00000"), 12), "v") == ["00012", "12"]


def test_a_text_that_is_partly_bold_is_whole(tmp_path):
    runs = "<r><t>North </t></r><r><rPr><b/></rPr><t>2</t></r><rPh><t>kita</t></rPh>"
    assert read_texts(column(tmp_path, RawCell("inlineStr", f"<is>{runs}</is>")), "v") == [
        "North 2"
    ]


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        (Formatted(45413, "d-mmm"), "“2024-05-01” in the field “v” is not a number"),
        (RawCell("e", "<f>A9</f><v>#REF!</v>"), "“#REF!” in the field “v” is not a number"),
        (RawCell("n", "<f>2*3</f><v/>"), r"the formula “=2\*3” .* has no stored result"),
    ],
)
def test_a_cell_that_only_looks_like_a_number(tmp_path, cell, words):
    with pytest.raises(InputError, match=f"row 3: {words}"):
        read_numbers(column(tmp_path, 1, cell), "v")


def test_the_sheet_with_the_data_is_found(tmp_path):
    guide = [["Field", "Meaning"], ["v", "The demand"]]
    old = [["x", "y", "v"], [1, 2, 99]]
    write_workbook(tmp_path / "b.xlsx", hidden=["Old"], Guide=guide, Old=old, Empty=[], Now=METERS)
    assert read_numbers(rows_of(tmp_path / "b.xlsx"), "v") == [3]
    assert read_sample(CustomerLayer(str(tmp_path / "b.xlsx"))).fields["v"].tolist() == [3]


def test_two_sheets_of_data_are_left_to_the_planner(tmp_path):
    write_workbook(tmp_path / "b.xlsx", North=METERS, South=METERS)
    with pytest.raises(InputError, match="name one of the layers .* North, South"):
        rows_of(tmp_path / "b.xlsx")


def test_an_open_document(tmp_path):
    def row(cell, repeats=1):
        gap = '<table:table-cell table:number-columns-repeated="2"/>'
        return (
            f'<table:table-row table:number-rows-repeated="{repeats}">{gap}{cell}</table:table-row>'
        )

    def cell(shown, kind="string", value=""):
        attributes = f'office:value-type="{kind}" office:value="{value}"'
        return f"<table:table-cell {attributes}><text:p>{shown}</text:p></table:table-cell>"

    rows = [
        row(cell("v")),
        row("", 2),
        row(cell("0,0<text:span>2</text:span>")),
        row(cell("0,13", "float", 0.125), 2),
        row(cell("50%", "percentage", 0.5)),
        row("", 1_000_000),
    ]
    with zipfile.ZipFile(tmp_path / "b.ods", "w") as archive:
        archive.writestr(
            "content.xml", f'<table:table table:name="s">{"".join(rows)}</table:table>'
        )
    table = rows_of(tmp_path / "b.ods")
    assert table.rows.tolist() == [4, 5, 6, 7]
    assert read_growth(table, "v").tolist() == [0.02, 0.125, 0.125, 0.5]
