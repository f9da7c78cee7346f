"""When to work on the lower bound: first the quick kind, then the strong while the gap is wide."""

from __future__ import annotations

import numpy as np

from ..controller import SearchController
from ..presolve import presolve
from ..problem import Problem
from .relaxation import LagrangianRelaxation

_QUICK_ROUNDS, _ROUNDS_A_REPORT = 15, 3
_WIDE_GAP = 0.01
_MOST_STAGES = 6
# Up to this many sites the strong kind is cheap: it gets more rounds, and counts whole units too.
_FEW_SITES = 32
# With more loads to a substation than this, taking them whole gains next to nothing.
_MANY_LOADS = 24


class BoundScheduler:
    """Gives the search a first bound at once, and better ones after its generations."""

    def __init__(self, problem: Problem, search: SearchController) -> None:
        self.simplified, self._search = presolve(problem), search
        self._relaxation = LagrangianRelaxation(self.simplified)
        self._quick_rounds, self._stages = 0, 0
        self._tighten(0)
        search.on_generation = self._attend

    def load_prices(self) -> np.ndarray:
        """What the quick bound pays for each load."""
        while self._quick_rounds < _QUICK_ROUNDS:
            self._quick_rounds += _ROUNDS_A_REPORT
            self._tighten(_ROUNDS_A_REPORT)
        return self._relaxation.prices

    def _attend(self) -> None:
        self.load_prices()
        search, problem = self._search, self.simplified
        is_due = search.generations >= problem.sites / 8 * (2 ** (self._stages + 1) - 1)
        if not is_due or self._stages == _MOST_STAGES or search.best is None:
            return
        self._stages += 1
        is_small = problem.sites <= _FEW_SITES
        is_lumpy = problem.loads <= _MANY_LOADS * len(np.unique(search.best.supplier))
        if (is_small or is_lumpy) and search.gap > (_WIDE_GAP / 2 if is_small else _WIDE_GAP):
            self._relaxation.strengthen(whole_loads=is_lumpy, whole_units=is_small)
            self._tighten(2 if is_small else 1)

    def _tighten(self, rounds: int) -> None:
        self._relaxation.tighten(rounds, self._search.check_stop)
        self._search.prove(self._relaxation.bound)
