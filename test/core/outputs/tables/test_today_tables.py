"""The tables of the need, the headroom and the load that moves."""

import zipfile
from pathlib import Path

import pytest

from substation_planner.core import find_needs, read_plan, run_study
from substation_planner.core.outputs.report import summary
from substation_planner.core.outputs.report.needs_summary import needs_headline
from substation_planner.core.outputs.tables.budget_tables import alternatives_table, budget_table
from substation_planner.core.outputs.tables.today_tables import (
    headroom_table,
    moved_load_table,
    needs_table,
)
from support.two_substations import two_substations

RELEASED = Path(__file__).parents[3] / "released/format-1.zip"


def test_the_need_has_the_first_year_over_each_limit(tmp_path):
    needs = find_needs(two_substations(tmp_path))
    first, second = needs_table(needs).rows
    assert first == (
        "S1",
        20,
        16,
        10,
        14,
        pytest.approx(20.4974),
        2031,
        2029,
        2033,
        None,
        "inferred",
    )
    assert second[6:9] == (None, 2029, None)
    assert needs_headline(needs) == (
        "If nothing is done, the loading limit is exceeded at S1 from 2031. Even the full "
        "capacity is exceeded at S1 from 2033. Firm capacity is "
        "exceeded at S1 and S2 already today. Today's suppliers are inferred, not taken from your "
        "data."
    )


def test_given_suppliers_are_not_called_inferred(tmp_path):
    study = two_substations(
        tmp_path, {"by": ["S1", "S1", "S2"]}, customers={"supplier_field": "by", "growth_rate": 0}
    )
    text = needs_headline(find_needs(study))
    assert "every substation stays within its loading limit to 2033" in text
    assert "inferred" not in text


def test_a_retired_substation_gives_up_its_load_and_has_no_headroom_with_the_plan(tmp_path):
    plan = run_study(two_substations(tmp_path, site_rules={"S2": {"rule": "retired"}}))
    assert moved_load_table(plan).rows[0] == ("S2", "S1", pytest.approx(5.8564), 1, "inferred")
    rows = {row[:2]: row[2:8] for row in headroom_table(plan, 2030).rows}
    # S1 has 10+10+20 MVA, of which 32 are within its limit and 20 are firm.
    assert rows["S1", 2030] == pytest.approx((19.8, 12.2, 0.2, 15.4, 0.6, -5.4))
    assert rows["S2", 2030] == pytest.approx((None, None, None, 4.4, 3.6, -4.4))
    assert "keeps your rules (S2 retired)" in summary.remarks(plan, "")


def test_plans_of_the_first_release_get_every_sentence_and_table(tmp_path):
    with zipfile.ZipFile(RELEASED) as archive:
        archive.extractall(tmp_path)
    plans = [read_plan(file) for file in tmp_path.rglob("plan.json")]
    assert plans
    for plan in plans:
        spent = plan.costs.substations + plan.costs.feeders
        assert budget_table(plan, 2030, "").rows[-1][-1] == spent
        assert "That includes any maintenance." in summary.headline(plan, "")
        assert len(summary.investment_lines(plan, 2030)) == sum(
            bool(x.added_mva) for x in plan.substations
        )
        assert not any("firm" in summary.substation_sentence(x) for x in plan.substations)
        tables = headroom_table(plan, 2030), moved_load_table(plan), alternatives_table(plan, "")
        assert [table.rows for table in tables] == [[], [], []]
