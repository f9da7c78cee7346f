"""pandapower and OpenDSS, which scripts/setup.sh installs in an environment of their own."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest


def solve_exports(files, repeats=1):
    """Each file's results from its own program. Skips only if no environment is named or found."""
    named = os.environ.get("SUBSTATION_PLANNER_ORACLES")
    folder = Path(named or Path(sys.prefix, "oracles"))
    if not named and not folder.exists():
        pytest.skip("pandapower and OpenDSS are not installed; `make setup` installs them")
    script = Path(__file__).with_name("solve_exports.py")
    command = [folder / "bin/python", "-I", script, str(repeats), *files]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr[-3000:]
    return json.loads(done.stdout.splitlines()[-1])
