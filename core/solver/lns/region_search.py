"""Improving one region of a solution.

An evolutionary algorithm proposes capacity levels for the region's sites, and values them as if
loads could be split between sites. The best few proposals then get an assignment of whole loads.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from typing import Callable

import numpy as np

from ..assignment.beam_search import beam_search
from ..assignment.local_search import assign_by_assa, shift_and_swap
from ..problem import Solution
from .capacity_levels import CapacityLevels
from .evolution import Candidates, Evolution
from .operators import Breeder
from .regions import Region
from .search_data import SearchData
from .search_state import SearchState
from .transportation import TransportationRelaxation

# How hard it is to pack whole loads differs from town to town, so each region draws the weight of
# the congestion penalty from this range.
_PENALTY_WEIGHT_RANGE = (0.2, 2.1)
# Levels that suffice only for split loads would crowd out the others. So a share of the regions
# asks for some spare capacity, up to a share of the demand, and an infeasible region asks for more.
_SHARE_WITH_SPARE, _MOST_SPARE, _MOST_SPARE_IF_INFEASIBLE = 0.25, 0.02, 0.15
# How far above the present cost a proposal's value may be, as a share: to survive in the evolution,
# and to get an assignment.
_SURVIVAL_MARGIN, _ASSIGNMENT_MARGIN = 0.012, 0.002
_PROPOSALS_TO_ASSIGN = 3
# Where a site's loads must be connected, the pairs that break that rule are forbidden, and the beam
# search runs again, up to this many times in all.
_CONTIGUITY_ATTEMPTS = 5
# The beam's settings at the first attempt, and the most by which later attempts multiply its width.
_BEAM_WIDTH, _BEAM_ALTERNATIVES, _MOST_EFFORT = 200, 9, 8


class RegionSearch:
    """Searches one region after another, and remembers what it has tried."""

    def __init__(
        self, data: SearchData, rng: np.random.Generator, check_stop: Callable[[], None]
    ) -> None:
        self._data, self._rng, self._check_stop = data, rng, check_stop
        self._attempts = Counter[int]()

    def improve(
        self, state: SearchState, region: Region, acceptance_threshold: float = 0
    ) -> SearchState:
        """Return the state with a better solution in this region, or unchanged if none is found.

        With an `acceptance_threshold` this is a perturbation: the region must take other
        capacities, and may cost that share more than it does.
        """
        sites, loads = region
        if not len(loads):
            return state
        data, levels = self._data.restricted_to(sites, loads), state.levels[sites]
        assignment = np.searchsorted(sites, state.solution.assignment[loads])
        present = data.original.evaluate_assignment(assignment)
        present_value, proposals = self._propose(data, levels, state.capacity_duals[sites], present)
        if acceptance_threshold:
            proposals = proposals[(proposals.levels != levels).any(axis=1)]

        # The values are estimates, and may be too high by as much as that of the present levels.
        margin = max(present_value - present.cost, 0) + _ASSIGNMENT_MARGIN * present.cost
        best = to_beat = replace(present, cost=present.cost * (1 + acceptance_threshold - 1e-10))
        capacity_duals, assigned = state.capacity_duals.copy(), 0
        for proposed, value, duals in zip(proposals.levels, proposals.values, proposals.duals):
            is_too_dear = value >= best.cost + margin and not best.violation
            if assigned == _PROPOSALS_TO_ASSIGN or is_too_dear:
                break
            if not (effort := self._effort(sites[proposed > 0], proposed[proposed > 0], loads)):
                continue
            assigned += 1
            found = self._assign(data, proposed, duals, best, effort)
            if found is None or not found.beats(best):
                continue
            if not acceptance_threshold or any(found.configuration != present.configuration):
                best, capacity_duals[sites] = found, duals
        if best.violation and (repaired := self._repair(data, best)).beats(best):
            best = repaired
        if best is to_beat:
            return state
        assignment = state.solution.assignment.copy()
        assignment[loads] = sites[best.assignment]
        return SearchState.of(self._data, assignment, capacity_duals)

    def _propose(
        self, data: SearchData, levels: np.ndarray, duals: np.ndarray, present: Solution
    ) -> tuple[float, Candidates]:
        """Return the value of the present levels, and the best levels that evolve from them."""
        problem, rng, is_open = data.relaxed, self._rng, data.is_open(levels)
        duals = np.where(is_open, duals, duals[is_open].mean())
        weight = rng.uniform(*_PENALTY_WEIGHT_RANGE)
        relaxation = TransportationRelaxation(
            problem, data.assignment_unit_cost, weight * data.total_unit_cost
        )
        first = Candidates(levels[None], *relaxation.solve(levels[None], duals[None], np.inf))
        value = float(first.values[0])

        if present.violation:
            most_spare, cutoff = _MOST_SPARE_IF_INFEASIBLE, np.inf
        else:
            most_spare = _MOST_SPARE if rng.random() < _SHARE_WITH_SPARE else 0
            cutoff = max(value, present.cost) * (1 + _SURVIVAL_MARGIN)
        least_capacity = problem.load_sizes().sum() * (1 + most_spare * rng.random())
        breeder = Breeder(problem, data.site_distance, least_capacity, rng)
        evolution = Evolution(relaxation, data.reduced_cost, rng)
        return value, evolution.run(first, breeder, cutoff, self._check_stop)

    def _effort(self, sites: np.ndarray, levels: np.ndarray, loads: np.ndarray) -> int:
        """Count an attempt at this assignment problem, and return how hard to try, or 0 to skip it.

        A problem is solved at its 1st, 2nd, 4th, 8th attempt and so on, with ever more effort.
        """
        key = hash(tuple(np.concatenate([sites, levels, loads]).tolist()))
        self._attempts[key] += 1
        attempts = self._attempts[key]
        is_power_of_two = not attempts & (attempts - 1)
        return min(attempts, _MOST_EFFORT) if is_power_of_two else 0

    def _assign(
        self,
        data: SearchData,
        levels: np.ndarray,
        duals: np.ndarray,
        to_beat: Solution,
        effort: int,
    ) -> Solution | None:
        """Assign the loads to the sites at these levels by beam search, or return None.

        Local search is the fallback on a repeated attempt, and if `to_beat` is infeasible.
        """
        sites, problem = data.assignment_problem(levels, duals)
        # The beam search rounds the sizes of loads, so its cutoff gets a little leeway.
        cutoff = np.inf if to_beat.violation else to_beat.cost * (1 + 1e-4)
        cutoff -= data.relaxed.chosen(data.relaxed.options.fixed_cost, levels).sum()
        width, alternatives = _BEAM_WIDTH * effort, _BEAM_ALTERNATIVES + 2 * min(effort - 1, 4)
        contiguity = data.original.contiguity
        for _ in range(_CONTIGUITY_ATTEMPTS):
            assignment = beam_search(problem, cutoff, width, alternatives, self._check_stop)
            if assignment is None or not contiguity:
                break
            if not len(cut_off := np.flatnonzero(contiguity.non_contiguous(assignment))):
                break
            problem = problem.forbidding(assignment[cut_off], cut_off)
        if assignment is None and (to_beat.violation or effort > 1):
            assignment = assign_by_assa(problem, self._check_stop)
            assignment = shift_and_swap(
                problem, assignment, data.assignment_unit_cost, self._check_stop
            )
        if assignment is None:
            return None
        return data.original.evaluate_assignment(data.original.repair_contiguity(sites[assignment]))

    def _repair(self, data: SearchData, infeasible: Solution) -> Solution:
        """Try for a feasible solution, at random levels near the present ones or at the highest."""
        rng, top = self._rng, CapacityLevels(data.relaxed).top
        levels = data.relaxed.evaluate_assignment(infeasible.assignment).configuration
        levels = np.clip(levels + rng.integers(-1, 2, len(top)), 0, top)
        if rng.random() < 0.3:
            levels = top
        levels = data.with_open_sites(levels, rng.choice(infeasible.assignment, 1))
        random_duals = rng.random(len(top)) * data.assignment_unit_cost
        sites, problem = data.assignment_problem(levels, random_duals)
        assignment = assign_by_assa(problem, self._check_stop)
        assignment = shift_and_swap(problem, assignment, data.total_unit_cost, self._check_stop)
        return data.original.evaluate_assignment(data.original.repair_contiguity(sites[assignment]))
