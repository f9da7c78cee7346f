"""The workbook's switching plans, on the small study of `support.lines`."""

import re
import zipfile
from html import unescape

import geopandas as gpd
import pandas as pd
import pytest

from substation_planner.core import load_study, run_flow
from substation_planner.core.outputs.formats.flow_json import read_flow
from support.lines import course, edit_study, study_with_lines


def sheet(workbook, name):
    """The rows below the headings, each with its cells by their column's letter."""
    with zipfile.ZipFile(workbook) as archive:
        names = re.findall('<sheet name="(.*?)"', archive.read("xl/workbook.xml").decode())
        text = archive.read(f"xl/worksheets/sheet{names.index(name) + 1}.xml").decode()
    cell = r'<c r="([A-Z]+)\d+" s="\d+"(?: t="inlineStr"><is><t>(.*?)</t>|><v>(.*?)</v>)'
    return [
        {at: float(number) if number else unescape(x) for at, x, number in re.findall(cell, row)}
        for row in text.split("<row ")[2:]
    ]


def flow_in(folder, **options):
    file = study_with_lines(folder, **options)
    lines = gpd.read_file(folder / "lines.gpkg")
    lines.assign(id=lines["id"].replace("B3", "=B3")).to_file(folder / "lines.gpkg")
    return run_flow(load_study(file), folder / "out"), folder / "out"


def steps_of(workbook, number):
    rows = sheet(workbook, "Switching steps")
    return [tuple(x[at] for at in "DEFGH") for x in rows if x["A"] == number]


def test_each_line_has_its_steps_in_order_and_what_stays_dark(tmp_path):
    flow, out = flow_in(tmp_path)
    rows = sheet(out / "flow.xlsx", "Switching plans")
    assert [(x["B"], x["C"], x["I"]) for x in rows[:2]] == [
        ("largest transformer", "S1", 5),
        ("whole substation", "S1", 5),
    ]
    plans = {x["C"]: x for x in rows[2:]}
    assert set(plans) == {"A1", "A2", "A3", "B1", "B2", "=B3"}
    assert steps_of(out / "flow.xlsx", plans["A2"]["A"]) == [
        ("trips", "breaker of the bay", "A1", "S1", "A"),
        ("open, to isolate", "line", "A2", "L1", "A"),
        ("open, to isolate", "line", "A2", "L2", "A"),
        ("close again", "breaker of the bay", "A1", "S1", "A"),
        ("close", "line", "T1", "", "A / B"),
    ]
    # B1 then carries 4 MW at 20 kV, which is 115 A of its 200 A, and some losses.
    assert [plans["A2"][at] for at in "GIL"] == pytest.approx([3, 0, 0.585], abs=0.005)
    assert [plans["=B3"].get(at) for at in "GIKLN"] == [2, 1, "the least possible", None, "L5"]
    # Both feeders have 0.3 faults a year, and L5 waits 2 hours more for 0.1 of them.
    assert flow.reliability.saidi_minutes == pytest.approx(18 + 12 / 5)
    assert read_flow(out)[0].reliability == flow.reliability
    assert "The worst line fault, on =B3, leaves 1.00 MVA" in (out / "report.html").read_text()


def test_the_lines_between_the_same_switches_share_one_plan(tmp_path):
    _, out = flow_in(tmp_path, switches=True)
    rows = sheet(out / "flow.xlsx", "Switching plans")[2:]
    assert {x["D"]: (set(x["C"].split(", ")), x["E"], x["I"]) for x in rows} == {
        "A": ({"A1", "A2", "A3", "T1"}, pytest.approx(0.4), 3),
        "B": ({"B1", "B2", "=B3"}, pytest.approx(0.3), 2),
    }
    sections = gpd.read_file(out / "flow.gpkg", layer="sections").set_index("id")
    number = sections.loc["A3", "plan_number"]
    assert steps_of(out / "flow.xlsx", number) == [("trips", "breaker", "CB1", "", "A")]


def test_the_worst_fault_is_named_by_the_whole_line_that_a_tap_splits(tmp_path):
    file = edit_study(study_with_lines(tmp_path), "lines", from_field=None, to_field=None)
    lines = gpd.read_file(tmp_path / "lines.gpkg")
    tap = lines.iloc[[5]].assign(id="tap", geometry=[course((1, -0.5), (1.5, -0.5))])
    pd.concat([lines, tap.set_crs(lines.crs)]).to_file(tmp_path / "lines.gpkg", index=False)
    run_flow(load_study(file), tmp_path / "out")
    assert "B3#2" in set(gpd.read_file(tmp_path / "out/flow.gpkg", layer="sections")["id"])
    assert "The worst line fault, on B3, leaves" in (tmp_path / "out/report.html").read_text()
