"""Merging meters or buildings into compact groups, each with at most a given demand.

The method is recursive bisection. A group is cut across its longest axis, where that leaves the
least sum of squared distances to the two centres, as in k-means clustering. All the groups of one
level are cut at once, so the time is that of a few dozen sorts.
"""

from __future__ import annotations

import numpy as np

from ..common.progress import Monitor
from ..geometry.barriers import BarrierLines
from ..geometry.segments import segments_between

# A cut that makes one more group necessary counts only this much, unless it runs through open
# ground of at least this width.
_WASTEFUL_CUT, _OPEN_GROUND_M = 0.5, 200.0
# Customers that are this close are parted only if their position alone has too much demand.
_SAME_POSITION_M = 0.005


def merge(
    xy: np.ndarray, mva: np.ndarray, max_mva: float, side: np.ndarray, monitor: Monitor
) -> np.ndarray:
    """Return the group of each customer, from 0. Every customer must have some demand.

    Customers with different numbers in `side` are never merged. One above `max_mva` stays alone.
    """
    alone = side.max() + 1 + np.arange(len(xy))
    _, group = np.unique(np.where(mva > max_mva, alone, side), return_inverse=True)
    while True:
        monitor.checkpoint()
        is_too_large = np.bincount(group, mva) > max_mva * (1 + 1e-12)
        is_too_large &= np.bincount(group) > 1
        if not is_too_large.any():
            return group
        group = _with_cuts(group, is_too_large, xy, mva / max_mva)


def parted_at_barriers(
    group: np.ndarray, xy: np.ndarray, mva: np.ndarray, barriers: BarrierLines, monitor: Monitor
) -> np.ndarray:
    """Cut the groups further, until no barrier lies between a customer and its group's centre."""
    unsure = np.arange(len(xy))
    while len(unsure):
        monitor.checkpoint()
        lines = segments_between(xy[unsure], centres(group, xy, mva)[group[unsure]])
        hidden = unsure[barriers.crossings(lines) > 0]
        size = np.bincount(group)
        hidden = hidden[size[group[hidden]] > 1]
        hidden_size = np.bincount(group[hidden], minlength=len(size))
        unsure = np.flatnonzero(hidden_size[group])
        # The hidden customers leave together. If that is the whole group, it is cut in two.
        if (is_all_hidden := hidden_size == size).any():
            hidden = hidden[~is_all_hidden[group[hidden]]]
            group = _with_cuts(group, is_all_hidden, xy, np.zeros(len(xy)))
        leaves = np.isin(np.arange(len(xy)), hidden)
        _, group = np.unique(2 * group + leaves, return_inverse=True)
    return group


def centres(group: np.ndarray, xy: np.ndarray, weight: np.ndarray) -> np.ndarray:
    """Return the weighted centre of each group, shape (groups, 2)."""
    share = weight / np.bincount(group, weight)[group]
    return np.column_stack([np.bincount(group, share * axis) for axis in xy.T])


def _with_cuts(
    group: np.ndarray, is_to_cut: np.ndarray, xy: np.ndarray, fill: np.ndarray
) -> np.ndarray:
    """Return the groups with each marked one cut in two. `fill` is demand over the limit."""
    members = np.flatnonzero(is_to_cut[group])
    part = (is_to_cut.cumsum() - 1)[group[members]]
    along = _along_longest_axis(part, xy[members])
    order = np.lexsort((along, part))
    members, part, along = members[order], part[order], along[order]
    size = np.bincount(part)
    first = size.cumsum() - size

    def summed_up_to(values: np.ndarray) -> np.ndarray:
        sums = values.cumsum()
        return sums - (sums - values)[first][part]

    # Each entry describes the cut that follows one customer.
    before = np.arange(len(part)) - first[part] + 1
    pairs = before * (size[part] - before)
    gap_m = np.diff(along, append=0)
    separation = summed_up_to(along) ** 2 / np.maximum(pairs, 1)
    score = np.where(gap_m > _SAME_POSITION_M, separation, 1e-24 * pairs)
    below, total = summed_up_to(fill[members]), np.bincount(part, fill[members])[part]
    is_wasteful = _needed(below) + _needed(total - below) > _needed(total)
    score[is_wasteful & (gap_m < _OPEN_GROUND_M)] *= _WASTEFUL_CUT
    score[pairs == 0] = -1
    is_best = score == np.maximum.reduceat(score, first)[part]
    cut = np.minimum.reduceat(np.where(is_best, before, len(part)), first)

    is_beyond = before > cut[part]
    group = group.copy()
    group[members[is_beyond]] = len(is_to_cut) + part[is_beyond]
    return group


def _needed(fill: np.ndarray) -> np.ndarray:
    """Return the fewest groups that can hold this much."""
    return np.ceil(fill - 1e-9)


def _along_longest_axis(part: np.ndarray, xy: np.ndarray) -> np.ndarray:
    """Return how far each point lies from its part's centre, along the part's principal axis."""
    east, north = (xy - centres(part, xy, np.ones(len(xy)))[part]).T
    angle = (
        np.arctan2(np.bincount(part, 2 * east * north), np.bincount(part, east**2 - north**2)) / 2
    )
    return east * np.cos(angle)[part] + north * np.sin(angle)[part]
