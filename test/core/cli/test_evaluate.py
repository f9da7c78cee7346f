"""`evaluate` against the referee that comes with the data, which shares no code with it."""

import json
import re
import subprocess
import sys

import pytest

from substation_planner.core.cli.commands import main
from support.studies import write_study

CASES = [
    *(f"cases/{name}" for name in ("block-17", "town-60", "lumpy-100", "rural-120", "tight-60")),
    *("cases/city-500", "cases/metro-2000", "data/lisbon/aggregated", "data/porto/aggregated"),
]


def verdicts(data, case, plan_file, capsys):
    study = data.parent / case / "study.json"
    command = [sys.executable, "-B", data.parent / "tools/referee.py", study, plan_file]
    theirs = subprocess.run(command, capture_output=True, text=True).stdout
    status = main(["evaluate", str(study), str(plan_file)])
    return status, capsys.readouterr().out, theirs


def costs_in(text):
    return [float(x.replace(",", "")) for x in re.findall(r"[\d,]+\.\d\d\b", text)[:6]]


@pytest.mark.parametrize("case", CASES)
def test_the_best_known_plans(data, case, capsys):
    status, ours, theirs = verdicts(data, case, data.parent / case / "best_known.json", capsys)
    assert (status, "all constraints hold" in theirs) == (0, True)
    assert costs_in(ours) == pytest.approx(costs_in(theirs), rel=1e-8)


def overload(plan):
    plan["assignment"] = dict.fromkeys(plan["assignment"], plan["substations"][0]["id"])


@pytest.mark.parametrize(
    ("case", "damage", "our_words", "their_words"),
    [
        ("block-17", overload, "above the limit of 75%", "outside the limits"),
        ("rural-120", overload, "No conductor carries", "breaks the voltage or current limit"),
        ("rural-120", overload, "below the least loading", "loading 0.0000 is outside"),
        (
            "town-60",
            lambda plan: plan["assignment"].popitem(),
            "has no supplier",
            "is not supplied",
        ),
        ("town-60", lambda plan: plan["substations"].pop(0), "must stay in service", "is missing"),
        (
            "town-60",
            lambda plan: plan["substations"][0].update(added_mva=[17]),
            "not in the catalogue",
            "not allowed",
        ),
    ],
)
def test_plans_broken_on_purpose(data, tmp_path, capsys, case, damage, our_words, their_words):
    plan = json.loads((data.parent / "cases" / case / "best_known.json").read_text())
    damage(plan)
    (tmp_path / "plan.json").write_text(json.dumps(plan))
    status, ours, theirs = verdicts(data, f"cases/{case}", tmp_path / "plan.json", capsys)
    assert (status, our_words in ours, their_words in theirs) == (3, True, True)
    if "No conductor" not in ours and "catalogue" not in ours:  # the referee prices those at 0
        assert costs_in(ours) == pytest.approx(costs_in(theirs), rel=1e-8)


@pytest.mark.parametrize(
    ("plan", "words"),
    [
        ([], "is not a plan"),
        ({"substations": [{"id": "S1", "added_mva": ["big"]}], "assignment": {}}, "is not a plan"),
        ({"substations": [{"id": "S7", "added_mva": []}], "assignment": {}}, "the study lacks: S7"),
    ],
)
def test_a_file_that_is_no_plan_of_this_study(tmp_path, capsys, plan, words):
    study = write_study(tmp_path, [(1, 1, 4)], [(0, 0, "15", "")])
    (tmp_path / "plan.json").write_text(json.dumps(plan))
    assert main(["evaluate", str(study), str(tmp_path)]) == 2
    assert words in capsys.readouterr().err
