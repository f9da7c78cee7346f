"""Fields are guessed from names and values together, and a doubtful one is left empty."""

import pytest

from substation_planner.core.inputs.guessing.demand_field import (
    guess_demand_field,
    guess_demand_unit,
)
from substation_planner.core.inputs.guessing.row_fields import (
    guess_count_field,
    guess_growth_field,
    guess_id_field,
    guess_name_field,
    guess_position,
)
from substation_planner.core.inputs.guessing.sample import Column, Guess, Sample
from substation_planner.core.inputs.guessing.site_fields import (
    fields_of_existing,
    guess_cost_field,
    guess_currency,
    guess_installed_field,
    guess_rule_field,
)

LOADS, YEARS = "12.5|40|7|160|25|3.5", "1998|2004|1987|2015|1998|2021"
SIZES, COUNTS = "30|15|40|||", "2|1|3|||"
# Fields that stand beside the right one, and must never be taken for it.
DECOYS = {
    "kvar": LOADS,
    "peak_kVAr": LOADS,
    "Blindleistung": LOADS,
    "potencia_reactiva": LOADS,
    "power_factor": "0.9|0.95|0.9|1|0.85|0.9",
    "consumer_id": "11|52|73|94|15|36",
    "load_id": "11|52|73|94|15|36",
    "peak_year": YEARS,
    "year_installed": YEARS,
    "Baujahr": YEARS,
    "ano_instalacao": YEARS,
    "installation": "1|2|3|4|5|6",
    "load_x": "500100|500200|500350|500400|500570|500600",
    "load_type": "home|shop|home|home|farm|shop",
    "pv_kw": LOADS,
    "transformer_kv": "110|60|110|||",
    "n_transformers": COUNTS,
    "existing": "1|1|1|0|0|0",
}


def sample(title="layer", **columns):
    return Sample(title, [Column(name, text.split("|")) for name, text in columns.items()])


@pytest.mark.parametrize(
    ("name", "unit", "factor"),
    [
        ("load_kw", "kW", 1),
        ("PeakMVA", "MVA", 1),
        ("KVAINST", "kVA", 1),
        ("Höchstlast [kW]", "kW", 1),
        ("Jahreshöchstlast", "kVA", 1),
        ("Puissance souscrite (kVA)", "kVA", 1),
        ("Potência instalada [kVA]", "kVA", 1),
        ("demanda_max_MW", "MW", 1),
        ("moc_szczytowa_kW", "kW", 1),
        ("Нагрузка, кВт", "kW", 1),
        ("monthly_peak_kw", "kW", 1),
        ("peak_w", "kW", 0.001),
        ("annual_kwh", "kWh/year", 1),
        ("Jahresverbrauch", "kWh/year", 1),
        ("consumo_annuo_MWh", "MWh/year", 1),
        ("kwh_12_months", "kWh/year", 1),
        ("energy_gwh", "MWh/year", 1000),
        ("monthly_kwh", "kWh/year", 12),
        ("Monatsverbrauch_kWh", "kWh/year", 12),
        ("consumo_mensal", "kWh/year", 12),
        ("KWHMES", "kWh/year", 12),
        ("kwh_jan_2024", "kWh/year", 12),
        ("conso_journaliere_kwh", "kWh/year", 365),
        ("kwh_2024_03", "kWh/year", 12),
        ("consumo_facturado_kwh", "kWh/year", 1),
        ("peak_load_est", "kVA", 1),
        ("kWh/day", "kWh/year", 365),
        ("verbruik_kwartaal", "kWh/year", 4),
    ],
)
def test_the_demand_and_its_unit_are_found_among_decoys(name, unit, factor):
    assert guess_demand_field(sample(**DECOYS, **{name: LOADS})).field == name
    assert guess_demand_unit(Column(name, LOADS.split("|")))[:2] == (unit, factor)


def test_decoys_alone_give_no_guess():
    assert (
        guess_demand_field(sample(**DECOYS)) == guess_installed_field(sample(**DECOYS)) == Guess()
    )


@pytest.mark.parametrize(
    ("values", "unit", "factor"),
    [
        ("630 kVA|400 kVA|1.000 kVA", "kVA", 1),
        ("[MW]|1,5|2,5", "MW", 1),
        # The reader converts what the cells say, so Scale must not do so as well.
        ("300 kWh/month|250 kWh/month", "kWh/year", 1),
        ("3000 W|2500 W", "kW", 1),
    ],
)
def test_a_unit_in_the_cells_tells_the_demand_whatever_the_name(values, unit, factor):
    layer = sample(value=values)
    assert guess_demand_field(layer).field == "value"
    assert guess_demand_unit(layer.columns[0])[:2] == (unit, factor)


