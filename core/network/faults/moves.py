"""Estimates for the moves of the heuristic: what a tie can take, what to move and what to shed.

They treat each load as a constant current. The power flow of the new state has the last word.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..topology import NONE
from .states import Breach, State
from .trees import TINY, Tree

# A move is tried if it passes its estimated limit by no more than this factor.
HOPE = 1.05
# Each overload is first met by shedding up to this many subtrees.
_MOST_SHED = 6


class Way(NamedTuple):
    """Open sections that lead from a tree's position to a live node, past parts with no load."""

    at: int
    sections: tuple[int, ...]
    far: int

    def closed_in(self, state: State) -> State:
        """Return the state with the way closed, where its tree is dark."""
        for section in reversed(self.sections):
            state = state.closing(section)
        return state


def ways_from(state: State, tree: Tree) -> Iterator[Way]:
    """Yield the ways by which a tree, or a part of it, could be supplied, while work is allowed."""
    allowance = tree.units.allowance
    for tie, near, far in state.open_ends(tree):
        if allowance.is_spent:
            return
        runs: list[tuple[tuple[int, ...], int]] = [((tie,), far)]
        seen = [tree]
        for sections, node in runs:
            if state.source_at(node) != NONE:
                # Each way is then weighed, on this tree and on the one that it leads to.
                allowance.spend(len(tree.node) + len((state.tree_at(node) or tree).node))
                yield Way(tree.position[near], sections, node)
            elif (other := state.tree_at(node)) and other not in seen and not any(other.worth):
                seen.append(other)
                runs += [((*sections, x), end) for x, _, end in state.open_ends(other)]


def intake(state: State, tree: Tree, way: Way) -> tuple[float, np.ndarray]:
    """Estimate the most current that a way can bring to a part of a tree.

    The first figure holds for any part. The others are for the voltage at each node of the part.
    """
    units, flow, feeder = tree.units, tree.flow, state.tree_at(way.far)
    is_on, shared = tree.path(way.at)
    # The current on the way up the tree is reversed, and is what is left of the part's.
    most = min((tree.most + flow.amps)[is_on].min(), *(units.most[x] for x in way.sections))
    resistance, volts = sum(units.resistance[x] for x in way.sections), units.source_pu
    if (source := state.source_at(way.far)) != tree.source:
        most = min(most, state.spare_mva(source) / units.source_pu)
    if feeder:
        at, theirs = feeder.position[way.far], feeder.flow
        is_fed, their_shared = feeder.path(at)
        resistance, volts = resistance + their_shared[at], theirs.volts[at]
        if feeder is tree:
            is_fed, resistance = is_fed & ~is_on, resistance - shared[at]
        else:
            most = min(most, ((theirs.volts - units.least_pu) / (their_shared + TINY)).min())
        most = (feeder.most - theirs.amps)[is_fed].min(initial=most)
    margin = flow.volts + (volts - flow.volts[way.at] - units.least_pu)
    return most, margin / (resistance + shared[way.at] + TINY - shared)


class Overload(NamedTuple):
    """How much a breach must fall, and how far it does for a unit of each node's current.

    `worst` is the position of the section or of the node whose limit is broken, if any.
    """

    excess: float
    weights: dict[Tree, np.ndarray]
    worst: int = NONE

    @classmethod
    def of(cls, state: State, breach: Breach) -> Overload:
        """Describe a substation's overload, or else the worst of a line, or else of a voltage."""
        if (tree := breach.tree) is None:
            feeders = state.feeders_at(breach.source)
            source_pu = state.normal.units.source_pu
            return cls(breach.excess, {x: np.full(len(x.node), source_pu) for x in feeders})
        over, volts = tree.flow.amps - tree.most, tree.flow.volts
        if over[at := int(over.argmax())] > 0:
            return cls(
                over[at], {tree: 1.0 * ((tree.index >= at) & (tree.index < tree.stop[at]))}, at
            )
        at = int(volts.argmin())
        return cls(max(tree.units.least_pu - volts[at], TINY), {tree: tree.path(at)[1]}, at)

    def relief(self, tree: Tree) -> np.ndarray:
        """Return how far the breach falls if the subtree at each position is taken away."""
        return tree.sums.sum_below(self.weights[tree] * tree.flow.drawn)


