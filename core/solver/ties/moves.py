"""The changes that a search for ties is made of. Each is priced in full, and most can be undone."""

from __future__ import annotations

import math
from collections.abc import Iterable
from random import Random

import numpy as np

from .additions import Additions, score
from .feeder import Feeder
from .open_points import changes_for, shifts
from .state import DROPPED, Changes, Setting, TieState
from .thinning import cheaper_lines

NO_LINK = -1
# So many proposals are priced in full, and so many shifts of one open point.
_PRICED, _SHIFTS_PRICED = 3, 2
# A unit of shortfall counts as so many typical ties.
_PENALTY = 1000
# A line from a site is priced in full unless it seems so many times as dear as the best.
_FEEDER_DOUBT = 2
_ROUNDING = 1e-6


class Moves:
    """Improves a state in small ways. `typical` is about what a short tie costs."""

    def __init__(self, state: TieState, rng: Random) -> None:
        self._state, self._tables, self._rng = state, state.tables, rng
        self.additions = Additions(state, rng)
        costs = [near[min(len(near) - 1, 2)][0] for near in self.additions.near if near]
        running = sum(x.cost for x in state.backfeeds) / max(state.tables.points, 1)
        self.typical = (float(np.median(costs)) if costs else 0.0) or running or 1.0
        self._penalty = _PENALTY * max(self.typical, *costs, running)

    @property
    def value(self) -> float:
        """That of the state as it is."""
        return self.value_of(self._state.cost, self._state.shortfall)

    def value_of(self, cost: float, shortfall: float) -> float:
        """Return a cost, with a penalty for a shortfall that outweighs any saving."""
        return cost + self._penalty * shortfall

    def try_out(self, changes: Changes, options: dict[int, int] | None = None) -> bool:
        """Make changes if they gain, and return whether they did."""
        mark, before = self._state.mark(), self.value
        if self._state.apply(changes, options) and self.is_below(before - _ROUNDING):
            return True
        self._state.undo(mark)
        return False

    def is_below(self, value: float) -> bool:
        """Tell whether the state's `value` is below this one, with as little work as that takes."""
        return self._state.is_below(value, self._penalty)

    def add_best(
        self,
        feeder: Feeder,
        fault: int | None = None,
        most: float = math.inf,
        barred: int = NO_LINK,
        breadth: int = 1,
        dearest: float = math.inf,
    ) -> bool:
        """Make the best of the proposals for a feeder, and return whether there was a good one.

        One that mends a fault may cost at most `dearest` for each unit of shortfall.
        """
        state, must_mend = self._state, fault is not None
        proposals = self.additions.proposals(feeder, fault, most, barred, breadth)
        count = _PRICED * breadth**2
        from_sites = [x for x in proposals[count:] if self.takes_bay(x.tie)][:breadth]
        mark, cost, shortfall = state.mark(), state.cost, state.shortfall
        best, least, is_made = None, dearest if must_mend else -_ROUNDING, False
        for proposal in proposals[:count] + from_sites:
            # A new feeder makes room on others, which its estimate does not see.
            is_feeder = must_mend and self.takes_bay(proposal.tie)
            if proposal.score >= least * (_FEEDER_DOUBT if is_feeder and least > 0 else 1):
                continue
            state.undo(mark)
            is_made = False
            if state.apply(proposal.changes, proposal.options):
                if is_feeder:
                    self.shift(proposal.tie, self.typical)
                mended = shortfall - state.shortfall
                found = score(state.cost - cost, mended, must_mend)
                if found < least and mended > -1e-9:
                    changes = {x: state.setting(x) for x in state.changed_since(mark)}
                    best, least, is_made = proposal._replace(changes=changes), found, True
        if not is_made:
            state.undo(mark)
            if best:
                state.apply(best.changes, best.options)
        return best is not None

    def takes_bay(self, link: int) -> bool:
        """Tell whether a link ends at a site."""
        return self._tables.ends[link][1] >= self._tables.points

    def shift(self, tie: int, leeway: float = 0.0) -> bool:
        """Move the open point of a tie if that gains. Try those that seem to lose `leeway` too."""
        tried = 0
        for shift in shifts(self._state, tie, self._state.lines[tie]):
            if shift.estimate >= leeway or tried == _SHIFTS_PRICED:
                break
            found = changes_for(self._state, shift)
            if found and shift.estimate + found[1] < leeway:
                if self.try_out(found[0]):
                    return True
                tried += 1
        return False

    def close(self, tie: int) -> bool:
        """Close a tie and drop a new link of its loop, if that gains."""
        state = self._state
        offers = [
            (x.estimate - state.lines[x.opened].cost - self._tables.state_cost[x.opened][True], x)
            for x in shifts(state, tie, state.lines[tie])
            if self.may_drop(x.opened)
        ]
        for estimate, shift in sorted(offers, key=lambda offer: offer[0])[:_SHIFTS_PRICED]:
            found = changes_for(state, shift, True) if estimate < 0 else None
            if found and estimate + found[1] < 0 and self.try_out(found[0]):
                return True
        return False

    def remove(self, link: int) -> bool:
        """Drop a link. If it is closed, close the tie that seems best in its place."""
        state = self._state
        if state.is_open[link]:
            return state.apply({link: DROPPED})
        feeder = state.feeder_of[self._tables.ends[link][0]]
        top = feeder.links.index(link)
        below = feeder.nodes[top : feeder.end[top]]
        ties = [tie for node in below for tie, far in state.ties[node] if far not in below]
        found = [
            x for tie in ties for x in shifts(state, tie, state.lines[tie]) if x.opened == link
        ]
        for shift in sorted(found, key=lambda x: x.estimate)[:_SHIFTS_PRICED]:
            if (sized := changes_for(state, shift, True)) and state.apply(sized[0]):
                return True
        return False

    def may_drop(self, link: int) -> bool:
        """Tell whether a link is new, and could be left out."""
        return self._tables.may_drop[link]

    def thin(self, feeder: Feeder, depth: int = 1) -> bool:
        """Make the lines of a feeder cheaper where that gains, and return whether it did."""
        changes = list(cheaper_lines(self._state, feeder, True).items())
        return bool(changes) and self._try_in_parts(changes, depth)

    def strip(self, feeder: Feeder, links: Iterable[int] | None = None) -> bool:
        """Take back the thickness, of some links or all, that normal service does not need."""
        changes = cheaper_lines(self._state, feeder, False)
        if links is not None:
            changes = {link: changes[link] for link in links if link in changes}
        return bool(changes) and self._state.apply(changes)

    def loop(self, tie: int) -> list[int]:
        """Return the links of a tie's loop, or of the ways from its ends to their sites."""
        state, links = self._state, dict[int, bool]()
        for node in self._tables.ends[tie]:
            if feeder := state.feeder_of.get(node):
                for place in feeder.path(feeder.place[node]):
                    links[feeder.links[place]] = feeder.links[place] not in links
        return [tie, *(link for link, is_once in links.items() if is_once)]

    def drop(self, tie: int) -> bool:
        """Drop a tie and the thickness that only it needed, if it is new and that gains."""
        if not self.may_drop(tie):
            return False
        state, before, mark = self._state, self.value, self._state.mark()
        lines = [(state.lines[x], self._tables.lines(x)) for x in self.loop(tie)[1:]]
        thickness = sum(line.cost - offered[0].cost for line, offered in lines if offered)
        state.apply({tie: DROPPED})
        if self.is_below(before + thickness + _ROUNDING):
            for node in self._tables.ends[tie]:
                if node in state.feeder_of:
                    self.thin(state.feeder_of[node])
        if self.is_below(before + _ROUNDING):
            return True
        state.undo(mark)
        return False

    def _try_in_parts(self, changes: list[tuple[int, Setting]], depth: int) -> bool:
        if self.try_out(dict(changes)):
            return True
        if len(changes) < 2 or not depth:
            return False
        halves = changes[: len(changes) // 2], changes[len(changes) // 2 :]
        return sum(self._try_in_parts(half, depth - 1) for half in halves) > 0
