"""The paper's evolutionary algorithm (equations 15 to 18).

A chromosome holds a configuration, which is each site's option, and an assignment, which is each
load's site. The paper's "expert" is the ASSA heuristic, which builds a good assignment for a given
configuration. It is used for part of the first population, and for part of each generation.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..assa import assa
from ..controller import SearchController
from ..problem import Problem
from .operators import GeneticOperators
from .population import Population, evaluate_population

_ELITE_SHARE = 0.1
_CROSSOVER_RATE = 0.7
_MUTATION_RATE = 0.6
# After so many generations without a gain, half the population is replaced, or the search ends.
_RESEED_AFTER = 20
_CONVERGED_AFTER = 100


@dataclass(frozen=True)
class PaperMethod:
    """The algorithm, to be run by a `SearchController`. The defaults are the paper's best setting.

    ASSA builds the assignments of a share `expert_rate` of the new chromosomes, and rebuilds those
    of a share `selection_rate` of the population in each generation.
    """

    problem: Problem
    seed: int
    population: int = 64
    expert_rate: float = 0.3
    selection_rate: float = 0.8

    def __call__(self, controller: SearchController) -> None:
        operators = GeneticOperators(self.problem, np.random.default_rng(self.seed))
        elite = max(1, round(_ELITE_SHARE * self.population))
        population = self._initialise(self.population, operators, controller).ranked()
        stalled = 0
        while True:
            children = self._breed(population, self.population - elite, operators)
            offspring = self._expert_selection(*children, operators, controller)
            # The diversification admits no duplicates, and reseeds a population that has stalled.
            population = (population[:elite] + offspring).ranked().distinct()
            stalled = 0 if controller.update_incumbent(population.solution(0)) else stalled + 1
            if stalled and stalled % _RESEED_AFTER == 0:
                population = population[: self.population // 2]
            if missing := self.population - len(population):
                population += self._initialise(missing, operators, controller)
                population = population.ranked()
            controller.end_generation(stalled / _CONVERGED_AFTER)

    def _initialise(
        self, count: int, operators: GeneticOperators, controller: SearchController
    ) -> Population:
        """Draw random chromosomes, and let ASSA build the assignments of some of them."""
        configurations = operators.random_configurations(count)
        assignments = operators.random_assignments(configurations)
        experts = round(self.expert_rate * count)
        # ASSA does the first one alone, so that a large study has a plan to show early.
        for rows in (slice(min(experts, 1)), slice(1, experts)):
            if len(configurations[rows]):
                assignments[rows] = assa(self.problem, configurations[rows], controller.check_stop)
            population = evaluate_population(self.problem, configurations, assignments)
            controller.update_incumbent(population.ranked().solution(0))
        return population

    def _breed(
        self, ranked: Population, count: int, operators: GeneticOperators
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the configurations and assignments of children, by crossover and mutation."""
        rng = operators.rng
        # In a ranked population, the lower of two random rows wins their tournament.
        mothers, fathers = rng.integers(len(ranked), size=(2, 2, count)).min(axis=0)
        fathers = np.where(rng.random(count) < _CROSSOVER_RATE, fathers, mothers)
        configurations = operators.cross(
            ranked.configurations[mothers], ranked.configurations[fathers]
        )
        assignments = operators.cross(ranked.assignments[mothers], ranked.assignments[fathers])
        operators.mutate_configurations(configurations, _MUTATION_RATE)
        operators.leave_closed_sites(assignments, configurations)
        operators.mutate_assignments(assignments, configurations, _MUTATION_RATE)
        return configurations, assignments

    def _expert_selection(
        self,
        configurations: np.ndarray,
        assignments: np.ndarray,
        operators: GeneticOperators,
        controller: SearchController,
    ) -> Population:
        """Evaluate the children. ASSA rebuilds some, and the better of old and new is kept."""
        children = evaluate_population(self.problem, configurations, assignments)
        count = min(round(self.selection_rate * self.population), len(children))
        if not count:
            return children
        shuffled = operators.rng.permutation(len(children))
        selected, others = shuffled[:count], shuffled[count:]
        rebuilt = assa(self.problem, configurations[selected], controller.check_stop)
        old = children[selected]
        new = evaluate_population(self.problem, configurations[selected], rebuilt)
        is_cheaper = (new.violation == old.violation) & (new.cost < old.cost)
        wins = (new.violation < old.violation) | is_cheaper
        return new[wins] + old[~wins] + children[others]
