"""One feeder or dark part as a tree that a search cuts and joins, with its flows.

All figures are per unit of 1 MVA, so a current is about the MVA that it carries. A tree is swept
only until it is plain whether it keeps its limits, so a close call is decided by the full AC flow.
"""

from __future__ import annotations

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..power_flow import COLLAPSE, MOST_SWEEPS, TOLERANCE
from ..topology import NONE, Preorder
from .allowance import Allowance
from .grid import SLACK, Grid

# This stands for nothing where a figure is divided by.
TINY = 1e-12
# A tree forgets its paths once they hold this many figures.
_MOST_PATH_FIGURES = 1_000_000


class PerUnit:
    """A grid's figures for the search. Those of the sections end in an entry for NONE.

    `resistance` is the fall in voltage for a unit of current at the loads' mean power factor. A
    node's `worth` is its MVA and its customers, which count only if it has supply normally. The
    trees count their work in the `allowance`.
    """

    def __init__(self, grid: Grid) -> None:
        self.allowance = Allowance()
        self.source_pu, self.least_pu = grid.source_pu, grid.least_voltage_pu - SLACK
        self.drawn = np.conj(np.nan_to_num(grid.demand))
        self.impedance = np.append(np.nan_to_num(grid.ohms) / grid.voltage_kv**2, 0)
        turn = np.exp(1j * np.angle(self.drawn.sum()))
        self.resistance = np.maximum((self.impedance * turn).real, 0)
        per_amp = (grid.most_loading + SLACK) * math.sqrt(3) * grid.voltage_kv / 1000
        self.most = np.append(np.fmax(grid.rating_a * per_amp, TINY), math.inf)
        self.worth = np.column_stack([np.abs(self.drawn), grid.customers])
        self.worth[grid.position == NONE] = 0
        self.has_tie = np.zeros(len(self.drawn), dtype=bool)
        self.has_tie[grid.topology.ends[grid.ties]] = True


class Flow(NamedTuple):
    """The size of each node's voltage, of the current into it, and of that which it draws itself.

    `power` is the complex MVA at the bay, and no voltage `moved` further in the last sweep.
    """

    volts: np.ndarray
    amps: np.ndarray
    drawn: np.ndarray
    power: complex
    moved: float
    holds: bool


