"""Restoring as much demand as possible after an outage, with the room that the sites have left.

This is a multiple knapsack problem, and it is solved by depth-first branch and bound.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

UNSERVED = -1
# The search is exact for up to a dozen loads or so. With more, it ends after a few thousand steps
# and returns the best that it has found.
_FEW_LOADS, _STEPS_FOR_FEW, _STEPS_FOR_MANY = 12, 300_000, 4000


class _Choice(NamedTuple):
    site: int
    capacity_use: float


def restore(
    demand: np.ndarray, capacity_use: np.ndarray, room: np.ndarray, preference: np.ndarray
) -> np.ndarray:
    """Return each load's site, or UNSERVED, such that the most demand is served.

    `capacity_use` is by site and load, and is infinite for a forbidden pair. Each column of
    `preference` lists the sites in the order in which that load tries them. Of equally good answers
    the first is kept.
    """
    loads = np.argsort(-demand, kind="stable").tolist()
    size, room_left = demand[loads].tolist(), (room * (1 + 1e-11)).tolist()
    choices = [
        [
            _Choice(site, float(capacity_use[site, load]))
            for site in preference[:, load].tolist()
            if capacity_use[site, load] <= room_left[site]
        ]
        + [_Choice(UNSERVED, 0.0)]
        for load in loads
    ]
    servable = [mva * (len(own) > 1) for mva, own in zip(size, choices)]
    servable_from = np.append(np.cumsum(servable[::-1])[::-1], 0).tolist()
    usable_sites = {choice.site for own in choices for choice in own} - {UNSERVED}
    total_room = sum(room_left[site] for site in usable_sites)
    room_left.append(0.0)  # the index UNSERVED points here

    best, best_served = [UNSERVED] * len(loads), -1.0
    steps_left = _STEPS_FOR_FEW if len(loads) <= _FEW_LOADS else _STEPS_FOR_MANY
    # For each depth: the choice that is being tried, and the demand served and room used above it.
    tried, served, used = [-1], [0.0], [0.0]
    while tried and (steps_left > 0 or best_served < 0):
        depth, steps_left = len(tried) - 1, steps_left - 1
        upper_bound = served[-1] + min(servable_from[depth], total_room - used[-1])
        if depth == len(loads) and served[-1] > best_served + 1e-9:
            best = [own[number].site for own, number in zip(choices, tried)]
            best_served = served[-1]
        own = choices[depth] if depth < len(loads) else []
        if tried[-1] >= 0:
            room_left[own[tried[-1]].site] += own[tried[-1]].capacity_use
        untried = range(tried[-1] + 1, len(own))
        fitting = (n for n in untried if own[n].capacity_use <= room_left[own[n].site])
        if upper_bound <= best_served + 1e-9 or (number := next(fitting, None)) is None:
            del tried[-1], served[-1], used[-1]
            continue
        choice, tried[-1] = own[number], number
        room_left[choice.site] -= choice.capacity_use
        tried.append(-1)
        served.append(served[-1] + size[depth] * (choice.site != UNSERVED))
        used.append(used[-1] + choice.capacity_use)

    assignment = np.empty(len(loads), dtype=int)
    assignment[loads] = best
    return assignment
