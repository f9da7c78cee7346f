"""The default method: ASSA and the evolutionary search, guided by prices, region by region.

A first plan is improved until no region gains. Then challengers try to beat it, wholly or in part:
the plan with one region forced onto another V, and now and then a fresh start.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..controller import SearchController
from ..lagrangian.scheduler import BoundScheduler
from ..problem import Problem, Solution
from .construction import expert_start, warm_start
from .region_search import RegionSearch
from .regions import region_around
from .search_data import SearchData
from .search_state import SearchState, merge

# How many regions must cover a site after it has changed, in a first plan and in a challenger.
_VISITS, _CHALLENGER_VISITS = 4, 2
_UPHILL = 0.01
_KICKS_TO_A_START = 12
# A gain counts if it is this share of the cost. With none for so many regions, and one more for
# each site, the search has settled.
_NOTABLE, _PATIENCE = 1e-4, 30


@dataclass(frozen=True)
class HybridMethod:
    """`start` is a W to go on from, with −1 for a load whose supplier is not known."""

    problem: Problem
    seed: int
    start: np.ndarray | None = None

    def __call__(self, search: SearchController) -> None:
        proof = BoundScheduler(self.problem, search)
        search.update_incumbent(
            self.problem.evaluate_assignment(
                self.problem.joined(proof.simplified.cost.argmin(axis=0))
            )
        )
        start = None if self.start is None else _completed(self.start, proof.simplified)
        if start is not None:
            start = self.problem.joined(start)
            search.update_incumbent(self.problem.evaluate_assignment(start))
        prices = proof.load_prices()
        guide = SearchData.of(self.problem, proof.simplified, prices)
        _Run(guide, prices, np.random.default_rng(self.seed), search).go(start)


def _completed(supplier: np.ndarray, problem: Problem) -> np.ndarray:
    """A load with no supplier goes to the cheapest site that is in use."""
    known = supplier >= 0
    sites = np.unique(supplier[known]) if known.any() else np.arange(problem.sites)
    return np.where(known, supplier, sites[problem.cost[sites].argmin(axis=0)])


class _Run:
    def __init__(
        self,
        guide: SearchData,
        load_prices: np.ndarray,
        rng: np.random.Generator,
        search: SearchController,
    ) -> None:
        self._guide, self._load_prices, self._rng, self._search = guide, load_prices, rng, search
        self._improver = RegionSearch(guide, rng, search.check_stop)
        self._milestone: Solution | None = None
        self._stalled = 0

    def go(self, start: np.ndarray | None) -> None:
        guide, best = self._guide, self._fresh()
        if start is not None:
            best = merge(
                guide, warm_start(guide, start, self._load_prices, self._search.check_stop), best
            )
        best = self._descend(best, np.full(guide.real.sites, _VISITS))
        while True:
            for _ in range(_KICKS_TO_A_START):
                kicked = self._visit(best, int(self._rng.integers(guide.real.sites)), _UPHILL)[0]
                best = self._challenge(best, kicked)
            best = self._challenge(best, self._fresh())

    def _fresh(self) -> SearchState:
        draft = expert_start(self._guide, self._load_prices, self._rng, self._search.check_stop)
        self._search.update_incumbent(draft.solution)
        return draft

    def _challenge(self, best: SearchState, challenger: SearchState) -> SearchState:
        due = _CHALLENGER_VISITS * (challenger.rungs != best.rungs)
        due[self._rng.integers(len(due))] += 1
        best = merge(self._guide, best, self._descend(challenger, due))
        self._search.update_incumbent(best.solution)
        return best

    def _descend(self, draft: SearchState, due: np.ndarray) -> SearchState:
        """Visit regions until no site is due. A notable gain makes the changed sites due again."""
        visits = due.max()
        while due.max() > 0:
            better, sites = self._visit(draft, int((due + self._rng.random(len(due))).argmax()))
            due[sites] -= 1
            if _is_notable(better.solution, draft.solution):
                due[better.rungs != draft.rungs] = visits
            draft = better
        return draft

    def _visit(
        self, draft: SearchState, centre: int, uphill: float = 0
    ) -> tuple[SearchState, np.ndarray]:
        """One generation: the draft after work on a region, and the sites that this has covered."""
        search, region = self._search, region_around(centre, self._guide, draft, self._rng)
        draft = self._improver.improve(draft, region, uphill)
        search.update_incumbent(draft.solution)
        self._stalled += 1
        if search.best and _is_notable(search.best, self._milestone):
            self._milestone, self._stalled = search.best, 0
        search.end_generation(self._stalled / (_PATIENCE + self._guide.real.sites))
        return draft, np.append(region.sites, centre)


def _is_notable(solution: Solution, before: Solution | None) -> bool:
    if before is None or solution.violation < before.violation * (1 - _NOTABLE):
        return True
    return solution.cost < before.cost * (1 - _NOTABLE) and not solution.violation
