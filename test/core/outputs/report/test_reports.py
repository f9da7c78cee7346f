"""What the reports and workbooks of a plan, of the needs and of a comparison tell their reader."""

import re
import zipfile
from html import unescape
from xml.etree import ElementTree

import pytest

from substation_planner.core import find_needs, load_study, run_study
from substation_planner.core.cli.commands import main
from substation_planner.core.common.formatting import estimate
from substation_planner.core.outputs.formats import xlsx
from substation_planner.core.outputs.formats.columns import YEAR, Column, ResultTable
from substation_planner.core.outputs.report.need_chart import need_chart_svg
from support.studies import write_study
from support.two_substations import two_substations


def report_of(folder):
    return unescape((folder / "report.html").read_text("utf-8"))


def sheets_of(file):
    """Return the texts of each sheet's cells, row by row."""
    with zipfile.ZipFile(file) as book:
        names = [x.get("name") for x in ElementTree.fromstring(book.read("xl/workbook.xml"))[0]]
        sheets = [book.read(f"xl/worksheets/sheet{n + 1}.xml") for n in range(len(names))]
    return {
        name: [["".join(x.itertext()) for x in row] for row in ElementTree.fromstring(sheet)[-1]]
        for name, sheet in zip(names, sheets)
    }


def test_the_report_opens_with_the_need_and_orders_no_feeder_that_exists(tmp_path):
    run_study(two_substations(tmp_path), tmp_path / "out")
    report = report_of(tmp_path / "out")
    assert re.findall("<h2.*?>(.*?)</h2>", report) == [
        "The need",
        "Recommendation",
        "Budget",
        "What changes for whom",
        "Headroom",
        "Why this plan",
        "Details",
    ]
    assert report.count("Load if nothing is done") == 2
    assert "no build years, so everything is dated in its first year, 2030" in report
    assert "the most room for new load in 2033 is at S1 (3.5 MVA) and S2 (2.1 MVA)" in report
    assert "circuit km" not in report


def test_the_report_has_the_load_at_risk_and_the_discounted_total(tmp_path):
    # The unit comes in year 3, and is worth 0.8³ of its price. Year 2 has 16.94 MVA for 16.
    economics = {"lead_years": {"expansion": 3, "new_site": 3}}
    run_study(two_substations(tmp_path, staging=True, economics=economics), tmp_path / "out")
    report = report_of(tmp_path / "out")
    assert "discounted from its own year, it is 51,200" in report
    assert "2031 (0.9 MVA)" in report
    assert "Load at risk" in report


def test_the_workbook_says_who_supplies_each_customer(tmp_path):
    study = two_substations(
        tmp_path,
        {"by": ["S1", "", "S2"], "from": ["", "2032", ""]},
        customers={"supplier_field": "by", "year_field": "from"},
        site_rules={"S2": {"rule": "retired"}},
    )
    run_study(study, tmp_path / "out")
    assert [row[4:] for row in sheets_of(tmp_path / "out/plan.xlsx")["Customers"]] == [
        ["Today's supplier", "Given or inferred", "Supplier with the plan", "Moves"],
        ["S1", "given", "S1", "no"],
        ["", "not yet connected", "S1", "no"],
        ["S2", "given", "S1", "yes"],
    ]


def test_a_table_past_excels_limit_goes_on_in_further_sheets(tmp_path, monkeypatch):
    monkeypatch.setattr(xlsx, "_MAX_SHEET_ROWS", 3)
    monkeypatch.setattr(xlsx, "_SLICE_ROWS", 2)
    rows = [(letter,) for letter in "abcdefg"]
    xlsx.write_workbook([ResultTable("T", [Column("x")], rows, True)], tmp_path / "t.xlsx")
    sheets = sheets_of(tmp_path / "t.xlsx")
    assert {name: "".join(x for (x,) in rows) for name, rows in sheets.items()} == {
        "T": "xabc",
        "T (2)": "xdef",
        "T (3)": "xg",
    }


