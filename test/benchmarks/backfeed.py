"""The cost of designs with ties, for whole runs, judged by the referee."""

import json
import shutil
import tempfile
from pathlib import Path

from benchmarks.running import above, data_folder
from benchmarks.tables import print_table
from substation_planner.core import run_study
from support.studies import network_referee, quick

LIMITS = {
    "cases/feeders-town-300": 60,
    "cases/feeders-rural-600": 60,
    "data/lisbon/feeders": 240,
    "data/porto/feeders": 240,
}


def refereed(case, backfeed, seconds, seed=1):
    """The network.json and the seconds of a run on a copy of a case with this backfeed."""
    with tempfile.TemporaryDirectory() as name:
        copy = shutil.copytree(data_folder().parent / case, Path(name) / "case")
        copy.chmod(0o755)
        study, file = json.loads((copy / "study.json").read_text()), copy / "backfeed.json"
        study["feeder_design"]["backfeed"] = backfeed
        file.write_text(json.dumps(study))
        plan = run_study(quick(file, None, seed=seed, time_limit_s=seconds), copy / "plan")
        verdict = network_referee(data_folder(), file, copy / "plan/network.json")
        if verdict.returncode:
            raise AssertionError(verdict.stdout)
        return json.loads((copy / "plan/network.json").read_text()), plan.solver.seconds


def rows():
    for case, seconds in LIMITS.items():
        rings = json.loads((data_folder().parent / case / "rings.json").read_text())
        runs = [refereed(case, mode, seconds) for mode in ("none", "economic", "all")]
        none, economic, for_all = (network["costs"]["total"] for network, _ in runs)
        yield (
            case,
            seconds,
            *(f"{x / 1e6:.2f}" for x in (none, economic, for_all)),
            above(economic, min(none, for_all), 2),
            above(for_all, rings["costs"]["total"], 2),
            " / ".join(f"{60 * x['reliability']['saidi_hours']:.0f}" for x, _ in runs),
            f"{max(taken for _, taken in runs):.0f}",
        )


def main():
    header = (
        *("case", "limit, s", "none, M", "economic, M", "all, M"),
        *("economic against the cheaper", "all against rings.json", "SAIDI, min", "longest run, s"),
    )
    print_table("The three modes of backfeed", header, rows())
