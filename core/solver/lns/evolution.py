"""The evolutionary algorithm that searches for the capacity levels of the sites in one region.

An individual gives each site a level. Its fitness is the value of the transportation relaxation:
what the region would cost at those levels if loads could be split between sites. Children are cheap
to make and dear to value, so many are made, and only the most promising are valued.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

import numpy as np

from .operators import Breeder
from .transportation import TransportationRelaxation

_GENERATIONS = 4
_POPULATION = 12
_CHILDREN_MADE, _CHILDREN_VALUED = 1500, 80


@dataclass(frozen=True)
class Candidates:
    """One individual in each row: its sites' levels, its value, and the sites' capacity duals."""

    levels: np.ndarray
    values: np.ndarray
    duals: np.ndarray

    def __getitem__(self, rows: np.ndarray) -> Candidates:
        return Candidates(self.levels[rows], self.values[rows], self.duals[rows])

    def __add__(self, other: Candidates) -> Candidates:
        return Candidates(*map(np.concatenate, zip(vars(self).values(), vars(other).values())))


class Evolution:
    """One run of the algorithm.

    `reduced_cost[site, level]` is what a level adds to the Lagrangian bound. The children with the
    least sum of it are valued first.
    """

    def __init__(
        self,
        relaxation: TransportationRelaxation,
        reduced_cost: np.ndarray,
        rng: np.random.Generator,
    ) -> None:
        self._relaxation, self._reduced_cost = relaxation, reduced_cost
        self._hash_weights = rng.integers(2**50, size=len(reduced_cost))
        self._valued: set[int] = set()

    def run(
        self,
        population: Candidates,
        breeder: Breeder,
        cutoff: float,
        check_stop: Callable[[], None],
    ) -> Candidates:
        """Return the final population, best first. Only children below `cutoff` join it."""
        self._valued.update(self._hashes(population.levels))
        for _ in range(_GENERATIONS):
            check_stop()
            if len(population.values) == _POPULATION:
                cutoff = min(cutoff, population.values[-1])
            children, parent = breeder.breed(population.levels, _CHILDREN_MADE)
            if len(rows := self._most_promising(children)):
                parent_duals = population.duals[parent[rows]]
                values, duals = self._relaxation.solve(children[rows], parent_duals, cutoff)
                population += Candidates(children[rows], values, duals)[values < cutoff]
                population = population[population.values.argsort(kind="stable")[:_POPULATION]]
        return population

    def _most_promising(self, children: np.ndarray) -> np.ndarray:
        """Return the rows of the new children with the least reduced cost."""
        distinct = dict(zip(self._hashes(children), range(len(children))))
        rows = np.array(
            [row for key, row in distinct.items() if key not in self._valued], dtype=int
        )
        sites = np.arange(len(self._reduced_cost))
        order = self._reduced_cost[sites, children[rows]].sum(axis=1).argsort(kind="stable")
        rows = rows[order[:_CHILDREN_VALUED]]
        self._valued.update(self._hashes(children[rows]))
        return rows

    def _hashes(self, levels: np.ndarray) -> list[int]:
        return (levels @ self._hash_weights).tolist()
