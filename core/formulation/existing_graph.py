"""Reducing the existing lines to the nodes and runs of line that a search has to decide on.

A utility's layer has a row for each span, and most nodes are poles without load. Nodes that a LINK
joins become one. Dead ends without load are left as they are. A run of spans with one conductor and
no branch is one link, which is kept, opened or replaced as a whole.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ..common.graphs import components
from ..model.network import (
    LINK,
    SUBSTATION,
    SUPPLY_POINT,
    ExistingNetwork,
    NetworkInstance,
    SupplyPoints,
)
from ..model.site import RETIRED

# So many nodes stay near each point without supply, and near each site, for new lines to end at.
_NEAR_POINT, _NEAR_SITE = 3, 8
# A run ends after this length, or after the mean length of line for each load if that is more.
LONGEST_RUN_KM = 0.3


class Run(NamedTuple):
    """Some existing `sections`, by index, that lead from a `point` to another `node`.

    A node is a point, or a site's index plus the number of points.
    """

    point: int
    node: int
    sections: tuple[int, ...]


@dataclass(frozen=True)
class ExistingGraph:
    """The search's `points`, with their `pins`, and the `runs` between them and the sites.

    No two runs have the same ends. `point_of` has the point of each node that has one, by its id.
    A point `is_idle` if it has no supply today and needs none. The `opened` sections are open in
    any plan: they lie beside another, or end at a substation that is retired.
    """

    points: SupplyPoints
    pins: dict[int, int]
    runs: tuple[Run, ...]
    point_of: dict[str, int]
    is_idle: np.ndarray
    opened: frozenset[int]


def reduce_existing(instance: NetworkInstance, existing: ExistingNetwork) -> ExistingGraph:
    """Return the graph on which the existing lines are reinforced."""
    whole = _WholeGraph(instance, existing)
    runs, spare = _without_parallels(list(whole.runs()), whole)
    is_point = whole.is_kept.copy()
    is_point[[node for nodes, _ in runs for node in (nodes[0], nodes[-1])]] = True
    rows = np.flatnonzero(is_point & (whole.site < 0))
    number = np.where(whole.site < 0, -1, len(rows) + whole.site)
    number[rows] = np.arange(len(rows))
    nodes = existing.network.nodes
    numbers = number[whole.group].tolist()
    point_of = {node.id: x for node, x in zip(nodes, numbers) if 0 <= x < len(rows)}
    points = SupplyPoints(
        ids=tuple(nodes[row].id for row in rows),
        xy=whole.xy[rows],
        power=whole.power[rows],
        customers=whole.customers[rows],
        of_customer=np.zeros(0, dtype=int),
    )
    ids, ends = instance.supply_points.ids, [(numbers[x[0]], numbers[x[-1]]) for x, _ in runs]
    return ExistingGraph(
        points,
        {point_of[ids[point]]: site for point, site in instance.pins.items()},
        tuple(Run(min(pair), max(pair), tuple(run.sections)) for pair, run in zip(ends, runs)),
        point_of,
        ~(whole.is_live | whole.is_kept)[rows],
        frozenset(whole.opened + spare),
    )


def link_groups(count: int, links: np.ndarray, lines: np.ndarray) -> np.ndarray:
    """Return, for each node, the one with the most lines among those that links join it to."""
    part = components(count, links)
    order = np.argsort(np.bincount(lines.ravel(), minlength=count), kind="stable")
    chosen = np.empty(count, dtype=np.intp)
    chosen[part[order]] = order
    return chosen[part]


class _Path(NamedTuple):
    nodes: list[int]
    sections: list[int]


class _WholeGraph:
    """The existing network on arrays. Of the nodes that LINKs join, one is their `group`.

    A node `is_kept` if it must be a point of the search, and `is_live` if it has supply today.
    """

    def __init__(self, instance: NetworkInstance, existing: ExistingNetwork) -> None:
        nodes, self.sections = existing.network.nodes, existing.network.sections
        index = {node.id: row for row, node in enumerate(nodes)}
        self.xy = np.array([(node.x, node.y) for node in nodes], dtype=float)
        self.site, is_retired = np.full(len(nodes), -1), np.zeros(len(nodes), dtype=bool)
        for number, site in enumerate(instance.sites):
            if site.id in index and nodes[index[site.id]].kind == SUBSTATION:
                self.site[index[site.id]], is_retired[index[site.id]] = number, site.rule == RETIRED
        pairs = [(index[x.from_node], index[x.to_node]) for x in self.sections]
        ends = np.array(pairs, dtype=np.intp).reshape(-1, 2)
        is_link = np.array([x.device == LINK for x in self.sections], dtype=bool)
        is_closed = np.array([not x.is_open for x in self.sections], dtype=bool)
        is_inner = is_link & (self.site[ends] < 0).all(axis=1)

        self.group = link_groups(len(nodes), ends[is_inner], ends[~is_inner])
        self.ends = ends = self.group[ends]
        is_opened = is_retired[ends].any(axis=1) | (~is_link & (ends[:, 0] == ends[:, 1]))
        self.opened = np.flatnonzero(is_opened).tolist()
        self._usable = np.flatnonzero(~is_opened & ~is_inner)
        part = components(len(self.xy), ends[is_closed & ~is_opened])
        self.is_live = np.isin(part, part[self.site >= 0])

        self.power, self.customers = np.zeros(len(nodes), dtype=complex), np.zeros(len(nodes), int)
        np.add.at(self.power, self.group, [node.power for node in nodes])
        np.add.at(self.customers, self.group, [node.customers for node in nodes])
        needs_supply = np.bincount(self.group, [x.kind == SUPPLY_POINT for x in nodes], len(nodes))
        self.is_kept = (self.power != 0) | ((needs_supply > 0) & ~self.is_live)
        pinned = [index[instance.supply_points.ids[point]] for point in instance.pins]
        self.is_kept[self.group[pinned]] = True
        km = sum(section.length_km for section in self.sections)
        self._longest_km = max(LONGEST_RUN_KM, km / max(self.is_kept.sum(), 1))
        self._keep_nearest(self.xy[self.is_kept & ~self.is_live], _NEAR_POINT)
        self._keep_nearest(np.array([(site.x, site.y) for site in instance.sites]), _NEAR_SITE)
        self.is_kept |= self.site >= 0
        self.is_kept[ends[is_link & ~is_inner & ~is_opened]] = True

    def runs(self) -> Iterator[_Path]:
        """Yield the runs between the nodes that are kept or at which lines branch."""
        at, is_kept = self._without_dead_ends(), self.is_kept.tolist()
        is_stop = [kept or len(own) > 2 for kept, own in zip(is_kept, at)]
        for first in np.flatnonzero(is_stop).tolist():
            while at[first]:
                section, node = at[first].popitem()
                path = _Path([first, node], [section])
                del at[node][section]
                while not is_stop[node]:
                    section, node = at[node].popitem()
                    del at[node][section]
                    path.nodes.append(node)
                    path.sections.append(section)
                yield from self._pieces(path)

    def _pieces(self, path: _Path) -> Iterator[_Path]:
        """Cut a path where its conductor changes, and where it gets too long."""
        first, km, kind = 0, 0.0, None
        for place, section in enumerate(self.sections[x] for x in path.sections):
            if section.device:
                continue
            own = section.conductor, section.circuits
            if kind and (own != kind or km > self._longest_km):
                yield _Path(path.nodes[first : place + 1], path.sections[first:place])
                first, km = place, 0.0
            km, kind = km + section.length_km, own
        yield _Path(path.nodes[first:], path.sections[first:])

    def _without_dead_ends(self) -> list[dict[int, int]]:
        """Return each node's sections with their far ends, less those that lead to nothing kept."""
        part = components(len(self.xy), self.ends[self._usable])
        usable = self._usable[np.isin(part, part[self.is_kept])[self.ends[self._usable, 0]]]
        at: list[dict[int, int]] = [{} for _ in self.xy]
        for section, (one, other) in zip(usable.tolist(), self.ends[usable].tolist()):
            at[one][section], at[other][section] = other, one
        is_kept = self.is_kept.tolist()
        for node in range(len(at)):
            while len(at[node]) == 1 and not is_kept[node]:
                section, node = at[node].popitem()
                del at[node][section]
        return at

    def _keep_nearest(self, xy: np.ndarray, count: int) -> None:
        rows = np.flatnonzero(self.is_live & (self.site < 0))
        if len(rows) and len(xy):
            nearest = cKDTree(self.xy[rows]).query(xy, min(count, len(rows)))[1]
            self.is_kept[rows[np.ravel(nearest)]] = True


def _without_parallels(paths: list[_Path], whole: _WholeGraph) -> tuple[list[_Path], list[int]]:
    """Cut the paths until each has a point and ends of its own. Also return the spare sections."""

    def rank(path: _Path) -> tuple[int, bool, bool]:
        first = whole.sections[path.sections[0]]
        return len(path.sections), first.is_open, first.device != LINK

    waiting, spare = sorted(paths, key=rank), []
    runs: dict[frozenset[int], _Path] = {}
    for path in waiting:
        nodes, sections = path
        ends, half = frozenset((nodes[0], nodes[-1])), len(sections) // 2
        if len(ends) == 2 and ends not in runs and (whole.site[list(ends)] < 0).any():
            runs[ends] = path
        elif half:
            waiting.append(_Path(nodes[: half + 1], sections[:half]))
            waiting.append(_Path(nodes[half:], sections[half:]))
        else:
            spare += sections
    return list(runs.values()), spare
