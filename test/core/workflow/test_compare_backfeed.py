"""The three modes of backfeed side by side, on the small study of `support.lines`.

Its L5 hangs on the spur B3, and a tie of 2 km to L4 gives it a second way.
"""

from dataclasses import replace

import pytest
from pytest import approx

from substation_planner.core import Cancelled, InputError, NoFeasiblePlan, load_study, read_plan
from substation_planner.core.cli.commands import main
from substation_planner.core.common.deadline import Deadline
from substation_planner.core.common.progress import NO_MONITOR, Monitor
from substation_planner.core.evaluation.network import evaluate_network
from substation_planner.core.model.network import Section
from substation_planner.core.model.plan import SolverRecord
from substation_planner.core.outputs.tables.backfeed_table import backfeed_sentences, backfeed_table
from substation_planner.core.outputs.tables.feeder_tables import bill_table
from substation_planner.core.workflow import compare_backfeed, follow_up
from substation_planner.core.workflow.budget import TimeBudget
from substation_planner.core.workflow.designed_plan import designed_plan
from substation_planner.core.workflow.plan_network import FoundDesign
from substation_planner.core.workflow.prepare import prepare
from support.lines import study_with_lines
from support.works import with_sections

TIE = Section("tie", "L5", "L4", "thin", 2.2, is_open=True)
TIE_COST = 2.2 * 20_000 + 8000


def given(prepared, has_tie):
    instance = prepared.designed_for
    network = with_sections(instance.existing.network, *[TIE] * has_tie)
    checked = evaluate_network(instance, network)
    assert not checked.violations
    record = SolverRecord("hybrid", 1, 0, 9, "converged")
    return FoundDesign(prepared, checked, designed_plan(prepared, checked, record))


@pytest.fixture
def compared(tmp_path, monkeypatch):
    """Compare as if only the searches of the modes `with_tie` had built the tie."""

    def compare(asked, with_tie, price, monitor=NO_MONITOR):
        def search(prepared, *_):
            return given(prepared, prepared.designed_for.design.backfeed in with_tie)

        monkeypatch.setattr(compare_backfeed, "search_design", search)
        economics, design = {"interruption_cost_per_kwh": price}, {"backfeed": asked}
        study = load_study(study_with_lines(tmp_path, economics=economics, feeder_design=design))
        budget = TimeBudget(study.solver, monitor, Deadline(None))
        return compare_backfeed.compared_design(search(prepare(study, NO_MONITOR)), budget).plan

    return compare


def test_the_table_prices_each_minute_that_a_tie_saves(compared):
    plan = compared("all", {"all"}, price=2)
    none, economic, every = backfeed_table(plan.network.backfeed_options, "USD").rows
    assert (every[0], every[1], *every[4:7]) == (
        "A second way for all (the plan)",
        TIE_COST,
        1,
        2.2,
        0,
    )
    # One customer of five no longer waits 2 hours more for 0.1 faults a year.
    assert (none[8], every[8], every[10]) == approx((20.4, 18, 2.4))
    assert every[11] == approx(TIE_COST / 2.4)
    assert economic[1:] == (*none[1:10], 0, None, "No new tie was found that pays.")
    assert plan.investment == approx(TIE_COST)


def test_the_comparison_is_said_in_words_with_the_spur_that_stays_dark(compared, tmp_path):
    options = compared("all", {"all"}, price=2).network.backfeed_options
    study = load_study(tmp_path / "study.json")
    (saving,) = backfeed_sentences(options, study)
    assert "for all” saves 2.4 minutes of SAIDI a year, for 52,000 USD more" in saving
    study = replace(study, feeder_design=replace(study.feeder_design, max_spur_mva=0.5))
    assert backfeed_sentences(options, study)[1].endswith("the largest spur dark: 0.5 MVA.")


def test_the_bill_has_the_line_and_the_switch_of_a_tie(tmp_path):
    study = load_study(study_with_lines(tmp_path, feeder_design={"backfeed": "all"}))
    network = given(prepare(study, NO_MONITOR), True).checked.network
    rows = bill_table(network, study.feeder_design, study.conductors, 0, "").rows
    assert [(x[0], x[1], x[-1]) for x in rows] == [
        ("Conductor thin", 2.2, approx(44_000)),
        ("Switch of a new tie", 1, 8000),
        ("All that is bought", "", approx(TIE_COST)),
    ]


@pytest.mark.parametrize(
    ("with_tie", "price", "winner"), [({"all"}, 100, "all"), ({"economic", "all"}, 2, "economic")]
)
def test_a_cheaper_network_that_keeps_the_rules_becomes_the_plan(compared, with_tie, price, winner):
    plan = compared("economic", with_tie, price)
    none, economic, every = plan.network.backfeed_options
    assert economic.costs.total == plan.costs.total == min(none.costs.total, every.costs.total)
    assert (economic.found_for, economic.ties, none.ties) == (winner, price == 100, 0)
    assert plan.investment == approx(TIE_COST * economic.ties)


def test_after_a_stop_no_mode_is_shown_as_searched_and_a_cancel_ends_all(compared):
    plan = compared("none", {"all"}, 2, Monitor(should_stop=lambda: True))
    _, economic, every = backfeed_table(plan.network.backfeed_options, "").rows
    assert "cut short" in economic[-1]
    assert every[1:] == (*[None] * 11, "The run was stopped before this was planned.")
    with pytest.raises(Cancelled):
        compared("none", {"all"}, 2, Monitor(should_cancel=lambda: True))


def test_a_mode_without_a_network_gives_its_reason_in_every_output(tmp_path, capsys, monkeypatch):
    file = study_with_lines(
        tmp_path, feeder_design={"works": "switching"}, solver={"generations": 1}
    )
    out = tmp_path / "out"
    assert main(["run", str(file), "--out", str(out), "--compare-backfeed"]) == 0
    plan, study = read_plan(out), load_study(out / "study.json")
    none, _, every = plan.network.backfeed_options
    assert (none.costs, none.is_plan, every.costs) == (plan.network.costs, True, None)
    assert plan.network.reliability_change.before.saidi_minutes == approx(20.4)
    for text in (capsys.readouterr().out, (out / "report.html").read_text(encoding="utf-8")):
        assert "Backfeed compared" in text
        assert "B3" in text[text.index("A second way for all: ") :]

    searched = []

    def search(prepared, *_):
        searched.append(prepared.designed_for.design.backfeed)
        raise NoFeasiblePlan("None was found.")

    monkeypatch.setattr(compare_backfeed, "search_design", search)
    monkeypatch.setattr(follow_up, "write_result", lambda _, result, *rest: result.plan)
    kept = follow_up.analysis_into(study, plan, tmp_path, NO_MONITOR, alternatives=False)
    assert (kept.network.backfeed_options, searched) == (plan.network.backfeed_options, [])
    follow_up.backfeed_comparison_into(study, plan, tmp_path, NO_MONITOR)
    assert searched == ["economic", "all"]
    with pytest.raises(InputError, match="Turn on their design"):
        compare_backfeed.with_comparison(replace(study, lines=None, feeder_design=None))
