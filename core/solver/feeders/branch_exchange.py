"""Annealing the open points among existing lines, by branch exchange.

To close an open link makes a loop, and any link of that loop may open in its place. With the loads'
currents held constant, one walk round the loop prices all of those (Civanlar and others, 1988), and
one is drawn by its cost. Few links are open, so this is far quicker than the search for trees.
The new links that promise most count as open ones, at the price of building them.

It keeps the capacities of lines and sites, but knows no voltages. So its trees are only proposals.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import cycle
from typing import Callable, NamedTuple, cast

import numpy as np

from .batch import Batch
from .effort import Effort
from .links import ExistingLinks
from .open_links import open_links
from .state import State

# Temperatures are shares of what the losses and faults of a mean link cost.
_FIRST_TEMPERATURES, _LAST_TEMPERATURE = (0.5, 3, 8, 16), 0.004
# A walk ends once the cost has risen by this many times the temperature.
_HOPELESS = 12
# An annealing visits about so many nodes, in a number of sweeps within these bounds.
_VISITS, _SWEEPS = 150_000, (10, 150)
_NOISES = 20_011
_NONE = -1


def proposals(
    state: State, rng: np.random.Generator, effort: Effort, ends: float
) -> Iterator[np.ndarray]:
    """Yield the parents after each of a few annealings, before the share `ends` of the time.

    Some of that time is left over, in which to mend and price them.
    """
    for number, first in enumerate(_FIRST_TEMPERATURES):
        exchange = _BranchExchange(state, rng)
        seconds = effort.seconds_until(ends) / (len(_FIRST_TEMPERATURES) + 2 - number)
        yield exchange.run(first, effort.schedule(exchange.sweeps, seconds, 0))


class _Link(NamedTuple):
    """A link costs `fixed`, plus `linear` × the load below it, plus `quadratic` × its current²."""

    one: int
    other: int
    km: float
    fixed: float
    linear: float
    quadratic: float
    limit: float
    can_open: bool


class _Side(NamedTuple):
    """The `nodes` from one end of an open link up to where its loop closes, with sums over them."""

    nodes: list[int]
    head: int
    linear: float
    quadratic: float
    drop: complex
    room: float


class _BranchExchange:
    """The trees of one district, on lists. A site hangs from a common root by a link of its own.

    `sweeps` is a fair length for one annealing of a network of this size.
    """

    def __init__(self, state: State, rng: np.random.Generator) -> None:
        batch, forest = state.batch, state.forest
        self._batch, self._fault_price = batch, batch.problem.feeder_fault_price
        used = state.link[: batch.points]
        self._above = _links(batch, used, state.flow[: batch.points]) + _site_links(batch)
        self._open = _links(batch, *open_links(state, rng))
        depth = forest.path_sums(np.ones(batch.nodes)).mean()
        sweeps = min(_VISITS / (depth * len(self._open) + 1), batch.points / 2)
        self.sweeps = float(np.clip(sweeps, *_SWEEPS))
        self._parent: list[int] = forest.parent[: batch.points].tolist()
        self._parent += [_NONE] * (batch.nodes - batch.points)
        # The currents are turned so that their real parts stand for the loads.
        angle = np.angle(batch.demand) - batch.problem.tables.angle
        phase = np.where(np.arange(batch.nodes) < batch.points, np.exp(1j * angle), 1)
        self._flow: list[complex] = forest.subtree_sums(state.loads.current * phase).tolist()
        self._km: list[float] = state.km_below.tolist()
        self._scale = state.running_cost / batch.points
        self._has_pins, self._rng = bool(batch.is_pinned.any()), rng
        self._noise = cycle(rng.gumbel(size=_NOISES).tolist())

    def run(self, first: float, progress: Callable[[int], float]) -> np.ndarray:
        """Cool from the `first` temperature, as `progress(sweeps)` goes from 0 to 1.

        A sweep visits every open link. Return the parent of each point at the end.
        """
        sweeps = 0
        while self._open and (done := progress(sweeps)) < 1:
            temperature = self._scale * first * (_LAST_TEMPERATURE / first) ** done
            for place in self._rng.permutation(len(self._open)).tolist():
                self._open[place] = self._exchange(self._open[place], temperature)
            sweeps += 1
        return self._batch.original[self._parent[: self._batch.points]]

    def _exchange(self, link: _Link, temperature: float) -> _Link:
        """Draw a link of this open one's loop, open that one instead, and return it."""
        one, other = self._path(link.one), self._path(link.other)
        if self._has_pins and one[-1] != other[-1]:
            return link
        heads = [path[-2] if len(path) > 1 else _NONE for path in (one, other)]
        shared = []
        while one and other and one[-1] == other[-1]:
            shared.append(one.pop())
            other.pop()
        sides = self._side(one, heads[0]), self._side(other, heads[1])
        least, chosen = -temperature * next(self._noise), None
        for losing, gaining in (sides, sides[::-1]):
            for place, cost in enumerate(self._costs(link, losing, gaining, temperature)):
                if (cost := cost - temperature * next(self._noise)) < least:
                    least, chosen = cost, (losing.nodes, place, gaining.nodes)
        return self._move(link, *chosen, shared) if chosen else link

    def _path(self, node: int) -> list[int]:
        path, parent = [], self._parent
        while node != _NONE:
            path.append(node)
            node = parent[node]
        return path

    def _side(self, nodes: list[int], head: int) -> _Side:
        linear, quadratic, drop, room = 0.0, 0.0, 0j, math.inf
        for node in nodes:
            link, flow = self._above[node], self._flow[node]
            linear += link.linear
            quadratic += link.quadratic
            drop += link.quadratic * flow
            if link.limit - abs(flow) < room:
                room = link.limit - abs(flow)
        return _Side(nodes, head, linear, quadratic, drop, room)

    def _costs(self, link: _Link, losing: _Side, gaining: _Side, temperature: float) -> list[float]:
        """Return the change in cost if each link of one side opens, as far as that is of use."""
        flows, km, costs = self._flow, self._km, []
        quadratic = losing.quadratic + gaining.quadratic + link.quadratic
        pull = 2 * (gaining.drop - losing.drop).conjugate()
        linear, turned = gaining.linear + link.linear - losing.linear, 0.0
        room = min(gaining.room, link.limit)
        own_km, own_load = km[losing.head], flows[losing.head].real
        their_km, their_load = (
            (0, 0) if gaining.head == _NONE else (km[gaining.head], flows[gaining.head].real)
        )
        for node in losing.nodes:
            cut, moved = self._above[node], flows[node]
            size, load = abs(moved), moved.real
            running = quadratic * size * size + (pull * moved).real + linear * load - turned
            if size > room or running > _HOPELESS * temperature + max(cut.fixed - link.fixed, 0):
                break
            faults = (link.km - cut.km) * own_load
            if losing.head != gaining.head:
                brought = km[node] - cut.km + link.km
                faults = (their_km + brought) * load + brought * their_load
                faults -= (own_km - km[node]) * load + km[node] * own_load
            cost = running + link.fixed - cut.fixed + self._fault_price * faults
            costs.append(cost if cut.can_open else math.inf)
            # If a link further up opens, this one carries the rest of its load the other way.
            linear += 2 * cut.linear
            turned += 2 * cut.linear * load
            if cut.limit + size < room:
                room = cut.limit + size
        return costs

    def _move(
        self, link: _Link, losing: list[int], place: int, gaining: list[int], shared: list[int]
    ) -> _Link:
        """Close the link, and open and return the one above the node at `place` in `losing`."""
        flow, km, top = self._flow, self._km, losing[place]
        cut, moved, lost_km = self._above[top], flow[top], km[top]
        branch_km = lost_km - cut.km
        for nodes, more, more_km in (
            (losing[place + 1 :], -moved, -lost_km),
            (gaining, moved, branch_km + link.km),
            (shared, 0, link.km - cut.km),
        ):
            for node in nodes:
                flow[node] += more
                km[node] += more_km
        parent = link.one + link.other - losing[0]
        left, left_km = 0j, 0.0
        for node in losing[: place + 1]:
            flow[node], left = moved - left, flow[node]
            km[node], left_km = branch_km - left_km + link.km, km[node]
            self._above[node], link = link, self._above[node]
            self._parent[node], parent = parent, node
        return cut


def _links(batch: Batch, link: np.ndarray, current: np.ndarray) -> list[_Link]:
    """Return these links, each with the type of line that is best for its current."""
    links, lines = cast(ExistingLinks, batch.links), batch.links.carrying(link, current)
    linear = links.fault_cost[link]
    quadratic = batch.problem.line_types.loss_price * lines.impedance(0).real
    fixed = lines.cost - (quadratic * current + linear) * current
    limit = np.minimum(links.limit, links.most_kept)[link]
    limit = np.where(current > limit, links.limit[link], limit)
    columns = lines.km, fixed, linear, quadratic, limit, links.cutting_cost[link] == 0
    return list(map(_Link, *(column.tolist() for column in (*batch.ends[link].T, *columns))))


def _site_links(batch: Batch) -> list[_Link]:
    options = batch.options
    figures = options.linear_cost, options.quadratic_cost, options.max_load
    return [
        _Link(_NONE, _NONE, 0, 0, linear, quadratic, limit, False)
        for linear, quadratic, limit in zip(*(column.tolist() for column in figures))
    ]
