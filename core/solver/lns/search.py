"""The default method: an iterated large neighbourhood search.

A region is a few neighbouring sites with their loads, and a site's level is the index of its
capacity. The method is called hybrid because it joins Lagrangian relaxation, an evolutionary
algorithm and the paper's ASSA heuristic.

A first solution is built from the Lagrangian relaxation, and is improved one region at a time until
no region gains. The search then repeats three steps. It makes a trial solution by perturbing one
region of the best solution, improves that in the same way, and keeps the better of the two.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..controller import SearchController
from ..lagrangian.scheduler import BoundScheduler
from ..problem import Problem, Solution
from .construction import construct, state_from_assignment
from .region_search import RegionSearch
from .regions import region_around
from .search_data import SearchData
from .search_state import SearchState

# After a site's level changes, it is searched again this many times: in the first solution, and in
# a trial.
_VISITS, _TRIAL_VISITS = 4, 2
# A perturbed region may cost this share more than it did.
_ACCEPTANCE_THRESHOLD = 0.01
# A gain counts if it is at least this share of the cost.
_SIGNIFICANT_GAIN = 1e-4
# The search has converged after this many regions without a gain, plus one for each site.
_PATIENCE = 30


@dataclass(frozen=True)
class HybridMethod:
    """The method, to be run by a `SearchController`. Each region searched is one generation.

    `warm_start` is an assignment to go on from, with −1 for a load whose site is not known. The
    result is never worse than it.
    """

    problem: Problem
    seed: int
    warm_start: np.ndarray | None = None

    def __call__(self, controller: SearchController) -> None:
        problem, bound = self.problem, BoundScheduler(self.problem)
        bound.attach(controller)
        # Every load at its cheapest site gives a solution at once, in case the search is stopped.
        cheapest = problem.repair_contiguity(bound.relaxed.cost.argmin(axis=0))
        controller.update_incumbent(problem.evaluate_assignment(cheapest))
        warm_start = self.warm_start
        if warm_start is not None:
            warm_start = problem.repair_contiguity(_completed(warm_start, bound.relaxed))
            controller.update_incumbent(problem.evaluate_assignment(warm_start))
        multipliers = bound.multipliers(controller)
        data = SearchData.of(problem, bound.relaxed, multipliers)
        rng = np.random.default_rng(self.seed)
        _IteratedSearch(data, multipliers, rng, controller).run(warm_start)


def _completed(assignment: np.ndarray, problem: Problem) -> np.ndarray:
    """Give each load that has no site to the cheapest site that is in use."""
    known = assignment >= 0
    sites = np.unique(assignment[known]) if known.any() else np.arange(problem.sites)
    return np.where(known, assignment, sites[problem.cost[sites].argmin(axis=0)])


class _IteratedSearch:
    """The main loop. It ends only when the controller raises its exception."""

    def __init__(
        self,
        data: SearchData,
        multipliers: np.ndarray,
        rng: np.random.Generator,
        controller: SearchController,
    ) -> None:
        self._data, self._multipliers = data, multipliers
        self._rng, self._controller = rng, controller
        self._region_search = RegionSearch(data, rng, controller.check_stop)
        self._best_at_last_gain: Solution | None = None
        self._regions_without_gain = 0

    def run(self, warm_start: np.ndarray | None) -> None:
        data, sites = self._data, self._data.original.sites
        check_stop = self._controller.check_stop
        best = construct(data, self._multipliers, self._rng, check_stop)
        self._controller.update_incumbent(best.solution)
        if warm_start is not None:
            best = state_from_assignment(data, warm_start, self._multipliers, check_stop).or_better(
                best
            )
        best = self._descend(best, np.full(sites, _VISITS))
        while True:
            centre = int(self._rng.integers(sites))
            trial, _ = self._visit_region(best, centre, _ACCEPTANCE_THRESHOLD)
            # The trial is searched where it differs from the best, and at one random site.
            visits_due = _TRIAL_VISITS * (trial.levels != best.levels)
            visits_due[self._rng.integers(sites)] += 1
            best = best.or_better(self._descend(trial, visits_due))

    def _descend(self, state: SearchState, visits_due: np.ndarray) -> SearchState:
        """Visit regions until no site is due. A gain makes the sites that it changed due again."""
        visits = visits_due.max()
        while visits_due.max() > 0:
            centre = int((visits_due + self._rng.random(len(visits_due))).argmax())
            improved, covered = self._visit_region(state, centre)
            visits_due[covered] -= 1
            if _is_gain(improved.solution, state.solution):
                visits_due[improved.levels != state.levels] = visits
            state = improved
        return state

    def _visit_region(
        self, state: SearchState, centre: int, acceptance_threshold: float = 0
    ) -> tuple[SearchState, np.ndarray]:
        """Search the region around one site. Return the new state, and the sites it covered."""
        controller = self._controller
        region = region_around(centre, self._data, state, self._rng)
        state = self._region_search.improve(state, region, acceptance_threshold)
        controller.update_incumbent(state.solution)
        self._regions_without_gain += 1
        if controller.best and _is_gain(controller.best, self._best_at_last_gain):
            self._best_at_last_gain, self._regions_without_gain = controller.best, 0
        patience = _PATIENCE + self._data.original.sites
        controller.end_generation(self._regions_without_gain / patience)
        return state, np.append(region.sites, centre)


def _is_gain(solution: Solution, before: Solution | None) -> bool:
    if before is None or solution.violation < before.violation * (1 - _SIGNIFICANT_GAIN):
        return True
    return solution.cost < before.cost * (1 - _SIGNIFICANT_GAIN) and not solution.violation
