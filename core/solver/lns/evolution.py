"""The evolutionary search for V within one region."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

import numpy as np

from ..lagrangian.continuous_knapsack import ContinuousKnapsacks, core_items
from ..problem import Problem
from .operators import Breeder
from .transportation import TransportationRelaxation

_GENERATIONS = 4
_CONCEIVED = 1500
_SCORED = 80
_KEPT = 12
_SCREENS_A_GENERATION = 3


@dataclass(frozen=True)
class Candidates:
    """Rows of V, with their split-load values and site prices."""

    options: np.ndarray
    values: np.ndarray
    prices: np.ndarray

    def __getitem__(self, rows: np.ndarray) -> Candidates:
        return Candidates(self.options[rows], self.values[rows], self.prices[rows])

    def __add__(self, other: Candidates) -> Candidates:
        return Candidates(*map(np.concatenate, zip(vars(self).values(), vars(other).values())))


class Evolution:
    """`reduced` is what each option adds to the lower bound; children that add least go first."""

    def __init__(
        self,
        problem: Problem,
        split: TransportationRelaxation,
        reduced: np.ndarray,
        rng: np.random.Generator,
    ) -> None:
        self._problem, self._split, self._reduced = problem, split, reduced
        self._salt = rng.integers(2**50, size=problem.sites)
        self._seen: set[int] = set()
        self._screens: dict[int, np.ndarray] = {}

    def run(
        self, people: Candidates, breeder: Breeder, limit: float, check_stop: Callable[[], None]
    ) -> Candidates:
        """The best V that were found with a value below `limit`, best first."""
        self._seen.update(self._keys(people.options))
        for _ in range(_GENERATIONS):
            check_stop()
            self._add_screens(people)
            if len(people.values) == _KEPT:
                limit = min(limit, people.values[-1])
            children, parent = breeder.breed(people.options, _CONCEIVED)
            if len(rows := self._promising(children, limit)):
                scores = self._split.score(children[rows], people.prices[parent[rows]], limit)
                young = Candidates(children[rows], *scores)
                people += young[young.values < limit]
                people = people[people.values.argsort(kind="stable")[:_KEPT]]
        return people

    def _add_screens(self, people: Candidates) -> None:
        """What loads pay under one V bounds every other V from below, by one look-up a site."""
        problem, keys = self._problem, self._keys(people.options)
        fresh = [row for row, key in enumerate(keys) if key not in self._screens]
        for row in fresh[:_SCREENS_A_GENERATION]:
            is_open = problem.chosen(problem.max_load, people.options[row]) > 0
            charges = people.prices[row, is_open, None] * problem.weight[is_open]
            paid = (problem.cost[is_open] + charges).min(axis=0)
            values = ContinuousKnapsacks(problem, core_items(problem, paid), paid).value
            self._screens[keys[row]] = (values + paid.sum() / problem.sites).ravel()

    def _promising(self, children: np.ndarray, limit: float) -> np.ndarray:
        """The rows of the best children that are new and pass every screen."""
        unique = dict(zip(self._keys(children), range(len(children))))
        rows = np.array([row for key, row in unique.items() if key not in self._seen], dtype=int)
        cells = children[rows].T + self._reduced.shape[1] * np.arange(len(self._salt))[:, None]
        screens = np.column_stack(list(self._screens.values()))
        passed = screens.take(cells, axis=0).sum(axis=0).max(axis=1) < limit
        order = self._reduced.take(cells[:, passed]).sum(axis=0).argsort(kind="stable")
        rows = rows[passed][order[:_SCORED]]
        self._seen.update(self._keys(children[rows]))
        return rows

    def _keys(self, options: np.ndarray) -> list[int]:
        return (options @ self._salt).tolist()
