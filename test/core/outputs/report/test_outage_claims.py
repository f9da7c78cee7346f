"""What is said of the outages of a network's substations, from the sentences to the files."""

import json
from dataclasses import replace

import geopandas as gpd
import pytest
from pytest import approx

from substation_planner.core import load_study, read_plan, run_flow, run_study
from substation_planner.core.cli.commands import main
from substation_planner.core.model.plan import Outage
from substation_planner.core.outputs.formats.flow_json import read_flow
from substation_planner.core.outputs.report.outage_claims import (
    network_outage_sentence,
    outage_sentence,
    transfer_share_warnings,
)
from substation_planner.core.outputs.tables.outage_table import outage_table
from substation_planner.core.study.assumptions import FirmCapacity
from support.documents import read
from support.lines import course
from support.studies import write_layer
from support.two_rows import two_rows

NAMES = {"A": "Alder", "B": "Birch"}
SITES = [(0, 0, "15", ""), (6, 0, "15", "")]


def outages(unit_dark, moved, is_limit=False, ties=1):
    """A has 10 MVA, of which B can take `moved`."""
    picked_up = {"B": moved} if moved else {}
    return (
        Outage("A", "unit", 10 - moved - unit_dark, picked_up, unit_dark, is_limit, ties, 1),
        Outage("A", "substation", 0, picked_up, 10 - moved, is_limit, ties, 1),
    )


@pytest.mark.parametrize(
    ("found", "words"),
    [
        (outages(0, 0, ties=0), "all the load of a lost substation stays dark: 10.0 MVA"),
        (outages(0, 10), "can take over all the load of any one substation"),
        (outages(0, 4), "at Alder, its load stays supplied once some of it is switched"),
        (outages(1, 4), "at Alder leaves 1.0 MVA dark. The loss of all of Alder leaves 6.0 MVA"),
        (outages(1, 4, is_limit=True), "at Alder leaves at most 1.0 MVA dark"),
        (outages(1, 4, is_limit=True), "at most 6.0 MVA dark: that is an upper limit"),
    ],
)
def test_the_sentence(found, words):
    assert words in network_outage_sentence(found, NAMES)


def test_each_of_several_substations_fails_alone():
    found = (*outages(0, 4), *(replace(x, substation="B") for x in outages(0, 4)))
    assert "fails at any of Alder and Birch, its load" in network_outage_sentence(found, NAMES)


def test_the_table_marks_an_upper_limit():
    row = outage_table(outages(1, 4, is_limit=True), NAMES).rows[0]
    assert row[2:] == (1, 5, 4, 1, 1, "Birch (4.0)", "upper limit: less may be dark")


def test_a_share_that_the_ties_do_not_take_is_warned_of():
    firm = FirmCapacity(transfer_share=0.4)
    assert transfer_share_warnings(outages(0, 4), NAMES, firm) == ()
    assert transfer_share_warnings(outages(1, 0), NAMES, FirmCapacity()) == ()
    (text,) = transfer_share_warnings(outages(0, 3.99), NAMES, firm)
    assert "40%" in text and "Alder (39%)" in text and "dark" not in text
    (text,) = transfer_share_warnings(outages(1, 2, is_limit=True), NAMES, firm)
    assert "Alder (at least 20%)" in text and "leaves load dark at Alder" in text


def test_a_radial_design_does_not_bear_out_a_share_that_is_switched_away(tmp_path, capsys):
    firm = {"firm": {"transfer_share": 1}}
    file, out = two_rows(tmp_path, [(1, 0, 4), (5, 0, 3)], SITES, network=firm), tmp_path / "out"
    plan = run_study(load_study(file), out)
    (warning,) = (x for x in plan.warnings if "switched away" in x)
    assert "S1 (0%), S2 (0%)" in warning
    report = (out / "report.html").read_text(encoding="utf-8")
    assert "No tie leads to another substation" in report and "ties assumed" not in report
    assert read_plan(out).outages == plan.outages
    assert main(["evaluate", str(file), str(out)]) == 0
    printed = capsys.readouterr()
    assert "Ties to others" in printed.out and warning in printed.err

    # An earlier version wrote outages that rested on assumed ties.
    document = read(out / "plan.json")
    for row in document["outages"]:
        row.update(picked_up_mva={"S2": row["dark_mva"]}, dark_mva=0)
        del row["ties"], row["dark_customers"]
    (out / "plan.json").write_text(json.dumps(document), encoding="utf-8")
    assert "S1 leaves at most 4.0 MVA dark" in outage_sentence(read_plan(out))


def test_a_flow_and_a_plan_count_on_the_existing_tie(tmp_path):
    # The cable carries 10.4 MVA, so S2 can take L2 beside its own 3 MVA, and not L1 too.
    ends = [(0, 1), (1, 2), (2, 5), (5, 6)]
    write_layer(
        tmp_path / "lines.gpkg",
        [course((one, 0), (other, 0)) for one, other in ends],
        wire=["cable"] * 4,
        open=[0, 0, 1, 0],
    )
    lines = {"source": "lines.gpkg", "conductor_field": "wire", "open_field": "open"}
    loads = [(1, 0, 6), (2, 0, 2), (5, 0, 3)]
    design = {"works": "switching"}
    study = load_study(two_rows(tmp_path, loads, SITES, design=design, lines=lines))
    flow = run_flow(study, tmp_path / "flow")
    whole = flow.outages[1]
    assert (whole.picked_up_mva, whole.dark_mva, whole.ties) == (approx({"S2": 2}), approx(6), 1)
    assert read_flow(tmp_path / "flow")[0].outages == flow.outages
    report = (tmp_path / "flow/report.html").read_text(encoding="utf-8")
    assert "The loss of all of S1 leaves 6.0 MVA dark." in report and "S2 (2.0)" in report

    plan = run_study(study, tmp_path / "plan")
    areas = gpd.read_file(tmp_path / "plan/plan.gpkg", layer="service_areas")
    assert plan.outages[1].dark_mva == areas["dark_site_mva"][0] == approx(6)
    assert not areas["dark_site_is_limit"].any()
