"""One feeder in normal service: its tree, its power flow, and what it can spare for a backfeed."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

from ..feeders.problem import NOT_PINNED
from .problem import UNLIMITED, Line, Tables

# This is the place of a feeder's site. Every list that has a figure for the site has it last.
SITE = -1
_MOST_SWEEPS, _ROUGH, _EXACT = 40, 3e-3, 1e-8
# The limits are met by at least this share, which covers the error of the sweeps.
_MARGIN = 1e-7
NO_RESISTANCE = 1e-9


class Offer(NamedTuple):
    """The `current` that a path can still carry after a fault, and the `load` that voltages allow.

    The voltage that limits it falls by `resistance` for each unit of load.
    """

    current: float
    load: float
    resistance: float


_NO_LIMIT = Offer(UNLIMITED, UNLIMITED, NO_RESISTANCE)


class Feeder:
    """The tree on the link `head`. A *place* is an index into its nodes, which are depth first.

    Attributes:
        links, lines, above: Those over each place, and the place of its parent.
        end: The place before which its subtree ends.
        below, current: The load of that subtree, and the current in the link by AC power flow.
        drop, resistance: The drop at the place, and its rise for a unit of load there.
        worst: The largest drop in its subtree.
        zone: The top place of those that a fault keeps dark with it, for want of a switch.
        fault_km, zone_load: The length whose faults are isolated above the place, and the load
            that is isolated with some of them. `is_zone` tells whether the place itself is.
        at_bay: The complex current that the site sends out.
        cost: That of the losses, and of the interruptions until a fault is isolated.
        excess: The share by which it is over its worst limit, or 0. Each broken pin counts as 1.
    """

    def __init__(
        self, tables: Tables, head: int, closed: list[list[tuple[int, int]]], lines: dict[int, Line]
    ) -> None:
        self._tables, self.head = tables, head
        first, root = tables.ends[head]
        self.site = root - tables.points
        self.nodes: list[int] = []
        self.above: list[int] = []
        self.links: list[int] = []
        self.children: list[list[int]] = []
        nodes, above, links, children = self.nodes, self.above, self.links, self.children
        waiting = [(first, SITE, head)]
        while waiting:
            node, parent, link = waiting.pop()
            place = len(nodes)
            nodes.append(node)
            above.append(parent)
            links.append(link)
            children.append([])
            if place:
                children[parent].append(place)
            for onward, other in closed[node]:
                if onward != link:
                    waiting.append((other, place, onward))
        self.place = dict(zip(nodes, range(len(nodes))))
        self.lines = [lines[link] for link in links]
        self.load = [tables.load[node] for node in nodes]
        self._offers: dict[int, dict[int, Offer]] = {}
        self._sum_loads()
        self.cost = self._solve_flow() + self._find_zones()
        pins = tables.pinned_site
        self.excess += sum(pins[node] not in (NOT_PINNED, self.site) for node in nodes)

    def fork(self, place: int, other: int) -> int:
        """Return the lowest place that is at or above both."""
        while not place <= other < self.end[place]:
            place = self.above[place]
        return place

    def path(self, place: int, fork: int = SITE) -> list[int]:
        """Return the places from this one upwards, without the `fork` at which they end."""
        places, above = [], self.above
        while place > fork:
            places.append(place)
            place = above[place]
        return places

    def offer(self, place: int, fork: int = SITE) -> Offer:
        """Return what the path from a `fork` to a place can bring there."""
        known = self._offers.get(fork) or self._offers.setdefault(fork, {fork: _NO_LIMIT})
        if offer := known.get(place):
            return offer
        path = []
        while place not in known:
            path.append(place)
            place = self.above[place]
        current, load, binding = offer = known[place]
        ratio, limit = self._tables.problem.emergency_ratio, self._tables.emergency_drop
        for place in reversed(path):
            spare = ratio * self.lines[place].capacity - self.current[place]
            current = min(current, spare * self.relief(place))
            resistance = self.resistance[place] - self.resistance[fork] + NO_RESISTANCE
            if limit - self.worst[place] < load * resistance:
                load, binding = (limit - self.worst[place]) / resistance, resistance
            offer = known[place] = Offer(current, load, binding)
        return offer

    def relief(self, place: int) -> float:
        """Return the rise of the current at the bay, for a unit more in the link above a place."""
        return 1 + self.drop[place] - self.resistance[place] * self.below[place]

    @cached_property
    def loss_sums(self) -> tuple[list[float], list[float], list[float]]:
        """The resistance of each place's path, the same times the currents, and the km below."""
        count = len(self.nodes)
        ohms, volts, km = [0.0] * (count + 1), [0.0] * (count + 1), [0.0] * (count + 1)
        for place, (parent, line) in enumerate(zip(self.above, self.lines)):
            ohms[place] = ohms[parent] + line.impedance.real
            volts[place] = volts[parent] + line.impedance.real * self.current[place]
        for place in range(count - 1, -1, -1):
            km[self.above[place]] += km[place] + self.lines[place].km
        return ohms, volts, km

    def _sum_loads(self) -> None:
        above, count = self.above, len(self.nodes)
        self.below, self.end = below, end = [*self.load, 0.0], [*range(1, count + 1), count]
        for place in range(count - 1, -1, -1):
            below[parent := above[place]] += below[place]
            if end[place] > end[parent]:
                end[parent] = end[place]
        self.drop, self.resistance = drop, resistance = [0.0] * (count + 1), [0.0] * (count + 1)
        for place, line in enumerate(self.lines):
            drop[place] = drop[parent := above[place]] + line.drop * below[place]
            resistance[place] = resistance[parent] + line.drop
        self.worst = worst = drop.copy()
        for place in range(count - 1, -1, -1):
            if worst[place] > worst[parent := above[place]]:
                worst[parent] = worst[place]

    def _solve_flow(self) -> float:
        """Sweep until it is clear whether the limits hold. Return the cost of the losses."""
        tables, above, count = self._tables, self.above, len(self.nodes)
        source, most_drop = tables.feeders.source_voltage, tables.feeders.max_drop
        demand = [tables.demand[node] for node in self.nodes]
        # The currents are kept as their conjugates, and so the impedances are too.
        impedance = [line.impedance.conjugate() for line in self.lines]
        voltage = [complex(source * max(1 - drop, 0.5)) for drop in self.drop]
        before = [-1.0, -1.0]
        for _ in range(_MOST_SWEEPS):
            flow = [power / volts for power, volts in zip(demand, voltage)]
            for place in range(count - 1, 0, -1):
                flow[above[place]] += flow[place]
            for place in range(count):
                fall = impedance[place] * flow[place]
                voltage[place] = voltage[above[place]] - fall.conjugate()
            self.current = current = list(map(abs, flow))
            lowest = min(map(abs, voltage))
            loading = max([amps / line.capacity for amps, line in zip(current, self.lines)])
            shares = [loading, (source - lowest) / most_drop]
            excess = max(shares) - 1 + _MARGIN
            moved = max(abs(shares[0] - before[0]), abs(shares[1] - before[1]))
            if moved < max(min(abs(excess), _ROUGH), _EXACT) or lowest < 0.3 * source:
                break
            before = shares
        self.excess, self.at_bay = max(excess, 0.0), flow[0]
        losses = sum([ohms.real * amps * amps for ohms, amps in zip(impedance, current)])
        return tables.loss_price * losses

    def _find_zones(self) -> float:
        """Group the faults by where they are isolated. Return the cost of the time until then."""
        tables, count = self._tables, len(self.nodes)
        self.zone = zone = list(range(count))
        self.fault_km = km = [line.km for line in self.lines]
        self.zone_load, self.is_zone = [0.0] * count, [False] * count
        price, isolates, trips = tables.feeders.feeder_fault_price, tables.isolates, tables.trips
        if all(isolates[link] and not trips[link] for link in self.links):
            return price * sum(km) * self.below[0]
        tripped, load, cost = self.below.copy(), self.load.copy(), 0.0
        for place, (link, parent) in enumerate(zip(self.links, self.above)):
            if not trips[link]:
                tripped[place] = tripped[parent]
            cost += price * km[place] * tripped[place]
            if not isolates[link]:
                zone[place] = top = zone[parent] if place else 0
                self.is_zone[top] |= km[place] > 0
                if place:
                    load[top] += load[place]
                    km[top], km[place] = km[top] + km[place], 0.0
        self.zone_load = [own * is_zone for own, is_zone in zip(load, self.is_zone)]
        return cost
