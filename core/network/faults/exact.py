"""The best restoration of a small problem, by branch and bound on the states of the switches.

Where a state breaks a limit, one of the sections that together break it must be opened. Where it
breaks none, a section into a dark part is either closed or stays open. A branch ends once all that
it could still reach is no better than the best so far. This takes for granted that more load never
eases a limit, which is so unless some load leads.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ..topology import NONE
from .states import Breach, State
from .trees import Tree

Rank = tuple[float, float, int]


class _Branch(NamedTuple):
    """A state in which the `fixed` sections stay as they are, once `flip` is opened or closed."""

    state: State
    fixed: frozenset[int]
    flip: int = NONE
    closes: bool = False


class ExactSearch:
    """The search for one outage. Only nodes that it `may_shed` can be left dark."""

    def __init__(self, can_switch: np.ndarray, may_shed: np.ndarray) -> None:
        self._can_switch, self._may_shed = can_switch, may_shed

    def search(self, start: State, to_beat: Rank, steps: int) -> tuple[State | None, bool]:
        """Return the best state that beats a rank, if any, and whether the search was complete."""
        best, waiting = None, [_Branch(start, frozenset())]
        while waiting and steps and not start.normal.units.allowance.is_spent:
            steps -= 1
            state, fixed, flip, closes = waiting.pop()
            if flip != NONE:
                state = state.closing(flip) if closes else state.opening(flip)
            bound, entry = self._bound(state, fixed)
            if bound is None or bound >= to_beat:
                continue
            if breach := state.breach():
                sections = [x for x in self._conflict(state, breach) if x not in fixed]
                waiting += [
                    _Branch(state, fixed.union(sections[: count + 1]), section)
                    for count, section in enumerate(sections)
                ]
                continue
            if state.rank < to_beat and not any(map(self._is_needed, state.dark)):
                best, to_beat = state, state.rank
            if entry != NONE:
                fixed |= {entry}
                waiting += [_Branch(state, fixed), _Branch(state, fixed, entry, True)]
        return best, not waiting

    def _is_needed(self, tree: Tree) -> bool:
        return not self._may_shed[tree.node].all()

    def _bound(self, state: State, fixed: frozenset[int]) -> tuple[Rank | None, int]:
        """Return the best rank that a branch can reach, and a section to decide on next.

        The rank is None if healthy nodes can no longer be supplied.
        """
        mva, customers, operations, entry = 0.0, 0.0, state.rank[2], NONE
        for tree in state.dark:
            is_needed = self._is_needed(tree)
            if not (is_needed or any(tree.worth)):
                continue
            if (way_in := self._way_in(state, tree, fixed)) != NONE:
                operations += 1
                entry = way_in if is_needed or entry == NONE else entry
            elif is_needed:
                return None, NONE
            else:
                mva, customers = mva + tree.worth[0], customers + tree.worth[1]
        return (round(mva, 9), customers, operations), entry

    def _way_in(self, state: State, tree: Tree, fixed: frozenset[int]) -> int:
        """Return the section at the live end of some way into a dark tree, or NONE."""
        trees = [tree]
        for dark in trees:
            for section, _, far in state.open_ends(dark):
                if section not in fixed:
                    if state.source_at(far) != NONE:
                        return section
                    if (other := state.tree_at(far)) and other not in trees:
                        trees.append(other)
        return NONE

    def _conflict(self, state: State, breach: Breach) -> Iterator[int]:
        """Yield the switches of as few nodes, from the bays down, as still break the limit."""
        if tree := breach.tree:
            holding, breaking = 0, len(tree.node)
            while (count := (holding + breaking) // 2) > holding:
                holds = state.normal.known(tree.first(count)).flow.holds
                holding, breaking = (count, breaking) if holds else (holding, count)
            sections = tree.section[:breaking].tolist()
        else:
            trees, most = state.feeders_at(breach.source), state.most_mva(breach.source)
            sections = [x for tree in trees for x in tree.section.tolist()]
            loads = accumulate(x for tree in trees for x in tree.units.drawn[tree.node].tolist())
            sections = sections[: 1 + sum(abs(load) <= most for load in loads)]
        return (section for section in sections if self._can_switch[section])
