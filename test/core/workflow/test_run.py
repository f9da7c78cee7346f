import json
from dataclasses import replace

import geopandas as gpd
import pytest

from substation_planner import core
from substation_planner.core import Cancelled, InputError, load_study, read_plan, run_study
from substation_planner.core.sample.files import write_sample
from support.areas import assert_sound_map
from support.studies import CASES, quick


@pytest.fixture(scope="module")
def result(town, tmp_path_factory):
    folder = tmp_path_factory.mktemp("result") / "out"
    return folder, run_study(quick(town), folder)


def test_the_public_names_are_these():
    names = "Cancelled Flow InputError Needs NoFeasiblePlan Plan PlannerError Progress Study"
    functions = ["export_network", "find_needs", "load_study", "read_plan", "run_flow", "run_study"]
    assert core.__all__ == [*names.split(), *functions]


def test_plan_json_has_the_documented_keys_and_reads_back(result):
    folder, plan = result
    document = json.loads((folder / "plan.json").read_text(encoding="utf-8"))
    assert set(document) == {
        "format",
        "crs",
        "costs",
        "lower_bound",
        "substations",
        "load_points",
        "assignment",
        "warnings",
        "solver",
        "islands",
        "outages",
        "stages",
        "cost_without_firm",
        "restrictions",
        "proposed_sites",
        "needs",
        "headroom",
        "budget",
        "discounted_total",
        "alternatives",
        "example_prices",
        "network",
        "siting_estimate",
    }
    assert sum(row["customers"] for row in document["substations"]) == 600
    assert sum(row["mva"] for row in document["load_points"]) == pytest.approx(135, abs=1e-3)
    assert read_plan(folder) == plan


def test_the_layers_agree_with_the_plan(result, town):
    folder, plan = result
    read = lambda name: gpd.read_file(folder / "plan.gpkg", layer=name)  # noqa: E731
    feeders = read("feeders")
    assert dict(zip(feeders["load_point"], feeders["substation"])) == plan.assignment
    assert feeders["cost"].sum() == pytest.approx(plan.costs.feeders)
    for name in ("domains", "load_points"):
        assert dict(read(name)[["id", "substation"]].values) == plan.assignment
    served = read("customers").groupby("substation").size().to_dict()
    assert served == {s.id: s.customers for s in plan.substations if s.customers}
    wards = gpd.read_file(town.with_name("wards.shp")).dissolve().geometry[0]
    assert (
        assert_sound_map(folder / "plan.gpkg").symmetric_difference(wards).area < 1e-6 * wards.area
    )


def test_the_saved_study_repeats_the_run(result):
    folder, plan = result
    again = run_study(load_study(folder / "study.json"))
    assert replace(again, solver=plan.solver) == plan


def test_an_earlier_result_is_never_overwritten(result, town):
    folder, plan = result
    with pytest.raises(InputError, match="already holds files"):
        run_study(quick(town, seed=9), folder)
    assert read_plan(folder) == plan


@pytest.mark.parametrize("stage", ["Reading", "Searching", "Writing"])
def test_cancel_at_any_stage_leaves_nothing(town, tmp_path, stage):
    stages = [""]
    with pytest.raises(Cancelled):
        run_study(
            quick(town),
            tmp_path / "out",
            on_progress=lambda progress: stages.append(progress.stage),
            should_cancel=lambda: stages[-1].startswith(stage),
        )
    assert not list(tmp_path.iterdir())


def test_stop_keeps_the_best_plan_so_far():
    reports = []
    plan = run_study(
        quick(CASES / "town-60/study.json", generations=10**6),
        on_progress=reports.append,
        should_stop=lambda: reports[-1].best_cost is not None,
    )
    assert plan.solver.stopped == "stopped"
    assert plan.costs.total == pytest.approx(reports[-1].best_cost)
    assert [r.fraction for r in reports] == sorted(r.fraction for r in reports)


def test_the_sample_is_seeded_and_says_that_it_is_generated(town, tmp_path):
    again = write_sample(tmp_path / "again", customers=600)
    for layer in ("customers", "sites", "wards", "streets", "river", "lines", "switches"):
        name = f"{layer}.shp"
        assert again.with_name(name).read_bytes() == town.with_name(name).read_bytes()
    installed = gpd.read_file(town.with_name("sites.shp"))["installed"]
    assert (installed.notna().sum(), installed.isna().sum()) == (4, 20)
    assert "generated" in load_study(town).name