def test_without_a_unit_the_size_of_the_values_decides_or_nothing_does():
    assert guess_demand_unit(Column("load", ["0.4", "1.2", "0.9"])).unit == "MVA"
    assert guess_demand_unit(Column("load", ["4", "12", "9"])).unit == "kVA"
    assert guess_demand_field(sample(demand="3500|12000|4100")) == Guess(None, ("demand",))
    assert guess_demand_field(sample(demand=YEARS)) == Guess()
    assert guess_demand_field(sample(kva="2000|2000")).field == "kva"


@pytest.mark.parametrize("name", ["monthly_kw", "consumo_kw"])
def test_a_name_that_may_have_lost_the_h_of_kwh_is_left_to_the_planner(name):
    assert guess_demand_field(sample(**{name: LOADS})) == Guess(None, (name,))


def test_standard_sizes_are_known_as_ratings():
    layer = sample(kva="250|400|630|630|1000|160", kw=LOADS)
    assert guess_demand_field(layer).field == "kw"
    assert "looks like a rating" in guess_demand_unit(layer.columns[0]).remark


def test_a_peak_beats_an_energy_and_a_rating_and_equals_are_left_to_the_planner():
    layer = sample(rated_kva=LOADS, annual_kwh=LOADS, min_kw=LOADS, peak_kw=LOADS)
    assert guess_demand_field(layer).field == "peak_kw"
    assert guess_demand_field(sample(kwh_month=LOADS, kwh_year=LOADS)).field == "kwh_year"
    tariffs = sample(kwh_day=LOADS, kwh_night=LOADS)
    assert guess_demand_field(tariffs) == Guess(None, ("kwh_day", "kwh_night"))
    twins = sample(load_kw_2025=LOADS, load_kw_2035=LOADS)
    assert guess_demand_field(twins) == Guess(None, ("load_kw_2025", "load_kw_2035"))


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("capacity_mva", SIZES),
        ("installed", SIZES),
        ("Installierte Leistung", SIZES),
        ("potencia_instalada", "31,5|20|||"),
        ("Trafos", "2x15|15+30|40|||"),
        ("equipment", "2 x 31,5 MVA|15 + 15|||"),
        ("Sn", SIZES),
        ("moc_MVA", SIZES),
    ],
)
def test_the_installed_transformers_are_found_among_decoys(name, values):
    others = dict.fromkeys(("max_mva", "peak_load_mva", "firm_capacity", "planned_mva"), SIZES)
    layer = sample(**DECOYS, **others, plot_size="40x60|50x50||||", **{name: values})
    assert guess_installed_field(layer).field == name


@pytest.mark.parametrize("values", [YEARS, COUNTS, "yes|no|no", "2001-03-04|1999-12-01|"])
def test_a_field_called_installed_is_judged_by_its_values(values):
    assert guess_installed_field(sample(installed=values)) == Guess()


def test_what_shows_that_a_layer_has_existing_substations():
    assert fields_of_existing(sample(Estado="Existente|Prevista", mva="30|")) == ["Estado", "mva"]
    assert fields_of_existing(sample(installed="||", status="new|new|new")) == []
    assert fields_of_existing(sample("Candidate plots", capacity_mva="30|60")) == []
    assert fields_of_existing(sample("New Haven", capacity_mva="30|60")) == ["capacity_mva"]


def test_the_other_fields_of_a_site():
    layer = sample(
        feeder_id="A|A|B",
        Código="7|8|9",
        owner_name="Town|Town|Town",
        Bezeichnung="Nord|Süd|Ost",
        price_per_m2="90|80|70",
        Grundstückskosten="|250.000|310.000",
        verdict="|Required|",
    )
    guesses = (guess_id_field, guess_name_field, guess_cost_field, guess_rule_field)
    found = [guess(layer).field for guess in guesses]
    assert found == ["Código", "Bezeichnung", "Grundstückskosten", "verdict"]
    assert guess_cost_field(sample(cost_keur="250|310")) == Guess("cost_keur")
    assert guess_cost_field(sample(cost_k="250|310")) == Guess(None, ("cost_k",))


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"Hochwert": "5000100|5000200", "Rechtswert": "500100|500200"}, (1, 0, False)),
        ({"long_name": "a|b", "Longitude": "-8.42|-8.43", "Lat": "41.5|41.6"}, (1, 2, True)),
        ({"x": "8°25'12\"W|8°26'01\"W", "y": "41°32'N|41°33'N"}, (0, 1, True)),
        ({"kva": "50|75", "Coordenadas": "41.5503, -8.4201|41.5611, -8.4302"}, (1, 1, True)),
        ({"X": "-8,42412|-8,44251|0", "Y": "41,54833|41,55807|0"}, (0, 1, True)),
        ({"lon": "-8.42|-8.43|-9999", "lat": "41.5|41.6|-9999"}, (0, 1, True)),
        (
            {"x": "548000|549000", "y": "4601000|4602000", "lon": "-8.4|-8.5", "lat": "41|42"},
            (2, 3, True),
        ),
        ({"lon": "548000|549000", "lat": "4601000|4602000"}, (0, 1, False)),
        ({"x": "-8.424|-8.4", "y": "41.548|41.552"}, (0, 1, True)),
        # These are local grids in km: one is given to the metre, and one lies by its origin.
        ({"x": "40.125|41.250", "y": "30.500|31.375"}, (0, 1, False)),
        ({"x": "0.31234|2.51234", "y": "0.71234|1.91234"}, (0, 1, False)),
    ],
)
def test_positions(columns, expected):
    x, y, in_degrees = expected
    assert guess_position(sample(**columns)) == ([*columns][x], [*columns][y], in_degrees)