def transfers(state: State, overload: Overload, can_switch: np.ndarray) -> list[tuple[int, Way]]:
    """Return the sections to open, each with the way to close, that ease an overload.

    The least loads that end it come first, and then those that do most.
    """
    found = []
    for tree, weights in overload.weights.items():
        ways = [way for way in ways_from(state, tree) if weights[way.at] > 0]
        if overload.worst == NONE:
            ways = [way for way in ways if state.source_at(way.far) != tree.source]
        if not ways:
            continue
        amps, relief, has_switch = tree.flow.amps, overload.relief(tree), can_switch[tree.section]
        if overload.worst != NONE:
            relief[tree.path(overload.worst)[0]] = math.inf
        for way in ways:
            most, by_voltage = intake(state, tree, way)
            if most <= 0:
                continue
            is_cut, gain = tree.path(way.at)[0] & has_switch & (amps <= HOPE * most), relief
            if (far := tree.position.get(way.far)) is not None:
                is_cut, gain = is_cut & ~tree.path(far)[0], relief - weights[far] * amps
            cuts, moved = [], 0.0
            for at in np.flatnonzero(is_cut & (gain > TINY))[::-1].tolist():
                if amps[at] > moved + TINY:
                    if amps[at] > HOPE * by_voltage[at : tree.stop[at]].min():
                        break
                    cuts.append(at)
                    moved = amps[at]
                    if gain[at] >= overload.excess:
                        break
            for at in cuts[-2:]:
                order = -min(gain[at], overload.excess), len(way.sections), amps[at]
                found.append((order, int(tree.section[at]), way))
    return [(section, way) for _, section, way in sorted(found)]


def sheds(overload: Overload, can_switch: np.ndarray, may_shed: np.ndarray) -> list[int]:
    """Return sections to open that end an overload at the loss of little load, if there are any.

    This is a knapsack on a tree. Large subtrees are taken greedily, and after each the smallest is
    noted that would finish the job.
    """
    columns, offset = [], 0
    for tree in overload.weights:
        is_free = can_switch[tree.section] & (tree.sums.sum_below(1.0 * ~may_shed[tree.node]) == 0)
        mva = tree.sums.sum_below(tree.units.worth[tree.node, 0]) + TINY
        columns.append((tree.section, tree.stop + offset, is_free, mva, overload.relief(tree)))
        offset += len(tree.node)
    if not columns:
        return []
    section, stop, is_free, mva, relief = map(np.concatenate, zip(*columns))
    index, excess, lost = np.arange(offset), overload.excess, 0.0
    taken, best, least = list[int](), list[int](), math.inf

    def and_also(at: int) -> list[int]:
        return [*(x for x in taken if not at <= x < stop[at]), at]

    for _ in range(_MOST_SHED):
        is_enough = relief >= excess
        cost = np.where(is_free & is_enough, mva, math.inf)
        if lost + cost[at := int(cost.argmin())] < least - TINY:
            best, least = and_also(at), lost + cost[at]
        is_part = is_free & ~is_enough & (relief > TINY) & (lost + mva < least)
        if not is_part.any():
            break
        ratio = is_part * relief / np.maximum(mva, TINY)
        at = int(np.where(ratio >= 0.8 * ratio.max(), relief, 0).argmax())
        taken, excess, lost = and_also(at), excess - relief[at], lost + mva[at]
        is_above = (index < at) & (stop > at)
        relief, mva = relief - is_above * relief[at], mva - is_above * mva[at]
        is_free[at : stop[at]] = False
    return section[best or taken].tolist()
