"""The states of a grid's switches that a search goes through. Only touched feeders are held."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple, cast

import numpy as np

from ..topology import NONE, Topology, trace
from .grid import SLACK, Grid, Operations, Outage
from .trees import PerUnit, Tree

# The trees that are remembered are forgotten once they hold this many nodes.
_MOST_KNOWN_NODES = 300_000


class Normal:
    """The trees of a grid in normal service, and its ties, as lists for quick access."""

    def __init__(self, grid: Grid) -> None:
        self.grid, self.units = grid, PerUnit(grid)
        self.part: list[int] = grid.part.tolist()
        self.ends: list[list[int]] = grid.topology.ends.tolist()
        self.ties_at: dict[int, list[tuple[int, int]]] = {}
        for tie in grid.ties.tolist():
            for near, far in (self.ends[tie], self.ends[tie][::-1]):
                self.ties_at.setdefault(near, []).append((tie, far))
        self.feeders_of: dict[int, list[int]] = {x: [] for x in grid.topology.sources.tolist()}
        for feeder, source in enumerate(grid.topology.feeder_source.tolist()):
            self.feeders_of[source].append(feeder)
        self._trees: dict[int, Tree | None] = {}
        self._known: dict[tuple[int, bytes], Tree] = {}
        self._known_nodes = 0

    def tree(self, part: int) -> Tree | None:
        """Return a feeder or a dead part, or None if it holds a loop."""
        if part not in self._trees:
            topology, dead = self.grid.topology, part - len(self.grid.topology.heads)
            if dead < 0:
                tree = self._feeder(topology, part, int(topology.feeder_source[part]))
            else:
                tree = self._feeder(self._dead_parts, dead, NONE)
            self._trees[part] = tree
        return self._trees[part]

    def forget(self) -> None:
        """Drop the trees, whose flows are as exact as earlier searches happened to need."""
        self._trees, self._known, self._known_nodes = {}, {}, 0

    def known(self, tree: Tree) -> Tree:
        """Return an earlier feeder of the same sections, whose flow is known, or else this one."""
        if self._known_nodes > _MOST_KNOWN_NODES:
            self._known, self._known_nodes = {}, 0
        known = self._known.setdefault((tree.source, tree.section.tobytes()), tree)
        self._known_nodes += (known is tree) * (len(tree.node) + 20)
        return known

    def _feeder(self, topology: Topology, feeder: int, source: int) -> Tree | None:
        if topology.is_meshed[feeder]:
            return None
        at = np.flatnonzero(topology.feeder[topology.order] == feeder)
        node, size = topology.order[at], topology.trees.last[at] + 1 - at
        section = topology.section[node]
        if source == NONE:
            section[0] = NONE
        return Tree(self.units, node, section, size, source)

    @cached_property
    def _dead_parts(self) -> Topology:
        """The dead parts in their order, traced as if each hung from one added source."""
        grid, dead, root = self.grid, self.grid.topology.dead, len(self.part)
        tops = dead[np.unique(grid.part[dead], return_index=True)[1]]
        ends = np.vstack([grid.topology.ends, np.column_stack([np.full(len(tops), root), tops])])
        is_closed = np.append(grid.is_closed, np.ones(len(tops), dtype=bool))
        return trace(root + 1, ends, is_closed, np.array([root]))


class Breach(NamedTuple):
    """A broken limit: that of one `tree`, or else that of a `source`, by `excess` MVA."""

    tree: Tree | None
    source: int = NONE
    excess: float = 0.0


class State(NamedTuple):
    """The grid after an outage and some switching. The `trees` stand for the touched `parts`."""

    normal: Normal
    outage: Outage
    trees: tuple[Tree, ...] = ()
    parts: frozenset[int] = frozenset()
    closed: frozenset[int] = frozenset()
    opened: frozenset[int] = frozenset()

    @classmethod
    def after(cls, normal: Normal, outage: Outage) -> State:
        """Return the state once an outage is isolated. Feeders with a loop are left out."""
        state = cls(normal, outage)
        for section in outage.cut:
            feeder = max(normal.part[node] for node in normal.ends[section])
            if normal.grid.below[section] != NONE and normal.tree(feeder):
                state = state.opening(section)
        return state._replace(opened=frozenset())

    def tree_at(self, node: int) -> Tree | None:
        """Return the tree that holds a node, or None for a source or a part with a loop."""
        if (part := self.normal.part[node]) not in self.parts:
            return None if part == NONE else self.normal.tree(part)
        return next(tree for tree in self.trees if node in tree.position)

    def source_at(self, node: int) -> int:
        """Return the source that supplies a node, or NONE."""
        if self.normal.part[node] == NONE:
            return node
        return tree.source if (tree := self.tree_at(node)) else NONE

    def open_ends(self, tree: Tree) -> Iterator[tuple[int, int, int]]:
        """Yield each section at a tree that may be closed, with its near and its far node."""
        normal = self.normal
        for near in tree.tie_ends:
            for tie, far in normal.ties_at[near]:
                if tie not in self.closed and tie not in self.outage.cut:
                    yield tie, near, far
        for section in sorted(self.opened):
            for near, far in (normal.ends[section], normal.ends[section][::-1]):
                if near in tree.position:
                    yield section, near, far

    def opening(self, section: int) -> State:
        """Return the state with a closed section opened."""
        tree = next(x for node in self.normal.ends[section] if (x := self.tree_at(node)))
        upper, lower = tree.split(int((tree.section == section).argmax()))
        return self._with(section, False, [tree], [upper, lower] if upper else [lower])

    def closing(self, section: int) -> State:
        """Return the state with a section closed that has one end live and the other dark."""
        near, far = self.normal.ends[section]
        if self.source_at(near) != NONE:
            near, far = far, near
        dark, live = cast(Tree, self.tree_at(near)), self.tree_at(far)
        if live is None:
            return self._with(section, True, [dark], [dark.hung(dark.position[near], section, far)])
        joined = live.joined(live.position[far], dark.hung(dark.position[near], section))
        return self._with(section, True, [dark, live], [joined])

    def _with(self, section: int, is_closed: bool, old: list[Tree], new: list[Tree]) -> State:
        normal, closed, opened = self.normal, self.closed, self.opened
        if section in closed or section in opened:
            closed, opened = closed - {section}, opened - {section}
        elif is_closed:
            closed |= {section}
        else:
            opened |= {section}
        trees = [x for x in self.trees if x not in old]
        trees += [x if x.source == NONE else normal.known(x) for x in new]
        parts = self.parts.union(normal.part[tree.node[0]] for tree in old)
        return State(normal, self.outage, tuple(trees), parts, closed, opened)

    @property
    def dark(self) -> list[Tree]:
        """The touched trees without supply."""
        return [tree for tree in self.trees if tree.source == NONE]

    @property
    def operations(self) -> Operations:
        """The switching, without any in the parts that stay dark."""

        def live(sections: frozenset[int]) -> tuple[int, ...]:
            at = self.normal.ends
            return tuple(x for x in sorted(sections) if max(map(self.source_at, at[x])) != NONE)

        return Operations(live(self.closed), live(self.opened))

    @property
    def rank(self) -> tuple[float, float, int]:
        """The MVA and the customers that are dark, and the operations. Less is better."""
        mva, customers = (sum(tree.worth[x] for tree in self.dark) for x in (0, 1))
        return round(mva, 9), customers, len(self.closed) + len(self.opened)

    def feeders_at(self, source: int) -> list[Tree]:
        """Return the feeders of a source that have no loop."""
        normal = self.normal
        others = (normal.tree(x) for x in normal.feeders_of[source] if x not in self.parts)
        return [tree for tree in (*self.trees, *others) if tree and tree.source == source]

    def most_mva(self, source: int) -> float:
        """Return the most that a source may supply."""
        outage, grid = self.outage, self.normal.grid
        return SLACK + (outage.most_mva if source == outage.weakened else grid.source_mva[source])

    def spare_mva(self, source: int) -> float:
        """Return how much more a source may supply. Its sign is that of the converged flow."""
        grid, trees = self.normal.grid, [x for x in self.trees if x.source == source]
        gone = (grid.bay_power[x] for x in self.normal.feeders_of[source] if x in self.parts)
        rest, most = grid.source_power[source] - sum(gone), self.most_mva(source)
        spare = most - abs(rest + sum(tree.flow.power for tree in trees))
        if abs(spare) <= 3 * sum(tree.flow.moved * abs(tree.flow.power) for tree in trees):
            spare = most - abs(rest + sum(tree.exact_power() for tree in trees))
        return spare

    def breach(self) -> Breach | None:
        """Return a limit that a touched feeder or substation breaks."""
        live, of_feeders = [x for x in self.trees if x.source != NONE], self.normal.grid.topology
        for tree in live:
            if not tree.flow.holds:
                return Breach(tree)
        sources = {
            int(of_feeders.feeder_source[x]) for x in self.parts if x < len(of_feeders.heads)
        }
        sources.update([self.outage.weakened], (tree.source for tree in live))
        for source in sorted(sources - {NONE}):
            if (spare := self.spare_mva(source)) < 0:
                return Breach(None, source, -spare)
        return None