@pytest.mark.parametrize(
    ("name", "cells", "expected"),
    [
        ("cost", "|1,2 M€", "EUR"),
        ("custo", "R$ 300.000|R$ 250.000", "BRL"),
        ("cost_keur", "300|250", "EUR"),
        ("Cost (£m)", "1.2|0.9", "GBP"),
        ("cost", "$300|$250", "$"),
        ("site_cost", "300000|250000", None),
        ("cost_europe_k", "300|250", None),
    ],
)
def test_currencies(name, cells, expected):
    assert guess_currency(Column(name, cells.split("|"))) == expected


def test_half_a_position_is_none():
    assert guess_position(sample(x="1|2", latest="3|4")) == (None, None, False)


@pytest.mark.parametrize(
    "name",
    [
        "Scc (MVA)",
        "Sk_MVA",
        "Spitze_MVA",
        "Pointe (MVA)",
        "Punta MVA",
        "Restkapazität MVA",
        "Remaining capacity MVA",
        "Hosting capacity (MW)",
        "N-1 MVA",
        "Trafo_Alter",
        "Installed bays",
        "Existing feeders",
        "Installed area m2",
    ],
)
def test_other_figures_of_a_substation_are_not_its_transformers(name):
    assert guess_installed_field(sample(**{name: SIZES})) == Guess()


@pytest.mark.parametrize("name", ["Gasverbrauch kWh/a", "Heat_kWh", "Wind_MW", "Load (A)"])
def test_gas_heat_wind_and_current_are_no_demand(name):
    assert guess_demand_field(sample(**{name: LOADS})) == Guess()


@pytest.mark.parametrize(
    "name", ["Verbrauch März kWh", "kWh_Dezember_2025", "consumo_agosto_kwh", "kwh_juillet"]
)
def test_the_energy_of_a_named_month(name):
    assert guess_demand_unit(Column(name, ["300"]))[:2] == ("kWh/year", 12)


def test_the_energy_of_a_season_is_left_to_the_planner():
    assert guess_demand_field(sample(kwh_2025_summer=LOADS)) == Guess(None, ("kwh_2025_summer",))


def test_a_cost_centre_is_no_cost():
    assert guess_cost_field(sample(Kostenstelle="4711|4712")) == Guess()


def test_a_first_field_of_codes_is_the_id_and_a_field_of_growth_is_offered():
    layer = sample(trafo="TR001|TR002|CH-3", crescimento="4|5|7")
    assert guess_id_field(layer) == Guess("trafo")
    assert guess_growth_field(layer) == Guess(None, ("crescimento",))
    for texts in ("TR1|TR1|TR2", "TR1||TR2", "75|150|225", "Ward 1|Ward 2"):
        assert guess_id_field(sample(trafo=texts)) == Guess()


@pytest.mark.parametrize(
    "name", ["NUM_CUST", "customers", "No. of customers", "CustCount", "n_clientes", "AnzahlKunden"]
)
def test_the_number_of_customers_is_found_by_its_name_and_values(name):
    assert guess_count_field(sample(kva="50|100|50", **{name: "12|0|40"})) == Guess(name)
    for ids_or_amounts in ("70012|70450|81200", "1|2|3|4|5", "1.5|2|3", "12|many|3", "||"):
        assert guess_count_field(sample(**{name: ids_or_amounts})) == Guess()


@pytest.mark.parametrize("name", ["customer", "CUST_NO", "customer number", "customers_kva", "n"])
def test_a_customer_s_own_number_is_no_count(name):
    assert guess_count_field(sample(**{name: "12|7|40"})) == Guess()
