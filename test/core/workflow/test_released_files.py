"""A released version's files still open whole, and are still written with every key."""

from dataclasses import asdict

import geopandas as gpd
import pytest

from substation_planner.core import load_study, read_plan
from substation_planner.core.cli.commands import main
from substation_planner.core.inputs.formats.gdal import layer_names
from substation_planner.core.study.file import save_study
from support.documents import keys_of, read

RUNS = ["first run", "second run", "comparison/1 As studied", "comparison/2 Factory"]


def columns(geopackage):
    return {
        (name, column)
        for name in layer_names(geopackage)
        for column in gpd.read_file(geopackage, layer=name).columns
    }


def key_paths(node, path=()):
    """Every key of a document, except those that are a user's own ids and names."""
    if isinstance(node, list):
        return {found for entry in node for found in key_paths(entry, path)}
    if isinstance(node, dict) and path[-1:] not in [("assignment",), ("picked_up_mva",)]:
        return {found for key in node for found in key_paths(node[key], (*path, key))}
    return {path}


@pytest.mark.parametrize("folder", [".", *(f"runs/{run}" for run in RUNS)])
def test_a_study_keeps_every_setting(released, folder):
    file = released / folder / "study.json"
    saved = read(file)
    save_study(load_study(file), file)
    assert keys_of(saved, read(file)) == saved


@pytest.mark.parametrize("run", RUNS)
def test_a_plan_keeps_every_figure(released, run):
    saved = read(released / "runs" / run / "plan.json")
    assert saved.pop("format") == 1
    assert len(saved["stages"]) == 4
    assert keys_of(saved, asdict(read_plan(released / "runs" / run))) == saved


@pytest.mark.parametrize("run", RUNS)
def test_a_plan_still_costs_the_same_and_meets_its_limits(released, run, capsys):
    folder = released / "runs" / run
    assert main(["evaluate", str(folder / "study.json"), str(folder)]) == 0
    assert f"{read(folder / 'plan.json')['costs']['total']:,.2f} EUR" in capsys.readouterr().out


def test_a_results_layers_become_shapefiles(released, tmp_path):
    folder = released / "runs/first run"
    assert main(["shapefiles", str(folder), "--out", str(tmp_path / "out")]) == 0
    written = {file.stem for file in (tmp_path / "out").glob("*.shp")}
    assert written == set(layer_names(folder / "plan.gpkg"))
    assert len(gpd.read_file(tmp_path / "out/customers.shp")) == 40


def test_the_study_gives_the_same_result_with_every_released_key_and_column(released, tmp_path):
    old, new = released / "runs/first run", tmp_path / "out"
    assert main(["run", str(released / "study.json"), "--out", str(new)]) == 0
    assert {file.name for file in old.iterdir()} <= {file.name for file in new.iterdir()}
    assert key_paths(read(old / "plan.json")) <= key_paths(read(new / "plan.json"))
    assert columns(old / "plan.gpkg") <= columns(new / "plan.gpkg")
    before, after = read_plan(old), read_plan(new)
    assert after.assignment == before.assignment
    assert after.costs.total == pytest.approx(before.costs.total)
    assert after.cost_without_firm == pytest.approx(before.cost_without_firm)


def test_the_scenarios_give_the_same_comparison_with_every_released_key(released, tmp_path):
    old, new = released / "runs/comparison", tmp_path / "out"
    assert main(["compare", str(released / "study.json"), "--out", str(new)]) == 0
    before, after = (read(folder / "comparison.json") for folder in (old, new))
    assert key_paths(before) <= key_paths(after)
    assert columns(old / "comparison.gpkg") <= columns(new / "comparison.gpkg")
    assert keys_of(before["sites"], after["sites"]) == before["sites"]
    assert [row["costs"]["total"] for row in after["scenarios"]] == pytest.approx(
        [row["costs"]["total"] for row in before["scenarios"]]
    )
