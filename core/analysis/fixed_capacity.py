"""Assigning the load points to substations whose capacities are given, even if they do not suffice.

This serves for today's network, which may well be overloaded, and for the years before anything can
be built. The load above the limits is made as small as the heuristics can, and then the cost.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Callable

import numpy as np

from ..formulation.feeder_costs import supply_figures
from ..formulation.present_worth import cost_factors
from ..model.instance import Instance
from ..solver.assignment.beam_search import beam_search
from ..solver.assignment.local_search import assign_by_assa, shift_and_swap
from ..solver.assignment.problem import AssignmentProblem

# With more pairs of a site and a load point than this, ASSA's answer is not improved.
_MOST_PAIRS_TO_IMPROVE = 50_000
_BEAM_WIDTH, _BEAM_ALTERNATIVES = 400, 12
# A load point that no feeder can serve goes to the nearest site, and one with no route counts as so
# far.
_NO_ROUTE_KM = 1e4


def assign_within(
    instance: Instance,
    sites: Sequence[int],
    capacity_mva: np.ndarray,
    check_stop: Callable[[], None],
    fixed: np.ndarray | None = None,
) -> np.ndarray:
    """Return each load point's site, by its index in the instance. The feeders' cost decides.

    `capacity_mva` has an entry for each of `sites`. A load point stays at its `fixed` site, unless
    that is negative.
    """
    factors = cost_factors(instance.economics, instance.network.power_factor)
    rows = [
        supply_figures(instance, factors, instance.length_km[x], instance.crossings[x], x)
        for x in sites
    ]
    cost, use = np.array([x.cost for x in rows]), np.array([x.capacity_use for x in rows])
    km = np.minimum(instance.length_km[list(sites)], _NO_ROUTE_KM)
    unserved = np.flatnonzero(np.isinf(cost).all(axis=0))
    cost[km[:, unserved].argmin(axis=0), unserved] = 0
    if fixed is not None:
        is_fixed, is_own = fixed >= 0, np.array(sites)[:, None] == fixed
        cost[:, is_fixed] = np.where(is_own[:, is_fixed], 0, np.inf)

    dearest = cost.max(where=np.isfinite(cost), initial=1)
    # Among equal costs, such as those of load points without demand, the nearest site wins.
    cost += 1e-9 * dearest * km / max(km.max(), 1e-9)
    nothing = np.zeros(len(sites))
    problem = AssignmentProblem(
        cost, np.minimum(cost, 3 * dearest), use, nothing, nothing, capacity_mva
    )
    assignment = cost.argmin(axis=0)
    if (problem.site_loads(assignment) > capacity_mva).any():
        assignment = _within_capacity(problem, dearest / instance.demand_mva.mean(), check_stop)
    return np.array(sites)[assignment]


def _within_capacity(
    problem: AssignmentProblem, unit_cost: float, check_stop: Callable[[], None]
) -> np.ndarray:
    assignment = assign_by_assa(problem, check_stop)
    if problem.cost.size > _MOST_PAIRS_TO_IMPROVE:
        return assignment
    assignment = shift_and_swap(problem, assignment, unit_cost, check_stop)
    found = beam_search(problem, np.inf, _BEAM_WIDTH, _BEAM_ALTERNATIVES, check_stop)

    def rank(candidate: np.ndarray) -> tuple[float, float]:
        overload = problem.violation(
            np.arange(len(problem.max_load)), problem.site_loads(candidate)
        )
        return float(overload.sum()), float(
            problem.cost[candidate, np.arange(len(candidate))].sum()
        )

    return assignment if found is None else min(assignment, found, key=rank)
