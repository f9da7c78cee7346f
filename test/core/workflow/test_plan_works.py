"""A run on existing lines: its works in every file, and what follows from its plan."""

import re
import zipfile
from dataclasses import replace

import geopandas as gpd
import pytest
from pytest import approx

from substation_planner.core import (
    InputError,
    NoFeasiblePlan,
    find_needs,
    load_study,
    read_plan,
    run_study,
)
from substation_planner.core.cli.commands import main
from substation_planner.core.common.progress import NO_MONITOR
from substation_planner.core.sample.files import write_sample
from substation_planner.core.workflow import plan_network
from substation_planner.core.workflow.compare_scenarios import compare_into
from substation_planner.core.workflow.connect_load import LoadConnector
from substation_planner.core.workflow.flow import run_flow
from substation_planner.core.workflow.follow_up import analysis_into
from substation_planner.core.workflow.prepare import prepare
from support.documents import read
from support.lines import CONDUCTORS, edit_study, study_with_lines
from support.studies import ORIGIN, quick, write_study

THIN, THICK = CONDUCTORS
OLD = [{**THIN, "obsolete": True}, THICK]
# Running costs are all but free, so the cheapest plan is the one that builds the least.
FREE = {"loss_cost_per_kwh": 0, "interruption_cost_per_kwh": 0.1, "first_year": 2030}
QUICK = {"generations": 2}


def overloaded(folder, **changes):
    """Feeder A carries 7.5 MVA, over its 6.9 MVA, and L6 is 1.5 km by the axes from a line."""
    network = {"voltage_kv": 20, "distance_factor": 1, "max_loading": 1, "max_voltage_drop": 0.1}
    settings = {"conductors": OLD, "economics": FREE, "network": network, "solver": QUICK}
    file = study_with_lines(folder, 2.5, new_load=True, **settings | changes)
    loads = (folder / "loads.csv").read_text()
    (folder / "loads.csv").write_text(loads[: loads.rindex(",")] + ",0.1")
    return file


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    folder = tmp_path_factory.mktemp("works")
    run_study(load_study(overloaded(folder)), folder / "out")
    return folder / "out"


def report_of(folder):
    return (folder / "report.html").read_text(encoding="utf-8")


def test_the_plan_orders_what_one_would_by_hand(result):
    plan = read_plan(result)
    assert [(x.kind, x.feeder, x.length_km, x.conductor, x.cost) for x in plan.works] == [
        ("replacement", "A", approx(1), "thick", approx(30_000)),
        ("connection", "B", approx(1.5), "thick", approx(45_000)),
    ]
    assert plan.investment == approx(75_000)
    assert (plan.without_works.overloaded_km, plan.with_works.overloaded_km) == (approx(1), 0)
    assert plan.siting_estimate is None
    assert (plan.needs.inferred, plan.moved_load()) == ((), [])


def test_every_file_has_the_works_and_counts_only_what_is_bought(result):
    works = gpd.read_file(result / "plan.gpkg", layer="works")
    assert works[["number", "kind", "calendar"]].to_numpy().tolist() == [
        [1, "replacement", 2030],
        [2, "connection", 2030],
    ]
    assert gpd.read_file(result / "plan.gpkg", layer="work_lines").length[0] == approx(1000)
    report = report_of(result)
    assert report.index("The works") < report.index("List of works") < report.index("The need")
    assert "Replace 1.0 km of thin with thick, from S1 to L1 (A1)." in report
    bill = report[report.index("Bill of cable and bays") :].split("</table>")[0]
    assert ("75,000" in bill, "thin" in bill, ">Bay<" in bill) == (True, False, False)
    for untrue in ("from nothing", "siting model", "priced as a new one", "have no ties"):
        assert untrue not in report
    with zipfile.ZipFile(result / "plan.xlsx") as workbook:
        assert '<sheets><sheet name="Works"' in workbook.read("xl/workbook.xml").decode()
        assert "Connect L6 with 1.5 km" in workbook.read("xl/worksheets/sheet1.xml").decode()


