"""Deciding when to spend time on the lower bound during a search.

The quick form of the Lagrangian relaxation is solved first. Its slower and tighter forms follow,
ever more rarely, for as long as the gap between the best solution and the bound is wide.
"""

from __future__ import annotations

from functools import partial

import numpy as np

from ..controller import SearchController
from ..presolve import presolve
from ..problem import Problem
from .relaxation import LagrangianRelaxation

_QUICK_ROUNDS, _ROUNDS_PER_REPORT = 15, 3
_WIDE_GAP = 0.01
_MOST_STRENGTHENINGS = 6
# With up to this many sites the tighter forms are cheap. They then get more rounds, aim at half the
# gap, and include the rule that the capacities cover the demand.
_FEW_SITES = 32
# With more loads than this for each open site, keeping loads whole gains next to nothing.
_MANY_LOADS = 24


class BoundScheduler:
    """Works on the bound of one problem. `relaxed` is that problem after presolving."""

    def __init__(self, problem: Problem) -> None:
        self.relaxed = presolve(problem)
        self._relaxation = LagrangianRelaxation(self.relaxed)
        self._quick_rounds = self._strengthenings = 0

    def attach(self, controller: SearchController) -> None:
        """Give the controller a first bound at once, and better ones after its generations."""
        self._tighten(0, controller)
        controller.on_generation = partial(self._after_generation, controller)

    def multipliers(self, controller: SearchController) -> np.ndarray:
        """Finish the quick form of the relaxation, and return its multiplier for each load."""
        while self._quick_rounds < _QUICK_ROUNDS:
            self._quick_rounds += _ROUNDS_PER_REPORT
            self._tighten(_ROUNDS_PER_REPORT, controller)
        return self._relaxation.multipliers

    def _after_generation(self, controller: SearchController) -> None:
        self.multipliers(controller)
        problem, best = self.relaxed, controller.best
        # The wait doubles each time, so the bound takes an ever smaller share of a long search.
        is_due = controller.generations >= problem.sites / 8 * (2 ** (self._strengthenings + 1) - 1)
        if not is_due or self._strengthenings == _MOST_STRENGTHENINGS or best is None:
            return
        self._strengthenings += 1
        few_sites = problem.sites <= _FEW_SITES
        few_loads = problem.loads <= _MANY_LOADS * len(np.unique(best.assignment))
        is_wide = controller.gap > (_WIDE_GAP / 2 if few_sites else _WIDE_GAP)
        if is_wide and (few_sites or few_loads):
            self._relaxation.strengthen(whole_loads=few_loads, cover_demand=few_sites)
            self._tighten(2 if few_sites else 1, controller)

    def _tighten(self, rounds: int, controller: SearchController) -> None:
        self._relaxation.tighten(rounds, controller.check_stop)
        controller.update_bound(self._relaxation.bound)
