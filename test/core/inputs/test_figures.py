"""Figures that no real network has get a warning, and ordinary ones never do."""

from dataclasses import replace

import pytest

from substation_planner.core import load_study
from substation_planner.core.common.progress import NO_MONITOR
from substation_planner.core.inputs.demand import read_demand
from substation_planner.core.inputs.figures import figure_warnings
from substation_planner.core.inputs.sites import read_sites
from substation_planner.core.study.schema import DEFAULT_CONDUCTORS, DEFAULT_TRANSFORMERS
from substation_planner.core.workflow.prepare import prepare
from support.studies import CASES, write_study

LOADS, SITES = [(1, 0, 4), (2, 0, 5)], [(0, 0, "2x15", ""), (3, 0, "", 1000)]


def doubts_of(study):
    demand = read_demand(study, NO_MONITOR)
    sites, _ = read_sites(study.sites, demand, NO_MONITOR)
    return " ".join(figure_warnings(study, demand.customers, sites))


def changed(study, key, **settings):
    return replace(study, **{key: (replace(getattr(study, key)[0], **settings),)})


def renamed(file, old, new):
    file.write_text(file.read_text().replace(old, new))


@pytest.fixture
def study(tmp_path):
    return load_study(write_study(tmp_path, LOADS, SITES))


def test_ordinary_studies_raise_no_doubt(study, town):
    for each in (study, load_study(town), *map(load_study, CASES.glob("*/study.json"))):
        assert doubts_of(each) == ""


@pytest.mark.parametrize("city", ["lisbon", "porto"])
def test_real_cities_raise_no_doubt(data, city):
    assert doubts_of(load_study(data / city / "study.json")) == ""


@pytest.mark.parametrize(
    ("field", "settings", "doubt"),
    [
        ("mvar", {}, "“mvar”, which looks like reactive power"),
        ("Baujahr", {}, "looks like a year"),
        ("meter_no", {}, "looks like an id"),
        ("PeakKW", {}, "was read in MVA, but its name says otherwise"),
        ("load_mw", {}, None),
        ("load_kw", {"scale": 0.001, "growth_rate": 0.1}, None),
        ("monthly_mwh", {"demand_unit": "MWh/year"}, "a month, but is read as a year's"),
        ("monthly_mwh", {"demand_unit": "MWh/year", "scale": 12}, None),
        ("dwelling_count", {"scale": 2}, None),
        ("load", {"scale": 30}, "A customer needs 135 MVA on average"),
        ("load", {"growth_rate": 0.3}, "grows by 30% every year"),
    ],
)
def test_the_demand(study, tmp_path, field, settings, doubt):
    renamed(tmp_path / "loads.csv", "mva", field)
    study = changed(study, "customers", demand_field=field, **settings)
    said = doubts_of(study)
    read = " ".join(read_demand(study, NO_MONITOR).customers.warnings)
    assert doubt in said + read if doubt else said == ""


def test_a_unit_is_doubted_once_and_not_if_the_cells_give_their_own(study, tmp_path):
    renamed(tmp_path / "loads.csv", "mva", "load_kw")
    study = changed(study, "customers", demand_field="load_kw")
    assert sum("says otherwise" in text for text in prepare(study, NO_MONITOR).warnings) == 1
    renamed(tmp_path / "loads.csv", "load_kw", "monthly_mwh\n,m,m,MWh/month")
    study = changed(study, "customers", demand_field="monthly_mwh", demand_unit="MWh/year")
    assert "Multiply Scale" not in doubts_of(study)


def test_a_run_warns_of_a_missing_demand_field_and_of_unread_substations(study):
    study = changed(changed(study, "customers", demand_field=None), "sites", installed_field=None)
    said = " ".join(prepare(study, NO_MONITOR).warnings)
    assert "every customer counts as 1 MVA" in said
    assert "Layer “sites.csv”: no Installed field" in said
    assert "some seem to exist, by “installed”" in said


def test_an_installed_field_that_is_empty_beside_one_that_is_not(study):
    study = changed(study, "sites", installed_field="spare", cost_field=None)
    renamed(study.sites[0].path, "site_cost", "spare")
    renamed(study.sites[0].path, "1000", "")
    assert "“spare” gives no existing substation" in doubts_of(study)


def test_empty_plots_are_doubted_only_if_their_layer_is_named_as_substations(tmp_path):
    study = load_study(write_study(tmp_path, LOADS, SITES[1:]))
    assert doubts_of(study) == doubts_of(changed(study, "sites", installed_field=None)) == ""
    file = (tmp_path / "sites.csv").rename(tmp_path / "Umspannwerke.csv")
    study = changed(study, "sites", source=str(file), installed_field=None)
    assert "its name suggests that some exist" in doubts_of(study)


@pytest.mark.parametrize(
    ("installed", "doubt"),
    [
        (["630 MVA"], "S1 has a transformer of 630 MVA"),
        (["2x250 MVA"] * 2, "1,000 MVA for a demand of only 9.0 MVA"),
        (["1", "1"], "The largest transformer in service has 1 MVA"),
    ],
)
def test_installed_sizes_out_of_all_proportion(tmp_path, installed, doubt):
    sites = [(x, 0, text, "") for x, text in enumerate(installed)]
    assert doubt in doubts_of(load_study(write_study(tmp_path, LOADS, sites)))


def test_a_thousandfold_slip_in_a_catalogue(study):
    conductors = (replace(DEFAULT_CONDUCTORS[0], r_ohm_per_km=78),)
    transformers = (replace(DEFAULT_TRANSFORMERS[0], iron_loss_kw=10_000),)
    said = doubts_of(replace(study, conductors=conductors, transformers=transformers))
    assert "has 78 Ω/km" in said
    assert "loses 10,072 kW" in said
