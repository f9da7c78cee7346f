"""The budget, the total and the options, against the town that is worked out by hand."""

from dataclasses import replace

import pytest

from substation_planner.core import run_study
from substation_planner.core.model.plan import Alternative
from substation_planner.core.outputs.report.summary import headline, investment_lines
from substation_planner.core.outputs.tables.budget_tables import (
    alternatives_table,
    budget_table,
    total_table,
)
from substation_planner.core.outputs.tables.option_texts import options_sentence
from support.two_substations import two_substations

RETIRE_S2 = {"S2": {"rule": "retired"}}


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    """S1 gets a third unit of 10 MVA, for 100,000."""
    return run_study(two_substations(tmp_path_factory.mktemp("town"), alternatives=True))


def test_a_plan_without_build_years_is_dated_in_year_1_and_says_so(plan):
    table = budget_table(plan, 2030, "EUR")
    assert table.title == "Budget (no build years)"
    assert [x.label for x in table.columns] == ["Year", "Transformers", "Investment (EUR)"]
    assert table.rows == [(2030, 100_000, 100_000), ("All years", 100_000, 100_000)]
    assert headline(plan, "EUR") == (
        "Invest 100,000 EUR: expand S1. With running costs, the total is 100,000 EUR at present "
        "value."
    )
    assert headline(replace(plan, example_prices=True), "").endswith("rest on example prices.")


def test_the_budget_and_the_maintenance_add_up_to_the_total(tmp_path):
    plan = run_study(two_substations(tmp_path, staging=True, economics={"maintenance_rate": 0.1}))
    assert budget_table(plan, 2030, "").rows[0] == (2031, 100_000, 100_000)
    assert investment_lines(plan, 2030) == ["S1: add 10 MVA in 2031"]
    # 10,000 a year is worth 0.8 + 0.64 + 0.512 + 0.4096 times that.
    costs = [row[1] for row in total_table(plan, "").rows]
    assert costs == pytest.approx([100_000, 23_616, 0, 0, 0, 123_616])


def test_a_replacement_and_a_retirement_are_named_and_paid_for(tmp_path):
    # With S2 closed, S1 carries 26.4 MVA on two units, so both must be of 20 MVA.
    study = two_substations(
        tmp_path,
        site_rules=RETIRE_S2,
        network={"replace_units": True, "max_transformers": 2},
        economics={"removal_cost": 5_000},
    )
    plan = run_study(study)
    assert budget_table(plan, 2030, "").rows[0] == (2030, 300_000, 10_000, 90_000, 400_000)
    assert headline(plan, "").startswith(
        "Invest 400,000: replace transformers at S1; retire S2; lay new feeders."
    )
    assert investment_lines(plan, 2030) == ["S1: replace 2×10 MVA with 2×20 MVA", "S2: retire"]


def test_an_option_says_what_it_builds_instead_and_for_how_much_more(tmp_path):
    # S1 may not grow. It hands L1 to S2, which needs 20 MVA more and 9 km of feeder: 240,000.
    # S3 would cost 500,000, with a unit for 150,000 and 5 km of feeder: 700,000.
    study = two_substations(tmp_path, alternatives=True, site_rules={"S1": {"rule": "excluded"}})
    plan = run_study(study)
    assert {row[0] for row in alternatives_table(plan, "EUR").rows} == {
        "Without works at S2: builds S3 instead. In all it costs 460,000 EUR more",
        "With S3: the same plan as “Without works at S2”",
    }
    assert options_sentence(plan).startswith("No site is too close to call")
    assert {x.site: x.site_investment for x in plan.alternatives} == {"S2": 0, "S3": 650_000}


@pytest.mark.parametrize(
    ("site", "rule", "extra", "is_close"),
    [
        ("S1", "excluded", 9_999, True),
        ("S1", "excluded", 10_001, False),
        ("S3", "required", 59_999, True),
        ("S3", "required", 60_001, False),
    ],
)
def test_sites_are_too_close_under_a_tenth_of_the_investment_there(
    plan, site, rule, extra, is_close
):
    option = Alternative(site, rule, 100_000 + extra, site, False, site_investment=600_000)
    plan = replace(plan, alternatives=(option,))
    ((_, shown, remark),) = alternatives_table(plan, "").rows
    assert shown == pytest.approx(extra)
    assert remark == f"Too close to call: under 10% of the investment at {site}." * is_close
    assert options_sentence(plan).startswith("Too close") == is_close


def test_an_option_that_was_not_found_is_not_called_impossible(plan):
    plan = replace(plan, alternatives=(Alternative("S3", "required", None, "S3", True),))
    assert alternatives_table(plan, "").rows == [
        ("With S3: no plan was found", None, "The search was cut short, so a plan may exist.")
    ]
    assert options_sentence(plan).endswith("Raise the time limit, and search again.")
