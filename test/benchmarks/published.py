"""The published single-source location sets, through the same solver."""

import statistics

from benchmarks.published_sets import instances
from benchmarks.running import data_folder, timed
from benchmarks.tables import print_table
from substation_planner.core.solver.lns.search import HybridMethod

LIMITS = {"holmberg": 2, "diaz_fernandez": 2, "yang": 5, "orlib_cap": 2}


def rows():
    for name, seconds in LIMITS.items():
        runs = [
            (timed(HybridMethod(problem, 1), seconds), cost)
            for _, problem, cost in instances(data_folder(), name)
        ]
        gaps = [run.best_cost / cost - 1 for run, cost in runs if run.best_cost]
        if any(run.lower_bound > cost * (1 + 1e-6) for run, cost in runs):
            raise AssertionError(f"a bound in {name} is above a published cost")
        figures = f"{statistics.mean(gaps):.3%}", f"{max(gaps):.2%}", sum(g < 1e-6 for g in gaps)
        yield name, seconds, f"{len(gaps)} of {len(runs)}", *figures


def main():
    header = ("set", "limit, s", "with a plan", "mean gap", "worst gap", "at the published cost")
    print_table("Published sets", header, rows())
