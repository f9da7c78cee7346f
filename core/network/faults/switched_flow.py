"""The power flow after switching, for many outages at once.

Each case gets copies of the feeders that it touches, and the copies are solved as one forest.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..power_flow import PowerFlow, solve_power_flow
from ..topology import NONE, Topology, trace
from .grid import SLACK, Grid, Operations, Outage, spans

# A forest of about this many nodes fits the processor's cache.
_NODES_AT_ONCE = 12_000
Case = tuple[Outage, Operations]


class Switched(NamedTuple):
    """The state after one case's switching, over the feeders and substations that it touches.

    `dark` has a row for each run of positions without supply, with its start and stop. A feeder
    that cannot be solved has an infinite `loading` and no voltage. `overloaded_source` is the node
    of a substation above its limit, or NONE.
    """

    dark: np.ndarray
    dark_mva: float
    dark_customers: float
    loading: float
    lowest_voltage_pu: float
    overloaded_source: int
    has_loop: bool
    cuts_healthy_off: bool

    def holds(self, grid: Grid) -> bool:
        """Tell whether the switching is allowed."""
        return (
            not (self.has_loop or self.cuts_healthy_off)
            and self.overloaded_source == NONE
            and self.loading <= grid.most_loading + SLACK
            and self.lowest_voltage_pu >= grid.least_voltage_pu - SLACK
        )


def solve_switched(
    grid: Grid, cases: Sequence[Case], checkpoint: Callable[[], None]
) -> list[Switched]:
    """Return the state after each case. One that only cuts sections needs no power flow."""
    is_plain = [not any(x) and outage.weakened == NONE for outage, x in cases]
    solved = iter(_solved(grid, [x for x, plain in zip(cases, is_plain) if not plain], checkpoint))
    return [
        unswitched(grid, x) if plain else next(solved) for (x, _), plain in zip(cases, is_plain)
    ]


def unswitched(grid: Grid, outage: Outage) -> Switched:
    """Return the state in which all below an outage stays dark. It has no figures of a flow."""
    dark = np.array(grid.exposed(outage), dtype=int).reshape(-1, 2)
    mva, customers = (float(x.sum()) for x in grid.sums(*dark.T))
    return Switched(dark, mva, customers, 0.0, grid.source_pu, NONE, False, False)


def _solved(grid: Grid, cases: Sequence[Case], checkpoint: Callable[[], None]) -> list[Switched]:
    if not cases:
        return []
    parts, results, twins = _Parts(grid), dict[int, Switched](), _twins(grid, cases)

    def solve(indexes: list[int]) -> None:
        states = []
        for batch in parts.batches([cases[index] for index in indexes]):
            checkpoint()
            states += _Forest(grid, parts, batch).results()
        results.update(zip(indexes, states))

    solve([index for index in range(len(cases)) if index not in twins])
    solve([index for index, upper in twins.items() if results[upper].cuts_healthy_off])
    for index, upper in twins.items():
        if index not in results:
            (run,), state = grid.exposed(cases[index][0]), results[upper]
            dark = state.dark.clip(*run)
            results[index] = state._replace(dark=dark[dark[:, 0] < dark[:, 1]])
    return [results[index] for index in range(len(cases))]


def _twins(grid: Grid, cases: Sequence[Case]) -> dict[int, int]:
    """Return for some faults one further up whose power flow is the same, by their indexes.

    That is so if they have the same switching, and neither that nor any load lies between them.
    """
    first, twins = dict[tuple, int](), {}
    singles = [n for n, (x, _) in enumerate(cases) if len(x.cut) == 1 and x.weakened == NONE]
    tops = grid.below[[cases[index][0].cut[0] for index in singles]]
    faults = [x for x in sorted(zip(tops.tolist(), singles)) if x[0] != NONE]
    below = [grid.loads_below(top) for top, _ in faults]
    counts = Counter(below)
    for (top, index), own in zip(faults, below):
        if counts[own] > 1 and own[0] < own[1]:
            operations = cases[index][1]
            at = grid.position[grid.topology.ends[list(sum(operations, ()))]]
            key = own, operations, ((top <= at) & (at < grid.stop[top])).tobytes()
            if first.setdefault(key, index) != index:
                twins[index] = first[key]
    return twins


class _Parts:
    """The nodes and the closed sections of each feeder and dead part, as runs of two lists."""

    def __init__(self, grid: Grid) -> None:
        self._grid, topology = grid, grid.topology
        nodes = np.append(topology.order, topology.dead)
        bounds = np.arange(grid.part.max() + 2)
        self.nodes = nodes[np.argsort(grid.part[nodes], kind="stable")]
        self.first_node = np.searchsorted(grid.part[self.nodes], bounds)
        self.rank = np.zeros(len(grid.part), dtype=int)
        self.rank[self.nodes] = np.arange(len(nodes)) - self.first_node[grid.part[self.nodes]]
        is_inside = grid.is_closed.copy()
        is_inside[topology.loops] = False
        inside = np.flatnonzero(is_inside)
        part = grid.part[topology.ends[inside]].max(axis=1)
        self.sections = inside[np.argsort(part, kind="stable")]
        self.first_section = np.searchsorted(np.sort(part), bounds)

    def batches(self, cases: Sequence[Case]) -> Iterator[list[tuple[Case, list[int]]]]:
        """Group the cases, each with the parts that it touches in rising order."""
        grid, batch, count = self._grid, [], 0
        at_ends, is_closed = grid.part[grid.topology.ends].tolist(), grid.is_closed.tolist()
        sizes = np.diff(self.first_node).tolist()
        for case in cases:
            outage, operations = case
            touched = [*(x for x in outage.cut if is_closed[x]), *sum(operations, ())]
            parts = sorted({part for section in touched for part in at_ends[section]} - {NONE})
            batch.append((case, parts))
            if (count := count + sum(sizes[part] for part in parts)) > _NODES_AT_ONCE:
                yield batch
                batch, count = [], 0
        if batch:
            yield batch


class _Forest:
    """The copies for a batch of cases. The sources are shared, and follow the copied nodes."""

    def __init__(self, grid: Grid, parts: _Parts, batch: list[tuple[Case, list[int]]]) -> None:
        self._grid, self._parts, self._cases = grid, parts, [case for case, _ in batch]
        self._copy_case, self._copy_part = _pairs([touched for _, touched in batch])
        start, stop = parts.first_node[self._copy_part], parts.first_node[self._copy_part + 1]
        self._node = parts.nodes[spans(start, stop)]
        self._case = np.repeat(self._copy_case, stop - start)
        self._offset = np.append(0, np.cumsum(stop - start))

    def results(self) -> list[Switched]:
        grid, count = self._grid, len(self._cases)
        case, section, ends = self._closed_sections()
        sources = len(self._node) + np.arange(len(grid.topology.sources))
        topology = trace(sources[-1] + 1, ends, np.ones(len(ends), dtype=bool), sources)
        demand = np.append(grid.demand[self._node], np.zeros(len(sources)))
        ohms = grid.ohms[section]
        flow = solve_power_flow(topology, ohms, demand, grid.voltage_kv, grid.source_pu)

        has_loop = np.zeros(count, dtype=bool)
        has_loop[case[topology.loops]] = True
        is_feeder = self._copy_part < len(grid.topology.heads)
        feeders, of_case = self._copy_part[is_feeder], self._copy_case[is_feeder]
        is_meshed = np.append(grid.topology.is_meshed, False)[grid.topology.feeder[self._node]]
        has_loop[self._case[is_meshed & (topology.feeder[: len(self._node)] != NONE)]] = True
        order, loading, voltage = topology.order, np.zeros(count), np.full(count, grid.source_pu)
        lines, firsts = (
            topology.section[order],
            np.flatnonzero(topology.parent[order] >= sources[0]),
        )
        if len(order):
            shares = np.maximum.reduceat(
                flow.current_a[lines] / grid.rating_a[section[lines]], firsts
            )
            lowest = np.minimum.reduceat(np.abs(flow.voltage_pu[order]), firsts)
            np.maximum.at(loading, case[lines[firsts]], np.nan_to_num(shares, nan=math.inf))
            np.minimum.at(voltage, case[lines[firsts]], np.nan_to_num(lowest))
        overloaded = self._overloaded(topology, flow, case[topology.heads], feeders, of_case)
        is_dark = (topology.feeder[: len(self._node)] == NONE) & (grid.position[self._node] != NONE)
        cuts_off = np.bincount(self._case[is_dark & ~self._is_exposed()], minlength=count) > 0
        runs, mva, customers = self._runs(np.flatnonzero(is_dark))
        figures = mva, customers, loading, voltage, overloaded, has_loop, cuts_off
        return list(map(Switched, runs, *(x.tolist() for x in figures)))

    def _copy_of(self, case: np.ndarray, part: np.ndarray) -> np.ndarray:
        width = len(self._parts.first_node)
        return np.searchsorted(self._copy_case * width + self._copy_part, case * width + part)

    def _closed_sections(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return the case, the original and the ends of each closed section of the forest."""
        grid, parts, width = self._grid, self._parts, len(self._grid.is_closed)
        start, stop = parts.first_section[self._copy_part], parts.first_section[self._copy_part + 1]
        section, copy = (
            parts.sections[spans(start, stop)],
            np.arange(len(start)).repeat(stop - start),
        )
        tie_case, tie = _pairs([set(x.close) for _, x in self._cases])
        tie_case, tie = tie_case[~grid.is_closed[tie]], tie[~grid.is_closed[tie]]
        tie_copies = self._copy_of(tie_case[:, None], grid.part[grid.topology.ends[tie]])
        copies = np.concatenate([np.column_stack([copy, copy]), tie_copies])
        case, section = np.append(self._copy_case[copy], tie_case), np.append(section, tie)
        nodes = grid.topology.ends[section]
        ends = self._offset[copies] + parts.rank[nodes]
        is_source = grid.part[nodes] == NONE
        ends[is_source] = len(self._node) + np.searchsorted(grid.topology.sources, nodes[is_source])
        open_case, opened = _pairs([outage.cut + x.open for outage, x in self._cases])
        is_open = np.zeros(width, dtype=bool)
        is_open[opened] = True
        is_open = is_open[section]
        keys = (case * width + section)[is_open]
        is_open[is_open] = np.isin(keys, open_case * width + opened)
        return case[~is_open], section[~is_open], ends[~is_open]

    def _overloaded(
        self,
        topology: Topology,
        flow: PowerFlow,
        case: np.ndarray,
        old_feeders: np.ndarray,
        old_case: np.ndarray,
    ) -> np.ndarray:
        """Return a substation that each case overloads, given the cases of the feeders."""
        grid, sources = self._grid, self._grid.topology.sources
        new = case, topology.feeder_source - len(self._node)
        old = old_case, np.searchsorted(sources, grid.topology.feeder_source[old_feeders])
        power = np.tile(grid.source_power[sources], (len(self._cases), 1))
        np.add.at(power, new, np.nan_to_num(flow.power[topology.heads]))
        np.add.at(power, old, -grid.bay_power[old_feeders])
        most = np.full(power.shape, math.inf)
        for touched in (new, old):
            most[touched] = grid.source_mva[sources[touched[1]]]
        for index, (outage, _) in enumerate(self._cases):
            if outage.weakened != NONE:
                most[index, sources == outage.weakened] = outage.most_mva
        is_over = np.abs(power) > most + SLACK
        return np.where(is_over.any(axis=1), sources[is_over.argmax(axis=1)], NONE)

    def _is_exposed(self) -> np.ndarray:
        """Tell which copied nodes their case's outage may leave dark."""
        grid = self._grid
        case, runs = _pairs([grid.exposed(outage) for outage, _ in self._cases])
        start, stop = runs.reshape(-1, 2).T
        top = grid.topology.order[start]
        copy = self._copy_of(case, grid.part[top])
        is_copied = np.append(self._copy_part, NONE)[copy] == grid.part[top]
        is_copied &= np.append(self._copy_case, NONE)[copy] == case
        first = (self._offset[copy] + self._parts.rank[top])[is_copied]
        is_exposed = np.zeros(len(self._node), dtype=bool)
        is_exposed[spans(first, first + (stop - start)[is_copied])] = True
        return is_exposed

    def _runs(self, dark: np.ndarray) -> tuple[list[np.ndarray], np.ndarray, np.ndarray]:
        """Return each case's runs of dark positions, and their MVA and customers."""
        grid, count = self._grid, len(self._cases)
        case, position = self._case[dark], grid.position[self._node[dark]]
        is_first = np.diff(case * (len(grid.part) + 1) + position, prepend=-2) != 1
        runs = np.column_stack([position[is_first], position[np.roll(is_first, -1)] + 1])
        bounds = np.searchsorted(case[is_first], np.arange(count + 1)).tolist()
        mva, customers = (np.bincount(case[is_first], x, count) for x in grid.sums(*runs.T))
        return [runs[start:stop] for start, stop in zip(bounds, bounds[1:])], mva, customers


def _pairs(lists: Sequence) -> tuple[np.ndarray, np.ndarray]:
    """Return the index of the list that holds each item, and the items."""
    owners = np.arange(len(lists)).repeat([len(items) for items in lists])
    return owners, np.array([item for items in lists for item in items], dtype=int)
