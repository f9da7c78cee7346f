"""Assigning loads to open sites by the paper's ASSA heuristic, and improving that by local search.

Unlike the beam search, this always returns an assignment, even if it is infeasible. So it serves
for a first solution, and for repairing one that violates a limit.
"""

from __future__ import annotations

from typing import Callable

import numpy as np

from ..assa import assa_steps
from .problem import AssignmentProblem

# The penalty for each unit of load outside a limit rises through these multiples of `unit_cost`.
_PENALTIES = (1, 3, 10, 1e4)
# Swaps are tried only among this many loads: those that lose least by leaving their site.
_SWAP_CANDIDATES = 120


def assign_by_assa(problem: AssignmentProblem, check_stop: Callable[[], None]) -> np.ndarray:
    """Run ASSA on the adjusted costs. A load that fits nowhere goes to its cheapest site."""
    assignment = problem.adjusted_cost.argmin(axis=0)
    cost = np.where(np.isfinite(problem.cost), problem.adjusted_cost, np.inf)
    for step in assa_steps(cost.T[None], problem.capacity_use.T, problem.max_load[None]):
        if step.site[0] >= 0:
            assignment[step.load[0]] = step.site[0]
        check_stop()
    return assignment


def shift_and_swap(
    problem: AssignmentProblem,
    assignment: np.ndarray,
    unit_cost: float,
    check_stop: Callable[[], None],
) -> np.ndarray:
    """Improve an assignment by steepest descent, moving one load or swapping two at a time.

    A site's limits may be passed at a penalty, which rises in stages until it forbids that.
    `unit_cost` is a typical cost for each unit of load, and sets the scale of the penalty. An
    assignment with a forbidden pair is returned as it is.
    """
    assignment = assignment.copy()
    if np.isfinite(problem.cost[assignment, np.arange(len(assignment))]).all():
        for penalty in _PENALTIES:
            while _make_best_move(problem, assignment, penalty * unit_cost):
                check_stop()
    return assignment


def _make_best_move(problem: AssignmentProblem, assignment: np.ndarray, penalty: float) -> bool:
    """Apply the best shift or swap in place. Return False if none lowers the penalised cost."""
    site_load = problem.site_loads(assignment)
    present = assignment, np.arange(len(assignment))

    def site_change(site: np.ndarray, added: np.ndarray) -> np.ndarray:
        before, after = site_load[site], site_load[site] + added
        violation = problem.violation(site, after) - problem.violation(site, before)
        return problem.quadratic_cost[site] * (after**2 - before**2) + penalty * violation

    # shifts[site, load] is the change in cost if the load moves to that site.
    size, extra_cost = problem.capacity_use[present], problem.cost - problem.cost[present]
    extra_cost[present] = np.inf
    sites = np.arange(len(site_load))[:, None]
    shifts = extra_cost + site_change(sites, problem.capacity_use) + site_change(assignment, -size)

    # replacing[a, b] is the change at the site of candidate a, if candidate b takes its place.
    regret = problem.adjusted_cost - problem.adjusted_cost[present]
    regret[present] = np.inf
    candidates = regret.min(axis=0).argsort(kind="stable")[:_SWAP_CANDIDATES]
    site, load = np.ix_(assignment[candidates], candidates)
    added = problem.capacity_use[site, load] - size[candidates, None]
    replacing = extra_cost[site, load] + site_change(site, added)
    swaps = replacing + replacing.T

    if min(shifts.min(), swaps.min()) > -1e-9 * penalty * site_load.max():
        return False
    if shifts.min() <= swaps.min():
        new_site, moved = np.unravel_index(shifts.argmin(), shifts.shape)
        assignment[moved] = new_site
    else:
        one, other = candidates[list(np.unravel_index(swaps.argmin(), swaps.shape))]
        assignment[[one, other]] = assignment[[other, one]]
    return True
