"""A solution while the search works on it.

Solutions are priced on the original problem, where each site takes one of many options. The search
works on a relaxed problem with only one option for each capacity, which is called a level.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..problem import Solution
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

    def or_better(self, other: SearchState) -> SearchState:
        """Return the other state if its solution is better, and otherwise this one."""
        return other if other.solution.beats(self.solution) else self
