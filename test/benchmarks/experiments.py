"""The paper's experiments, on the generated case town-60."""

import statistics
from dataclasses import replace

import numpy as np

from benchmarks.genetic import SimpleGA, ThreeOperatorGA
from benchmarks.milp import solve_milp
from benchmarks.running import SEEDS, above, known_case, timed
from benchmarks.tables import print_table
from substation_planner.core.solver.assa import assa
from substation_planner.core.solver.evolutionary.algorithm import PaperMethod
from substation_planner.core.solver.evolutionary.operators import GeneticOperators
from substation_planner.core.solver.evolutionary.population import evaluate_population
from substation_planner.core.solver.lns.search import HybridMethod
from support.problems import problem_of

FIXED_SETS, GA_GENERATIONS, SWEEP_GENERATIONS, SECONDS = 25, 1000, 30, 5


def with_fixed_sets(problem, option):
    """Only the open sites, each with its one option, and with no fixed cost to blur the figures."""
    sites = np.flatnonzero(problem.chosen(problem.options.max_load, option))
    part = problem.subproblem(sites, np.arange(problem.loads))
    options = part.options[range(len(sites)), option[sites], None]
    return replace(part, options=replace(options, fixed_cost=0 * options.fixed_cost))


def fixed_substations(problem):
    operators, excess = (
        GeneticOperators(problem, np.random.default_rng(1)),
        {"ASSA": [], "simple GA": []},
    )
    while len(excess["ASSA"]) < FIXED_SETS:
        fixed = with_fixed_sets(problem, operators.random_configurations(1)[0])
        best, _ = solve_milp(fixed, 20)
        if best is not None:
            options = np.zeros((1, fixed.sites), dtype=int)
            greedy = evaluate_population(fixed, options, assa(fixed, options)).solution(0)
            genetic = timed(SimpleGA(fixed, 1), max_generations=GA_GENERATIONS).best
            for name, plan in zip(excess, (greedy, genetic)):
                excess[name].append(None if plan.violation else plan.cost / best.cost - 1)
    for name, shares in excess.items():
        found = [share for share in shares if share is not None]
        figures = f"{statistics.mean(found):.2%}", f"{max(found):.2%}"
        yield name, f"{len(found)} of {FIXED_SETS}", *figures, sum(share < 1e-4 for share in found)


def ten_seeds(problem, best):
    methods = {
        "hybrid": (HybridMethod, None),
        "paper": (PaperMethod, SECONDS),
        "simple GA": (SimpleGA, SECONDS),
        "three-operator GA": (ThreeOperatorGA, SECONDS),
    }
    for name, (method, seconds) in methods.items():
        runs = [timed(method(problem, seed), seconds) for seed in range(1, 11)]
        costs = [run.best_cost for run in runs]
        yield (
            name,
            above(min(costs), best, 2),
            above(statistics.mean(costs), best, 2),
            f"{statistics.stdev(costs) / best:.2%}",
            f"{statistics.mean(run.seconds for run in runs):.1f}",
        )


def sweep(problem, best, setting, rates, **others):
    for rate in rates:
        method = PaperMethod(problem, 0, **{setting: rate}, **others)
        runs = [
            timed(replace(method, seed=seed), max_generations=SWEEP_GENERATIONS) for seed in SEEDS
        ]
        seconds = statistics.mean(run.seconds for run in runs)
        yield rate, above(statistics.mean(run.best_cost for run in runs), best, 2), f"{seconds:.2f}"


def main():
    study_file, best = known_case("town-60")
    problem = problem_of(study_file)
    print_table(
        "Fixed substations: cost above the optimum",
        ("method", "with a plan", "mean", "worst", "optimal"),
        fixed_substations(problem),
    )
    header = ("method", "best", "mean", "deviation", "seconds")
    print_table("Ten seeds", header, ten_seeds(problem, best))
    print_table(
        "Expert start, with no expert selection",
        ("expert rate", "mean cost", "seconds"),
        sweep(problem, best, "expert_rate", (0, 0.3, 0.6, 0.9), selection_rate=0),
    )
    print_table(
        "Expert selection",
        ("selection rate", "mean cost", "seconds"),
        sweep(problem, best, "selection_rate", (0, 0.2, 0.4, 0.6, 0.8)),
    )
