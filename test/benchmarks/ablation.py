"""What each optional part of the hybrid method is worth, found by switching it off.

The limits are short, so that a part which only speeds the search up still shows. All the variants
take their turn on one case before the next, so a change in the machine's load meets them alike.
"""

import statistics
from collections import defaultdict
from contextlib import nullcontext
from unittest.mock import patch

import numpy as np

from benchmarks.published_sets import instances
from benchmarks.running import data_folder, known_case, timed
from benchmarks.tables import print_table
from substation_planner.core.solver import presolve
from substation_planner.core.solver.assignment import beam_search
from substation_planner.core.solver.assignment.local_search import assign_by_assa, shift_and_swap
from substation_planner.core.solver.lagrangian import relaxation, scheduler
from substation_planner.core.solver.lns import (
    construction,
    evolution,
    operators,
    region_search,
    regions,
    search,
    transportation,
)
from support.problems import problem_of

# For each group: its cases, their limit in seconds, and the number of seeds.
SHARED = {
    "towns": (("block-17", "town-60", "lumpy-100", "rural-120", "tight-60"), 1, 1),
    "cities": (("lisbon", "porto", "city-500"), 5, 2),
    "metro": (("metro-2000",), 15, 1),
}
# For each published set: the limit in seconds, and the step between the instances that are taken.
PUBLISHED = {
    "holmberg": (0.5, 6),
    "diaz_fernandez": (0.8, 2),
    "yang": (1.5, 2),
    "orlib_cap": (0.5, 6),
}


def evolution_in_random_order(relaxation, reduced_cost, rng):
    return evolution.Evolution(relaxation, rng.random(reduced_cost.shape), rng)


def local_search_alone(problem, cutoff, width, alternatives, check_stop):
    unit_cost = (problem.adjusted_cost.min(axis=0) / problem.capacity_use.min(axis=0)).mean()
    return shift_and_swap(problem, assign_by_assa(problem, check_stop), unit_cost, check_stop)


def keep_all(values, *_):
    return np.arange(len(getattr(values, "max_load", values)))


WITHOUT = {
    "the dive": patch.object(construction, "_DIVE_STAGES", 0),
    "the dive's reserve": patch.object(construction, "_RESERVE_OF_LOAD", 0),
    "the first local search": patch.object(construction, "_MOST_PAIRS_FOR_LOCAL_SEARCH", 0),
    "perturbations": patch.object(search, "_ACCEPTANCE_THRESHOLD", 0),
    "elliptic regions": patch.object(regions, "_FOCUS_WEIGHT", 0),
    "crossover of levels": patch.object(operators, "_CROSSOVER_SHARE", 0),
    "trimming": patch.object(operators, "_TRIM_SHARE", 0),
    "ranking by reduced cost": patch.object(region_search, "Evolution", evolution_in_random_order),
    "the congestion penalty": patch.object(transportation, "_REFERENCE_LOADS", 0),
    "lowering the duals": patch.object(transportation, "_lowered_together", lambda _, x: x),
    "spare capacity": patch.object(region_search, "_SHARE_WITH_SPARE", 0),
    "the beam search": patch.object(region_search, "beam_search", local_search_alone),
    "dominance in the beam": patch.object(beam_search, "_undominated", keep_all),
    "wider beams on retries": patch.object(region_search, "_MOST_EFFORT", 1),
    "the repair": patch.object(region_search.RegionSearch, "_repair", lambda *x: x[-1]),
    "dominance among options": patch.object(presolve, "_undominated", keep_all),
    "0-1 knapsacks in the bound": patch.object(scheduler, "_MANY_LOADS", 0),
    "the cover in the bound": patch.object(relaxation, "CapacityCover", lambda _: False),
}
# The whole method runs with three sets of seeds, which shows the noise.
VARIANTS = {
    **{f"nothing, seeds from {seed}": (nullcontext(), seed) for seed in (1, 11, 21)},
    **{name: (switch, 1) for name, switch in WITHOUT.items()},
}


def trials():
    """Yield the group, problem, best known cost, limit and seed's number of each run."""
    for group, (names, seconds, seeds) in SHARED.items():
        for study_file, best in map(known_case, names):
            problem = problem_of(study_file)
            yield from ((group, problem, best, seconds, number) for number in range(seeds))
    for name, (seconds, step) in PUBLISHED.items():
        for _, problem, best in list(instances(data_folder(), name))[::step]:
            yield "published", problem, best, seconds, 0


def rows():
    excess, bounds, failures = defaultdict(list), defaultdict(list), defaultdict(int)
    for group, problem, best, seconds, number in trials():
        for name, (switch, first_seed) in VARIANTS.items():
            with switch:
                run = timed(search.HybridMethod(problem, first_seed + number), seconds)
            bounds[name].append(1 - run.lower_bound / best)
            if run.best_cost is None:
                failures[name] += 1
            else:
                excess[name, group].append(run.best_cost / best - 1)
    for name in VARIANTS:
        means = (statistics.mean(excess[name, x] or [np.nan]) for x in (*SHARED, "published"))
        bound = f"{statistics.mean(bounds[name]):.2%}"
        yield name, *(f"{abs(mean):.3%}" for mean in means), failures[name], bound


def main():
    header = ("without", *SHARED, "published", "runs with no plan", "bound below the best")
    print_table("Mean cost above the best known plan", header, rows())
