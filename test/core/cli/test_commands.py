import json
import sys

import pytest

from substation_planner.core import read_plan
from substation_planner.core.cli.commands import main
from support.studies import write_study

SITES = [(0, 0, "15", "")]


def test_a_run_prints_the_plan_and_takes_its_flags(tmp_path, capsys, fake_clock):
    study = write_study(tmp_path, [(1, 1, 6), (0, 2, 7)], SITES)
    flags = ["--seed", "5", "--time-limit", "4", "--method", "paper"]
    assert main(["run", str(study), "--out", str(tmp_path / "out"), *flags]) == 0
    printed = capsys.readouterr()
    assert "S1: add 15 MVA" in printed.out
    assert printed.err == ""
    solver = json.loads((tmp_path / "out/study.json").read_text())["solver"]
    assert (solver["seed"], solver["time_limit_s"], solver["method"]) == (5, 4, "paper")
    assert 3.2 < read_plan(tmp_path / "out").solver.seconds < 4


def test_a_terminal_gets_a_progress_bar(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    study = write_study(tmp_path, [(1, 1, 6)], SITES, solver={"generations": 1})
    main(["run", str(study), "--out", str(tmp_path / "out")])
    assert f"[{'#' * 20}] 100% Done, best so far" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("loads", "flags", "status", "words"),
    [
        ([(1, 1, "six")], [], 2, "“six” in the field “mva” is not a number"),
        ([(1, 1, 6)], ["--seed", "-1"], 2, "seed: give a whole number"),
        (
            [(1, 1, 15)] * 10,
            [],
            3,
            "The demand is 150.0 MVA, and all sites fully built carry 146.2 MVA",
        ),
    ],
)
def test_a_failure_gives_its_status_and_one_plain_message(
    tmp_path, capsys, loads, flags, status, words
):
    study = write_study(tmp_path, loads, SITES)
    assert main(["run", str(study), "--out", str(tmp_path / "out"), *flags]) == status
    assert words in capsys.readouterr().err
    assert not (tmp_path / "out").exists()
