"""A run that designs its feeders: one plan and one total, in every file and every follow-up."""

from dataclasses import replace

import geopandas as gpd
import pytest
import shapely
from pytest import approx

from substation_planner.core import InputError, NoFeasiblePlan, load_study, read_plan, run_study
from substation_planner.core.cli.commands import main
from substation_planner.core.common.progress import NO_MONITOR
from substation_planner.core.sample.files import FROM_NOTHING_STUDY_FILE, write_sample
from substation_planner.core.study.layers import Barriers
from substation_planner.core.workflow import plan_network
from substation_planner.core.workflow.compare_scenarios import compare_into
from substation_planner.core.workflow.connect_load import LoadConnector
from substation_planner.core.workflow.follow_up import alternative_into, analysis_into
from substation_planner.core.workflow.saved_run import prepare_again
from support.documents import read
from support.studies import CRS, LAST_YEAR, ORIGIN, quick, write_layer
from support.two_rows import BAY, LOADS, PER_KM, two_rows


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    folder = tmp_path_factory.mktemp("design")
    run_study(load_study(two_rows(folder, growth=0.1)), folder / "out")
    return folder / "out"


def saved(result):
    return load_study(result / "study.json"), read_plan(result)


def test_the_plan_is_the_network_that_one_would_draw_by_hand(result):
    plan = read_plan(result)
    assert plan.assignment == {f"L{n}": "S1" if n < 5 else "S2" for n in range(1, 9)}
    assert plan.costs.feeders == approx(2 * BAY + 8 * PER_KM)
    assert plan.investment == approx(2 * BAY + 8 * PER_KM + 4e5 + 1e5)
    assert [(x.year, x.quantity) for x in plan.budget if x.item == "feeders"] == [(1, 4), (1, 4)]
    assert (plan.lower_bound, plan.islands) == (None, None)
    assert plan.siting_estimate.lower_bound <= plan.siting_estimate.total != plan.costs.total


def test_every_file_has_the_same_total_and_loads(result):
    plan, network = read(result / "plan.json"), read(result / "network.json")
    total = plan["costs"].pop("total")
    assert total == network["costs"]["total"] == approx(sum(plan["costs"].values()))
    report = (result / "report.html").read_text(encoding="utf-8")
    assert f"{total:,.0f}" in report
    assert "built from nothing" in report
    assert "Bill of cable and bays" in report
    feeders = gpd.read_file(result / "plan.gpkg", layer="feeders")
    assert feeders.length.tolist() == approx([4000, 4000])
    loads = [row["load_mva"] for row in plan["substations"]]
    assert feeders["load_mva"].tolist() == approx(loads)
    assert [row["load_mva"] for row in plan["headroom"] if row["year"] == 6] == loads
    first_year = [row["load_mva"] for row in plan["headroom"] if row["year"] == 1]
    assert first_year == approx([8 / 1.1**5] * 2, rel=0.01)
    assert main(["evaluate", str(result / "study.json"), str(result / "plan.json")]) == 0


def test_areas_moves_and_outages_follow_the_supply_points(result):
    plan, file = read_plan(result), result / "plan.gpkg"
    areas = gpd.read_file(file, layer="service_areas").set_index("substation").geometry
    points = gpd.read_file(file, layer="supply_points")
    assert [areas[x.substation].covers(x.geometry) for x in points.itertuples()] == [True] * 8
    assert [point.id for point in plan.moved_load()] == ["L5", "L6", "L7", "L8"]
    totals = [x.kept_mva + x.dark_mva + sum(x.picked_up_mva.values()) for x in plan.outages]
    assert totals == approx([8] * 4)


def test_the_map_shows_what_is_dark_without_ties(tmp_path):
    # Each substation has one unit, and room for the other's 4 MVA if only there were a tie.
    file = two_rows(
        tmp_path, [(x, y, 1) for x, y, _ in LOADS], [(0, 0, "15", ""), (13, 0, "15", "")]
    )
    plan = run_study(load_study(file), tmp_path / "out")
    areas = gpd.read_file(tmp_path / "out/plan.gpkg", layer="service_areas")
    assert [outage.dark_mva for outage in plan.outages] == approx([4] * 4)
    assert [*areas["dark_unit_mva"], *areas["dark_site_mva"]] == approx([4] * 4)


