"""Finding the switching for the faults along a feeder, most of which share their neighbour's.

Whatever restores load after a fault could do so after one above it too, except a tie to the lines
between the two. So if there is no such tie, and all that the upper one restores lies below the
lower one, the lower can do no better. And a tie that takes all below the upper one takes all below
the lower.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..topology import NONE
from .finder import Finder, Found, Restoration
from .grid import Operations, Outage

# With this many faults to analyse, each is searched anew. With more, a search is repeated only once
# a share of the load that it restored no longer needs its ties, which grows up to a limit.
_FEW_FAULTS, _SHARE_PER_FAULT, _LARGEST_SHARE = 500, 1e-4, 0.2
# Confirming a switching takes about so many passes over the feeders that it touches.
_PASSES_OF_A_FLOW = 30


class _Searched(NamedTuple):
    """A search for the fault above the positions from `top` to `stop`.

    `restored` is the running total of the MVA that it restores over them.
    """

    top: int
    stop: int
    found: Found
    restored: np.ndarray


def restore_in_turn(
    finder: Finder, outages: list[Outage], fault_count: int
) -> tuple[list[Restoration], list[int]]:
    """Restore after each zone's outage, given from the top down, of `fault_count` in the grid.

    Also return the indexes of the outages for which the allowance of work did not suffice.
    """
    turns = _Turns(
        finder, min(max(fault_count - _FEW_FAULTS, 0) * _SHARE_PER_FAULT, _LARGEST_SHARE)
    )
    found = [turns.next(outage, index / len(outages)) for index, outage in enumerate(outages)]
    results = finder.confirmed(outages, found)
    refused = [
        index
        for index, outage in enumerate(outages)
        if outage in turns.borrowers and results[index].operations != found[index].operations
    ]
    for index in refused:
        found[index] = turns.anew(outages[index])
    again = finder.confirmed([outages[x] for x in refused], [found[x] for x in refused])
    for index, result in zip(refused, again):
        results[index] = result
    return results, [n for n, x in enumerate(found) if x.cut_short and not results[n].is_least]


class _Turns:
    """Gives each outage in turn the switching of one above, a search of its own, or neither."""

    def __init__(self, finder: Finder, share: float) -> None:
        self._finder, self._share, grid = finder, share, finder.grid
        self._mva = np.nan_to_num(np.abs(grid.demand[grid.topology.order]))
        self._part_sizes: list[int] = np.bincount(grid.part[grid.part != NONE]).tolist()
        self._above, self._flows = list[_Searched](), set[tuple]()
        self._given_up = Found(Operations(), grid.topology.order[:0], cut_short=True)
        self.borrowers = set[Outage]()

    def next(self, outage: Outage, progress: float) -> Found:
        """Return the switching of an outage that comes after this share of them all."""
        finder, grid, above = self._finder, self._finder.grid, self._above
        top, has_room = int(grid.below[outage.cut[0]]), finder.allowance.has_room(progress)
        while above and above[-1].stop <= top:
            above.pop()
        found = None
        if above and len(outage.cut) == 1:
            found = _borrowed(finder, above[-1], outage, self._share)
        if found and (has_room or self._flow_of(outage, found) in self._flows):
            self.borrowers.add(outage)
        elif has_room:
            found, stop = finder.find(outage), int(grid.stop[top])
            restored, dark = self._mva[top:stop].copy(), grid.position[found.dark]
            restored[dark[dark >= top] - top] = 0
            above.append(_Searched(top, stop, found, np.append(0, np.cumsum(restored))))
        elif not found or any(found.operations):
            return self._given_up
        return self._counted(outage, found)

    def anew(self, outage: Outage) -> Found:
        """Search for an outage whose borrowed switching was refused, if work is still allowed."""
        if not self._finder.allowance.has_room(1):
            return self._given_up
        return self._counted(outage, self._finder.find(outage))

    def _flow_of(self, outage: Outage, found: Found) -> tuple:
        """Return a key that faults share if they have one power flow, as a run of spans does."""
        grid = self._finder.grid
        return grid.loads_below(grid.below[outage.cut[0]]), outage.cut[1:], found.operations

    def _counted(self, outage: Outage, found: Found) -> Found:
        """Count the work of the power flow that is to confirm a switching."""
        grid = self._finder.grid
        if any(found.operations) and (flow := self._flow_of(outage, found)) not in self._flows:
            self._flows.add(flow)
            ends = grid.topology.ends[[outage.cut[0], *found.operations.close]]
            nodes = sum(self._part_sizes[x] for x in set(grid.part[ends].ravel().tolist()) - {NONE})
            self._finder.allowance.spend(nodes * _PASSES_OF_A_FLOW)
        return found


def _borrowed(finder: Finder, upper: _Searched, outage: Outage, share: float) -> Found | None:
    """Return the switching of a fault above, if it serves this one too."""
    grid, (close, opened) = finder.grid, upper.found.operations
    top = int(grid.below[outage.cut[0]])
    stop = int(grid.stop[top])

    def is_healthy_now(section: int) -> bool:
        ends = grid.position[grid.topology.ends[section]].tolist()
        return any(upper.top <= x < top or stop <= x < upper.stop for x in ends)

    if any(map(is_healthy_now, close)):
        return None
    if len(close) == 1 and not opened and not len(upper.found.dark):
        return Found(upper.found.operations, upper.found.dark)
    # A search that was cut short says little about a fault with less load below it.
    if upper.found.cut_short and grid.loads_below(top) != grid.loads_below(upper.top):
        return None
    restored = upper.restored[-1]
    kept = upper.restored[stop - upper.top] - upper.restored[top - upper.top]
    if restored - kept > share * restored + 1e-12 or finder.exact_steps(outage):
        return None
    if finder.reach.gains_a_way(upper.top, top):
        return None
    opened = tuple(x for x in opened if not is_healthy_now(x) and x != outage.cut[0])
    return Found(Operations(close, opened), upper.found.dark, cut_short=upper.found.cut_short)
