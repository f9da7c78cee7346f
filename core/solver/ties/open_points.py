"""Closing a tie, and opening another link of its loop instead."""

from __future__ import annotations

from typing import NamedTuple

from .problem import Line
from .state import DROPPED, Setting, TieState
from .strengthening import for_supply


class Shift(NamedTuple):
    """Supplying the subtree at the place `top` over a tie, which ends in it at `node`.

    `estimate` is the change of cost, without that of thicker lines and of what stays dark.
    """

    estimate: float
    tie: int
    line: Line
    node: int
    far: int
    top: int
    opened: int


def shifts(state: TieState, tie: int, line: Line) -> list[Shift]:
    """Return the places to which the open point of a tie could move, the most promising first.

    The change of the losses is that of Civanlar and others (1988).
    """
    tables, found = state.tables, []
    (one, other), state_cost = tables.ends[tie], tables.state_cost
    closing = state_cost[tie][False] - state_cost[tie][True]
    price = tables.feeders.feeder_fault_price
    for node, far in ((one, other), (other, one)):
        if not (feeder := state.feeder_of.get(node)):
            continue
        source = state.source(tie, line, node, far)
        host, start, fork = source.host, source.start, source.fork
        ohms, volts, km = feeder.loss_sums
        loop, gap = line.impedance.real + ohms[start] - ohms[fork], volts[start]
        most, km_gap, load_gap = tables.most_capacity, line.km - km[-1], -feeder.below[0]
        if host:
            host_ohms, host_volts, host_km = host.loss_sums
            loop += host_ohms[source.host_place] - host_ohms[fork]
            gap -= host_volts[source.host_place]
            km_gap, load_gap = km_gap + host_km[-1], load_gap + host.below[0]
            if host is not feeder:
                most = max(most, host.lines[0].capacity) - host.current[0]
        for top in feeder.path(start, fork):
            link, current, load = feeder.links[top], feeder.current[top], feeder.below[top]
            if current > most:
                break
            # A fault puts a whole feeder out, so the lengths and the loads that move both count.
            exposure = (line.km - feeder.lines[top].km) * feeder.below[0]
            if host is not feeder:
                exposure += (km_gap + 2 * km[top] + feeder.lines[top].km) * load
                exposure += (km[top] + line.km) * load_gap
            estimate = closing + state_cost[link][True] - state_cost[link][False]
            estimate += tables.loss_price * current * (current * loop - 2 * gap) + price * exposure
            if estimate < float("inf"):
                found.append(Shift(estimate, tie, line, node, far, top, link))
    return sorted(found, key=lambda shift: shift.estimate)


def changes_for(
    state: TieState, shift: Shift, drops: bool = False
) -> tuple[dict[int, Setting], float] | None:
    """Return a shift's changes and the cost of its thicker lines, or None if none would do.

    If it `drops` the link that it opens, that one has no line any more.
    """
    source = state.source(shift.tie, shift.line, shift.node, shift.far)
    sized = for_supply(state.tables, state.feeder_of[shift.node], source, shift.top)
    if sized.miss:
        return None
    changes = {shift.tie: Setting(shift.line, False)}
    changes.update((link, Setting(line, False)) for link, line in sized.lines.items())
    changes[shift.opened] = DROPPED if drops else Setting(state.lines[shift.opened])
    return changes, sized.cost
