"""Restoring as much demand as possible after an outage, with the room that the sites have left.

This is a multiple knapsack problem, and it is solved by depth-first branch and bound.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

UNSERVED = -1
_ROUNDING = 1 + 1e-11
# The search is exact for up to a dozen loads or so. With more, it ends after a few thousand steps
# and returns the best that it has found.
_FEW_LOADS, _STEPS_FOR_FEW, _STEPS_FOR_MANY = 12, 300_000, 4000


class Restoration(NamedTuple):
    """Each load's site, or UNSERVED. If the search was `cut_short`, a better answer may exist."""

    assignment: np.ndarray
    cut_short: bool


def restore(
    demand: np.ndarray,
    capacity_use: np.ndarray,
    room: np.ndarray,
    preference: np.ndarray,
    in_a_hurry: bool = False,
) -> Restoration:
    """Give the loads to the sites such that the most demand is served.

    `capacity_use` is by site and load, and is infinite for a forbidden pair. Each column of
    `preference` lists the sites in the order in which that load tries them. Of equally good answers
    the first is kept. `in_a_hurry` ends the search at its first answer.
    """
    loads = np.argsort(-demand, kind="stable").tolist()
    size, room_left = demand[loads].tolist(), (room * _ROUNDING).tolist()
    # For each depth: the sites that its load may go to, with UNSERVED last, and the room that it
    # takes.
    sites, uses = [], []
    for load in loads:
        order = preference[:, load]
        fitting_sites = order[capacity_use[order, load] <= (room * _ROUNDING)[order]]
        sites.append([*fitting_sites.tolist(), UNSERVED])
        uses.append([*capacity_use[fitting_sites, load].tolist(), 0.0])
    servable = [mva * (len(own) > 1) for mva, own in zip(size, sites)]
    servable_from = np.append(np.cumsum(servable[::-1])[::-1], 0).tolist()
    usable_sites = set().union(*sites) - {UNSERVED}
    total_room = sum(room_left[site] for site in usable_sites)
    room_left.append(0.0)  # the index UNSERVED points here

    best, best_served = [UNSERVED] * len(loads), -1.0
    steps_left = _STEPS_FOR_FEW if len(loads) <= _FEW_LOADS else _STEPS_FOR_MANY
    steps_left = 0 if in_a_hurry else steps_left
    # For each depth: the choice that is being tried, and the demand served and room used above it.
    tried, served, used = [-1], [0.0], [0.0]
    while tried and (steps_left > 0 or best_served < 0):
        depth, steps_left = len(tried) - 1, steps_left - 1
        upper_bound = served[-1] + min(servable_from[depth], total_room - used[-1])
        if depth == len(loads) and served[-1] > best_served + 1e-9:
            best = [own[number] for own, number in zip(sites, tried)]
            best_served = served[-1]
        own, use = (sites[depth], uses[depth]) if depth < len(loads) else ([], [])
        if tried[-1] >= 0:
            room_left[own[tried[-1]]] += use[tried[-1]]
        untried = range(tried[-1] + 1, len(own))
        fitting = (n for n in untried if use[n] <= room_left[own[n]])
        if upper_bound <= best_served + 1e-9 or (number := next(fitting, None)) is None:
            del tried[-1], served[-1], used[-1]
            continue
        tried[-1] = number
        room_left[own[number]] -= use[number]
        tried.append(-1)
        served.append(served[-1] + size[depth] * (own[number] != UNSERVED))
        used.append(used[-1] + use[number])

    assignment = np.empty(len(loads), dtype=int)
    assignment[loads] = best
    is_proved = not tried or best_served >= min(servable_from[0], total_room) - 1e-9
    return Restoration(assignment, cut_short=not is_proved)
