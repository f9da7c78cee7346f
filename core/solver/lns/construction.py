"""Building the solution that the search starts from.

A diving heuristic on the Lagrangian relaxation chooses each site's capacity level. The paper's ASSA
heuristic then assigns the loads.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Callable

import numpy as np

from ..assignment.local_search import assign_by_assa, shift_and_swap
from ..lagrangian.capacity_cover import CapacityCover
from ..lagrangian.relaxation import LagrangianRelaxation
from .search_data import SearchData
from .search_state import SearchState
from .transportation import TransportationRelaxation

_DIVE_STAGES = 10
# The dive lowers each preference by a random share up to this, so that seeds differ.
_DIVE_NOISE = 0.3
# Each move of the local search looks at every pair of a site and a load. With more pairs than this,
# the search of the regions does that work sooner.
_MOST_PAIRS_FOR_LOCAL_SEARCH = 50_000
# Whole loads never fill a site exactly, so the dive holds back the smaller of these two shares: of
# a mean load, and of the site's capacity.
_RESERVE_OF_LOAD, _RESERVE_OF_CAPACITY = 0.1, 0.02


def construct(
    data: SearchData,
    multipliers: np.ndarray,
    rng: np.random.Generator,
    check_stop: Callable[[], None],
) -> SearchState:
    """Build a new solution, given the Lagrange multiplier of each load. It may be infeasible."""
    levels = _dive(data, multipliers, rng, check_stop)
    unreached = np.isinf(data.original.cost[data.is_open(levels)]).all(axis=0)
    levels = data.with_open_sites(levels, data.relaxed.cost[:, unreached].argmin(axis=0))
    capacity_duals = _capacity_duals(data, levels, multipliers, check_stop)
    sites, problem = data.assignment_problem(levels, capacity_duals)
    assignment = assign_by_assa(problem, check_stop)
    if problem.cost.size <= _MOST_PAIRS_FOR_LOCAL_SEARCH:
        assignment = shift_and_swap(problem, assignment, data.assignment_unit_cost, check_stop)
    return SearchState.of(data, data.original.repair_contiguity(sites[assignment]), capacity_duals)


def state_from_assignment(
    data: SearchData,
    assignment: np.ndarray,
    multipliers: np.ndarray,
    check_stop: Callable[[], None],
) -> SearchState:
    """Turn a given assignment, such as a warm start, into a state that the search can improve."""
    state = SearchState.of(data, assignment, np.zeros(data.relaxed.sites))
    return replace(
        state, capacity_duals=_capacity_duals(data, state.levels, multipliers, check_stop)
    )


def _dive(
    data: SearchData,
    multipliers: np.ndarray,
    rng: np.random.Generator,
    check_stop: Callable[[], None],
) -> np.ndarray:
    """Return a level for each site.

    Each stage fixes the levels that the relaxation chooses most often, and solves it again so that
    the other sites adapt.
    """
    check_stop()
    problem, options = data.relaxed, data.relaxed.options
    mean_load = problem.load_sizes().mean()
    reserve = np.minimum(_RESERVE_OF_LOAD * mean_load, _RESERVE_OF_CAPACITY * options.max_load)
    usable = replace(options, max_load=np.maximum(options.max_load - reserve, options.min_load))
    relaxation = LagrangianRelaxation(replace(problem, options=usable))
    relaxation.multipliers = multipliers
    levels, allowed = np.zeros(problem.sites, dtype=int), options.exists
    every_level = np.arange(allowed.shape[1])
    for stages_left in range(_DIVE_STAGES, 0, -1):
        relaxation = relaxation.restricted(allowed)
        relaxation.tighten(1, check_stop)
        share = relaxation.primal_average / relaxation.primal_average.sum(axis=1, keepdims=True)
        share[:, 0] = share[levels > 0] = 0
        # The sum of the shares estimates how many sites are still to be raised above level 0.
        count = int(np.ceil(share.sum() / stages_left - 0.3))
        share *= rng.uniform(1 - _DIVE_NOISE, 1, share.shape)
        for site in np.argsort(-share.max(axis=1), kind="stable")[:count]:
            levels[site] = share[site].argmax()
            allowed[site] = every_level == levels[site]
    # If these levels fall short of the demand, the cheapest further capacity makes it up.
    extra = np.maximum(data.reduced_cost - problem.chosen(data.reduced_cost, levels)[:, None], 0)
    extra[every_level < levels[:, None]] = np.inf
    return CapacityCover(relaxation.problem).cheapest(extra)


def _capacity_duals(
    data: SearchData, levels: np.ndarray, multipliers: np.ndarray, check_stop: Callable[[], None]
) -> np.ndarray:
    """Return the dual price of each site's capacity at these levels, if loads could be split."""
    problem = data.relaxed
    first_guess = np.median((multipliers - problem.cost.min(axis=0)) / problem.load_sizes())
    duals = np.full((1, problem.sites), first_guess)
    relaxation = TransportationRelaxation(problem, data.assignment_unit_cost, data.total_unit_cost)
    for _ in range(3):  # One call takes only a few Newton steps, and the guess is far off.
        _, duals = relaxation.solve(levels[None], duals, np.inf, check_stop)
    return duals[0]
