"""What the solver's benchmarks share. Times are processor seconds on one core."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

from substation_planner.core.solver.controller import SearchController

SEEDS = range(1, 6)


def data_folder():
    if "SUBSTATION_PLANNER_DATA" not in os.environ:
        sys.exit("Set SUBSTATION_PLANNER_DATA to the folder of the test data.")
    return Path(os.environ["SUBSTATION_PLANNER_DATA"])


def known_case(name):
    """A case's study file, and its best known cost, which is used only to score results."""
    data = data_folder()
    folder = data / name / "aggregated" if (data / name).exists() else data.parent / "cases" / name
    best = json.loads((folder / "best_known.json").read_text())
    return folder / "study.json", best["costs"]["total"]


def timed(method, seconds=None, **limits):
    return SearchController(seconds, clock=time.process_time, **limits).run(method)


def command_line(*arguments):
    """Run the command in a process of its own. Returns its seconds and its peak memory in GB."""
    code = "import sys; from substation_planner.core.cli import main; sys.exit(main())"
    start = time.perf_counter()
    child = subprocess.Popen(
        [sys.executable, "-c", code, *map(str, arguments)], stdout=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise AssertionError(f"the command ended with status {status}")
    return time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e9


def above(cost, reference, digits=3):
    if cost is None:
        return "no plan"
    return f"{round(100 * (cost / reference - 1), digits) + 0:+.{digits}f}%"
