"""Demand whose unit stands in its cells, below its name or in its name."""

import pytest

from substation_planner.core import InputError
from substation_planner.core.inputs.parsing.demand_values import read_demand_mva
from support.tables import column_of, warned


def demand_of(tmp_path, cells, name="load", **settings):
    table = column_of(tmp_path, name, cells, demand_field=name, **settings)
    return read_demand_mva(table, table.layer, power_factor=0.8, load_factor=0.5), warned(table)


@pytest.mark.parametrize(
    ("cells", "mva", "words"),
    [
        (["630 kVA", "400KVA", "250"], [0.63, 0.4, 0.25], ""),
        (["630 kVA", "1,2 MVA"], [0.63, 1.2], "“1,2 MVA” were read in their own unit"),
        (["630 kVA", "1.250 MVA"], [0.63, 1.25], "taken as a decimal point"),
        (["630 kVA", "1.250 kVA"], [0.63, 1.25], "a thousands separator"),
        (["800 kW", "800 kVA", "1 MW"], [1, 0.8, 1.25], "“800 kW”"),
        (["630 кВА", "2 МВт", "5000 VA"], [0.63, 2.5, 0.005], "own unit"),
        (["3504 MWh/a", "292000 kWh/month"], [1, 1], "own unit"),
        (["[MW]", "4"], [5], "the unit that stands below its name"),
        (["in kVA", "400"], [0.4], ""),
        (["40", "99999"], [0.04, 99.999], "99999 was counted, but may be a code"),
    ],
)
def test_a_stated_unit_is_used(tmp_path, cells, mva, words):
    values, warnings = demand_of(tmp_path, cells)
    assert values == pytest.approx(mva)
    assert words in warnings
    assert bool(words) == bool(warnings)


def test_energy_needs_its_period(tmp_path):
    with pytest.raises(
        InputError, match="row 2: .* holds energy, but does not say for what period"
    ):
        demand_of(tmp_path, ["3504 MWh"])
    assert demand_of(tmp_path, ["3504 MWh"], demand_unit="kWh/year")[0] == pytest.approx([1])


@pytest.mark.parametrize("cell", ["300 kvar", "20 kV", "16 A", "5 %"])
def test_another_quantity_is_refused(tmp_path, cell):
    with pytest.raises(InputError, match=f"row 3: “{cell}”"):
        demand_of(tmp_path, ["1 kVA", cell])


def test_a_name_that_contradicts_the_unit_is_reported(tmp_path):
    assert "its name says otherwise" in demand_of(tmp_path, ["4"], "Peak (MW)")[1]
    assert not demand_of(tmp_path, ["4"], "Peak (MW)", demand_unit="MW")[1]


@pytest.mark.parametrize(
    "cells", [["MW peak", "0.8"], ["kWh/Mon.", "292000"], ["3504 MWh/år"], ["800 kW max."]]
)
def test_other_spellings_of_a_unit(tmp_path, cells):
    assert demand_of(tmp_path, cells)[0] == pytest.approx([1])


@pytest.mark.parametrize("unit", ["A", "kvar"])
def test_another_quantity_below_the_name_gets_a_warning(tmp_path, unit):
    warnings = demand_of(tmp_path, [unit, "400"])[1]
    assert f"“{unit.lower()}” below the name of “load” is no unit" in warnings
