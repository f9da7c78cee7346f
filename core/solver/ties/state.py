"""A network that is changed a few links at a time, with its cost, and a way back."""

from __future__ import annotations

import math
from bisect import insort
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from .backfeed import Backfeed
from .feeder import SITE, Feeder
from .pickup import Source
from .problem import ABSENT, Line, Tables, TieDesign

# The model of a backfeed keeps this share away from each limit, and a site's load from its own.
_MARGIN, _SITE_MARGIN = 0.002, 3e-4


class Setting(NamedTuple):
    """The line on a link, which is None if it has none, and whether it is open."""

    line: Line | None
    is_open: bool = True


Changes = Mapping[int, Setting]
DROPPED = Setting(None)


class _Site(NamedTuple):
    """A site's option, its complex current, the load that it serves, and what follows from them."""

    option: int
    current: complex
    load: float
    cost: float
    excess: float
    spare: float


@dataclass
class _Undo:
    cost: float
    shortfall: float
    settings: dict[int, Setting] = field(default_factory=dict)
    sites: dict[int, _Site] = field(default_factory=dict)
    removed: list[Feeder] = field(default_factory=list)
    added: list[Feeder] = field(default_factory=list)
    backfeeds: dict[Feeder, Backfeed] = field(default_factory=dict)


class TieState:
    """The `lines` by link, the `ties` of each node as links with their far ends, and the feeders.

    `margins` has the share by which a feeder that begins at each point keeps further away from the
    limits after a fault. A changed feeder's backfeed is planned only once something asks for it.
    """

    def __init__(self, tables: Tables, design: TieDesign) -> None:
        self.tables, problem = tables, tables.feeders
        nodes = range(problem.points + problem.sites)
        self.lines: dict[int, Line] = {}
        self.ties: list[list[tuple[int, int]]] = [[] for _ in nodes]
        self._closed: list[list[tuple[int, int]]] = [[] for _ in nodes]
        self.margins = [0.0] * problem.points
        self._cost = self._shortfall = 0.0
        self.is_open: dict[int, bool] = {}
        for link in np.flatnonzero(design.kind != ABSENT).tolist():
            line = tables.line(link, int(design.kind[link]))
            self._set(link, Setting(line, bool(design.is_open[link])))
        self.feeder_of: dict[int, Feeder] = {}
        self._backfeeds: dict[Feeder, Backfeed] = {}
        self._unplanned: dict[Feeder, None] = {}
        self.sites, feeders = [], []
        for site, option in enumerate(design.configuration.tolist()):
            own = [self._traced(head) for head, _ in self._closed[problem.points + site]]
            load = sum(x.below[0] for x in own)
            self.sites.append(self._site(site, option, sum(x.at_bay for x in own), load))
            feeders += own
        self._cost += sum(x.cost for x in self.sites) + sum(x.cost for x in feeders)
        self._log = [_Undo(self._cost, 0)]
        self._enter(feeders)
        self._forget(feeders)
        self.commit()

    @property
    def backfeeds(self) -> dict[Feeder, Backfeed]:
        """The backfeed of each feeder."""
        self.is_below(math.inf, 0)
        return self._backfeeds

    @property
    def cost(self) -> float:
        """The cost of the whole network."""
        self.is_below(math.inf, 0)
        return self._cost

    @property
    def shortfall(self) -> float:
        """The sum of the feeders' shortfalls."""
        self.is_below(math.inf, 0)
        return round(self._shortfall, 7)

    def is_below(self, most: float, penalty: float) -> bool:
        """Tell whether the cost, with this price on the shortfall, is below a limit.

        It plans no more backfeeds than it takes to see that.
        """
        while self._cost + penalty * round(self._shortfall, 7) < most:
            if not self._unplanned:
                return True
            feeder = next(iter(self._unplanned))
            del self._unplanned[feeder]
            ties = self.ties_of(feeder)
            sources = [self.source(link, self.lines[link], node, far) for link, node, far in ties]
            margin = _MARGIN + self.margins[feeder.nodes[0]]
            self._backfeeds[feeder] = now = Backfeed(self.tables, feeder, sources, margin)
            self._cost += now.cost
            self._shortfall += now.shortfall
        return False

    def degree(self, node: int) -> int:
        """Count the links that end at a node."""
        return len(self.ties[node]) + len(self._closed[node])

    def links_at(self, node: int) -> list[tuple[int, int]]:
        """Return the links that end at a node, with their far nodes."""
        return self.ties[node] + self._closed[node]

    def design(self) -> TieDesign:
        """Return the network as it is now."""
        count = len(self.tables.ends)
        kind, is_open = np.full(count, ABSENT), np.zeros(count, dtype=bool)
        kind[list(self.lines)] = [line.kind for line in self.lines.values()]
        is_open[list(self.is_open)] = list(self.is_open.values())
        return TieDesign(kind, is_open, np.array([site.option for site in self.sites]))

    def setting(self, link: int) -> Setting:
        """Return how a link is now."""
        return Setting(self.lines[link], self.is_open[link]) if link in self.lines else DROPPED

    def ties_of(self, feeder: Feeder) -> list[tuple[int, int, int]]:
        """Return each end of a tie in a feeder: the link, the node there, and the far node."""
        ties = self.ties
        return [(link, node, far) for node in feeder.nodes for link, far in ties[node]]

    def neighbours(self, feeder: Feeder) -> Iterator[Feeder]:
        """Yield the feeder at the far end of each of its ties, which may be itself."""
        return (self.feeder_of[far] for _, _, far in self.ties_of(feeder) if far in self.feeder_of)

    def feeders_at(self, links: Iterable[int]) -> list[Feeder]:
        """Return the feeders that these links touch."""
        ends = (node for link in links for node in self.tables.ends[link])
        return list(dict.fromkeys(self.feeder_of[x] for x in ends if x in self.feeder_of))

    def source(self, link: int, line: Line, node: int, far: int) -> Source:
        """Return how a tie would feed one of its ends from the other."""
        feeder, host = self.feeder_of[node], self.feeder_of.get(far)
        site, place = (host.site, host.place[far]) if host else (far - self.tables.points, SITE)
        spare = self.sites[site].spare
        return Source(link, line, feeder, feeder.place[node], host, place, site, spare)

    def has_bay_for(self, link: int) -> bool:
        """Tell whether a link may be built without passing the limit on bays."""
        node, tables = self.tables.ends[link][1], self.tables
        return (
            node < tables.points
            or self.degree(node) < tables.problem.most_links[node - tables.points]
        )

    def apply(self, changes: Changes, options: Mapping[int, int] | None = None) -> bool:
        """Change some links, and the options of some sites. The closed links must stay radial.

        Return False, and change nothing, if that breaks a normal limit by more than before.
        """
        undo, points = _Undo(self._cost, self._shortfall), self.tables.points
        self._log.append(undo)
        moved = [x for x, new in changes.items() if not (new.is_open and self.setting(x).is_open)]
        old = self.feeders_at(moved)
        for link, setting in changes.items():
            undo.settings[link] = self.setting(link)
            self._set(link, setting)
        heads = [x.head for x in old] + [x for x in moved if self.tables.ends[x][1] >= points]
        new = [self._traced(x) for x in dict.fromkeys(heads) if not self.setting(x).is_open]
        self._move_load(old, new, options or {})
        if sum(x.excess for x in new) > sum(x.excess for x in old) or any(
            self.sites[site].excess > before.excess for site, before in undo.sites.items()
        ):
            self._take_back(self._log.pop())
            return False
        self._forget(old)
        for feeder in old:
            self._cost -= feeder.cost
            del self._unplanned[feeder]
        undo.removed, undo.added = old, new
        self._cost += sum(feeder.cost for feeder in new)
        self._enter(new)
        others = [other for feeder in new for other in self.neighbours(feeder)]
        self._forget([*new, *self.feeders_at(changes), *others, *self._short_of_supply(undo.sites)])
        return True

    def set_margin(self, feeder: Feeder, margin: float) -> None:
        """Plan a feeder's backfeed with another margin. Nothing before this can be undone."""
        for node in feeder.nodes:
            self.margins[node] = margin
        self._log.append(_Undo(self._cost, self._shortfall))
        self._forget([feeder])
        self.commit()

    def mark(self) -> int:
        """Return the present point in the changes, for `undo`."""
        self.is_below(math.inf, 0)
        return len(self._log)

    def changed_since(self, mark: int) -> list[int]:
        """Return the links that have been changed since a mark."""
        return list(dict.fromkeys(link for undo in self._log[mark:] for link in undo.settings))

    def planned_since(self, mark: int) -> list[Feeder]:
        """Return the feeders whose backfeed has been planned again since a mark."""
        touched = (x for undo in self._log[mark:] for x in (*undo.added, *undo.backfeeds))
        return [feeder for feeder in dict.fromkeys(touched) if feeder in self.backfeeds]

    def undo(self, mark: int) -> None:
        """Take back all changes since a mark."""
        while len(self._log) > mark:
            self._take_back(self._log.pop())
        self._unplanned.clear()

    def commit(self) -> None:
        """Forget the way back."""
        self._shortfall = self.shortfall if self.shortfall > 1e-5 else 0.0
        self._log.clear()

    def _take_back(self, undo: _Undo) -> None:
        for link, setting in undo.settings.items():
            self._set(link, setting)
        for site, before in undo.sites.items():
            self.sites[site] = before
        for feeder in undo.added:
            self._backfeeds.pop(feeder, None)
        self._enter(undo.removed)
        self._backfeeds.update(undo.backfeeds)
        self._cost, self._shortfall = undo.cost, undo.shortfall

    def _set(self, link: int, setting: Setting) -> None:
        (one, other), state_cost = self.tables.ends[link], self.tables.state_cost[link]
        if line := self.lines.pop(link, None):
            is_open = self.is_open.pop(link)
            self._cost -= line.cost + state_cost[is_open]
            at = self.ties if is_open else self._closed
            at[one].remove((link, other))
            at[other].remove((link, one))
        if setting.line:
            self.lines[link], self.is_open[link] = setting.line, setting.is_open
            self._cost += setting.line.cost + state_cost[setting.is_open]
            at = self.ties if setting.is_open else self._closed
            insort(at[one], (link, other))
            insort(at[other], (link, one))

    def _traced(self, head: int) -> Feeder:
        return Feeder(self.tables, head, self._closed, self.lines)

    def _enter(self, feeders: Iterable[Feeder]) -> None:
        for feeder in feeders:
            self.feeder_of.update(dict.fromkeys(feeder.nodes, feeder))

    def _forget(self, feeders: Iterable[Feeder]) -> None:
        for feeder in feeders:
            self._unplanned[feeder] = None
            if before := self._backfeeds.pop(feeder, None):
                self._log[-1].backfeeds[feeder] = before
                self._cost -= before.cost
                self._shortfall -= before.shortfall

    def _move_load(self, old: list[Feeder], new: list[Feeder], options: Mapping[int, int]) -> None:
        for site in dict.fromkeys([*options, *(x.site for x in old + new)]):
            self._log[-1].sites[site] = before = self.sites[site]
            current, load = before.current, before.load
            for sign, feeders in ((-1, old), (1, new)):
                for feeder in feeders:
                    if feeder.site == site:
                        current, load = (
                            current + sign * feeder.at_bay,
                            load + sign * feeder.below[0],
                        )
            self.sites[site] = self._site(site, options.get(site, before.option), current, load)
            self._cost += self.sites[site].cost - before.cost

    def _site(self, site: int, option: int, current: complex, load: float) -> _Site:
        options, size, at = self.tables.feeders.options, abs(current), (site, option)
        cost = options.fixed_cost[at] + options.linear_cost[at] * load
        cost += options.quadratic_cost[at] * size**2
        over = size - options.max_load[at] * (1 - _SITE_MARGIN)
        excess = max(over, options.min_load[at] * (1 + _SITE_MARGIN) - size, 0)
        spare = self.tables.problem.site_capacity[at] - size
        return _Site(option, current, load, float(cost), float(excess), float(spare))

    def _short_of_supply(self, sites: Mapping[int, _Site]) -> Iterator[Feeder]:
        """Yield the feeders that draw on a changed site, if that site may be what limits them."""
        for site, before in sites.items():
            spare, tables = self.sites[site].spare, self.tables
            is_short = min(spare, before.spare) < 1.2 * tables.most_capacity
            if is_short and abs(spare - before.spare) > 0.1 * _MARGIN * tables.most_capacity:
                yield from (self.feeder_of[far] for _, far in self.ties[tables.points + site])
                for _, first in self._closed[tables.points + site]:
                    neighbours = self.neighbours(self.feeder_of[first])
                    yield from (x for x in neighbours if x.site != site)
