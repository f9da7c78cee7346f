"""Rules and pins stay with their ground when the ids change."""

from dataclasses import replace

import geopandas as gpd
import pytest

from substation_planner.core import InputError, load_study, read_plan, run_study
from substation_planner.core.common.progress import NO_MONITOR
from substation_planner.core.study.scenario_sets import SCENARIO_SETS
from substation_planner.core.workflow.compare_scenarios import compare_into
from substation_planner.core.workflow.prepare import prepare
from support.studies import ORIGIN, numbered_sites, quick, reverse_rows, write_study


def anchored(study, **overrides):
    """The study as a result folder saves it, with the anchors of its overrides."""
    return prepare(replace(study, **overrides), NO_MONITOR).study


def built_at(plan):
    return [(row.x - ORIGIN[0]) / 1000 for row in plan.substations if row.status == "new"]


def test_a_rule_follows_its_plot_when_the_rows_are_sorted(tmp_path):
    study = replace(numbered_sites(tmp_path), site_rules={"S2": {"rule": "required"}})
    first = run_study(study, tmp_path / "out")
    assert built_at(first) == [3]
    assert "only by the row's number" in first.warnings[0]
    reverse_rows(tmp_path / "sites.csv")
    again = run_study(load_study(tmp_path / "out/study.json"))
    assert (built_at(again), again.warnings) == ([3], ())


def test_a_rule_whose_plot_is_gone_is_refused(tmp_path):
    study = anchored(numbered_sites(tmp_path), site_rules={"S2": {"rule": "required"}})
    lines = (tmp_path / "sites.csv").read_text().splitlines()
    (tmp_path / "sites.csv").write_text("\n".join(lines[:2] + lines[3:]))
    with pytest.raises(InputError, match="names S2, but the study no longer has a site at that"):
        run_study(study)


def test_a_rule_follows_a_site_with_an_id_that_is_moved_and_says_so(tmp_path):
    file = write_study(tmp_path, [(0, 0, 4)], [(0, 0, "15", ""), (3, 0, "", 1e5)])
    study = anchored(quick(file), site_rules={"S2": {"rule": "required"}})
    write_study(tmp_path, [(0, 0, 4)], [(0, 0, "15", ""), (3.5, 0, "", 1e5)])
    plan = run_study(study)
    assert built_at(plan) == [3.5]
    assert plan.warnings == ("S2 has moved by 500 m. It is still taken as the same site.",)


def test_an_anchor_does_not_depend_on_the_working_crs(tmp_path):
    study = anchored(numbered_sites(tmp_path), site_rules={"S2": {"rule": "required"}})
    reverse_rows(tmp_path / "sites.csv")
    assert prepare(replace(study, crs="EPSG:32632"), NO_MONITOR).study.site_rules.keys() == {"S3"}


@pytest.mark.parametrize("text", ["here", "POINT EMPTY", "POINT (500000 5000000)"])
def test_an_anchor_that_is_no_place_is_named(tmp_path, text):
    overrides = {"site_rules": {"S2": {"rule": "required"}}, "anchors": {"sites": {"S2": text}}}
    with pytest.raises(InputError, match="The anchor of S2 is not a place"):
        run_study(replace(numbered_sites(tmp_path), **overrides))


def test_a_pin_on_a_numbered_row_follows_that_customer(tmp_path):
    file = write_study(tmp_path, [(0, 0, 4), (3, 0, 2)], [(0, 0, "15", ""), (3, 0, "15", "")])
    study = quick(file)
    study = anchored(study, customers=replace(study.customers[0], id_field=None), pins={"2": "S1"})
    reverse_rows(tmp_path / "loads.csv")
    assert [row.customers for row in run_study(study).substations] == [2, 0]


def test_pins_hold_the_same_customers_in_every_growth_scenario(town, tmp_path):
    study = replace(quick(town, 1), scenarios=SCENARIO_SETS["growth"])
    base = prepare(study, NO_MONITOR)
    points = base.load_points
    # The last parts of a ward are those whose ids move or vanish when it is cut differently.
    last_parts = {name.split("-")[0]: name for name in points.ids if "-" in name}
    pinned = list(last_parts.values())[:3]
    compare_into(replace(study, pins=dict.fromkeys(pinned, "E1")), tmp_path, NO_MONITOR)
    is_pinned = [points.ids[load] in pinned for load in points.of_customer]
    redrawn = 0
    for folder in sorted(tmp_path.glob("* growth")):
        held = load_study(folder / "study.json").pins
        customers = gpd.read_file(folder / "plan.gpkg", layer="customers").assign(was=is_pinned)
        share = customers[customers["was"]].groupby("load_point")["mva"].sum()
        share = (share / customers.groupby("load_point")["mva"].sum()).fillna(0)
        assert set(share[share > 0.55].index) <= held.keys() <= set(share[share > 0.2].index)
        assert {read_plan(folder).assignment[name] for name in held} == {"E1"}
        redrawn += any("cut differently" in text for text in read_plan(folder).warnings)
    assert redrawn >= 1


def test_pins_to_two_sites_that_end_in_one_load_point_are_refused(tmp_path):
    sites = [(0, 0, "15", ""), (3, 0, "15", "")]
    study = quick(write_study(tmp_path, [(0, 0, 2), (3, 0, 3)], sites, domains={"max_mva": 3}))
    study = anchored(study, pins={"L-1": "S1", "L-2": "S2"})
    with pytest.raises(InputError, match="is now part of L, which is pinned to another site"):
        run_study(replace(study, domains={"max_mva": 6}))


def test_an_anchored_proposal_stays_where_its_rule_was_set(tmp_path):
    study = numbered_sites(tmp_path, candidates={"count": 1, "site_cost": 1e5})
    elsewhere = anchored(study, site_rules={"S4": {"rule": "required"}}).anchors.sites["S4"]
    overrides = {
        "site_rules": {"P1": {"rule": "required"}},
        "anchors": {"sites": {"P1": elsewhere}},
    }
    assert built_at(run_study(replace(study, **overrides))) == [pytest.approx(9, abs=1e-3)]


@pytest.mark.parametrize(("rule", "built"), [("free", [0]), ("optional", [3])])
def test_optional_frees_a_site_that_its_layer_excludes(tmp_path, rule, built):
    study = quick(write_study(tmp_path, [(3, 0, 4)], [(0, 0, "", 0), (3, 0, "", 0)]))
    lines = (tmp_path / "sites.csv").read_text().splitlines()
    rules = ("rule", "", "excluded")
    (tmp_path / "sites.csv").write_text("\n".join(map(",".join, zip(lines, rules))))
    sites = replace(study.sites[0], rule_field="rule")
    assert (
        built_at(run_study(replace(study, sites=sites, site_rules={"S2": {"rule": rule}}))) == built
    )
