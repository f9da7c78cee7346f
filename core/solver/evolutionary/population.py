"""The population of the paper's evolutionary algorithm (equation 15), and its fitness."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..problem import Problem, Solution


@dataclass(frozen=True)
class Population:
    """One chromosome in each row: every site's option, every load's site, and their fitness."""

    configurations: np.ndarray
    assignments: np.ndarray
    cost: np.ndarray
    violation: np.ndarray

    def __len__(self) -> int:
        return len(self.cost)

    def __getitem__(self, rows: np.ndarray | slice) -> Population:
        return Population(*(values[rows] for values in vars(self).values()))

    def __add__(self, other: Population) -> Population:
        return Population(*map(np.concatenate, zip(vars(self).values(), vars(other).values())))

    def ranked(self) -> Population:
        """Sort the fittest first. Every feasible chromosome comes before the infeasible ones."""
        return self[np.lexsort((self.cost, self.violation))]

    def distinct(self) -> Population:
        """Keep only the first of identical chromosomes."""
        first: dict[bytes, int] = {}
        for row, genes in enumerate(np.hstack([self.configurations, self.assignments])):
            first.setdefault(genes.tobytes(), row)
        return self[np.array(list(first.values()))]

    def solution(self, row: int) -> Solution:
        """Return a copy of one chromosome."""
        return Solution(
            self.configurations[row].copy(),
            self.assignments[row].copy(),
            float(self.cost[row]),
            float(self.violation[row]),
        )


def evaluate_population(
    problem: Problem, configurations: np.ndarray, assignments: np.ndarray
) -> Population:
    """Price each chromosome.

    A site that has no load, or a load outside its limits, first gets the option that suits it best.
    """
    load = problem.site_sums(problem.capacity_use, assignments)
    at_risk = problem.site_sums(problem.demand_at_risk, assignments)
    sites, configurations = np.arange(problem.sites), configurations.copy()
    _, violation = problem.evaluate_options(sites, configurations, load, at_risk)
    row, site = np.nonzero((violation > 0) | ((load == 0) & (configurations > 0)))
    configurations[row, site] = problem.best_options(site, load[row, site], at_risk[row, site])
    site_cost, violation = problem.evaluate_options(sites, configurations, load, at_risk)
    assignment_cost = problem.cost[assignments, np.arange(problem.loads)].sum(axis=1)
    return Population(
        configurations, assignments, site_cost.sum(axis=1) + assignment_cost, violation.sum(axis=1)
    )