def test_build_years_are_added_to_the_same_network(result, tmp_path):
    study, plan = saved(result)
    dated = analysis_into(
        replace(study, staging=True), plan, tmp_path, NO_MONITOR, alternatives=False
    )
    assert (dated.costs, dated.siting_estimate) == (plan.costs, plan.siting_estimate)
    assert read(tmp_path / "network.json") == read(result / "network.json")
    (opens,) = dated.substations[1].added_years
    assert [(x.substation, x.year) for x in dated.budget if x.item == "feeders"] == [
        ("S1", 1),
        ("S2", opens),
    ]
    assert dated.stages[-1].assignment == plan.assignment
    assert not any(stage.at_risk_mva for stage in dated.stages)
    assert "judged on the siting model" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_substation_waits_until_its_load_has_come(tmp_path):
    loads = [(x, 0, 2) for x in (1, 2, 3, 4)] + [(x, 1, 2) for x in (1, 2, 3, 4)]
    sites = [(0, 0, "15", ""), (0, 1, "", 1e5)]
    plan = run_study(load_study(two_rows(tmp_path, loads, sites, growth=0.1, staging=True)))
    # S1 alone carries the 14.5 MVA of year 5, but not the 16 MVA of year 6.
    assert plan.substations[1].added_years == (6,)
    assert {x.year for x in plan.budget if x.substation == "S2"} == {6}
    assert plan.discounted_total < plan.costs.total
    assert min(row.headroom_mva for row in plan.headroom) > 0


def test_trees_supply_a_study_that_spokes_cannot(tmp_path):
    # All the loads make one load point, which is too large for any cable.
    file = two_rows(tmp_path, domains={"method": "clusters", "max_mva": 50}, staging=True)
    study = load_study(file)
    with pytest.raises(NoFeasiblePlan):
        run_study(replace(study, feeder_design=None))
    assert main(["check", str(file)]) == 0
    plan = run_study(study, tmp_path / "out")
    assert plan.siting_estimate is None
    assert plan.costs.feeders == approx(2 * BAY + 8 * PER_KM)
    assert len(plan.stages) == 6


def test_without_a_network_the_supply_point_is_named_and_marked(tmp_path):
    file = two_rows(tmp_path, [*LOADS, (6, 90, 3)])
    with pytest.raises(NoFeasiblePlan, match="L9") as refusal:
        run_study(load_study(file), tmp_path / "out")
    assert tuple(ORIGIN + (6000, 90_000)) in refusal.value.places
    assert refusal.value.crs == CRS
    assert not (tmp_path / "out").exists()
    assert main(["check", str(file)]) == 3


def test_only_the_networks_costs_are_reported(tmp_path):
    reports = []
    plan = run_study(load_study(two_rows(tmp_path)), tmp_path / "out", on_progress=reports.append)
    assert [x.fraction for x in reports] == sorted(x.fraction for x in reports)
    assert {(x.best_cost, x.lower_bound) for x in reports if "Shortlist" in x.stage} == {
        (None, None)
    }
    assert reports[-1].best_cost == plan.costs.total


def test_a_run_goes_on_from_a_saved_network(result, monkeypatch):
    design, starts = plan_network.design_network, []
    monkeypatch.setattr(
        plan_network, "design_network", lambda *x: starts.append(x[-1]) or design(*x)
    )
    study, plan = saved(result)
    assert run_study(study, start=plan).costs.total == approx(plan.costs.total)
    assert len(starts[0].sections) == 8
    assert run_study(replace(study, feeder_design=None), start=plan).network is None


def test_a_runner_up_is_an_option_that_can_be_opened(result, tmp_path, monkeypatch):
    design = plan_network.design_network

    def with_runner_up(instance, *rest):
        without_s2 = replace(instance, sites=instance.sites[::2])
        return replace(design(instance, *rest), runners_up=(design(without_s2, *rest).best,))

    study, plan = saved(result)
    with monkeypatch.context() as patch:
        patch.setattr(plan_network, "design_network", with_runner_up)
        (option,) = run_study(study).alternatives
    assert option.reassigned == dict.fromkeys(("L5", "L6", "L7", "L8"), "S3")
    assert (option.site, option.rule) == ("S2", "excluded")
    opened = alternative_into(study, plan, option, tmp_path, NO_MONITOR)
    assert opened.costs.total == approx(option.total)
    assert opened.costs.feeders == approx(plan.costs.feeders + PER_KM / 2)


