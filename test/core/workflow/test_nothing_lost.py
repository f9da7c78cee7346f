"""Whatever goes wrong while writing, what was there before stays whole."""

import errno
import resource
import signal
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from substation_planner.core import InputError, load_study, read_plan, run_study
from substation_planner.core.study.file import save_study
from support.studies import quick, write_study

# Runs the study, after `prelude`, as the command line would.
CHILD = """
import os, signal, sys
from substation_planner.core import cli
from substation_planner.core.workflow import run
{prelude}
sys.exit(cli.main(["run", "study.json", "--out", "plans/second"]))
"""


@pytest.fixture
def earlier(tmp_path):
    """A study and its first result. Afterwards, every one of their files must be as it was."""
    file = write_study(tmp_path, [(1, 1, 4)], [(0, 0, "15", "")], solver={"generations": 1})
    run_study(quick(file), tmp_path / "plans/first")
    before = {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}
    yield tmp_path
    assert {path: path.read_bytes() for path in before} == before
    assert not (tmp_path / "plans/second").exists()


def run_child(folder, prelude="", **options):
    command = [sys.executable, "-B", "-c", CHILD.format(prelude=prelude)]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, **options)


@pytest.mark.parametrize("room", [1000, 110_000, 150_000])
def test_a_full_disk(earlier, room):
    def fill():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

    done = run_child(earlier, preexec_fn=fill)
    assert (done.returncode, "Cannot write the results" in done.stderr) == (2, True), done.stderr
    assert "Traceback" not in done.stderr
    assert [path.name for path in (earlier / "plans").iterdir()] == ["first"]


def test_a_kill_while_writing(earlier):
    prelude = "run.write_plan = lambda *_: os.kill(os.getpid(), signal.SIGKILL)"
    assert run_child(earlier, prelude).returncode == -signal.SIGKILL


def test_a_read_only_folder(earlier, monkeypatch):
    def refuse(*_, **__):
        raise PermissionError(errno.EROFS, "Read-only file system")

    monkeypatch.setattr(Path, "mkdir", refuse)  # permissions alone would not stop root
    with pytest.raises(InputError, match=r"Cannot write the results .* Read-only file system"):
        run_study(load_study(earlier / "study.json"), earlier / "plans/second")


def test_a_study_that_cannot_be_saved(earlier, monkeypatch):
    def fail(path, *_):
        path.write_bytes(b"half")
        raise OSError(errno.ENOSPC, "No space")

    study = replace(load_study(earlier / "study.json"), name="new")
    monkeypatch.setattr(Path, "write_text", fail)
    with pytest.raises(InputError, match="Cannot write the study .* No space"):
        save_study(study, earlier / "study.json")
    assert not list(earlier.glob(".unfinished*"))


def test_a_study_whose_file_is_held_open_is_saved_beside_it(earlier, windows):
    file = earlier / "study.json"
    with file.open(), pytest.raises(InputError, match=r"finished copy is .*study \(2\).json"):
        save_study(replace(load_study(file), name="new"), file)
    assert load_study(earlier / "study (2).json").name == "new"


@pytest.mark.parametrize("scanned", ["plan.gpkg", "*.json"])
def test_a_plan_outlasts_a_virus_scan(earlier, windows, scanned):
    windows.scan(scanned, refusals=3)
    plan = run_study(load_study(earlier / "study.json"), earlier / "plans/third")
    assert len(windows.refused) == 3
    assert read_plan(earlier / "plans/third").costs == plan.costs


@pytest.mark.parametrize("scanned", ["plan.gpkg", "*.json"])
def test_a_plan_that_stays_locked_is_kept_and_the_message_says_where(earlier, windows, scanned):
    windows.scan(scanned)
    with pytest.raises(InputError) as refusal:
        run_study(load_study(earlier / "study.json"), earlier / "plans/second")
    first = earlier / "plans/first"
    (kept,) = set(first.parent.iterdir()) - {first}
    assert f"the finished copy is {kept}." in str(refusal.value)
    assert {x.name for x in kept.iterdir()} == {x.name for x in first.iterdir()}
    assert read_plan(kept).costs == read_plan(first).costs
    assert load_study(kept / "study.json").customers[0].path == earlier / "loads.csv"
