"""W for a given V, by ASSA on priced costs and then shifts and swaps under a rising penalty.

It always gives a W, so it serves for a first plan and for one that breaks a limit.
"""

from __future__ import annotations

from typing import Callable

import numpy as np

from ..assa import assa_steps
from .problem import Packing

# For each unit of load outside a limit, as multiples of a typical cost per unit of load.
_PENALTIES = (1, 3, 10, 1e4)
_SWAPPED_LOADS = 120


def priced_assa(packing: Packing, tick: Callable[[], None]) -> np.ndarray:
    """A stranded load goes to its cheapest site."""
    supplier = packing.priced.argmin(axis=0)
    cost = np.where(np.isfinite(packing.cost), packing.priced, np.inf)
    for step in assa_steps(cost.T[None], packing.weight.T, packing.high[None]):
        if step.site[0] >= 0:
            supplier[step.load[0]] = step.site[0]
        tick()
    return supplier


def exchange(
    packing: Packing, supplier: np.ndarray, typical_rate: float, tick: Callable[[], None]
) -> np.ndarray:
    """Steepest descent from `supplier`. Early on a limit may be passed, at a price."""
    supplier = supplier.copy()
    if np.isfinite(packing.cost[supplier, np.arange(len(supplier))]).all():
        for penalty in _PENALTIES:
            while _make_best_move(packing, supplier, penalty * typical_rate):
                tick()
    return supplier


def _make_best_move(packing: Packing, supplier: np.ndarray, penalty: float) -> bool:
    load, every = packing.loads(supplier), np.arange(len(supplier))

    def change(site: np.ndarray, added: np.ndarray) -> np.ndarray:
        before, after = load[site], load[site] + added
        breach = packing.breach(site, after) - packing.breach(site, before)
        return packing.quadratic[site] * (after**2 - before**2) + penalty * breach

    weight, extra = packing.weight[supplier, every], packing.cost - packing.cost[supplier, every]
    extra[supplier, every] = np.inf
    sites = np.arange(len(load))[:, None]
    shifts = extra + change(sites, packing.weight) + change(supplier, -weight)

    regret = packing.priced - packing.priced[supplier, every]
    regret[supplier, every] = np.inf
    edge = regret.min(axis=0).argsort(kind="stable")[:_SWAPPED_LOADS]
    pairs = np.ix_(supplier[edge], edge)
    halves = extra[pairs] + change(pairs[0], packing.weight[pairs] - weight[edge, None])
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
