"""Cost and proven gap within a time limit, through the whole pipeline, judged by the referee."""

import statistics
import tempfile
from pathlib import Path

from benchmarks.running import SEEDS, above, data_folder, known_case
from benchmarks.tables import print_table
from substation_planner.core import run_study
from support.studies import quick, referee

LIMITS = {
    **dict.fromkeys(("block-17", "town-60", "lumpy-100", "rural-120", "tight-60"), 5),
    **dict.fromkeys(("lisbon", "porto", "city-500"), 20),
    "metro-2000": 60,
}


def refereed(study_file, seconds, seed):
    with tempfile.TemporaryDirectory() as folder:
        plan = run_study(quick(study_file, None, seed=seed, time_limit_s=seconds), folder)
        verdict = referee(data_folder(), study_file, Path(folder) / "plan.json")
    if verdict != "all constraints hold":
        raise AssertionError(verdict)
    return plan


def rows():
    for name, seconds in LIMITS.items():
        study_file, best = known_case(name)
        plans = [refereed(study_file, seconds, seed) for seed in SEEDS]
        costs = [plan.costs.total for plan in plans]
        gap = max(plan.costs.total / plan.lower_bound - 1 for plan in plans)
        yield (
            name,
            seconds,
            above(statistics.mean(costs), best),
            above(max(costs), best),
            f"{gap:.2%}",
        )


def main():
    header = ("case", "limit, s", "mean cost", "worst cost", "widest proven gap")
    print_table("Cost above the best known plan, five seeds", header, rows())
