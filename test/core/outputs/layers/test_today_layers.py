"""The layers of the need, the headroom and the load that moves, on the town worked out by hand."""

import sqlite3
from contextlib import closing

import geopandas as gpd
import pytest

from substation_planner.core import find_needs, run_study
from substation_planner.core.outputs.formats.geopackage import read_layers
from substation_planner.core.outputs.formats.shapefiles import write_shapefiles
from support.two_substations import two_substations


def test_the_needs_have_todays_substations_areas_and_headroom(tmp_path):
    find_needs(two_substations(tmp_path), tmp_path / "out")
    layers = dict(read_layers(tmp_path / "out/needs.gpkg"))
    assert set(layers) == {"today_substations", "today_areas", "headroom", "customers"}
    for name in ("today_substations", "today_areas"):
        first, second = (row for _, row in layers[name].iterrows())
        # S1 has 14, 15.4 and then 16.94 MVA, against 80% of 20.
        assert first[["units", "limit_mva", "firm_mva", "inferred"]].tolist() == ["2×10", 16, 10, 1]
        assert first[["load_today", "load_last"]].tolist() == pytest.approx([14, 20.4974])
        assert first[["first_overload", "first_over_firm"]].tolist() == [2031, 2029]
        assert second.isna()["first_overload"]
    headroom = layers["headroom"].query("substation == 'S1'")
    assert headroom["calendar"].tolist() == [2029, 2030, 2031, 2032, 2033]
    assert headroom["headroom_mva"].tolist()[:3] == pytest.approx([2, 0.6, -0.94])
    assert not headroom["with_plan"].any()


def test_a_plan_that_keeps_its_suppliers_moves_no_load(tmp_path):
    run_study(two_substations(tmp_path), tmp_path / "out")
    layers = dict(read_layers(tmp_path / "out/plan.gpkg"))
    assert "moved_load" not in layers
    assert layers["feeders"]["existing"].tolist() == [1, 1, 1]
    # S1 gets a third unit: 24 MVA within its limit, and 20 MVA firm.
    last = layers["headroom"].query("substation == 'S1' and calendar == 2033")
    assert last["with_plan"].tolist() == [0, 1]
    assert last["firm_headroom_mva"].tolist() == pytest.approx([-10.4974, -0.4974])
    for name in ("substations", "service_areas"):
        assert layers[name]["headroom_mva"][0] == pytest.approx(3.5026)


def test_the_load_of_a_retired_substation_moves_and_the_shapefiles_say_so(tmp_path):
    study = two_substations(tmp_path, site_rules={"S2": {"rule": "retired"}}, staging=True)
    run_study(study, tmp_path / "out")
    write_shapefiles(tmp_path / "out", tmp_path / "shp")
    moved = gpd.read_file(tmp_path / "shp/moved_load.shp")
    assert moved[["from_name", "name", "customers", "inferred"]].to_numpy().tolist() == [
        ["S2", "S1", 1, 1]
    ]
    assert moved["mva"].tolist() == pytest.approx([5.8564])
    customers = gpd.read_file(tmp_path / "shp/customers.shp")
    assert customers["from_id"].tolist() == ["S1", "S1", "S2"]
    assert gpd.read_file(tmp_path / "shp/today_substations.shp")["over_limit"][0] == 2031


def test_blank_columns_stay_numbers(tmp_path):
    study = two_substations(tmp_path, network={"firm": {"transfer_share": 1}})
    run_study(study, tmp_path / "out")
    with closing(sqlite3.connect(tmp_path / "out/plan.gpkg")) as file:
        for layer, column, kind in [
            ("substations", "firm_mva", "REAL"),
            ("headroom", "firm_headroom_mva", "REAL"),
            ("today_areas", "first_over_firm", "INTEGER"),
        ]:
            assert {x[1]: x[2] for x in file.execute(f"PRAGMA table_info({layer})")}[column] == kind
            assert set(file.execute(f"SELECT {column} FROM {layer}")) == {(None,)}
