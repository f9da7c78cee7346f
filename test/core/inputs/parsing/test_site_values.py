"""Transformers, capacities and costs, with their units."""

import pytest

from substation_planner.core import InputError
from substation_planner.core.inputs.parsing.site_values import (
    read_capacities,
    read_costs,
    read_installed,
)
from substation_planner.core.inputs.parsing.transformer_sets import parse_transformer_set
from substation_planner.core.study.layers import SiteLayer
from support.tables import column_of, warned


def sites_of(tmp_path, cells, name="v", **settings):
    return column_of(tmp_path, name, cells, SiteLayer, installed_field=name, **settings)


@pytest.mark.parametrize(
    ("text", "ratings"),
    [
        ("2 x 10.000 kVA", (10, 10)),
        ("2 x 10,000 kVA", (10, 10)),
        ("16 000 kVA + 10'000 kVA", (10, 16)),
        ("1.600,0 kVA", (1.6,)),
        ("630.000 kVA", (0.63,)),
        ("630x2 kVA", (0.63, 0.63)),
        ("31.500", (31.5,)),
        ("31,50", (31.5,)),
        ("12,50 MVA", (12.5,)),
        ("2x6,30", (6.3, 6.3)),
        ("20,00", (20,)),
        ("15,15,30", (15, 15, 30)),
        ("20 MVA 630 kVA", (0.63, 20)),
        ("20 und 40", (20, 40)),
        ("20\n40", (20, 40)),
        ("2х25 МВА", (25, 25)),
        ("15 MVA (x2)", (15, 15)),
        ("\\N", ()),
        ("-9999", ()),
        ("20/25", None),
        ("40,40", None),
        ("15 15", None),
        ("20 kV", None),
        ("9x15", None),
    ],
)
def test_a_set_of_transformers(text, ratings):
    assert parse_transformer_set(text) == ratings


@pytest.mark.parametrize(
    ("name", "cells", "sets", "words"),
    [
        ("v", ["1600", "2x630", "", "5 MVA"], [(1.6,), (0.63, 0.63), (), (5,)], "read as kVA"),
        ("v", ["630", "1.600"], [(0.63,), (1.6,)], "read as kVA"),
        ("Leistung [kVA]", ["250", "10.000"], [(0.25,), (10,)], ""),
        ("v", ["kVA", "100"], [(0.1,)], ""),
        ("v", ["315"], [(315,)], "can mean 315 MVA or 315 kVA. It was read as MVA"),
        ("kva", ["15"], [(0.015,)], "makes its substations tiny"),
        (
            "v",
            ["15", "n.d.", "0"],
            [(15,), (), ()],
            "“n.d.” for their transformers count as candidates (rows 3)",
        ),
        ("mva", ["600"], [(600,)], ""),
    ],
)
def test_the_unit_of_bare_ratings(tmp_path, name, cells, sets, words):
    table = sites_of(tmp_path, cells, name)
    assert read_installed(table, name) == sets
    assert words in warned(table)
    assert bool(words) == bool(table.notes)


def test_a_year_is_no_rating(tmp_path):
    with pytest.raises(InputError, match="“1998” is not a set of transformers"):
        read_installed(sites_of(tmp_path, ["1975", "1998"]), "v")


@pytest.mark.parametrize(
    ("cells", "costs"),
    [
        (["€ 300.000", "1,2 M€", "450 000 EUR"], [3e5, 1.2e6, 4.5e5]),
        (["$1,200,000", "300k", "$2.5M"], [1.2e6, 3e5, 2.5e6]),
        (["300.000", "450.000"], [3e5, 4.5e5]),
        (["k€", "300"], [3e5]),
    ],
)
def test_costs(tmp_path, cells, costs):
    assert read_costs(sites_of(tmp_path, cells), "v") == pytest.approx(costs)


def test_two_currencies_are_refused(tmp_path):
    with pytest.raises(InputError, match="row 3: “£5” is in another currency than “5 €”"):
        read_costs(sites_of(tmp_path, ["5 €", "£5"]), "v")


def test_capacities(tmp_path):
    table = sites_of(tmp_path, ["60", "40 MVA", "31500 kVA"])
    assert read_capacities(table, "v") == pytest.approx([60, 40, 31.5])


@pytest.mark.parametrize(
    ("name", "multiple"),
    [
        ("Kosten (T€)", 1e3),
        ("cost_kEUR", 1e3),
        ("cost (£'000)", 1e3),
        ("Coste (miles de euros)", 1e3),
        ("Koszt (tys. zł)", 1e3),
        ("Coût (M€)", 1e6),
        ("Cost £m", 1e6),
        ("Kosten in Mio. EUR", 1e6),
        ("Costo (milioni)", 1e6),
        ("cost_eur", 1),
        ("cost €/m", 1),
        ("cost_2000", 1),
        ("Coût du secteur", 1),
    ],
)
def test_a_multiple_in_the_name_applies_to_bare_costs(tmp_path, name, multiple):
    table = sites_of(tmp_path, ["3500", "5000 €"], name)
    assert read_costs(table, name) == pytest.approx([3500 * multiple, 5000])
    assert ("as its name says" in warned(table)) == (multiple > 1)


@pytest.mark.parametrize(("unit", "cost"), [("£'000", 2e3), ("Millionen Euro", 2e6)])
def test_a_multiple_below_the_name(tmp_path, unit, cost):
    assert read_costs(sites_of(tmp_path, [unit, "2"]), "v") == pytest.approx([cost])


def test_costs_that_buy_no_plot_get_a_warning(tmp_path):
    table = sites_of(tmp_path, ["350", "420"])
    assert read_costs(table, "v") == pytest.approx([350, 420])
    assert "no cost in “v” is above 420" in warned(table)


@pytest.mark.parametrize("name", ["KVAINST", "InstKVA"])
def test_a_unit_that_is_run_together_with_a_word(tmp_path, name):
    assert read_installed(sites_of(tmp_path, ["160"], name), name) == [(0.16,)]


@pytest.mark.parametrize(
    ("name", "cells", "mva", "words"),
    [
        ("peak_kw", ["4000"], [5], ""),
        ("Spitze [MW]", ["4"], [5], ""),
        ("v", ["4 MW", "4"], [5, 4], ""),
        ("MaxKVA", ["40000"], [40], ""),
        ("v", ["40000", "63 MVA"], [40, 63], "read as kVA"),
        ("v", ["9999"], [9999], ""),
    ],
)
def test_the_unit_of_a_peak_or_a_capacity(tmp_path, name, cells, mva, words):
    table = sites_of(tmp_path, cells, name)
    assert read_capacities(table, name, power_factor=0.8) == pytest.approx(mva)
    assert words in warned(table)
    assert bool(words) == bool(table.notes)