def test_a_network_that_needs_nothing_is_said_to(tmp_path, capsys):
    file = study_with_lines(tmp_path, economics=FREE, solver=QUICK)
    assert main(["run", str(file), "--out", str(tmp_path / "out")]) == 0
    assert capsys.readouterr().out.startswith("No works are needed")
    assert read(tmp_path / "out/plan.json")["works"] == []
    assert "Nothing is bought." in report_of(tmp_path / "out")


def test_build_years_are_added_to_the_same_works_without_a_search(result, tmp_path, monkeypatch):
    monkeypatch.delattr(plan_network, "design_network")
    study, plan = replace(load_study(result / "study.json"), staging=True), read_plan(result)
    again = analysis_into(study, plan, tmp_path, NO_MONITOR, alternatives=False)
    assert again.works == plan.works
    assert [stage.at_risk_mva for stage in again.stages] == [0] * 6


def test_scenarios_on_existing_lines_are_not_called_built_from_nothing(tmp_path):
    scenarios = [{"name": "more"}, {"name": "less", "changes": {"customers": {"scale": 0.5}}}]
    (out := tmp_path / "out").mkdir()
    comparison = compare_into(
        load_study(overloaded(tmp_path, scenarios=scenarios)), out, NO_MONITOR
    )
    assert [scenario.investment for scenario in comparison.scenarios] == approx([75_000, 45_000])
    assert "from nothing" not in report_of(out)
    assert "knows no existing lines" in report_of(out)


def test_switching_alone_needs_no_siting_and_may_have_only_obsolete_conductors(
    tmp_path, monkeypatch
):
    monkeypatch.delattr(plan_network, "search_plan")
    settings = {"feeder_design": {"works": "switching"}, "candidates": {"count": 1}}
    file = study_with_lines(tmp_path, conductors=OLD[:1], solver=QUICK, **settings)
    # With 5 MVA at L1, feeder A is overloaded unless B takes L3.
    loads = (tmp_path / "loads.csv").read_text().splitlines()
    loads[1] = loads[1].rpartition(",")[0] + ",5"
    (tmp_path / "loads.csv").write_text("\n".join(loads))
    (work,) = run_study(load_study(file), tmp_path / "out").works
    assert (work.kind, work.close, work.cost) == ("switching", ("T1",), 0)
    assert "The study has no layer of switches" in report_of(tmp_path / "out")


def with_a_second_substation(folder, peak=""):
    """S2 exists, and is the nearer to L4, but no line leaves it."""
    file = study_with_lines(folder, new_load=True)
    rows = ["id,x,y,installed,site_cost,peak", f"S1,500000,5000000,15,,{peak}"]
    (folder / "sites.csv").write_text("\n".join([*rows, "S2,502200,4999700,15,,"]))
    return edit_study(file, "sites", peak_field="peak")


def test_todays_suppliers_are_traced_and_a_measured_peak_scales_only_those(tmp_path):
    study = load_study(with_a_second_substation(tmp_path, peak=10))
    prepared = prepare(study, NO_MONITOR)
    assert prepared.demand.customers.supplier.tolist() == [*["S1"] * 5, ""]
    assert prepared.designed_for.supply_points.mva.tolist() == approx([2] * 5 + [1])
    needs = find_needs(study)
    assert (needs.assignment["L4"], needs.inferred, needs.later_mva) == ("S1", (), {"L6": 1})


def test_a_supplier_that_the_lines_contradict_is_overruled_with_a_warning(tmp_path):
    file = edit_study(with_a_second_substation(tmp_path), "customers", supplier_field="from")
    header, *rows = (tmp_path / "loads.csv").read_text().splitlines()
    rows = [f"{row},{'S2' if row.startswith('L4') else ''}" for row in rows]
    (tmp_path / "loads.csv").write_text("\n".join([f"{header},from", *rows]))
    needs = find_needs(load_study(file))
    assert needs.assignment["L4"] == "S1"
    assert any(text.endswith("the lines are followed: L4.") for text in needs.warnings)


