"""Drawing moves, each of which joins a point to a near node and pieces one or two rings anew."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..feeders.batch import NEAR_POINTS, NEAR_SITES
from ..feeders.draws import Draws
from .rings import Rings, Stretches

_MOST_STRETCHES = 4
# A stretch that moves has about so many more points than one.
_SHORT, _LONG = 1.0, 5.0


class Moves(NamedTuple):
    """Each move replaces two `old` rings, a row for each, by two `new` ones.

    The new rings of all moves lie side by side: first those that replace the first row. A move
    within one ring has an empty ring as its second.
    """

    old: np.ndarray
    new: Stretches


class _Kind(NamedTuple):
    """Moves of one kind. Each new ring is a list of the first and last places of its stretches."""

    one: list[tuple[np.ndarray, np.ndarray]]
    other: list[tuple[np.ndarray, np.ndarray]]


class MoveDraws:
    """Draws moves for the `movable` points. `per_km` is about what a km of ring costs."""

    def __init__(self, movable: np.ndarray, near: np.ndarray, draws: Draws, per_km: float) -> None:
        self._movable, self._near, self._draws, self._per_km = movable, near.ravel(), draws, per_km

    def promising(self, rings: Rings, count: int, allowance: float, penalty: np.ndarray) -> Moves:
        """Draw about `count` moves, and return those whose links cost little more than before.

        That is about the `allowance`, plus the `penalty` that their old rings pay.
        """
        links = rings.points.links
        along = self._per_km * rings.km_before + rings.fixed_before
        before = along[rings.whole.last[0]] - along[rings.whole.first[0]] + penalty
        empty = rings.place[-1]
        firsts: list[list[np.ndarray]] = [[], []]
        lasts: list[list[np.ndarray]] = [[], []]
        for kind in self._kinds(rings, count):
            new = [Stretches(*np.array(x).transpose(1, 0, 2)) for x in kind if x]
            extra = -allowance * self._draws.exponential(new[0].first.shape[1])
            for ring in new:
                joins = rings.joins(ring)
                extra += (along[ring.last] - along[ring.first]).sum(axis=0)
                extra += (self._per_km * links.km[joins] + links.cost[joins]).sum(axis=0)
                extra -= before[rings.ring[ring.first[0]]]
            # What a new ring saves in losses and faults is far more than the allowance.
            splits = rings.ring[new[-1].first[0]] >= len(rings.sizes)
            kept = np.flatnonzero((extra < 0) | splits)
            if not kind.other:
                ends = np.full((2, 1, len(extra)), empty)
                new.append(Stretches(ends[0], ends[1] + 1))
            for row, (first, last) in enumerate(new):
                first, last = first[:, kept], last[:, kept]
                padding = [first[:1]] * (_MOST_STRETCHES - len(first))
                firsts[row].append(np.concatenate([*padding, first]))
                lasts[row].append(np.concatenate([*padding, last]))
        first, last = (np.concatenate(x[0] + x[1], axis=1) for x in (firsts, lasts))
        return Moves(rings.ring[first[0]].reshape(2, -1), Stretches(first, last))

    def _kinds(self, rings: Rings, count: int) -> Iterator[_Kind]:
        draws, final = self._draws, rings.final
        point = self._movable[(draws.uniform(count) * len(self._movable)).astype(np.intp)]
        node = self._neighbours(point)
        here, there = self._either_way(rings, rings.place[point]), rings.place[node]
        is_site = node >= rings.points.number
        is_same = rings.ring[here] == rings.ring[there]
        to_site = np.flatnonzero(is_site)
        between = np.flatnonzero(~is_site & ~is_same)
        # Within a ring, the two are taken in the direction in which the point comes first.
        within = np.flatnonzero(is_same & (point != node))
        one, other = rings.place[point[within]], there[within]
        one, other = (np.where(one < other, x, final - x) for x in (one, other))
        third = len(within) // 3
        yield _reversals(rings, one[:third], other[:third])
        yield self._shifts_within(rings, one[third:], other[third:])

        one, other = here[between], self._either_way(rings, there[between])
        a, b = len(between) // 5, len(between) // 2
        yield _tail_swaps(
            rings, np.append(one[:a], here[to_site]), np.append(other[:a], there[to_site] + 1)
        )
        yield self._shifts(rings, one[a:b], other[a:b])
        yield self._swaps(rings, one[b:], other[b:])

    def _neighbours(self, point: np.ndarray) -> np.ndarray:
        return self._near[point * (NEAR_POINTS + NEAR_SITES) + self._draws.ranks(len(point))]

    def _either_way(self, rings: Rings, place: np.ndarray) -> np.ndarray:
        return np.where(self._draws.uniform(len(place)) < 0.5, place, rings.final - place)

    def _further(self, rings: Rings, place: np.ndarray, mean: np.ndarray | float) -> np.ndarray:
        """Return a place of a point at or after each."""
        steps = (mean * self._draws.exponential(len(place))).astype(np.intp)
        return np.minimum(place + steps, rings.end[place] - 1)

    def _towards(self, rings: Rings, first: np.ndarray, goal: np.ndarray) -> np.ndarray:
        """Return where stretches end: beside the place `goal` if their ring goes on to there."""
        point = np.minimum(rings.node[goal], rings.points.number - 1)
        last = rings.place[self._neighbours(point)]
        last = np.where(2 * first > rings.final, rings.final - last, last)
        is_ahead = (first <= last) & (last < rings.end[first])
        return np.where(is_ahead, last, self._further(rings, first, _SHORT))

    def _shifts_within(self, rings: Rings, one: np.ndarray, other: np.ndarray) -> _Kind:
        """Move a stretch from `other` to beside `one`, either way round."""
        count, final = len(one), rings.final
        is_before = self._draws.uniform(count) < 0.5
        after = np.where(is_before, one - 1, one)
        steps = (2 * _SHORT * self._draws.exponential(count)).astype(np.intp)
        goes_on = self._draws.uniform(count) < 0.5
        low = np.where(goes_on, other, np.maximum(other - steps, after + 2))
        high = np.where(goes_on, np.minimum(other + steps, rings.end[one] - 1), other)
        valid = np.flatnonzero(other > after + 1)
        after, low, high, is_turned = after[valid], low[valid], high[valid], (goes_on == is_before)
        moved = (
            np.where(is_turned[valid], final - high, low),
            np.where(is_turned[valid], final - low, high),
        )
        start, end = rings.start[after], rings.end[after]
        return _Kind([(start, after), moved, (after + 1, low - 1), (high + 1, end)], [])

    def _shifts(self, rings: Rings, one: np.ndarray, other: np.ndarray) -> _Kind:
        """Move a stretch from `other` to follow `one`, in another ring."""
        last, start, end = self._towards(rings, other, one + 1), rings.start, rings.end
        return _Kind(
            [(start[one], one), (other, last), (one + 1, end[one])],
            [(start[other], other - 1), (last + 1, end[other])],
        )

    def _swaps(self, rings: Rings, one: np.ndarray, other: np.ndarray) -> _Kind:
        """Trade the stretch from `other` for the one that follows `one`, either way round."""
        start, end, final = rings.start, rings.end, rings.final
        one = np.minimum(one, end[one] - 2)
        mean = np.where(self._draws.uniform(len(one)) < 0.5, _SHORT, _LONG)
        own_last = self._further(rings, one + 1, mean)
        last = self._towards(rings, other, own_last + 1)
        is_turned = self._draws.uniform(len(one)) < 0.25
        moved = (
            np.where(is_turned, final - own_last, one + 1),
            np.where(is_turned, final - one - 1, own_last),
        )
        return _Kind(
            [(start[one], one), (other, last), (own_last + 1, end[one])],
            [(start[other], other - 1), moved, (last + 1, end[other])],
        )


def _reversals(rings: Rings, one: np.ndarray, other: np.ndarray) -> _Kind:
    """Turn a stretch round, so that two points of one ring follow each other."""
    # Half of them are made from the ring's other end.
    half, final = len(one) // 2, rings.final
    one, other = (
        np.append(one[:half], final - other[half:]),
        np.append(other[:half], final - one[half:]),
    )
    turned = final - other, final - one - 1
    return _Kind([(rings.start[one], one), turned, (other + 1, rings.end[one])], [])


def _tail_swaps(rings: Rings, one: np.ndarray, other: np.ndarray) -> _Kind:
    """Let `other` follow `one`, and trade the rest of their rings.

    With a site's empty ring, that splits a ring or moves its end. At two ends, it joins two rings.
    """
    start, end = rings.start, rings.end
    return _Kind(
        [(start[one], one), (other, end[other])], [(start[other], other - 1), (one + 1, end[one])]
    )
