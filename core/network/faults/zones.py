"""Which device clears the fault of each line, and which switches isolate it."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..topology import NONE
from .grid import Grid, Outage


class Zones:
    """A zone is what a fault takes out of service: the lines between the nearest switches.

    `lines` are the sections that can fail. For each, `tripped` is the position of the top of what
    its fault interrupts, and `top` is that of what lies below the switch that isolates it from
    above. Those with one `zone` share their outage, and a zone's number is above that of any zone
    that supplies it.
    """

    def __init__(self, grid: Grid) -> None:
        self._grid, topology = grid, grid.topology
        self.lines = np.flatnonzero(grid.is_line & (grid.below != NONE))
        self._section = topology.section[topology.order]
        self._above = grid.position[topology.parent[topology.order]]
        self._top = self._nearest_above(grid.can_switch)
        below = grid.below[self.lines]
        self.tripped, self.top = self._nearest_above(grid.trips)[below], self._top[below]
        self.zone = 2 * self.top + ~grid.can_switch[self.lines]

    def outage(self, zone: int) -> Outage:
        """Return a zone's outage. The first section that it cuts is the one above the zone."""
        top, holds_nodes = divmod(zone, 2)
        around = self._switches_around.get(top, ()) if holds_nodes else ()
        return Outage(tuple(dict.fromkeys((int(self._section[top]), *around))))

    def _nearest_above(self, is_marked: np.ndarray) -> np.ndarray:
        """Return for each position the nearest one up the tree with a marked section or a bay."""
        is_found = is_marked[self._section] | (self._above == NONE)
        nearest = np.where(is_found, np.arange(len(is_found)), self._above)
        while not np.array_equal(further := nearest[nearest], nearest):
            nearest = further
        return nearest

    @cached_property
    def _switches_around(self) -> dict[int, list[int]]:
        grid, around = self._grid, dict[int, list[int]]()
        switches = np.flatnonzero(grid.can_switch)
        tops = np.append(self._top, NONE)[grid.position[grid.topology.ends[switches]]]
        for switch, top in zip(switches.repeat(2).tolist(), tops.ravel().tolist()):
            around.setdefault(top, []).append(switch)
        return around
