"""The two genetic algorithms that the paper compares itself with. Neither uses ASSA."""

from dataclasses import dataclass

import numpy as np

from substation_planner.core.solver.evolutionary.operators import GeneticOperators
from substation_planner.core.solver.evolutionary.population import evaluate_population
from substation_planner.core.solver.problem import Problem

POPULATION, ELITE = 64, 6
CROSSOVER_RATE, MUTATION_RATE = 0.7, 0.6


@dataclass(frozen=True)
class SimpleGA:
    """Tournaments, single-point crossover, and mutation of one gene."""

    problem: Problem
    seed: int

    def __call__(self, search):
        operators = GeneticOperators(self.problem, np.random.default_rng(self.seed))
        rng, count = operators.rng, POPULATION - ELITE
        options = operators.random_configurations(POPULATION)
        population = evaluate_population(
            self.problem, options, operators.random_assignments(options)
        ).ranked()
        while True:
            mothers, fathers = rng.integers(POPULATION, size=(2, 2, count)).min(axis=0)
            fathers = np.where(rng.random(count) < CROSSOVER_RATE, fathers, mothers)
            options, suppliers = self.children(operators, population[mothers], population[fathers])
            population = (
                population[:ELITE] + evaluate_population(self.problem, options, suppliers)
            ).ranked()
            search.update_incumbent(population.solution(0))
            search.end_generation(0)

    def children(self, operators, mothers, fathers):
        options = operators.cross(mothers.configurations, fathers.configurations)
        suppliers = operators.cross(mothers.assignments, fathers.assignments)
        operators.mutate_configurations(options, MUTATION_RATE)
        operators.leave_closed_sites(suppliers, options)
        operators.mutate_assignments(suppliers, options, MUTATION_RATE)
        return options, suppliers


class ThreeOperatorGA(SimpleGA):
    """Our reading of the three operators that the paper names from its reference 22.

    Mathematical crossover: V is a rounded weighted mean of the parents, and W takes each gene from
    them with the same weights. Most suitable mutation: a load moves to its cheapest open site with
    room. Dual displacement mutation: two loads trade their suppliers.
    """

    def children(self, operators, mothers, fathers):
        problem, rng = self.problem, operators.rng
        weight = rng.random((len(mothers), 1))
        options = np.rint(
            weight * mothers.configurations + (1 - weight) * fathers.configurations
        ).astype(int)
        maternal = rng.random(mothers.assignments.shape) < weight
        suppliers = np.where(maternal, mothers.assignments, fathers.assignments)
        operators.mutate_configurations(options, MUTATION_RATE)
        operators.leave_closed_sites(suppliers, options)

        rows = np.arange(len(options))
        load, one, other = rng.integers(problem.loads, size=(3, len(rows)))
        room = problem.chosen(problem.options.max_load, options)
        room = room - problem.site_sums(problem.capacity_use, suppliers)
        room[rows, suppliers[rows, load]] = np.inf
        cost = np.where(room >= problem.capacity_use[:, load].T, problem.cost[:, load].T, np.inf)
        moved = rng.random(len(rows)) < MUTATION_RATE
        suppliers[rows[moved], load[moved]] = cost.argmin(axis=1)[moved]

        first, second = suppliers[rows, one], suppliers[rows, other]
        allowed = np.isfinite(problem.cost[first, other] + problem.cost[second, one])
        traded = allowed & (rng.random(len(rows)) < MUTATION_RATE / 2)
        suppliers[rows[traded], one[traded]] = second[traded]
        suppliers[rows[traded], other[traded]] = first[traded]
        return options, suppliers
