"""The panel shows a guess as a guess, and sums up what it has read."""

import pytest
import shapely

from support.driving import choose, counted, open_study, pick
from support.studies import LAST_YEAR, ORIGIN, write_layer

POINTS = shapely.points([ORIGIN + (400 * n, 0) for n in range(3)])


@pytest.fixture
def picker(panel):
    return panel.form.customers.pickers[0]


def test_a_guess_is_marked_until_the_planner_chooses(panel, picker, tmp_path):
    pick(picker, write_layer(tmp_path / "c.gpkg", POINTS, kvar=[9.0] * 3, load_kw=[700.0] * 3))
    demand = picker.form.editors["demand_field"].widget
    assert counted(panel) == f"3 customers, 2.1 MVA in {LAST_YEAR}"
    assert picker.guesses.text() == "Guessed, please check: Demand, Unit."
    assert demand.font().italic()
    choose(panel, demand, "load_kw")
    choose(panel, picker.form.editors["demand_unit"].widget, "kW")
    assert (picker.guesses.text(), demand.font().italic()) == ("", False)


def test_a_saved_study_has_no_guesses(panel, picker, town):
    open_study(panel, town)
    assert picker.guesses.isHidden()
    assert panel.form.sites.pickers[0].guesses.isHidden()


def test_a_doubtful_field_is_left_empty_and_its_rivals_are_named(panel, picker, tmp_path):
    pick(picker, write_layer(tmp_path / "c.gpkg", POINTS, kw_2025=[5.0] * 3, kw_2035=[9.0] * 3))
    assert "demand_field" not in picker.state()
    assert "“kw_2025”, “kw_2035”" in picker.guesses.text()
    assert "every customer counts as 1 kVA" in counted(panel)


def test_a_months_energy_is_converted_through_scale_while_it_is_the_field(panel, picker, tmp_path):
    fields = {"kwh_month": [408_800.0] * 3, "other": [500.0] * 3}
    pick(picker, write_layer(tmp_path / "c.gpkg", POINTS, **fields))
    # 408,800 kWh in 730 h is a mean of 560 kW, and so a peak of 1 MW at a load factor of 0.56.
    assert counted(panel) == f"3 customers, 3.0 MVA in {LAST_YEAR}"
    assert "the energy of a month: Scale is multiplied by 12" in picker.guesses.text()
    picker.restore(picker.state())
    assert picker.state()["scale"] == 12
    picker.form.editors["demand_field"].set("other")
    assert picker.state()["scale"] == 1
    picker.form.editors["scale"].set(0.5)
    picker.form.editors["demand_field"].set("kwh_month")
    assert picker.state()["scale"] == 6
    pick(picker, write_layer(tmp_path / "d.gpkg", POINTS, kva=[500.0] * 3))
    assert (picker.state()["scale"], picker.state()["demand_unit"]) == (0.5, "kVA")


def test_the_line_below_the_sites_needs_no_customers(panel, tmp_path):
    picker, label = panel.form.sites.pickers[0], panel.form.sites_label
    fields = {"year_installed": [1998, 2004, None], "trafos": ["2x31,5", "40", None]}
    pick(picker, write_layer(tmp_path / "s.gpkg", POINTS, **fields))
    assert counted(panel, label) == "2 existing, 103 MVA; 1 candidate"
    picker.form.editors["installed_field"].set(None)
    assert counted(panel, label).startswith("None existing; 3 candidates\n⚠")


def test_degrees_get_their_crs_however_their_fields_were_chosen(picker, tmp_path):
    (tmp_path / "c.csv").write_text("a,b,kva\n-8.42412,41.54833,700\n-8.44251,41.55807,800\n")
    pick(picker, tmp_path / "c.csv")
    picker.form.editors["x_field"].set("a")
    picker.form.editors["y_field"].set("b")
    assert (picker.state()["crs"], "CRS" in picker.guesses.text()) == ("EPSG:4326", True)
    picker.form.editors["y_field"].set("kva")
    assert "crs" not in picker.state()
    picker.form.editors["crs"].set("EPSG:4258")
    picker.form.editors["y_field"].set("b")
    assert picker.state()["crs"] == "EPSG:4258"
    pick(picker, f"{(tmp_path / 'c.csv').as_uri()}?xField=a&yField=b", "delimitedtext")
    assert picker.state()["crs"] == "EPSG:4326"


def test_a_shapefile_in_degrees_needs_no_prj(picker, tmp_path):
    points = shapely.points([(-8.42412, 41.54833), (-8.44251, 41.55807)])
    write_layer(tmp_path / "c.shp", points, kva=[700.0, 800.0])
    (tmp_path / "c.prj").unlink()
    pick(picker, tmp_path / "c.shp")
    assert picker.state()["crs"] == "EPSG:4326"


def test_the_names_of_wards_are_guessed(panel, tmp_path):
    wards = shapely.buffer(POINTS, 100)
    pick(panel.form.wards, write_layer(tmp_path / "w.gpkg", wards, nome=["Sé", "Real", "Lomar"]))
    assert panel.form.wards.state()["name_field"] == "nome"


def test_the_customers_behind_each_transformer_are_guessed_for_a_design(panel, picker, tmp_path):
    pick(picker, write_layer(tmp_path / "c.gpkg", POINTS, kva=[500.0] * 3, NUM_CUST=[40, 7, 12]))
    tick = panel.form.feeders.is_on
    for _ in range(2):
        tick.setChecked(False)
        assert "count_field" not in picker.state()
        tick.setChecked(True)
        assert picker.state()["count_field"] == "NUM_CUST"
    assert "Customers in a row" in picker.guesses.text()
    assert counted(panel) == f"3 rows of customers, 1.5 MVA in {LAST_YEAR}"
    picker.form.editors["count_field"].set(None)
    tick.setChecked(False)
    tick.setChecked(True)
    assert "count_field" not in picker.state()
