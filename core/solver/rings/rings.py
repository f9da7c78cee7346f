"""Rings laid end to end in one array, with running sums that price any stretch of them at once."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..feeders.problem import NOT_PINNED
from .links import LinkTable


class Stretches(NamedTuple):
    """Rings that are pieced together from the `first` to the `last` place of some stretches.

    Both have a row for each stretch and a column for each ring.
    """

    first: np.ndarray
    last: np.ndarray


class Sums(NamedTuple):
    """The figures of some rings, from the node `start` to the node `end`, which are sites.

    With x for the load between the start and a link, `moment` is the sum of km × x over the links
    and `square` that of km × x². `fixed` is what the links cost apart from their lines.
    """

    start: np.ndarray
    end: np.ndarray
    points: np.ndarray
    load: np.ndarray
    km: np.ndarray
    moment: np.ndarray
    square: np.ndarray
    fixed: np.ndarray
    strays: np.ndarray | float


class Points(NamedTuple):
    """The `number` of points and their `links`, with each node's `load` and `pinned` site.

    That site is given as a node, or as NOT_PINNED.
    """

    links: LinkTable
    load: np.ndarray
    pinned: np.ndarray
    number: int


class Rings:
    """Each ring is a run of `nodes` from a site to a site, and `sizes` counts them.

    A *place* is an index into `node`. That lists the rings, then an empty ring for each site, and
    then all this backwards, so that a reversed stretch is a stretch too.

    Attributes:
        ring, start, end: For each place, its ring, and the first and last place of that.
        place: The place of each point going forwards, and that of the start of each empty ring.
        link, before: The link to the next place, and the load of all the places before this one.
    """

    def __init__(self, points: Points, nodes: np.ndarray, sizes: np.ndarray) -> None:
        self.points, self.nodes, self.sizes = points, nodes, sizes
        sites = np.arange(points.number, len(points.load))
        forward = np.append(nodes, sites.repeat(2))
        sizes = np.append(sizes, np.full(len(sites), 2))
        self.node = node = np.append(forward, forward[::-1])
        self.final = len(node) - 1
        ends = sizes.cumsum() - 1
        self.whole = Stretches((ends - sizes + 1)[None], ends[None])
        ring = np.arange(len(sizes)).repeat(sizes)
        self.ring = np.append(ring, ring[::-1])
        start, end = self.whole.first[0][ring], ends[ring]
        self.start = np.append(start, self.final - end[::-1])
        self.end = np.append(end, self.final - start[::-1])
        self.place = np.zeros(len(points.load), dtype=np.intp)
        self.place[forward] = np.arange(len(forward))
        self.place[sites] = len(nodes) + 2 * np.arange(len(sites))

        link = points.links.between(forward[:-1], forward[1:])
        self.link = np.concatenate([link, [0], link[::-1], [0]])
        km, self.before = points.links.km[self.link], running_total(points.load[node])
        moment = km * self.before[1:]
        self.km_before, self._moment = running_total(km), running_total(moment)
        self._square = running_total(moment * self.before[1:])
        self.fixed_before = running_total(points.links.cost[self.link])
        self._points = running_total(node < points.number)
        self._pins = None
        if (points.pinned != NOT_PINNED).any():
            site = points.pinned[node]
            self._pins = [running_total((site != NOT_PINNED) * site**x) for x in range(3)]

    def joins(self, stretches: Stretches) -> np.ndarray:
        """Return the link from each stretch to the next."""
        first, last = stretches
        return self.points.links.between(self.node[last[:-1]], self.node[first[1:]])

    def sums(self, stretches: Stretches) -> Sums:
        """Return the figures of rings that are pieced together."""
        (first, last), links, joins = stretches, self.points.links, self.joins(stretches)
        after = last + 1
        own_before = self.before[after]
        load = (own_before - self.before[first]).cumsum(axis=0)
        shift, km = load - own_before, self.km_before[last] - self.km_before[first]
        moment = self._moment[last] - self._moment[first]
        shifted = moment + shift * km
        square = self._square[last] - self._square[first] + shift * (moment + shifted)
        join_km = links.km[joins]
        join_moment = join_km * load[:-1]
        fixed = self.fixed_before[last] - self.fixed_before[first]
        start, end = self.node[first[0]], self.node[last[-1]]
        strays: np.ndarray | float = 0.0
        if self._pins:
            # Both ends must be at the pinned site, so that the open point may lie anywhere.
            count, total, squares = ((x[after] - x[first]).sum(axis=0) for x in self._pins)
            strays = sum(squares - 2 * x * total + x * x * count for x in (start, end)) > 0
        return Sums(
            start,
            end,
            (self._points[after] - self._points[first]).sum(axis=0),
            load[-1],
            km.sum(axis=0) + join_km.sum(axis=0),
            shifted.sum(axis=0) + join_moment.sum(axis=0),
            square.sum(axis=0) + (join_moment * load[:-1]).sum(axis=0),
            fixed.sum(axis=0) + links.cost[joins].sum(axis=0),
            strays,
        )

    def rebuilt(self, kept: np.ndarray, new: Stretches) -> Rings:
        """Return the rings that are `kept`, followed by `new` ones, each of which has a point.

        A first stretch that is only the site at which the next one starts is padding.
        """
        sizes = new.last - new.first + 1
        sizes[:-1][(new.first[:-1] == new.first[1:]) & (sizes[:-1] == 1)] = 0
        first = np.append(self.whole.first[0][kept], new.first.T)
        counts = np.append(self.sizes[kept], sizes.T)
        places = (first - counts.cumsum() + counts).repeat(counts)
        nodes = self.node[places + np.arange(len(places))]
        return Rings(self.points, nodes, np.append(self.sizes[kept], sizes.sum(axis=0)))


def running_total(values: np.ndarray) -> np.ndarray:
    """Return the sum of the values before each, and lastly that of all."""
    total = np.zeros(len(values) + 1)
    values.cumsum(out=total[1:])
    return total
