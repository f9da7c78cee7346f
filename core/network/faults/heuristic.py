"""A quick search for restoration, which need not find the best.

Each dark part is closed on to the tie that promises most. What that overloads is eased by moving
load over other ties, whether it was dark or healthy, and then by shedding some of the part again.
"""

from __future__ import annotations

from typing import NamedTuple, cast

import numpy as np

from .moves import HOPE, Overload, Way, intake, sheds, transfers, ways_from
from .states import State
from .trees import Tree

# Of the moves that promise to do a job, so many are put to the power flow.
_MOVES_TRIED = 3
_MOST_SHED_ROUNDS = 50


class _Entry(NamedTuple):
    """A way into a dark tree, with estimates of the `share` of it and the `current` it can take.

    It could take more if all the load lay `at_its_end`.
    """

    tree: Tree
    way: Way
    share: float
    current: float
    at_its_end: float

    @classmethod
    def of(cls, state: State, tree: Tree, way: Way) -> _Entry:
        most, by_voltage = intake(state, tree, way)
        whole, load = min(most, by_voltage.min()), tree.flow.amps[0]
        current = min(most, max(whole, by_voltage[way.at] / 2))
        return cls(
            tree, way, whole / load if load else 1.0, current, max(min(most, by_voltage[way.at]), 0)
        )

    def may_gain(self, state: State) -> bool:
        """Tell whether it can take the first load, or is a tie for which room might be made."""
        drawn = self.tree.flow.drawn
        first = drawn[self.way.at] or drawn[drawn > 0].min(initial=drawn.max())
        return self.current * HOPE >= first or self.way.sections[0] not in state.opened


def _with_whole_part(state: State, entries: list[_Entry]) -> State | None:
    """Return the state with a way closed that takes its whole tree, if there is one."""
    fitting = [entry for entry in entries if entry.share * HOPE >= 1]
    fitting.sort(key=lambda entry: (len(entry.way.sections), -entry.share))
    trials = (entry.way.closed_in(state) for entry in fitting[:_MOVES_TRIED])
    return next((trial for trial in trials if not trial.breach()), None)


class Heuristic:
    """The search for one outage. It tries at most `effort` ties, each with as many transfers."""

    def __init__(self, can_switch: np.ndarray, may_shed: np.ndarray, effort: int) -> None:
        self._can_switch, self._may_shed, self._effort = can_switch, may_shed, effort

    def search(self, start: State) -> State | None:
        """Return the best state found that keeps every limit, if any does."""
        state, tried = self._eased(start, self._may_shed), set[tuple[int, ...]]()
        while state and len(tried) < self._effort:
            entries = list[_Entry]()
            for tree in sorted((x for x in state.dark if any(x.worth)), key=lambda x: -x.worth[0]):
                ways = [way for way in ways_from(state, tree) if way.sections not in tried]
                own = [_Entry.of(state, tree, way) for way in ways]
                if with_whole_part := _with_whole_part(state, own):
                    state = with_whole_part
                    break
                entries += [entry for entry in own if entry.may_gain(state)]
            else:
                if not entries:
                    break
                entry = max(entries, key=lambda x: x.current)
                tried.add(entry.way.sections)
                may_shed = np.zeros_like(self._may_shed)
                may_shed[entry.tree.node] = True
                trial = self._eased(entry.way.closed_in(state), may_shed)
                if trial and trial.rank[:2] < state.rank[:2]:
                    state = trial
        return state

    def from_the_ends(self, start: State) -> State:
        """Return the state in which each dark part is supplied piece by piece, from its ends up.

        That finds the splits among many weak ties, which starting from the strongest one misses. It
        is tried only where the ties together could take about all of the part.
        """
        state = start
        for tree in start.dark:
            entries = [_Entry.of(start, tree, way) for way in ways_from(start, tree)]
            if len(entries) < 2 or HOPE * sum(x.at_its_end for x in entries) < tree.flow.amps[0]:
                continue
            has_tie = tree.sums.sum_below(1.0 * tree.units.has_tie[tree.node]) > 0.5
            for at in np.flatnonzero(has_tie)[::-1].tolist():
                if tree.units.allowance.is_spent:
                    break
                if not at or self._can_switch[tree.section[at]]:
                    cut = state.opening(int(tree.section[at])) if at else state
                    piece = cast(Tree, cut.tree_at(int(tree.node[at])))
                    own = [_Entry.of(cut, piece, way) for way in ways_from(cut, piece)]
                    state = _with_whole_part(cut, own) or state
        return state

    def _eased(self, state: State, may_shed: np.ndarray) -> State | None:
        """Return the state brought within its limits by moving load, by shedding, or by both."""
        moved = state
        for _ in range(self._effort):
            if not (breach := moved.breach()):
                return moved
            moves = transfers(moved, Overload.of(moved, breach), self._can_switch)
            trials = (self._transferred(moved, *x) for x in moves[:_MOVES_TRIED])
            if not (trial := next(filter(None, trials), None)):
                break
            moved = trial
        ends = [self._shed(x, may_shed) for x in ([state] if moved is state else [state, moved])]
        return min(kept, key=lambda x: x.rank) if (kept := [x for x in ends if x]) else None

    def _transferred(self, state: State, section: int, way: Way) -> State | None:
        """Return the state after a transfer, unless that overloads what takes the load."""
        end = max(state.normal.ends[section], key=state.normal.part.__getitem__)
        giver = cast(Tree, state.tree_at(end))
        trial = way.closed_in(state.opening(section))
        taker = trial.trees[-1]
        if way.far in giver.position:
            return trial if _stress(taker) < _stress(giver) else None
        is_too_much = taker.source != giver.source and trial.spare_mva(taker.source) < 0
        return trial if taker.flow.holds and not is_too_much else None

    def _shed(self, state: State, may_shed: np.ndarray) -> State | None:
        for _ in range(_MOST_SHED_ROUNDS):
            if not (breach := state.breach()):
                return state
            if not (sections := sheds(Overload.of(state, breach), self._can_switch, may_shed)):
                break
            for section in sections:
                state = state.opening(section)
        return None


def _stress(tree: Tree) -> float:
    """Return by how much a feeder is overloaded, and its voltage too low, both per unit."""
    flow = tree.flow
    return max((flow.amps / tree.most).max() - 1, 0) + max(
        tree.units.least_pu - flow.volts.min(), 0
    )
