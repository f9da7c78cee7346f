"""Assigning loads to open sites by beam search.

A load with a clear best site is fixed there. The others, the free loads, are assigned one at a
time, and only the most promising partial assignments are kept. Each is judged by its cost so far
plus a Lagrangian estimate of the rest, which `cost_to_go` works out beforehand.
"""

from __future__ import annotations

from typing import Callable

import numpy as np

from ..problem import ROUNDING
from .cost_to_go import INFEASIBLE, Stage, cost_to_go
from .problem import AssignmentProblem


def beam_search(
    problem: AssignmentProblem,
    cutoff: float,
    width: int,
    alternatives: int,
    check_stop: Callable[[], None],
) -> np.ndarray | None:
    """Return the best assignment that is found, or None. The search drops any above `cutoff`.

    The beam holds `width` partial assignments. Besides each load's best site, it considers the
    closest second choices, `alternatives` times as many as there are sites.
    """
    sites, loads = problem.cost.shape
    assignment, least = problem.adjusted_cost.argmin(axis=0), problem.adjusted_cost.min(axis=0)
    regret = problem.adjusted_cost - least
    last = min(loads + alternatives * sites, regret.size) - 1
    allowed = (regret <= np.partition(regret, last, axis=None)[last]) & np.isfinite(problem.cost)
    is_free = allowed.sum(axis=0) > 1
    allowed &= is_free

    fixed_pairs = assignment[~is_free], np.flatnonzero(~is_free)
    fixed_load = np.bincount(assignment[~is_free], problem.capacity_use[fixed_pairs], sites)
    room = problem.max_load * (1 + ROUNDING) - fixed_load
    if room.min() < 0 or np.isinf(problem.cost[fixed_pairs]).any():
        return None
    if not is_free.any():  # There is only one assignment, and the caller will price it anyway.
        return assignment
    room = np.minimum(room, (problem.capacity_use * allowed).sum(axis=1) * (1 + 1e-9))

    # A multiplier halfway between a load's two best sites makes just one of them want the load.
    multipliers = np.where(is_free, least + np.partition(regret, 1, axis=0)[1] / 2, 0)
    stages, room_cells, estimate = cost_to_go(problem, allowed, multipliers, fixed_load, room)
    cutoff -= problem.cost[fixed_pairs].sum() + multipliers.sum()
    chosen = _search(stages, room_cells, estimate, min(cutoff, INFEASIBLE / 2), width, check_stop)
    if chosen is None:
        return None
    assignment[[stage.load for stage in stages]] = chosen
    return assignment


def _search(
    stages: list[Stage],
    first_room: np.ndarray,
    first_estimate: np.ndarray,
    cutoff: float,
    width: int,
    check_stop: Callable[[], None],
) -> list[int] | None:
    """Return the site of each stage's load in the best complete assignment, or None.

    `room` and `estimate` have a row for each site and a column for each partial assignment in the
    beam. `value` is each one's cost so far, plus the estimates of all its sites.
    """
    room, estimate = first_room[:, None], first_estimate[:, None]
    value, history = estimate.sum(axis=0), []
    stages_left = np.bincount(
        np.concatenate([stage.sites for stage in stages]), minlength=len(room)
    )
    for stage in stages:
        check_stop()
        cells = room[stage.sites]
        cells = np.stack([cells, cells - stage.cells[:, None]], axis=1).astype(int)
        to_go = np.array([row.take(at, mode="clip") for row, at in zip(stage.cost_to_go, cells)])
        if_skipped, if_taken = to_go[:, 0], to_go[:, 1]
        value_if_all_skip = value + (if_skipped - estimate[stage.sites]).sum(axis=0)
        children = (value_if_all_skip + (if_taken - if_skipped) + stage.costs[:, None]).ravel()

        kept = np.flatnonzero(children < cutoff)
        if not len(kept):
            return None
        if len(kept) > width:
            kept = kept[np.argpartition(children[kept], width)[:width]]
        taker, parent = np.divmod(kept, len(value))
        estimate[stage.sites] = if_skipped
        value, room = children[kept], room.take(parent, axis=1)
        estimate = estimate.take(parent, axis=1)
        site, each = stage.sites[taker], np.arange(len(kept))
        room[site, each] -= stage.cells[taker]
        estimate[site, each] = if_taken[taker, parent]

        stages_left[stage.sites] -= 1
        if len(value) > width // 8 and not stages_left[stage.sites].all():
            best = _undominated(value, room[stages_left > 0])
            value, room, estimate = value[best], room[:, best], estimate[:, best]
            site, parent = site[best], parent[best]
        history.append((site, parent))

    at, chosen = value.argmin(), []
    for site, parent in reversed(history):
        chosen.append(int(site[at]))
        at = parent[at]
    return chosen[::-1]


def _undominated(value: np.ndarray, room: np.ndarray) -> np.ndarray:
    """Of partial assignments that leave the unfinished sites the same room, keep the cheapest."""
    order = value.argsort(kind="stable")
    hashes = 1_000_003 ** np.arange(len(room), dtype=np.int64) @ room[:, order].astype(np.int64)
    return order[np.unique(hashes, return_index=True)[1]]
