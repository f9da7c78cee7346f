"""What the report says of later customers, retirements and years, on a town planned by hand."""

import re
from dataclasses import replace

import pytest

from substation_planner.core import find_needs, load_study, run_study
from substation_planner.core.outputs.report.summary import investment_lines
from substation_planner.core.outputs.tables.assumption_tables import assumption_tables
from substation_planner.core.outputs.tables.today_tables import moved_load_table
from support.lines import edit_study, study_with_lines
from support.two_substations import two_substations

RETIRED = {"S2": {"rule": "retired"}}


def test_only_customers_that_are_connected_today_move(tmp_path):
    years, customers = {"from": ["", "", "2031"]}, {"year_field": "from"}
    plan = run_study(two_substations(tmp_path, years, customers=customers, site_rules=RETIRED))
    assert (plan.needs.assignment["L3"], plan.assignment["L3"]) == ("S2", "S1")
    assert moved_load_table(plan).rows == []
    *others, later = plan.load_points
    mixed = replace(plan, load_points=(*others, replace(later, mva=4 * 1.4641 + 2, customers=4)))
    assert moved_load_table(mixed).rows[0][:4] == ("S2", "S1", pytest.approx(2), 3)


def test_a_retirement_is_dated_by_its_first_year_out_of_service(tmp_path):
    plan = run_study(two_substations(tmp_path, staging=True, site_rules=RETIRED))
    kept = tuple(row for row in plan.headroom if row.substation != "S2")
    for years, year in (((), 2030), ((1, 2), 2032)):
        rows = tuple(replace(kept[0], substation="S2", year=x) for x in years)
        lines = investment_lines(replace(plan, headroom=kept + rows), 2030)
        assert lines[-1] == f"S2: retire in {year}"


def test_every_year_among_the_assumptions_is_a_plain_calendar_year(tmp_path):
    study = two_substations(
        tmp_path, customers={"from_year": 2031}, economics={"lead_years": {"new_site": 3}}
    )
    values = {row[1]: row[2] for row in assumption_tables(study, ())["assumptions"].rows}
    labels = ("First year", "All from year", "Transformers from year", "New sites from year")
    assert [values[label] for label in labels] == ["2030", "2031", "2030", "2032"]


@pytest.mark.parametrize("run", [run_study, find_needs])
def test_rules_and_pins_are_shown_by_their_sites_names(tmp_path, run):
    study = two_substations(
        tmp_path,
        site_columns={"name": ["North", "East", "Mill"]},
        sites={"name_field": "name"},
        site_rules={"S3": {"rule": "excluded"}},
        pins={"L3": "S2"},
    )
    run(study, tmp_path / "out")
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    text = re.sub("(<[^>]*>)+", "|", page)
    assert "|Site rules|Mill|Rule: Excluded|" in text
    assert "|Pins|Load point L3|East|" in text
    assert not re.search(r"\bS[123]\b", text)


def test_the_recommendation_comes_before_the_table_of_the_need(tmp_path):
    run_study(two_substations(tmp_path), tmp_path / "out")
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    marks = ("If nothing is done", "Recommended: Invest 100,000", "<table")
    assert sorted(marks, key=page.index) == list(marks)
    assert "without feeder losses" in page


def test_remarks_are_listed_apart_and_not_counted_as_warnings(tmp_path):
    sites = tmp_path / "sites.csv"
    study = two_substations(
        tmp_path, site_columns={"name": ["São João", "East", "Mill"]}, sites={"name_field": "name"}
    )
    sites.write_bytes(sites.read_text(encoding="utf-8").encode("cp1252"))
    run_study(study, tmp_path / "out")
    text = re.sub(r"(<[^>]*>\s*)+", "|", (tmp_path / "out/report.html").read_text(encoding="utf-8"))
    assert "|Warnings|There are none.|Remarks|Layer “sites.csv”: its text is not UTF-8" in text
    assert "Warnings to read" not in text


def test_the_meaning_of_a_layer_s_code_is_listed_by_that_code(tmp_path):
    file = study_with_lines(tmp_path, switches=True)
    edit_study(file, "lines", conductor_names={"ACSR 35": "thin", "": "thick"})
    study = load_study(edit_study(file, "switches", kinds={"X": "fuse"}))
    assert set(assumption_tables(study, [])["assumptions"].rows) >= {
        ("Conductor names", "ACSR 35", "thin"),
        ("Conductor names", "(blank)", "thick"),
        ("Kinds", "X", "Fuse"),
    }
