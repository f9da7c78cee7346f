"""A plan under improvement, and the best of two such plans."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from ..problem import Problem, Solution
from .search_data import SearchData


@dataclass(frozen=True)
class SearchState:
    """A solution, with its V as rungs and a price for each site's capacity."""

    solution: Solution
    rungs: np.ndarray
    prices: np.ndarray

    @classmethod
    def of(cls, guide: SearchData, supplier: np.ndarray, prices: np.ndarray) -> SearchState:
        rungs = guide.opened(guide.light.evaluate_assignment(supplier).option, supplier)
        return cls(guide.real.evaluate_assignment(supplier), rungs, prices)


def merge(guide: SearchData, draft: SearchState, other: SearchState) -> SearchState:
    """Sites that trade loads between the two form groups. Each group takes its cheaper side."""
    problem, ours, theirs = guide.real, draft.solution, other.solution
    if ours.violation or theirs.violation:
        return other if theirs.beats(ours) else draft
    trades = np.ones(problem.loads), (ours.supplier, theirs.supplier)
    _, group = connected_components(coo_matrix(trades, (problem.sites,) * 2), directed=False)
    saving = _site_costs(problem, ours) - _site_costs(problem, theirs)
    taken = (np.bincount(group, saving) > 0)[group]
    supplier = np.where(taken[theirs.supplier], theirs.supplier, ours.supplier)
    return SearchState.of(guide, supplier, np.where(taken, other.prices, draft.prices))


def _site_costs(problem: Problem, solution: Solution) -> np.ndarray:
    pairs, load, exposure = (
        problem.site_sums(table, solution.supplier)
        for table in (problem.cost, problem.weight, problem.exposure)
    )
    return pairs + problem.price(np.arange(problem.sites), solution.option, load, exposure)[0]
