"""The switching that a plan was priced with is saved with it, and holds when it is opened again."""

import json

import pytest

from substation_planner.core import load_study, read_plan, run_study
from substation_planner.core.common.progress import NO_MONITOR
from substation_planner.core.network.faults import line_faults
from substation_planner.core.workflow.designed_plan import checked_again
from substation_planner.core.workflow.given_network import evaluate_network_file
from substation_planner.core.workflow.prepare import prepare
from support.documents import read
from support.lines import study_with_lines
from support.studies import quick


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    folder = tmp_path_factory.mktemp("switching")
    run_study(quick(study_with_lines(folder), generations=1), folder / "out")
    return folder / "out"


def test_a_plan_keeps_its_total_even_if_the_search_would_now_find_other_switching(
    result, monkeypatch
):
    plan, prepared = read_plan(result), prepare(load_study(result / "study.json"), NO_MONITOR)
    stated = checked_again(prepared, plan).faults.switching
    assert stated and stated.keys() == read(result / "network.json")["restoration"].keys()
    monkeypatch.setattr(line_faults, "_as_found", lambda *_: ({}, 0))
    assert checked_again(prepared, plan).faults.switching == stated


def test_a_file_is_priced_with_no_switching_if_it_says_so_and_else_it_is_found(result, tmp_path):
    study, document = load_study(result / "study.json"), read(result / "network.json")

    def evaluated(restoration):
        (tmp_path / "network.json").write_text(json.dumps(document | {"restoration": restoration}))
        checked, warnings, _ = evaluate_network_file(study, tmp_path, NO_MONITOR)
        return checked.costs.total, "remove the key restoration" in " ".join(warnings)

    assert evaluated(None) == (pytest.approx(document["costs"]["total"], rel=1e-12), False)
    total, is_warned = evaluated({})
    assert is_warned and total > document["costs"]["total"] + 1
