"""Ties and backfeed among the works. A MW that waits below a km of line costs 1,000."""

from dataclasses import replace
from types import SimpleNamespace

import pytest

from substation_planner.core.analysis.designed_years import _lines_and_bays
from substation_planner.core.analysis.needless_works import (
    without_needless_works,
    without_unused_ties,
)
from substation_planner.core.common.progress import NO_MONITOR
from substation_planner.core.evaluation.network import evaluate_network
from substation_planner.core.model.instance import Change
from substation_planner.core.model.network import Section
from substation_planner.core.model.plan import BudgetItem
from support.tied_networks import drawn, tie_instance, two_spurs
from support.works import plan_of, replaced, with_sections

TIE = Section("T1", "P", "Q", "thin", 1, is_open=True)


def test_a_tie_is_a_work_with_its_switch_and_says_what_it_saves():
    today = two_spurs(1, existing=True)
    plan = plan_of(tie_instance(today, "economic"), with_sections(today, TIE))
    (work,) = plan.works
    assert (work.kind, work.cost, work.sections) == ("tie", 2000, ("T1",))
    assert work.description == "Lay 1.0 km of thin from P to Q, with a switch that stays open."
    assert work.reason == (
        "It is closed after the faults of 6.0 km of line. It saves 6,000 USD of interruptions, "
        "at present value."
    )
    assert sum(item.cost for item in plan.budget) == 2000


def test_a_standby_line_takes_a_bay_and_gives_a_second_way():
    today = drawn([("P", 3, 0, 1)], [("A", "P", "thin", 3)], existing=True)
    standby = Section("T1", "P", "A", "thin", 3, is_open=True)
    (work,) = plan_of(tie_instance(today, "all"), with_sections(today, standby)).works
    assert work.cost == 7000 + 3000 + 1000 and work.description.startswith("Add a bay at Site A")
    assert work.reason.endswith(
        "It gives a second way of supply. Without it, a fault of line AP would leave 1 MVA dark "
        "until repair."
    )


@pytest.mark.parametrize(
    ("backfeed", "ending"),
    [("all", "line AQ would leave 2 MVA dark until repair."), ("economic", "saves 6,000 USD")],
)
def test_a_line_that_is_replaced_only_for_backfeed_says_so(backfeed, ending):
    today = two_spurs(2, "thin", ("P", "Q", "thin", 1, "open"), existing=True)
    first, _ = plan_of(tie_instance(today, backfeed), replaced(today, "thick", "AP", "AQ")).works
    assert first.reason.startswith("Normal service does not need it. It lets ties carry more")
    assert ending in first.reason


@pytest.mark.parametrize(("thick_per_km", "is_kept"), [(1900, True), (2100, False)])
def test_a_replacement_stays_if_the_backfeed_over_an_existing_tie_pays_for_it(
    thick_per_km, is_kept
):
    today = two_spurs(2, "thin", ("P", "Q", "thin", 1, "open"), existing=True)
    instance, planned = tie_instance(today, "none", thick_per_km), replaced(today, "thick", "AP")
    found = without_needless_works(instance, evaluate_network(instance, planned), lambda: None)
    assert found.network == (planned if is_kept else today)


def test_a_tie_that_no_fault_closes_is_taken_out():
    today = two_spurs(1, existing=True)
    instance = tie_instance(today, "all")
    doubled = evaluate_network(instance, with_sections(today, TIE, replace(TIE, id="T2")))
    for found in (
        without_unused_ties(instance, doubled, NO_MONITOR),
        without_needless_works(instance, doubled, lambda: None),
    ):
        assert found.costs.total == pytest.approx(doubled.costs.total - 2000)
        assert not found.violations


def test_a_new_feeder_that_saves_less_than_its_line_and_bay_is_taken_out():
    today = drawn(
        [("P", 1, 0, 1), ("Q", 2, 0, 1)],
        [("A", "P", "thin", 1), ("P", "Q", "thin", 1)],
        existing=True,
    )
    first, second = today.sections
    sections = first, replace(second, is_open=True), Section("N1", "A", "Q", "thin", 2)
    instance = tie_instance(today, "none")
    planned = evaluate_network(instance, replace(today, sections=sections))
    assert without_needless_works(instance, planned, lambda: None).network == today


def test_a_transformer_for_backfeed_says_so_and_its_tie_waits_for_both_substations():
    today = drawn(
        [("P", 10, 0, 3), ("Q", 10.1, 0, 2), ("R", 20, 1, 5.4)],
        [("A", "P", "thick", 10), ("B", "Q", "thick", 9.9), ("B", "R", "thick", 1)],
        [("A", 0, 0), ("B", 20, 0)],
        existing=True,
    )
    instance = tie_instance(today, "economic", emergency_voltage_drop=0.2)
    planned = with_sections(today, replace(TIE, length_km=0.1), B=Change((10,)))
    works = {x.kind: x for x in plan_of(instance, planned, (1, 1, 1), is_staged=True).works}
    assert works["transformer"].reason.startswith("It lets the substation take load over ties")
    assert works["tie"].year == works["transformer"].year == 2


def test_the_budget_of_a_network_from_nothing_has_each_tie_with_the_later_substation():
    network = drawn(
        [("P", 1, 0, 1), ("Q", 2, 0, 1)],
        [("A", "P", "thin", 1), ("B", "Q", "thin", 1), ("P", "Q", "thin", 1, "open")]
        + [("A", "Q", "thin", 2, "open")],
        [("A", 0, 0), ("B", 3, 0)],
    )
    instance = tie_instance(network, "economic")
    rows = [SimpleNamespace(id="A", added_years=()), SimpleNamespace(id="B", added_years=(4,))]
    plan, checked = SimpleNamespace(substations=rows), evaluate_network(instance, network)
    assert _lines_and_bays(plan, checked, instance.design) == [
        BudgetItem(1, "feeders", "A", 1, 7000 + 1000),
        BudgetItem(4, "feeders", "B", 4, 2 * 7000 + 4000 + 2 * 1000),
    ]
