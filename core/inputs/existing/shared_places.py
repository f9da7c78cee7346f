"""Decides which lines are joined at a place where geometry alone does not say.

Such a place has an open switch, or lines of several feeders, or four or more ends, as where two
circuits share a pole. Its ends are taken apart, and joined again in the order of the evidence: the
same line, the same feeder, and the straightest course. No such join closes a loop.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from ....i18n import tr
from ...common.formatting import abbreviated_list
from ...model.data_findings import DOUBTFUL_OPEN_POINT, NOT_JOINED, SHARED_POLE
from ...model.network import LINK
from .feeder_starts import nearest_starts
from .grouping import Sets
from .point_switches import End, ends_at, note_doubt
from .wiring import Wiring

CROSSING_ENDS = 4


class _Pair(NamedTuple):
    """Two ends at a place, by the nodes that they have for the while. The likeliest sorts first."""

    is_other_feeder: bool
    is_other_line: bool
    bend: float
    place: int
    one: int
    other: int


def part_shared_places(wiring: Wiring, rows_at: dict[int, list[int]]) -> dict[int, list[int]]:
    """Join the ends at each such place, and put in the open switches that stand between lines.

    `rows_at` has the switches at each node. Those that are yet to be put in are returned.
    """
    is_closed, first = ~wiring.is_open, len(wiring.substations)
    degree = wiring.degrees(is_closed)
    opened = {
        node: found
        for node, rows in rows_at.items()
        if node >= first and degree[node] > 1
        if (found := [row for row in rows if wiring.rows.is_open[row]])
    }
    is_crossing = (degree >= CROSSING_ENDS) & _is_meshed(wiring)
    is_shared = (wiring.names == "") & (is_crossing | _has_two_feeders(wiring))
    is_shared[list(opened)] = True
    if not is_shared.any():
        return rows_at
    places = _Places(wiring, ends_at(wiring, np.flatnonzero(is_shared), is_closed), opened)
    places.join_again()
    placed = places.put_in_switches(rows_at)
    left = {node: [row for row in rows if row not in placed] for node, rows in rows_at.items()}
    return {node: rows for node, rows in left.items() if rows}


def _is_meshed(wiring: Wiring) -> np.ndarray:
    """Tell for each node whether its part has a loop, or joins two substations."""
    part, first = wiring.parts()[0], len(wiring.substations)
    branches = np.bincount(part[wiring.ends[~wiring.is_open, 0]], minlength=len(part))
    roots = np.maximum(np.bincount(part[:first], minlength=len(part)), 1)
    return (branches + roots > np.bincount(part, minlength=len(part)))[part]


def _has_two_feeders(wiring: Wiring) -> np.ndarray:
    names = wiring.rows.feeder[wiring.row]
    named = np.flatnonzero((names != "") & ~wiring.is_open)
    codes, ends = pd.factorize(names[named])[0][:, None], wiring.ends[named]
    any_code = np.zeros(len(wiring.xy), dtype=int)
    any_code[ends] = codes
    return np.bincount(ends[any_code[ends] != codes], minlength=len(wiring.xy)) > 0


def _has_two_circuits(ends: list[End]) -> bool:
    """Tell whether two of the ends leave their place in the very same direction."""
    return any(abs(one.direction - other.direction) < 1e-4 for one, other in combinations(ends, 2))


class _Places:
    """The shared places, with a node for each end, and the joins that have been made."""

    _LIVE = -1

    def __init__(
        self, wiring: Wiring, ends: dict[int, list[End]], opened: dict[int, list[int]]
    ) -> None:
        self.wiring, self.opened = wiring, opened
        listed = [end for here in ends.values() for end in here]
        branch, side = np.array([end[:2] for end in listed]).T
        self.nodes_at: dict[int, list[int]] = defaultdict(list)
        place_of, spans = wiring.ends[branch, side], wiring.spans[branch, side]
        tips = np.where(np.isnan(spans)[:, None], wiring.xy[place_of], wiring.courses.at(spans))
        new = wiring.add_nodes(tips)
        for place, node in zip(place_of.tolist(), new.tolist()):
            self.nodes_at[place].append(node)
        self.end = dict(zip(new.tolist(), listed))
        self.feeder = {node: wiring.rows.feeder[end.row] for node, end in self.end.items()}

        # The feeders' starts are found with each feeder whole, up to its open switches and up to
        # where two circuits run side by side.
        apart = {*opened, *(place for place, here in ends.items() if _has_two_circuits(here))}
        whole: dict[tuple[int, str], int] = {}
        wiring.ends[branch, side] = [
            node if place in apart else whole.setdefault((place, self._name(place, node)), node)
            for place, node in zip(place_of.tolist(), new.tolist())
        ]
        starts = nearest_starts(wiring, ~np.isin(np.arange(len(wiring.xy)), [*ends, *new]))[0]
        wiring.ends[branch, side] = new
        part, is_live = wiring.parts()
        is_live |= np.isin(part, part[starts])
        self.part = dict(zip(new.tolist(), np.where(is_live, self._LIVE, part)[new].tolist()))
        self.parts, self.groups = Sets(), Sets()
        self.group_count = {place: len(nodes) for place, nodes in self.nodes_at.items()}

    def _names(self, place: int) -> set[str]:
        return {self.feeder[node] for node in self.nodes_at[place]} - {""}

    def _name(self, place: int, node: int) -> str:
        """Return an end's feeder, or "" if the place has only one."""
        return self.feeder[node] if len(self._names(place)) > 1 else ""

    def _pairs(self, place: int) -> Iterable[_Pair]:
        names = {node: self._name(place, node) for node in self.nodes_at[place]}
        for one, other in combinations(names, 2):
            first, second = self.end[one], self.end[other]
            is_other = names[one] != names[other], first.row != second.row
            yield _Pair(*is_other, round(first.bend(second), 3), place, one, other)

    def _part(self, node: int) -> int:
        return self.parts.find(self.part[node])

    def _may_join(self, pair: _Pair) -> bool:
        has_room = self.group_count[pair.place] > 1 + (pair.place in self.opened)
        return has_room and self._part(pair.one) != self._part(pair.other)

    def _join(self, pair: _Pair) -> None:
        self.parts.join(self.part[pair.one], self.part[pair.other])
        self.group_count[pair.place] -= self.groups.join(pair.one, pair.other)

    def _join_where_possible(self, pairs: Iterable[_Pair]) -> None:
        self.wiring.monitor.checkpoint()
        for pair in pairs:
            if self._may_join(pair):
                self._join(pair)

    def join_again(self) -> None:
        """Make the joins, from the surest to the least sure."""
        pairs = sorted(pair for place in self.nodes_at for pair in self._pairs(place))
        alike = [pair for pair in pairs if not pair.is_other_feeder]
        partners: dict[int, int] = defaultdict(int)
        for pair in alike:
            partners[pair.one] += 1
            partners[pair.other] += 1
        for pair in alike:
            is_tap = not pair.is_other_line and self.group_count[pair.place] > 2
            is_junction = pair.place not in self.opened and partners[pair.one] < CROSSING_ENDS - 1
            if is_tap or is_junction:
                self._join(pair)
        is_choice = {place: len(self._names(place)) < 2 for place in self.opened}
        free = [pair for pair in alike if not is_choice.get(pair.place)]
        paired = {node for pair in free if not pair.is_other_line for node in pair[-2:]}
        for pair in free:
            if pair.one not in paired and pair.other not in paired and self._may_join(pair):
                self._join(pair)
                paired.update(pair[-2:])
        self._choose([pair for pair in alike if is_choice.get(pair.place)], free)
        self._join_where_possible(pairs)

    def _choose(self, pairs: list[_Pair], later: list[_Pair]) -> None:
        """Join the ends at open switches, first those of a dead part that has no other way."""
        has_way = {self._part(node) for x in later if self._may_join(x) for node in x[-2:]}
        while pairs := [pair for pair in pairs if self._may_join(pair)]:
            ways = defaultdict(set)
            for pair in pairs:
                for node in pair[-2:]:
                    ways[self._part(node)].add(pair.place)
            has_way = {self.parts.find(part) for part in has_way}
            needy = {part for part in ways if len(ways[part]) == 1} - has_way - {self._LIVE}
            urgent = [
                x for x in pairs if (self._part(x.one) in needy) != (self._part(x.other) in needy)
            ]
            self._join_where_possible(urgent or pairs[:1])

    def put_in_switches(self, rows_at: dict[int, list[int]]) -> set[int]:
        """Merge the joined ends, put the switches between the groups, and return their rows."""
        wiring, into, pairs = self.wiring, {}, []
        rows: list[int] = []
        for place, nodes in self.nodes_at.items():
            groups = list(dict.fromkeys(map(self.groups.find, nodes)))
            # The place's own node, with its id and its open lines, goes to a live group.
            groups.sort(key=lambda node: self._part(node) != self._LIVE)
            into.update({node: self.groups.find(node) for node in nodes})
            into.update({node: place for node in nodes if into[node] == groups[0]})
            wiring.xy[place] = wiring.xy[groups[0]]
            if place in self.opened:
                sides = self._sides(place, groups, rows_at[place])
                pairs += [(into[one], into[other]) for one, other in sides.values()]
                rows += sides
            elif len(groups) > 1:
                self._note_apart(place, rows_at.get(place, []))
            elif len(nodes) >= CROSSING_ENDS and _has_two_circuits([self.end[x] for x in nodes]):
                self._note_joined(place)
        wiring.merge(np.array(list(into)), np.array(list(into.values())))
        wiring.add_branches(np.array(pairs, dtype=int).reshape(-1, 2), np.array(rows, dtype=int))
        return set(rows)

    def _sides(self, place: int, groups: list[int], rows: list[int]) -> dict[int, tuple[int, int]]:
        """Return the two groups that each open switch parts, and any regulator beside it joins."""
        wiring, nodes = self.wiring, self.nodes_at[place]
        # A switch is more likely to stand at the end of a line than between two that go on.
        sizes = [self.groups.find(node) for node in nodes]
        one, *others = sorted(groups, key=sizes.count)
        sides = {row: (one, others[x % len(others)]) for x, row in enumerate(self.opened[place])}
        links = [row for row in rows if wiring.rows.device[row] == LINK]
        is_bypass = bool(links) and self.parts.join(self.part[one], self.part[others[0]])
        is_tap = len(nodes) == 3 and len({self.end[node].row for node in nodes}) == 2
        is_named = len(self._names(place)) == len(groups) == 2 and all(
            self.feeder[node] == self.feeder[self.groups.find(node)] for node in nodes
        )
        if is_bypass or not (len(nodes) == 2 or is_tap or is_named):
            for row in sides:
                note_doubt(wiring, row, wiring.xy[place])
        return {**sides, links[0]: (one, others[0])} if is_bypass else sides

    def _ids_at(self, place: int) -> list[str]:
        return self.wiring.ids_of([self.end[node].branch for node in self.nodes_at[place]])

    def _note_joined(self, place: int) -> None:
        ids = self._ids_at(place)
        text = tr("{ids} meet here, and some run side by side. That all are joined is a guess.")
        words = text.format(ids=abbreviated_list(ids))
        self.wiring.note(SHARED_POLE, words, ids, self.wiring.xy[place])

    def _note_apart(self, place: int, switches: list[int]) -> None:
        """Note a place whose lines are not all joined. Any `switches` there are closed."""
        ids, groups = self._ids_at(place), Counter(map(self.groups.find, self.nodes_at[place]))
        if switches and min(groups.values()) == 1:
            text = tr(
                "{switch} is closed, and one of {ids} ends at it. That line is kept apart from the "
                "others, as if it were open. If it is a closed tie, there is a loop."
            )
            switch = self.wiring.rows.ids[switches[0]]
            words = text.format(switch=switch, ids=abbreviated_list(ids))
            self.wiring.note(DOUBTFUL_OPEN_POINT, words, [switch, *ids], self.wiring.xy[place])
            return
        if len(self.nodes_at[place]) == 2:
            text = tr(
                "{ids} meet end to end, with no open switch. They are of different feeders, and "
                "are kept apart as if one stood here. If a tie is closed, there is a loop."
            )
            words = text.format(ids=abbreviated_list(ids))
            self.wiring.note(DOUBTFUL_OPEN_POINT, words, ids, self.wiring.xy[place])
            return
        text = tr(
            "{ids} meet here, and joining them all would close a loop. Which of them are joined is "
            "a guess."
        )
        if len(self._names(place)) > 1:
            text = tr("{ids} meet here, but are not all joined, as they are of different feeders.")
        words = text.format(ids=abbreviated_list(ids))
        self.wiring.note(NOT_JOINED, words, ids, self.wiring.xy[place])
