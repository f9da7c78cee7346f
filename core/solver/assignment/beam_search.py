"""W for a given V, by beam search over the loads that have a close second choice.

All other loads go to their cheapest site at the sites' prices. A partial W is judged by its cost so
far and by what each site could still make of the room that it has left.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

import numpy as np

from ..problem import ROUNDING
from .problem import AssignmentProblem

_CELLS_A_LOAD = 96
_NEVER = 1e30
# For a site below its least load, as a multiple of what all the free loads pay.
_UNDERLOAD_PENALTY = 10


@dataclass(frozen=True)
class _Step:
    """One load, and for each site that may take it: its size in cells, its gain, and the outlook.

    `outlooks[i][room]` is the least that site i costs from here on. Room 0 means overloaded.
    """

    load: int
    sites: np.ndarray
    sizes: np.ndarray
    gains: np.ndarray
    outlooks: list[np.ndarray]


def beam_search(
    subproblem: AssignmentProblem,
    limit: float,
    width: int,
    choices: int,
    check_stop: Callable[[], None],
) -> np.ndarray | None:
    """A W that costs less than about `limit`, or None. `choices` counts second choices a site."""
    sites, loads = subproblem.cost.shape
    supplier, least = subproblem.priced.argmin(axis=0), subproblem.priced.min(axis=0)
    regret = subproblem.priced - least
    last = min(loads + choices * sites, regret.size) - 1
    allowed = (regret <= np.partition(regret, last, axis=None)[last]) & np.isfinite(subproblem.cost)
    free = allowed.sum(axis=0) > 1
    allowed &= free
    sure = supplier[~free], np.flatnonzero(~free)
    held = np.bincount(sure[0], subproblem.weight[sure], sites)
    room = subproblem.high * (1 + ROUNDING) - held
    if room.min() < 0 or np.isinf(subproblem.cost[sure]).any():
        return None
    if not free.any():
        return supplier
    room = np.minimum(room, (subproblem.weight * allowed).sum(axis=1) * (1 + 1e-9))

    # Halfway between its two best sites, a load's price makes just one of them want it.
    paid = np.where(free, least + np.partition(regret, 1, axis=0)[1] / 2, 0)
    cell = subproblem.weight[allowed].mean() / _CELLS_A_LOAD
    penalty = _UNDERLOAD_PENALTY * np.abs(paid).sum()
    outlooks = [_last_outlook(subproblem, i, held[i], room[i], cell, penalty) for i in range(sites)]
    steps = _look_ahead(subproblem, allowed, paid, cell, outlooks)
    limit -= subproblem.cost[sure].sum() + paid.sum()
    chosen = _sweep(steps, outlooks, room / cell + 1, min(limit, _NEVER / 2), width, check_stop)
    if chosen is None:
        return None
    supplier[[step.load for step in steps]] = chosen
    return supplier


def _last_outlook(
    subproblem: AssignmentProblem, site: int, held: float, room: float, cell: float, penalty: float
) -> np.ndarray:
    """What the site's final load costs, by the room that is left over."""
    load = held + room - (np.arange(int(room / cell + 1) + 1) - 0.5) * cell
    outlook = subproblem.quadratic[site] * load**2
    if subproblem.low[site] > held:
        short = (subproblem.low[site] - load) / cell - 0.501
        outlook += penalty * (1 + short / _CELLS_A_LOAD) * (short > 0)
    outlook[0] = _NEVER
    return outlook


def _look_ahead(
    subproblem: AssignmentProblem,
    allowed: np.ndarray,
    paid: np.ndarray,
    cell: float,
    outlooks: list[np.ndarray],
) -> list[_Step]:
    """A knapsack for each site, from the last load back. `outlooks` ends as seen from the start.

    Sizes are rounded down, so that an exact fit never looks impossible.
    """
    steps = []
    for load in reversed(_order(allowed, subproblem.weight.min(axis=0))):
        sites = np.flatnonzero(allowed[:, load])
        sizes, gains = (
            subproblem.weight[sites, load] / cell,
            subproblem.cost[sites, load] - paid[load],
        )
        steps.append(_Step(load, sites, sizes, gains, [outlooks[site] for site in sites.tolist()]))
        for site, size, gain in zip(sites.tolist(), sizes.tolist(), gains.tolist()):
            after, shift = outlooks[site], max(int(size), 1)
            outlooks[site] = before = after.copy()
            np.minimum(before[shift:], after[:-shift] + gain, out=before[shift:])
    return steps[::-1]


def _order(allowed: np.ndarray, size: np.ndarray) -> list[int]:
    """Loads site by site, the largest first, so that few sites are half done at any time."""
    order: list[int] = []
    left, begun = allowed.astype(np.float32), np.zeros(len(allowed), dtype=bool)
    while (counts := left.sum(axis=1)).any():
        would_begin = ((left @ left.T > 0) & ~begun).sum(axis=1)
        loads = np.flatnonzero(left[np.where(counts, counts + 4 * would_begin, np.inf).argmin()])
        order += loads[np.argsort(-size[loads], kind="stable")].tolist()
        begun |= left[:, loads].any(axis=1)
        left[:, loads] = 0
    return order


def _sweep(
    steps: list[_Step],
    outlooks: list[np.ndarray],
    first_room: np.ndarray,
    limit: float,
    width: int,
    check_stop: Callable[[], None],
) -> list[int] | None:
    """The site of each step's load. The tables have a row for each site, a column for each W."""
    room = first_room[:, None]
    hope = np.array([[outlook[int(cells)]] for outlook, cells in zip(outlooks, first_room)])
    value, trail = hope.sum(axis=0), []
    to_come = np.bincount(np.concatenate([step.sites for step in steps]), minlength=len(room))
    for step in steps:
        check_stop()
        cells = room[step.sites]
        cells = np.stack([cells, cells - step.sizes[:, None]], axis=1).astype(int)
        seen = np.array([table.take(at, mode="clip") for table, at in zip(step.outlooks, cells)])
        without, taken = seen[:, 0], seen[:, 1]
        passed_over = value + (without - hope[step.sites]).sum(axis=0)
        values = (passed_over + (taken - without) + step.gains[:, None]).ravel()
        kept = np.flatnonzero(values < limit)
        if not len(kept):
            return None
        if len(kept) > width:
            kept = kept[np.argpartition(values[kept], width)[:width]]
        which, parent = np.divmod(kept, len(value))
        hope[step.sites] = without
        value, room, hope = values[kept], room.take(parent, axis=1), hope.take(parent, axis=1)
        site, each = step.sites[which], np.arange(len(kept))
        room[site, each] -= step.sizes[which]
        hope[site, each] = taken[which, parent]
        to_come[step.sites] -= 1
        if len(value) > width // 8 and not to_come[step.sites].all():
            best = _best_of_equals(value, room[to_come > 0])
            value, room, hope = value[best], room[:, best], hope[:, best]
            site, parent = site[best], parent[best]
        trail.append((site, parent))
    at, chosen = value.argmin(), []
    for site, parent in reversed(trail):
        chosen.append(int(site[at]))
        at = parent[at]
    return chosen[::-1]


def _best_of_equals(value: np.ndarray, room: np.ndarray) -> np.ndarray:
    """Of the W that leave the unfinished sites the same room, only the cheapest matters."""
    order = value.argsort(kind="stable")
    keys = 1_000_003 ** np.arange(len(room), dtype=np.int64) @ room[:, order].astype(np.int64)
    return order[np.unique(keys, return_index=True)[1]]
