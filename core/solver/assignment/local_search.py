"""W for a given V, by ASSA on priced costs and then shifts and swaps under a rising penalty.

It always gives a W, so it serves for a first plan and for one that breaks a limit.
"""

from __future__ import annotations

from typing import Callable

import numpy as np

from ..assa import assa_steps
from .problem import AssignmentProblem

# For each unit of load outside a limit, as multiples of a typical cost per unit of load.
_PENALTIES = (1, 3, 10, 1e4)
_SWAPPED_LOADS = 120


def priced_assa(subproblem: AssignmentProblem, check_stop: Callable[[], None]) -> np.ndarray:
    """A stranded load goes to its cheapest site."""
    supplier = subproblem.priced.argmin(axis=0)
    cost = np.where(np.isfinite(subproblem.cost), subproblem.priced, np.inf)
    for step in assa_steps(cost.T[None], subproblem.weight.T, subproblem.high[None]):
        if step.site[0] >= 0:
            supplier[step.load[0]] = step.site[0]
        check_stop()
    return supplier


def exchange(
    subproblem: AssignmentProblem,
    supplier: np.ndarray,
    typical_rate: float,
    check_stop: Callable[[], None],
) -> np.ndarray:
    """Steepest descent from `supplier`. Early on a limit may be passed, at a price."""
    supplier = supplier.copy()
    if np.isfinite(subproblem.cost[supplier, np.arange(len(supplier))]).all():
        for penalty in _PENALTIES:
            while _make_best_move(subproblem, supplier, penalty * typical_rate):
                check_stop()
    return supplier


def _make_best_move(subproblem: AssignmentProblem, supplier: np.ndarray, penalty: float) -> bool:
    load, every = subproblem.loads(supplier), np.arange(len(supplier))

    def change(site: np.ndarray, added: np.ndarray) -> np.ndarray:
        before, after = load[site], load[site] + added
        violation = subproblem.violation(site, after) - subproblem.violation(site, before)
        return subproblem.quadratic[site] * (after**2 - before**2) + penalty * violation

    weight, extra = (
        subproblem.weight[supplier, every],
        subproblem.cost - subproblem.cost[supplier, every],
    )
    extra[supplier, every] = np.inf
    sites = np.arange(len(load))[:, None]
    shifts = extra + change(sites, subproblem.weight) + change(supplier, -weight)

    regret = subproblem.priced - subproblem.priced[supplier, every]
    regret[supplier, every] = np.inf
    edge = regret.min(axis=0).argsort(kind="stable")[:_SWAPPED_LOADS]
    pairs = np.ix_(supplier[edge], edge)
    halves = extra[pairs] + change(pairs[0], subproblem.weight[pairs] - weight[edge, None])
    swaps = halves + halves.T

    if min(shifts.min(), swaps.min()) > -1e-9 * penalty * load.max():
        return False
    if shifts.min() <= swaps.min():
        site, moved = np.unravel_index(shifts.argmin(), shifts.shape)
        supplier[moved] = site
    else:
        one, other = edge[list(np.unravel_index(swaps.argmin(), swaps.shape))]
        supplier[[one, other]] = supplier[[other, one]]
    return True