def test_firm_capacity_is_priced_on_the_siting_model(tmp_path):
    limits = {"max_transformers": 2, "firm": {}}
    plan = run_study(load_study(two_rows(tmp_path, network=limits)))
    assert plan.cost_without_firm is None
    assert plan.siting_estimate.total_without_firm < plan.siting_estimate.total


def test_a_new_load_needs_a_bay(result):
    study, plan = saved(result)
    place = (*(ORIGIN + (0, 1000)), 2, LAST_YEAR)
    connector = LoadConnector(prepare_again(study, plan, NO_MONITOR), plan)
    best = connector.connections(*place)[0]
    assert (best.substation, best.obstacle, best.feeder.cost) == ("S1", "", approx(BAY + PER_KM))
    with pytest.raises(InputError, match="Keep the load and press Plan"):
        connector.reinforcement(*place, NO_MONITOR)
    study = replace(study, feeder_design=replace(study.feeder_design, max_bays=1))
    connector = LoadConnector(prepare_again(study, plan, NO_MONITOR), plan)
    assert {answer.obstacle for answer in connector.connections(*place)} == {"bays"}


def test_a_saved_run_is_checked_against_its_network(result, tmp_path):
    study, plan = saved(result)
    dearer = replace(study, feeder_design=replace(study.feeder_design, bay_cost=BAY + 100))
    with pytest.raises(InputError, match="costs differ"):
        prepare_again(dearer, plan, NO_MONITOR)
    (tmp_path / "plan.json").write_bytes((result / "plan.json").read_bytes())
    assert read_plan(tmp_path) == plan
    with pytest.raises(InputError, match=r"network\.json"):
        prepare_again(study, read_plan(tmp_path), NO_MONITOR)


@pytest.mark.parametrize("crossing_cost", [None, 5000])
def test_a_saved_network_is_not_kept_once_a_barrier_lies_across_it(result, tmp_path, crossing_cost):
    study, plan = saved(result)
    wall = shapely.LineString(ORIGIN + [(2500, -1000), (2500, 1000)])
    layer = Barriers(
        source=write_layer(tmp_path / "wall.gpkg", [wall]), crossing_cost=crossing_cost
    )
    study = replace(study, barriers=layer)
    with pytest.raises(InputError, match="streets or barriers along its feeders differ"):
        prepare_again(study, plan, NO_MONITOR)
    if crossing_cost:
        (out := tmp_path / "out").mkdir()
        again = analysis_into(study, plan, out, NO_MONITOR, alternatives=False)
        assert again.costs.feeders == approx(plan.costs.feeders + crossing_cost)


def test_scenarios_are_designed_and_their_regret_says_how_it_was_judged(tmp_path):
    scenarios = [{"name": "more"}, {"name": "less", "changes": {"customers": {"scale": 0.5}}}]
    # Changes of sites are tried from the second generation on.
    study = quick(two_rows(tmp_path, scenarios=scenarios), 2)
    (out := tmp_path / "out").mkdir()
    comparison = compare_into(study, out, NO_MONITOR)
    # With half the demand, one cable of 12 km from S1 does.
    costs = [scenario.costs.feeders for scenario in comparison.scenarios]
    assert costs == approx([2 * BAY + 8 * PER_KM, BAY + 12 * PER_KM])
    assert (
        read(out / "2 less/network.json")["costs"]["total"] == comparison.scenarios[1].costs.total
    )
    regret = {(x.plan, x.scenario): x for x in comparison.regret}
    assert regret["more", "more"].extra_cost == regret["less", "less"].extra_cost == 0
    assert regret["less", "more"].extra_cost is None
    assert regret["less", "more"].unserved_mva >= 1
    assert "judged on the siting model" in (out / "report.html").read_text(encoding="utf-8")


def test_the_sample_towns_merged_customers_lie_in_their_service_areas(tmp_path):
    study_file = write_sample(tmp_path / "town", 600).with_name(FROM_NOTHING_STUDY_FILE)
    plan = run_study(quick(study_file, 1), tmp_path / "out")
    assert len(plan.load_points) < sum(row.customers for row in plan.substations) == 600
    file = tmp_path / "out/plan.gpkg"
    areas = gpd.read_file(file, layer="service_areas").set_index("substation").geometry
    customers = gpd.read_file(file, layer="customers")
    assert all(areas[x.substation].covers(x.geometry) for x in customers.itertuples())
    works = gpd.read_file(file, layer="substations").query("status != 'existing'")["works"]
    assert len(works) and works.str.contains(r"MVA, \d{4}").all()