def test_a_year_in_the_workbook_has_no_thousands_separator(tmp_path):
    xlsx.write_workbook([ResultTable("T", [Column("x", YEAR)], [(2030,)])], tmp_path / "t.xlsx")
    with zipfile.ZipFile(tmp_path / "t.xlsx") as book:
        cell = ElementTree.fromstring(book.read("xl/worksheets/sheet1.xml"))[-1][1][0]
        styles = ElementTree.fromstring(book.read("xl/styles.xml"))[-1]
    assert styles[int(cell.get("s"))].get("numFmtId") == "1"


def test_with_many_substations_the_report_has_the_worst_and_the_workbook_all(tmp_path):
    loads = [(20 * n, 1, 5 + n / 10) for n in range(70)]
    sites = [(20 * n, 0, "15", "") for n in range(70)]
    file = write_study(
        tmp_path, [(x / 10, y, mva) for x, y, mva in loads], [(x / 10, *rest) for x, *rest in sites]
    )
    find_needs(load_study(file), tmp_path / "out")
    report = report_of(tmp_path / "out")
    assert re.findall('<td class="brief">(S[0-9]+)', report) == [f"S{70 - n}" for n in range(10)]
    assert "These are 10 of 70 rows" in report
    # The limit is 11.25 MVA, and the last seven have 11.3 MVA or more.
    assert "limit is exceeded at 7 of the 70 substations (7 already today)." in report
    assert report.count("Load if nothing is done") == 60
    assert len(sheets_of(tmp_path / "out/needs.xlsx")["If nothing is done"]) == 71


def test_the_chart_draws_the_load_through_the_limit_in_its_year(tmp_path):
    need = find_needs(two_substations(tmp_path, site_columns={"id": ["<&\x01", "b", "c"]}))
    chart = ElementTree.fromstring(need_chart_svg(need.substations[0], 2030))
    years = {x.text: float(x.get("x")) for x in chart.findall(".//{*}text")}
    limit = next(x for x in chart.findall(".//{*}polyline") if x.get("stroke-dasharray") == "7,4")
    dot = chart.find(".//{*}circle")
    assert float(dot.get("cx")) == years["2031"]
    assert float(dot.get("cy")) < float(limit.get("points").split(",")[-1])


def test_the_needs_command_prints_the_need(tmp_path, capsys):
    two_substations(tmp_path)
    assert main(["needs", str(tmp_path / "study.json"), "--out", str(tmp_path / "out")]) == 0
    printed = capsys.readouterr().out
    assert printed.startswith("If nothing is done, the loading limit is exceeded at S1 from 2031.")
    assert re.search(r"S1 +20 +16.0 +10.0 +14.0 +20.5 +2031 +2029 +2033 +– +inferred", printed)


def test_a_comparison_shows_removals_and_prints_its_warnings(tmp_path, capsys):
    closing = {"site_rules": {"S2": {"rule": "retired"}}}
    two_substations(
        tmp_path,
        network={"replace_units": True, "max_transformers": 2},
        economics={"maintenance_rate": 0.1},
        scenarios=[
            {"name": "closing", "changes": closing},
            {"name": "falling", "changes": {"customers": {"growth_rate": -0.1}}},
        ],
    )
    assert main(["compare", str(tmp_path / "study.json"), "--out", str(tmp_path / "out")]) == 0
    assert "Warning: Under “falling”: The demand falls" in capsys.readouterr().err
    assert "2×20 in place of 2×10" in report_of(tmp_path / "out")
    # The investment is two units and 9 km of feeder, without maintenance.
    row = sheets_of(tmp_path / "out/comparison.xlsx")["Scenarios"][1]
    assert (float(row[2]), row[4]) == (390_000, "S2")


@pytest.mark.parametrize(
    ("amount", "text"),
    [
        (10_249_999, "10.2 M"),
        (999_600, "1 M"),
        (240_400, "240,000"),
        (1.234e9, "1,230 M"),
        (0, "0"),
    ],
)
def test_an_estimate_has_three_digits(amount, text):
    assert estimate(amount, "") == text
