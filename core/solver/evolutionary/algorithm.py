"""The paper's evolutionary algorithm (15 to 18), with ASSA as its expert."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..assa import assa
from ..controller import SearchController
from ..problem import Problem
from .population import GeneticOperators, Population, score

_ELITE_SHARE = 0.1
_CROSSOVER_RATE = 0.7
_MUTATION_RATE = 0.6
_RESEED_AFTER = 20
_SETTLED_AFTER = 100


@dataclass(frozen=True)
class PaperMethod:
    """The defaults are the paper's setting for its best results."""

    problem: Problem
    seed: int
    population: int = 64
    expert_rate: float = 0.3
    selection_rate: float = 0.8

    def __call__(self, search: SearchController) -> None:
        operators = GeneticOperators(self.problem, np.random.default_rng(self.seed))
        elite = max(1, round(_ELITE_SHARE * self.population))
        people = self._newcomers(self.population, operators, search).ranked()
        stalled = 0
        while True:
            young = self._breed(people, self.population - elite, operators)
            young = self._expert_selection(young, operators, search)
            # Diversification: no duplicates, and a fresh half for a population that has stalled.
            people = (people[:elite] + young).ranked().distinct()
            stalled = 0 if search.update_incumbent(people.solution(0)) else stalled + 1
            if stalled and stalled % _RESEED_AFTER == 0:
                people = people[: self.population // 2]
            if len(people) < self.population:
                people += self._newcomers(self.population - len(people), operators, search)
                people = people.ranked()
            search.end_generation(stalled / _SETTLED_AFTER)

    def _newcomers(
        self, count: int, operators: GeneticOperators, search: SearchController
    ) -> Population:
        """The expert start: a share takes W from ASSA on a random V, and the rest is random."""
        options = operators.random_options(count)
        suppliers = operators.random_suppliers(options)
        experts = round(self.expert_rate * count)
        # The first expert goes alone, so that a large study has a plan to show early.
        for rows in (slice(min(experts, 1)), slice(1, experts)):
            if len(options[rows]):
                suppliers[rows] = assa(self.problem, options[rows], search.check_stop)
            people = score(self.problem, options, suppliers)
            search.update_incumbent(people.ranked().solution(0))
        return people

    def _breed(self, ranked: Population, count: int, operators: GeneticOperators) -> Population:
        rng = operators.rng
        # In a ranked population the lower of two random rows wins their tournament.
        mothers, fathers = rng.integers(len(ranked), size=(2, 2, count)).min(axis=0)
        fathers = np.where(rng.random(count) < _CROSSOVER_RATE, fathers, mothers)
        options = operators.cross(ranked.options[mothers], ranked.options[fathers])
        suppliers = operators.cross(ranked.suppliers[mothers], ranked.suppliers[fathers])
        operators.mutate_options(options, _MUTATION_RATE)
        operators.leave_closed_sites(suppliers, options)
        operators.mutate_suppliers(suppliers, options, _MUTATION_RATE)
        return Population(options, suppliers, *np.zeros((2, count)))

    def _expert_selection(
        self, young: Population, operators: GeneticOperators, search: SearchController
    ) -> Population:
        """Score the young. ASSA rebuilds W for a share, and the better of old and new is kept."""
        scored = score(self.problem, young.options, young.suppliers)
        count = min(round(self.selection_rate * self.population), len(young))
        if not count:
            return scored
        rows = operators.rng.permutation(len(young))
        options, old = young.options[rows[:count]], scored[rows[:count]]
        new = score(self.problem, options, assa(self.problem, options, search.check_stop))
        wins = (new.violation < old.violation) | (
            (new.violation == old.violation) & (new.cost < old.cost)
        )
        return new[wins] + old[~wins] + scored[rows[count:]]
