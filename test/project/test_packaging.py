import configparser
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from substation_planner import __version__
from substation_planner.scripts.make_zip import ROOT, make_zip


def test_the_zip_holds_the_plugin_and_nothing_else(tmp_path):
    with zipfile.ZipFile(path := make_zip(tmp_path)) as archive:
        names = [Path(name) for name in archive.namelist()]
        metadata = configparser.ConfigParser()
        metadata.read_string(archive.read("substation_planner/metadata.txt").decode())
    assert path.name == f"substation_planner-{__version__}.zip"
    assert {name.parts[0] for name in names} == {"substation_planner"}
    assert {name.parts[1] for name in names if len(name.parts) > 2} == {"core", "ui", "resources"}
    assert not [name for name in names if name.suffix == ".pyc" or name.name.startswith(".")]
    assert {"LICENSE", metadata["general"]["icon"]} <= {"/".join(name.parts[1:]) for name in names}


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def modules_in(folder):
    return {file.relative_to(folder) for file in folder.rglob("*.py")}


@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_pip_installs_a_command_that_works_outside_the_checkout(tmp_path, origin):
    source, target = tmp_path / "source", tmp_path / "installed"
    shutil.copytree(
        ROOT,
        source,
        ignore=shutil.ignore_patterns(".*", "build", "dist", "__pycache__", "*.egg-info"),
    )
    if origin == "wheel":
        run(sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", tmp_path, source)
        requirement = next(tmp_path.glob("*.whl"))
    else:
        author = ("-c", "user.name=test", "-c", "user.email=test@example.org")
        for arguments in (("init",), ("add", "."), (*author, "commit", "-m", "All")):
            run("git", *arguments, cwd=source)
        requirement = f"git+{source.as_uri()}"
    run(sys.executable, "-m", "pip", "install", "--no-deps", "--target", target, requirement)
    assert modules_in(target / "substation_planner/core") == modules_in(ROOT / "core")

    options = {"cwd": tmp_path, "env": {**os.environ, "PYTHONPATH": str(target)}}
    assert run(
        sys.executable, "-c", "import substation_planner as s; print(s.__file__)", **options
    ).startswith(str(target))
    command = target / "bin/substation-planner"
    run(command, "sample", "town", "--customers", "300", **options)
    assert "Total" in run(
        command, "run", "town/study.json", "--out", "out", "--time-limit", "1", **options
    )
