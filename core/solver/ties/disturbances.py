"""Disturbing a network near one point, so that the repair which follows may find a better one."""

from __future__ import annotations

import math
from random import Random

import numpy as np

from .moves import NO_LINK, Moves
from .open_points import changes_for, shifts
from .problem import Line
from .state import DROPPED, Setting, TieState

# A shift is tried if it seems to cost no more than so many typical ties, on average.
_SHIFT_LEEWAY, _EXCHANGE_LEEWAY = 0.3, 0.1
# An exchange drops at most so many links, and builds one of a point's so many cheapest.
_LONGEST_CHAIN, _NEAREST = 4, 10
# These are the odds of each kind of disturbance, in the order of `_kinds`.
_WEIGHTS, _WEIGHTS_FOR_ALL = (8, 3, 2, 8, 2, 0.05), (30, 3, 3, 3, 0.5, 0.05)


class Disturbances:
    """Each method changes the state, or returns None. It returns a link not to build again."""

    def __init__(self, state: TieState, moves: Moves, rng: Random) -> None:
        self._state, self._moves, self._rng = state, moves, rng
        self._tables, self._near = state.tables, moves.additions.near
        self._tried: set[frozenset[int]] = set()
        self._kinds = (
            self._exchange,
            self._drop_ties,
            self._shift,
            self._build,
            self._strip,
            self._resize,
        )
        self._weights = _WEIGHTS if math.isinf(state.tables.problem.max_spur) else _WEIGHTS_FOR_ALL

    def at(self, point: int) -> int | None:
        """Make one disturbance, chosen at random."""
        (kind,) = self._rng.choices(self._kinds, self._weights)
        return kind(point)

    def _some_tie(self, point: int, is_droppable: bool) -> int | None:
        ties = [link for link, _, _ in self._state.ties_of(self._state.feeder_of[point])]
        ties = [link for link in ties if not is_droppable or self._moves.may_drop(link)]
        return self._rng.choice(ties) if ties else None

    def _drop_ties(self, point: int) -> int | None:
        """Drop a tie, perhaps with one or two that end near it, and with their thick lines."""
        if (first := self._some_tie(point, True)) is None:
            return None
        ties = [first, *self._ties_near(first, self._rng.choice((0, 0, 1, 1, 2)))]
        loops = [link for tie in ties for link in self._moves.loop(tie)]
        self._state.apply(dict.fromkeys(ties, DROPPED))
        if self._rng.random() < 0.4:
            for feeder in self._state.feeders_at(ties):
                self._moves.strip(feeder, loops)
        return first

    def _exchange(self, point: int) -> int | None:
        """Drop a link, and give each end that this leaves loose another, which may free a third.

        This is the chain of exchanges of Lin and Kernighan (1973), drawn at random.
        """
        state, tables, rng = self._state, self._tables, self._rng
        own = [x for x, _ in state.links_at(point) if tables.may_drop[x]]
        if not own:
            return None
        first = rng.choice(own)
        dropped, added, loose = [first], list[int](), list(tables.ends[first])
        gain = self._saving(first) + _EXCHANGE_LEEWAY * self._moves.typical * rng.expovariate(1)
        rng.shuffle(loose)
        while loose:
            node = loose.pop()
            ends = [sum(node in tables.ends[x] for x in links) for links in (added, dropped)]
            is_leaf = state.degree(node) + ends[0] - ends[1] < 2
            if node >= tables.points or not (is_leaf or (not added and rng.random() < 0.6)):
                continue
            near = [x for x in self._near[node][:_NEAREST] if x[1] not in state.lines]
            near = [
                x for x in near if x[0] < gain and x[1] not in added and state.has_bay_for(x[1])
            ]
            if not near:
                return None
            cost, link, far = near[int(len(near) * rng.random() ** 2)]
            added.append(link)
            gain -= cost
            freed = [
                x for x in state.links_at(far) if tables.may_drop[x[0]] and x[0] not in dropped
            ]
            if freed and len(dropped) < _LONGEST_CHAIN and far not in loose and rng.random() < 0.7:
                link, beyond = rng.choice(freed)
                dropped.append(link)
                loose.append(beyond)
                gain += self._saving(link)
        # The limit on bays has been asked about each link alone.
        if (key := frozenset(added + dropped)) in self._tried or sum(
            map(self._moves.takes_bay, added)
        ) > 1:
            return None
        self._tried.add(key)
        state.apply({link: Setting(self._line_like(link, first)) for link in added})
        dropped.sort(key=lambda link: not state.is_open[link])
        return first if all(self._moves.remove(link) for link in dropped) else None

    def _line_like(self, link: int, model: int) -> Line:
        lines, kind = self._tables.lines(link), self._state.lines[model].kind
        return next((line for line in lines if line.kind == kind), lines[0])

    def forget(self) -> None:
        """Let the exchanges that have been tried be tried again."""
        self._tried.clear()

    def _ties_near(self, link: int, count: int) -> list[int]:
        ends = [node for node in self._tables.ends[link] if node < self._tables.points]
        nodes = ends + [far for node in ends for _, _, far in self._near[node][:6]]
        ties = (
            x for node in nodes if node < self._tables.points for x, _ in self._state.ties[node]
        )
        near = [x for x in dict.fromkeys(ties) if x != link and self._moves.may_drop(x)]
        return self._rng.sample(near, min(count, len(near)))

    def _shift(self, point: int) -> int | None:
        """Move an open point."""
        tie = self._some_tie(point, False)
        return None if tie is None else self._close(tie, 0.0)

    def _build(self, point: int) -> int | None:
        """Build a link, closed or as a tie, and perhaps drop one near it."""
        state, near = self._state, self._near[point]
        to_sites = [x for x in near if x[2] >= self._tables.points]
        offered = to_sites if self._rng.random() < 0.3 else near
        if not offered:
            return None
        cost, link, _ = offered[int(len(offered) * self._rng.random() ** 2.5)]
        if link in state.lines or not state.has_bay_for(link):
            return None
        others = self._ties_near(link, self._rng.choice((0, 1, 1, 2)))
        if self._moves.takes_bay(link) and self._rng.random() < 0.6:
            others = self._head_near(point)
        saved = sum(self._saving(x) for x in others)
        if (barred := self._close(link, cost - saved)) is None:
            if cost > saved + sum(map(self._worth, self._tables.ends[link])):
                return None
            state.apply({link: Setting(self._tables.lines(link)[0])})
        if not all(self._moves.remove(x) for x in others if x in state.lines):
            return None
        return others[0] if others else barred

    def _head_near(self, point: int) -> list[int]:
        """Return a new link from a site to a point's feeder or to a neighbour, if there is one."""
        state, feeder = self._state, self._state.feeder_of[point]
        links = [feeder.head, *(x.head for x in state.neighbours(feeder))]
        links += [link for link, _, _ in state.ties_of(feeder) if self._moves.takes_bay(link)]
        links = [link for link in links if self._moves.may_drop(link)]
        return [self._rng.choice(links)] if links else []

    def _close(self, link: int, cost: float) -> int | None:
        """Close a link, which has this `cost` if it is not built, and open or drop another."""
        state, rng = self._state, self._rng
        line = state.lines.get(link) or self._tables.lines(link)[0]
        leeway = _SHIFT_LEEWAY * self._moves.typical * rng.expovariate(1)
        if self._tables.ends[link][1] >= self._tables.points:
            leeway *= 4  # A feeder more or less changes what all those around it need.
        offers = []
        for shift in shifts(state, link, line):
            drops = self._moves.may_drop(shift.opened) and rng.random() < 0.6
            estimate = cost + shift.estimate - (self._saving(shift.opened) if drops else 0)
            offers += [(estimate, drops, shift)] if estimate < leeway else []
        if not offers:
            return None
        offers.sort(key=lambda offer: offer[0])
        estimate, drops, shift = offers[int(len(offers) * rng.random() ** 2)]
        found = changes_for(state, shift, drops)
        if not found or estimate + found[1] > leeway or not state.apply(found[0]):
            return None
        return shift.opened if drops else NO_LINK

    def _worth(self, node: int) -> float:
        """Return the most that a tie at a node could save."""
        feeder = self._state.feeder_of.get(node)
        return self._state.backfeeds[feeder].worth[feeder.place[node]] if feeder else 0.0

    def _saving(self, link: int) -> float:
        return self._state.lines[link].cost + self._tables.state_cost[link][True]

    def _strip(self, point: int) -> int | None:
        """Take back the thickness of a feeder, or of one tie's way through it."""
        tie = self._some_tie(point, False) if self._rng.random() < 0.6 else None
        links = None if tie is None else self._moves.loop(tie)
        return NO_LINK if self._moves.strip(self._state.feeder_of[point], links) else None

    def _resize(self, point: int) -> int | None:
        """Give a site the option that is cheapest in normal service."""
        number = self._state.feeder_of[point].site
        site, options = self._state.sites[number], self._tables.feeders.options[number]
        best = int(options.cheapest_at(np.array([abs(site.current)]))[0])
        return NO_LINK if best != site.option and self._state.apply({}, {number: best}) else None
