"""A solution while the search works on it, and the crossover that combines two of them.

Solutions are priced on the original problem, where each site takes one of many options. The search
works on a relaxed problem with only one option for each capacity, which is called a level.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from ..problem import Problem, Solution
from .search_data import SearchData


@dataclass(frozen=True)
class SearchState:
    """A solution, with each site's capacity level and the dual price of a unit of its capacity."""

    solution: Solution
    levels: np.ndarray
    capacity_duals: np.ndarray

    @classmethod
    def of(
        cls, data: SearchData, assignment: np.ndarray, capacity_duals: np.ndarray
    ) -> SearchState:
        """Give each site the option and the level that suit its loads in this assignment."""
        levels = data.relaxed.evaluate_assignment(assignment).configuration
        solution = data.original.evaluate_assignment(assignment)
        return cls(solution, data.with_open_sites(levels, assignment), capacity_duals)


def partition_crossover(data: SearchData, state: SearchState, other: SearchState) -> SearchState:
    """Return a state that is at least as good as both, by taking the better parts of each.

    Two sites are linked if some load has one of them in `state` and the other in `other`. Each
    connected group of sites then supplies the same loads in both, so it can be taken from whichever
    is cheaper there. If either state is infeasible, the better one is returned whole.
    """
    problem, ours, theirs = data.original, state.solution, other.solution
    if ours.violation or theirs.violation:
        return other if theirs.beats(ours) else state
    links = np.ones(problem.loads), (ours.assignment, theirs.assignment)
    _, group = connected_components(coo_matrix(links, (problem.sites,) * 2), directed=False)
    saving = _site_costs(problem, ours) - _site_costs(problem, theirs)
    from_other = (np.bincount(group, saving) > 0)[group]
    assignment = np.where(from_other[theirs.assignment], theirs.assignment, ours.assignment)
    capacity_duals = np.where(from_other, other.capacity_duals, state.capacity_duals)
    return SearchState.of(data, assignment, capacity_duals)


def _site_costs(problem: Problem, solution: Solution) -> np.ndarray:
    load = problem.site_sums(problem.capacity_use, solution.assignment)
    at_risk = problem.site_sums(problem.demand_at_risk, solution.assignment)
    sites = np.arange(problem.sites)
    option_cost, _ = problem.evaluate_options(sites, solution.configuration, load, at_risk)
    return problem.site_sums(problem.cost, solution.assignment) + option_cost
