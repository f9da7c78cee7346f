"""A network in normal service with its switches and emergency limits, and an outage of it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...common.graphs import components
from ..topology import NONE, Topology

# A limit may be passed by this much, from rounding.
SLACK = 1e-6


class Operations(NamedTuple):
    """The sections to close and to open once an outage is isolated."""

    close: tuple[int, ...] = ()
    open: tuple[int, ...] = ()


class Outage(NamedTuple):
    """What has failed. The sections that are `cut` are open, and may not be closed.

    All that lies below them is dark. So the loss of a whole substation cuts every section that ends
    there. A `weakened` substation, by its node, may instead supply only `most_mva`. Its load is
    then moved over ties, and shed where that is not enough, for which its bays may be opened too.
    """

    cut: tuple[int, ...] = ()
    weakened: int = NONE
    most_mva: float = 0.0


@dataclass(frozen=True)
class Grid:
    """A traced network, and the limits that hold after switching.

    A section that `can_switch` may be opened or closed, and its own fault is isolated at its two
    ends. One that `trips` clears the faults below it, as each bay does. Only one that `is_line`
    fails. `bay_power` is each feeder's complex MVA in normal service, and `source_mva` is the most
    that each node may supply as a substation.
    """

    topology: Topology
    is_closed: np.ndarray
    is_line: np.ndarray
    can_switch: np.ndarray
    trips: np.ndarray
    ohms: np.ndarray
    rating_a: np.ndarray
    demand: np.ndarray
    customers: np.ndarray
    bay_power: np.ndarray
    source_mva: np.ndarray
    voltage_kv: float
    source_pu: float
    most_loading: float
    least_voltage_pu: float

    @cached_property
    def ties(self) -> np.ndarray:
        """The open sections that may be closed, which leaves out those at a feeder with a loop."""
        topology, ties = self.topology, np.flatnonzero(self.can_switch & ~self.is_closed)
        is_meshed = np.append(topology.is_meshed, False)[topology.feeder[topology.ends[ties]]]
        return ties[~is_meshed.any(axis=1)]

    @cached_property
    def position(self) -> np.ndarray:
        """Where each node stands in the topology's order, or NONE off the feeders."""
        position = np.full(len(self.demand), NONE)
        position[self.topology.order] = np.arange(len(self.topology.order))
        return position

    @cached_property
    def below(self) -> np.ndarray:
        """The position of the node that each section supplies, or NONE."""
        below, order = np.full(len(self.is_closed), NONE), self.topology.order
        below[self.topology.section[order]] = np.arange(len(order))
        return below

    @cached_property
    def stop(self) -> np.ndarray:
        """For each position, the first one beyond its subtree."""
        return self.topology.trees.last + 1

    @cached_property
    def part(self) -> np.ndarray:
        """Each node's feeder. Dead parts are numbered after those, and a source has NONE."""
        topology, part = self.topology, self.topology.feeder.copy()
        if len(dead := topology.dead):
            joined = components(len(part), topology.ends[self.is_closed])[dead]
            part[dead] = len(topology.heads) + np.unique(joined, return_inverse=True)[1]
        return part

    @cached_property
    def source_power(self) -> np.ndarray:
        """The complex MVA that each node supplies as a substation in normal service."""
        power = np.zeros(len(self.demand), dtype=complex)
        np.add.at(power, self.topology.feeder_source, self.bay_power)
        return power

    def sums(self, start: np.ndarray, stop: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the MVA and the customers of each run of positions."""
        mva, customers = self._running_totals
        return mva[stop] - mva[start], customers[stop] - customers[start]

    @cached_property
    def _running_totals(self) -> tuple[np.ndarray, np.ndarray]:
        order = self.topology.order
        mva, customers = np.nan_to_num(np.abs(self.demand[order])), self.customers[order]
        return np.append(0, np.cumsum(mva)), np.append(0, np.cumsum(customers))

    def loads_below(self, top: int) -> tuple[int, int]:
        """Return a key that two subtrees share if they hold the same loads and customers."""
        return self._loads_before[top], self._loads_before[self.stop[top]]

    @cached_property
    def _loads_before(self) -> list[int]:
        order = self.topology.order
        return [0, *np.cumsum((self.demand[order] != 0) | (self.customers[order] != 0)).tolist()]

    def exposed(self, outage: Outage) -> list[tuple[int, int]]:
        """Return the runs of positions that an outage may leave dark, as their starts and stops."""
        starts = [self.below[section] for section in outage.cut]
        if outage.weakened != NONE:
            topology = self.topology
            starts += self.below[topology.heads[topology.feeder_source == outage.weakened]].tolist()
        runs: list[tuple[int, int]] = []
        for start in sorted(starts):
            if start >= (runs[-1][1] if runs else 0):
                runs.append((start, self.stop[start]))
        return runs


def spans(start: np.ndarray, stop: np.ndarray) -> np.ndarray:
    """Return the numbers from each start up to its stop, one run after another."""
    counts = stop - start
    return np.arange(counts.sum()) + np.repeat(start - (np.cumsum(counts) - counts), counts)
