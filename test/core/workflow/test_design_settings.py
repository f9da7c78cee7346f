"""A feeder design uses each setting that it is given, or says that it does not."""

import json
from dataclasses import replace

import geopandas as gpd
import pytest
from pytest import approx

from substation_planner.core import InputError, NoFeasiblePlan, load_study, run_study
from substation_planner.core.common.progress import NO_MONITOR
from substation_planner.core.workflow.connect_load import LoadConnector
from substation_planner.core.workflow.prepare import prepare
from support.documents import read
from support.studies import LAST_YEAR, ORIGIN
from support.two_rows import two_rows


def with_columns(file, **columns):
    """Add a column to the loads for each of these fields of the customers."""
    loads = file.with_name("loads.csv")
    extra = [list(columns), *zip(*columns.values())]
    rows = zip(loads.read_text().splitlines(), extra)
    loads.write_text("\n".join(",".join([row, *map(str, cells)]) for row, cells in rows))
    document = read(file)
    document["customers"].update({field: field for field in columns})
    file.write_text(json.dumps(document), encoding="utf-8")
    return load_study(file)


@pytest.fixture(scope="module")
def unusual(tmp_path_factory):
    """A run with many settings that are seldom used, and its folder."""
    folder = tmp_path_factory.mktemp("unusual")
    design = {"switching_hours": 5, "transformer_failures_per_year": 0.02}
    file = two_rows(folder, network={"source_voltage_pu": 1.04}, design=design, pins={"L1": "S1"})
    study = with_columns(file, count_field=[1, 1, 1, 1, 0, 0, 5, 5])
    study = replace(study, solver=replace(study.solver, method="paper"))
    return run_study(study, folder / "out"), folder / "out"


def test_load_moves_even_if_no_customers_are_counted_behind_it(unusual):
    moved = [(x.id, x.mva, x.customers) for x in unusual[0].moved_load()]
    assert moved == [("L5", 2, 0), ("L6", 2, 0), ("L7", 2, 5), ("L8", 2, 5)]


def test_settings_that_do_not_do_what_they_seem_to_are_warned_of(unusual):
    warnings = " ".join(unusual[0].warnings)
    assert "The paper's method only shortlisted the sites" in warnings
    assert "The switching time is longer than the repair time" in warnings


def test_the_report_names_what_its_figures_rest_on(unusual):
    report = (unusual[1] / "report.html").read_text(encoding="utf-8")
    assert "They do count 0.02 failures a year" in report
    assert "Supply point L1" in report
    assert "It keeps your rules (pinned supply points: 1)" in report
    assert "The price of a bay is the example" in report
    assert "The price of a junction" not in report


def test_a_substations_worst_drop_is_that_of_its_feeder(unusual):
    # Four loads of 2 MW at 1 to 4 km, on 0.1 ohm/km at 20 kV, drop by 20 × 0.1 / 400 of 1.04 pu.
    substations = gpd.read_file(unusual[1] / "plan.gpkg", layer="substations")
    assert substations["worst_drop"].tolist() == approx([-0.04 + 0.005 / 1.04] * 2, abs=1e-4)


def test_settings_for_a_design_are_not_quietly_ignored_without_one(tmp_path):
    file = two_rows(tmp_path, network={"source_voltage_pu": 1.04})
    study = with_columns(file, count_field=[3] * 8)
    assert not prepare(study, NO_MONITOR).warnings
    voltage, counts = prepare(replace(study, feeder_design=None), NO_MONITOR).warnings
    assert voltage.startswith("The busbar voltage is not used")
    assert counts.startswith("The numbers of customers are not used")


def test_a_refusal_blames_lead_times_that_rule_out_the_works(tmp_path):
    file = two_rows(tmp_path, staging=True, economics={"lead_years": {"new_site": 7}})
    with pytest.raises(NoFeasiblePlan, match="^The lead times forbid works"):
        run_study(load_study(file))


def test_an_unknown_backfeed_is_refused(tmp_path):
    with pytest.raises(InputError, match="backfeed: give one of none, economic, all, not 'some'"):
        load_study(two_rows(tmp_path, design={"backfeed": "some"}))


def test_a_design_that_is_stopped_at_once_says_that_it_may_be_dear(tmp_path):
    plan = run_study(load_study(two_rows(tmp_path)), should_stop=lambda: True)
    assert any("may cost far more" in warning for warning in plan.warnings)


@pytest.mark.parametrize(
    ("source_pu", "km", "obstacle"),
    [(1, 50, ""), (0.96, 50, "feeder"), (1, 100, "feeder"), (1.04, 100, "")],
)
def test_a_new_loads_voltage_starts_from_the_busbars(tmp_path, source_pu, km, obstacle):
    # 2 MVA drop by 3.5% over 50 km of 0.141 ohm/km at 20 kV, and the voltage may fall to 0.95 pu.
    file = two_rows(tmp_path, [(1, 0, 2)], network={"source_voltage_pu": source_pu})
    connector = LoadConnector(prepare(load_study(file), NO_MONITOR), None)
    (answer,) = connector.connections(*(ORIGIN + (0, 1000 * km)), 2, LAST_YEAR)
    assert answer.obstacle == obstacle


def test_merged_customers_move_with_their_share_of_the_supply_points_demand(tmp_path):
    # At 12 km, 1 MVA that leads and a later 1 MVA that lags, both at 0.8, draw 1.6 MVA together.
    loads = [(1, 0, 2), (12, 0, 1), (12, 0, 1)]
    sites = [(0, 0, "15", ""), (13, 0, "15", "")]
    study = with_columns(
        two_rows(tmp_path, loads, sites, design={"supply_point_mva": 2}),
        kvar_field=[0, -600, 600],
        year_field=["", "", LAST_YEAR],
        supplier_field=["S1"] * 3,
    )
    (moved,) = run_study(study, tmp_path / "out").moved_load()
    assert (moved.mva, moved.customers) == (approx(0.8), 1)
    report = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert "so its moves may differ" in report
