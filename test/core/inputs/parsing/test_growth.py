"""Growth as a ratio or as a percentage."""

import pytest

from substation_planner.core import InputError
from substation_planner.core.inputs.parsing.growth import read_growth
from support.tables import column_of, warned


@pytest.mark.parametrize(
    ("name", "cells", "ratios", "words"),
    [
        ("g", ["0.03", "-0.01"], [0.03, -0.01], ""),
        ("g", ["3%", "0,5 %", "-1 % p.a.", "0,02"], [0.03, 0.005, -0.01, 0.02], ""),
        ("g", ["%", "0.05"], [0.0005], ""),
        ("growth_pct", ["0.5", "2"], [0.005, 0.02], ""),
        (
            "Wachstum (%)",
            ["0,5"],
            [0.005],
            "can mean 0.5% or 50% a year. The field was read as perc",
        ),
        (
            "growth_pct",
            ["0.03"],
            [0.03],
            "can mean 0.03% or 3% a year. The field was read as ratios",
        ),
        ("g", ["0.5", "3", "0"], [0.005, 0.03, 0], "read as percentages"),
        ("g", ["0.02", "0.03", "0.5"], [0.02, 0.03, 0.5], "can mean 0.5% or 50%"),
    ],
)
def test_the_reading_and_its_warning(tmp_path, name, cells, ratios, words):
    table = column_of(tmp_path, name, cells, growth_field=name)
    assert read_growth(table, name) == pytest.approx(ratios)
    assert words in warned(table)
    assert bool(words) == bool(table.notes)


@pytest.mark.parametrize("cells", [["0.5", "0.8"], ["0.03", "3"], ["1.02", "1.03"], ["2030"]])
def test_a_real_doubt_stops_the_run_with_both_readings(tmp_path, cells):
    with pytest.raises(InputError, match=f"a growth of {cells[-1]} .* can mean {cells[-1]}% or"):
        read_growth(column_of(tmp_path, "g", cells, growth_field="g"), "g")


def test_a_large_bare_number_among_percentages_gets_a_warning(tmp_path):
    table = column_of(tmp_path, "g", ["1,5 % por año", "2% per year", "0,1"], growth_field="g")
    assert read_growth(table, "g") == pytest.approx([0.015, 0.02, 0.1])
    assert "can mean 0.1% or 10%" in warned(table)
