from dataclasses import replace

import pytest

from substation_planner.core import load_study, run_flow, run_study
from substation_planner.core.evaluation.network import evaluate_network
from substation_planner.core.outputs.formats.plan_json import read_plan
from support.lines import study_with_lines
from support.rings import existing, ring
from support.studies import quick

WORDS = "break the limits after switching even without a fault: A, B."


@pytest.mark.parametrize(
    "case, feeders",
    [
        (ring(), ()),
        (existing("A-p B-q p~q A-r", {"p": 3.6, "q": 1, "r": 3.6}), ("A-1",)),
        (ring(emergency_voltage_drop=0.001), ("A-1", "B-1")),
        (existing("A-p p~B B-q q~p B-r B-s B-t", dict.fromkeys("pqrst", 2.6)), ("B-1",)),
    ],
    ids=["none", "a line", "the voltage", "a substation"],
)
def test_the_feeders_with_a_tie_that_are_over_the_emergency_limits_are_named(case, feeders):
    assert evaluate_network(*case).faults.overloaded_feeders == feeders


def test_the_reports_say_where_an_overload_raises_saidi(tmp_path):
    file = study_with_lines(tmp_path)
    assert not any("even without a fault" in x for x in run_flow(load_study(file)).warnings)
    study = quick(file)
    study = replace(study, feeder_design=replace(study.feeder_design, emergency_loading=0.2))
    run_flow(study, tmp_path / "flow")
    assert WORDS in (tmp_path / "flow/report.html").read_text()
    run_study(study, tmp_path / "plan")
    report = (tmp_path / "plan/report.html").read_text()
    assert WORDS in report and "raises SAIDI before the plan" in report
    change = read_plan(tmp_path / "plan").network.reliability_change
    assert change.overloaded_feeders == ("A", "B")