def test_a_proposed_site_does_not_take_the_id_of_a_node(tmp_path):
    file = study_with_lines(tmp_path, new_load=True, candidates={"count": 1})
    (tmp_path / "loads.csv").write_text((tmp_path / "loads.csv").read_text().replace("L6", "P1"))
    instance = prepare(load_study(file), NO_MONITOR).designed_for
    assert "P1" in instance.supply_points.ids
    assert [site.id == "P1" for site in instance.sites] == [False] * 3


def test_an_obsolete_conductor_sizes_no_domain_and_no_spoke(tmp_path):
    file = write_study(tmp_path, [(1, 0, 0.5)], [(0, 0, "15", "")], conductors=OLD, domains={})
    run_study(quick(file), tmp_path / "out")
    assert gpd.read_file(tmp_path / "out/plan.gpkg", layer="feeders")["conductor"][0] == "thick"
    # Half of 450 A at 20 kV.
    assert load_study(tmp_path / "out/study.json").domains.max_mva == 7.8


@pytest.mark.parametrize(
    "conductors, answer", [(OLD, ("", "thick")), (OLD[:1], ("obsolete", None))]
)
def test_a_new_loads_feeder_is_never_of_an_obsolete_conductor(tmp_path, conductors, answer):
    study = load_study(study_with_lines(tmp_path, conductors=conductors, economics=FREE))
    connector = LoadConnector(prepare(study, NO_MONITOR), None)
    (found,) = connector.connections(*(ORIGIN - 500), 0.5, 2030)
    assert (found.obstacle, found.feeder and found.feeder.conductor) == answer


def test_without_lines_a_catalogue_of_obsolete_conductors_is_refused(tmp_path):
    file = write_study(tmp_path, [(1, 0, 1)], [(0, 0, "15", "")], conductors=OLD[:1])
    with pytest.raises(InputError, match="conductors.*every conductor is obsolete"):
        load_study(file)


def test_the_sample_towns_lines_are_clean_and_sound_today_and_outgrown_later(tmp_path):
    study = load_study(write_sample(tmp_path / "town", 4000))
    today, last = run_flow(study, year=0), run_flow(study)
    assert (today.findings, today.unsupplied_mva, today.violations) == ({}, 0, ())
    assert sum("is loaded to" in text for text in last.violations) == 4  # all the substations
    assert today.highest_loading < 1 < last.highest_loading
    assert today.lowest_voltage_pu > 0.95
    switches = gpd.read_file(tmp_path / "town/switches.shp")
    assert (switches["state"] == "open").sum() >= len(today.feeders) == 14


def test_a_work_that_a_pin_needs_says_so(tmp_path):
    plan = run_study(quick(study_with_lines(tmp_path, 0.2, pins={"L4": "S2"})))
    reasons = " ".join(x.reason for x in plan.works)
    assert "Without it, S2 would not supply L4, which is pinned to it." in reasons


def test_an_overload_that_only_obsolete_conductors_could_mend_names_them(tmp_path):
    with pytest.raises(NoFeasiblePlan, match="Every conductor is obsolete"):
        run_study(quick(study_with_lines(tmp_path, 3.2, conductors=OLD[:1])))


def test_a_loop_names_its_switches_and_rows_without_ids_read_well_in_the_works(tmp_path):
    file = overloaded(tmp_path, switches=True)
    switches = gpd.read_file(tmp_path / "switches.gpkg").assign(open=0, kind=["link", "switch"])
    switches.to_file(tmp_path / "closed.gpkg")
    edit_study(file, "switches", source="closed.gpkg", id_field=None)
    edit_study(file, "lines", id_field=None)
    loads = tmp_path / "loads.csv"
    loads.write_text(loads.read_text().replace("L6,", "6,"))
    run_study(load_study(file), tmp_path / "out")
    plan = read_plan(tmp_path / "out")
    assert any(text.endswith("Check the state of switch 2.") for text in plan.warnings)
    works = " ".join(work.description for work in plan.works)
    assert "Connect supply point 6 with" in works
    assert re.search(r"[Oo]pen (switch|line) \d", works)
