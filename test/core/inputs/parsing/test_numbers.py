"""Blanks, and the decimal mark of numbers such as 1.250."""

import math

import pytest

from substation_planner.core import InputError
from substation_planner.core.inputs.parsing.numbers import read_numbers
from substation_planner.core.inputs.parsing.texts import read_texts
from support.tables import column_of, table_of, warned

DEGREES = {"crs": "EPSG:4326", "x_field": "x", "y_field": "y", "demand_field": "v"}
NULLS = ["\\N", "#NULL!", "<Null>", "(blank)", "(Leer)", "#NV", "NULL"]


def beside_coordinates(tmp_path, cells, place="15.00009;45.15350", **settings):
    text = "x;y;v\n" + "".join(f"{place};{cell}\n" for cell in cells)
    return table_of(tmp_path, text, **DEGREES, **settings)


@pytest.mark.parametrize("cell", [*NULLS, "-9999", "-9.999,0", "k.A.", "n.v.t.", "s/d", "---", "."])
def test_a_null_word_is_a_blank(tmp_path, cell):
    table = column_of(tmp_path, "v", ["7", cell], demand_field="v")
    assert read_numbers(table, "v") == pytest.approx([7, math.nan], nan_ok=True)


def test_a_null_word_is_no_id_but_a_short_name_is(tmp_path):
    table = column_of(tmp_path, "id", [*NULLS, "NA", "Nil"], id_field="id")
    assert read_texts(table, "id") == [""] * len(NULLS) + ["NA", "Nil"]


@pytest.mark.parametrize("cell", ["#REF!", "#DIV/0!", "10-20", "<5", "2024-05-01"])
def test_a_broken_formula_or_a_range_is_no_blank(tmp_path, cell):
    with pytest.raises(InputError, match="row 3: .* is not a number"):
        read_numbers(column_of(tmp_path, "v", ["7", cell], demand_field="v"), "v")


def test_the_signs_of_accountants(tmp_path):
    table = column_of(tmp_path, "v", ["(5)", "6-", "'7", "300,-"], demand_field="v")
    assert read_numbers(table, "v").tolist() == [-5, -6, 7, 300]


@pytest.mark.parametrize(
    ("cells", "place", "values"),
    [
        (["800", "1.250"], "15.00009;45.15350", [800, 1250]),
        (["800", "1,250"], "15,00009;45,15350", [800, 1250]),
        (["2,000", "1,250"], "15.00009;45.15350", [2000, 1250]),
        (["2.000", "1.250"], "15,00009;45,15350", [2000, 1250]),
        (["2", "1.250"], "15.00009;45.15350", [2, 1.25]),
    ],
)
def test_a_doubtful_separator_is_always_reported(tmp_path, cells, place, values):
    table = beside_coordinates(tmp_path, cells, place)
    assert read_numbers(table, "v").tolist() == values
    assert f"“{cells[-1] if len(cells[0]) < 4 else cells[0]}” in the field “v” can mean" in warned(
        table
    )


def test_the_setting_settles_the_figures_and_leaves_the_coordinates_alone(tmp_path):
    table = beside_coordinates(tmp_path, ["2", "1.250"], "15.125;45.250", decimal="comma")
    assert read_numbers(table, "v").tolist() == [2, 1250]
    assert table.geometry[0].coords[0] == (15.125, 45.25)
    assert not table.notes
