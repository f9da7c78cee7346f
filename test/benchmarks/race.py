"""How soon the hybrid method reaches the cost that each rival has after 300 s."""

import statistics

from benchmarks.genetic import SimpleGA, ThreeOperatorGA
from benchmarks.milp import solve_milp
from benchmarks.running import SEEDS, above, known_case, timed
from benchmarks.tables import print_table
from substation_planner.core.solver.evolutionary.algorithm import PaperMethod
from substation_planner.core.solver.lns.search import HybridMethod
from support.problems import problem_of

CASES = ("lisbon", "porto", "city-500", "metro-2000")
RIVALS = {"paper": PaperMethod, "simple GA": SimpleGA, "three-operator GA": ThreeOperatorGA}
SECONDS = 300


def seconds_to_reach(problem, seed, costs):
    """For each cost, when the search first had a plan as cheap. No cost means any plan."""
    reached = {}

    def look(search):
        for name, cost in costs.items():
            if search.best_cost and (cost is None or search.best_cost <= cost):
                reached.setdefault(name, search.seconds)

    method = HybridMethod(problem, seed)
    timed(method, 60, on_progress=look, should_stop=lambda: len(reached) == len(costs))
    return {name: reached.get(name, float("inf")) for name in costs}


def rows():
    cases = {name: known_case(name) for name in CASES}
    problems = {name: problem_of(study_file) for name, (study_file, _) in cases.items()}
    milps = {name: solve_milp(problem, SECONDS)[0] for name, problem in problems.items()}
    for name, problem in problems.items():
        costs = {"HiGHS": milps[name] and milps[name].cost}
        for rival, method in RIVALS.items():
            costs[rival] = timed(method(problem, 1), SECONDS).best_cost
        runs = [seconds_to_reach(problem, seed, costs) for seed in SEEDS]
        for rival, cost in costs.items():
            ours = statistics.mean(run[rival] for run in runs)
            excess = above(cost, cases[name][1], 2)
            yield name, rival, excess, f"{ours:.2f}", f"{SECONDS / ours:,.0f}"


def main():
    header = ("case", "rival", f"its cost after {SECONDS} s", "our seconds to it", "times sooner")
    print_table("The race", header, rows())