class Tree:
    """Nodes in depth-first order, each with the section above it and the size of its subtree.

    A tree with a `source` is a feeder. A dark one has NONE for that, and for its first section.
    """

    def __init__(
        self, units: PerUnit, node: np.ndarray, section: np.ndarray, size: np.ndarray, source: int
    ) -> None:
        self.units, self.source = units, source
        self.node, self.section, self.size = node, section, size
        self.index = np.arange(len(node))
        self.stop = self.index + size
        self._paths: dict[int, tuple[np.ndarray, np.ndarray]] = {}
        units.allowance.spend(len(node), passes=3)

    @cached_property
    def position(self) -> dict[int, int]:
        """Where each node stands in the tree."""
        return dict(zip(self.node.tolist(), range(len(self.node))))

    @cached_property
    def tie_ends(self) -> list[int]:
        """The nodes at which a section ends that is open in normal service."""
        return self.node[self.units.has_tie[self.node]].tolist()

    @cached_property
    def worth(self) -> tuple[float, float]:
        """The MVA and the customers."""
        mva, customers = self.units.worth[self.node].sum(axis=0).tolist()
        return mva, customers

    @cached_property
    def sums(self) -> Preorder:
        """Sums over the subtrees and the paths."""
        return Preorder.of_last(self.stop - 1)

    @cached_property
    def most(self) -> np.ndarray:
        """The most current that the section above each node may carry."""
        return self.units.most[self.section]

    @cached_property
    def flow(self) -> Flow:
        """The flows, which for a dark tree are those that it would have if fed at its top."""
        return self._swept(math.inf)

    def exact_power(self) -> complex:
        """Return the MVA at the bay, once the flow has converged."""
        if self.flow.moved > TOLERANCE and self.flow.holds:
            self.flow = self._swept(TOLERANCE)
        return self.flow.power

    def path(self, at: int) -> tuple[np.ndarray, np.ndarray]:
        """Tell which nodes lie on the path to `at`, and the resistance that each shares with it."""
        if at not in self._paths:
            if len(self._paths) * len(self.node) > _MOST_PATH_FIGURES:
                self._paths.clear()
            is_on = self._is_above(at)
            shared = self.sums.sum_above(is_on * self.units.resistance[self.section])
            self._paths[at] = is_on, shared
        return self._paths[at]

    def split(self, at: int) -> tuple[Tree | None, Tree]:
        """Return what lies above the section at a position, if anything, and what lies below."""
        stop = self.stop[at]
        section = self.section[at:stop].copy()
        section[0] = NONE
        lower = Tree(self.units, self.node[at:stop], section, self.size[at:stop], NONE)
        if not at:
            return None, lower
        size = self.size - self._is_above(at) * self.size[at]
        node, section, size = (
            np.concatenate([x[:at], x[stop:]]) for x in (self.node, self.section, size)
        )
        return Tree(self.units, node, section, size, self.source), lower

    def first(self, count: int) -> Tree:
        """Return the tree of the first nodes."""
        size = np.minimum(self.stop[:count], count) - self.index[:count]
        return Tree(self.units, self.node[:count], self.section[:count], size, self.source)

    def hung(self, at: int, section: int, source: int = NONE) -> Tree:
        """Return the tree as it hangs from a section that ends at one of its nodes."""
        is_on = self._is_above(at)
        path = np.flatnonzero(is_on)
        sections, size = self.section.copy(), self.size.copy()
        sections[path[:-1]], sections[at] = self.section[path[1:]], section
        size[path[:-1]], size[at] = len(size) - self.size[path[1:]], len(size)
        # Each node of the path, with its other branches, follows the one that was below it.
        order = np.argsort(self.sums.sum_above(-1.0 * is_on), kind="stable")
        return Tree(self.units, self.node[order], sections[order], size[order], source)

    def joined(self, at: int, other: Tree) -> Tree:
        """Return the tree with another below one of its nodes."""
        size, stop = self.size + self._is_above(at) * len(other.node), self.stop[at]
        pairs = (self.node, other.node), (self.section, other.section), (size, other.size)
        node, section, size = (np.concatenate([x[:stop], y, x[stop:]]) for x, y in pairs)
        return Tree(self.units, node, section, size, self.source)

    def _is_above(self, at: int) -> np.ndarray:
        return (self.index <= at) & (self.stop > at)

    def _swept(self, most_moved: float) -> Flow:
        units, sums, source_pu = self.units, self.sums, self.units.source_pu
        load, impedance = units.drawn[self.node], units.impedance[self.section]
        voltage, holds = np.array(source_pu, dtype=complex), False
        for _ in range(MOST_SWEEPS):
            units.allowance.spend(len(load), passes=3)
            drawn = load / voltage.conj()
            current = sums.sum_below(drawn)
            previous, voltage = voltage, source_pu - sums.sum_above(impedance * current)
            moved, amps = float(np.abs(voltage - previous).max()), np.abs(current)
            volts = np.copysign(np.abs(voltage), voltage.real)
            loading, lowest = float((amps / self.most).max()), float(volts.min())
            # The currents are out by about as much as the voltages moved, and so are the drops.
            margin, doubt = lowest - units.least_pu, moved * max(source_pu - lowest, moved)
            is_broken = loading > 1 + 2 * moved or margin < -2 * doubt
            if is_broken or moved > COLLAPSE or lowest < 1 - COLLAPSE or self.source == NONE:
                break
            is_plain = loading < 1 - 3 * moved and margin > 3 * doubt and moved <= most_moved
            if is_plain or moved <= TOLERANCE:
                holds = loading <= 1 and margin >= 0
                break
        power = source_pu * complex(current[0]).conjugate()
        return Flow(volts, amps, np.abs(drawn), power, moved, holds)
