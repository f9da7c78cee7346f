"""Whatever goes wrong while writing, what was there before stays whole."""

import errno
import resource
import signal
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from substation_planner.core import InputError, load_study, run_study
from substation_planner.core.study.file import save_study
from support.studies import quick, write_study

# Runs the study, after `prelude`, as the command line would.
CHILD = """
import os, signal, sys
from substation_planner.core import cli, pipeline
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
    prelude = "pipeline.write_plan = lambda *_: os.kill(os.getpid(), signal.SIGKILL)"
    assert run_child(earlier, prelude).returncode == -signal.SIGKILL


def test_a_read_only_folder(earlier, monkeypatch):
    def refuse(*_, **__):
        raise PermissionError(errno.EROFS, "Read-only file system")

    monkeypatch.setattr(Path, "mkdir", refuse)  # permissions alone would not stop root
    with pytest.raises(InputError, match=r"Cannot write the results .* Read-only file system"):
        run_study(load_study(earlier / "study.json"), earlier / "plans/second")


@pytest.mark.parametrize(
    ("step", "error"),
    [
        ("replace", OSError(errno.EACCES, "In use")),
        ("write_text", OSError(errno.ENOSPC, "No space")),
    ],
    ids=["locked", "full disk"],
)
def test_a_study_that_cannot_be_saved(earlier, monkeypatch, step, error):
    def fail(path, *_):
        path.write_bytes(b"half")
        raise error

    study = replace(load_study(earlier / "study.json"), name="new")
    monkeypatch.setattr(Path, step, fail)
    with pytest.raises(InputError, match=f"Cannot write the study .* {error.strerror}"):
        save_study(study, earlier / "study.json")
    assert not list(earlier.glob(".unfinished*"))
