"""The same figures on generated cases that the solver was not tuned on."""

import statistics
import tempfile
from pathlib import Path

from benchmarks.milp import solve_milp
from benchmarks.running import SEEDS, above, timed
from benchmarks.tables import print_table
from substation_planner.core.solver.lns.search import HybridMethod
from support.generated import generated_study
from support.problems import problem_of
from support.studies import write_study

LIMITS = {
    **dict.fromkeys(("town", "lumpy", "rural", "tight", "uneven"), 5),
    **dict.fromkeys(("dense", "city"), 20),
}
CASE_SEED, HIGHS_SECONDS, LONGER = 11, 40, 5


def rows():
    for kind, seconds in LIMITS.items():
        with tempfile.TemporaryDirectory() as folder:
            problem = problem_of(write_study(Path(folder), **generated_study(kind, CASE_SEED)))
        runs = [timed(HybridMethod(problem, seed), seconds) for seed in SEEDS]
        costs = [run.best_cost for run in runs]
        milp, _ = solve_milp(problem, HIGHS_SECONDS)
        longer = timed(HybridMethod(problem, 0), LONGER * seconds).best_cost
        best = min(longer, *costs, milp.cost if milp else longer)
        yield (
            f"{kind}, {problem.loads} × {problem.sites}",
            seconds,
            above(statistics.mean(costs), best),
            f"{max(run.gap for run in runs):.2%}",
            above(milp and milp.cost, best),
        )


def main():
    header = ("case", "limit, s", "mean cost", "widest proven gap", f"HiGHS in {HIGHS_SECONDS} s")
    print_table("Fresh cases: cost above the best plan of any run", header, rows())
