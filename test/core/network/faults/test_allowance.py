"""The cap on the work of restoration, and the power flows that are not solved twice."""

import pytest

from substation_planner.core.analysis.switching_plans import SwitchingPlans
from substation_planner.core.evaluation.network import evaluate_network
from substation_planner.core.network.faults import allowance, finder, switched_flow
from substation_planner.core.outputs.report.restoration_claims import restoration_warnings
from support.rings import existing


def chain(loaded):
    """A line of 60 spans with a tie at its end, and a small load after each that is `loaded`."""
    names = ["A", *(f"n{x}" for x in range(60))]
    lines = " ".join(map("-".join, zip(names, names[1:])))
    return existing(f"{lines} n59~B", {f"n{x}": 0.01 for x in loaded})


def calls_of(monkeypatch, owner, name):
    calls, original = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *x: calls.append(x) or original(*x))
    return calls


@pytest.mark.parametrize("cap, most", [("MOST_IN_ALL", 40_000), ("MOST_FOR_ONE", 1)])
def test_faults_beyond_the_cap_are_upper_limits_and_the_user_is_told(monkeypatch, cap, most):
    case = chain(range(60))
    whole = evaluate_network(*case).faults
    assert not whole.dark_mva.any() and not restoration_warnings(whole)
    monkeypatch.setattr(allowance, cap, most)
    checked = evaluate_network(*case)
    faults, is_dark = checked.faults, checked.faults.dark_mva > 0
    assert faults.cut_short == is_dark.sum() == 60 - len(faults.switching) > 0
    assert (faults.is_least == ~is_dark).all()
    own, of_today = restoration_warnings(faults, faults)
    assert f"cut short for {faults.cut_short} line faults" in own and "before the plan" in of_today
    assert evaluate_network(*case, faults.switching).costs == checked.costs


def test_the_last_faults_get_their_share_of_the_work(monkeypatch):
    monkeypatch.setattr(allowance, "MOST_IN_ALL", 40_000)
    is_restored = evaluate_network(*chain(range(60))).faults.dark_mva[:60] == 0
    assert is_restored[0] and is_restored[45:].any() and not is_restored.all()


def test_a_run_of_spans_takes_one_search_and_one_flow_even_with_its_plans(monkeypatch):
    searches = calls_of(monkeypatch, finder.Finder, "find")
    forests = calls_of(monkeypatch, switched_flow, "_Forest")
    instance, network = chain([59])
    plans = list(SwitchingPlans(instance, evaluate_network(instance, network)).of_every_line(int))
    assert len(plans) == 60 and all(x.loading and not x.dark_mva for x in plans)
    assert len(searches) == 1 and [len(batch) for *_, batch in forests] == [1]


def test_a_fault_without_switching_takes_no_flow(monkeypatch):
    forests = calls_of(monkeypatch, switched_flow, "_Forest")
    assert evaluate_network(*chain(range(60)), {}).faults.dark_mva[0] == pytest.approx(0.6)
    assert not forests
