"""Choosing the type of each line in finished rings, within the limits of AC power flows.

A ring has three states that matter: normal service, and the supply of all of it from either end.
Any other fault asks less of every line. Each line starts with the cheapest type for its currents.
While a ring's voltage is too low, the line that lifts it for the least money gets a larger type.
"""

from __future__ import annotations

import numpy as np

from ..feeders.forest import Forest
from ..feeders.sizing import with_best_changes
from ..feeders.state import ac_voltages
from .problem import ON_RING, RingProblem
from .rings import Rings

_STATES, _SWEEPS = 3, 10
# The limits are met by at least this share, which covers the error of those sweeps.
_MARGIN = 1e-6


class SizedRings:
    """Rings that are open after the places `opened`, and spurs that hang from `spur_parent`.

    The lines are the one after each place of the rings, and then the one above each spur's point.

    Attributes:
        parent, line: For each state and point, the node and the line above it.
        ring: The ring of each point.
        kind, cost: Each line's type, and its cost with its losses.
        current: For each state and point, the complex current above it.
    """

    def __init__(
        self, problem: RingProblem, rings: Rings, opened: np.ndarray, spur_parent: np.ndarray
    ) -> None:
        self._problem, feeders, count = problem, problem.feeders, problem.feeders.points
        spurs, place = np.flatnonzero(spur_parent != ON_RING), rings.place[:count]
        self.ring = rings.ring[place[_ring_points(spur_parent)]]
        from_start = np.array([place <= opened[self.ring], place >= 0, place < 0])
        self.line = place - from_start
        self.parent = rings.node[np.where(from_start, place - 1, place + 1)]
        self.line[:, spurs] = len(rings.nodes) + np.arange(len(spurs))
        self.parent[:, spurs] = spur_parent[spurs]
        links = rings.points.links
        self.link = np.append(
            rings.link[: len(rings.nodes)], links.between(spurs, spur_parent[spurs])
        )
        self.km = links.km[self.link]
        self._ring_of_line = np.append(rings.ring[: len(rings.nodes)], self.ring[spurs])
        self._rings = len(rings.sizes)

        # The states lie side by side in one forest, under one root.
        copies = self.parent + count * np.arange(_STATES)[:, None]
        root = _STATES * count
        self.forest = Forest(np.append(np.where(self.parent < count, copies, root), root + 1))
        self._demand = np.append(np.tile(feeders.demand, _STATES), 0)
        self._max_drop = np.array([feeders.max_drop, *[problem.emergency_drop] * 2])[:, None]
        self._share = np.array([1, *[problem.emergency_share] * 2])[:, None]
        self._types, self._lines = feeders.line_types, np.arange(len(self.km))
        self._is_spent = np.zeros((len(self.km), len(self._types.capacity)), dtype=bool)
        self._set_types(np.full(len(self.km), self._types.capacity.argmax()))
        self._set_types(self._costs.argmin(axis=1))
        while self._upsize():
            pass
        self.cost = self._prices[self._lines, self.kind]

    @property
    def excess(self) -> np.ndarray:
        """The share by which each ring is over its limits, if it is."""
        capacity = self._types.capacity[self.kind[self.line]] * self._share
        over = np.maximum(np.abs(self.current) / capacity - 1, self._low / self._max_drop - _MARGIN)
        excess = np.zeros(self._rings)
        np.maximum.at(excess, self.ring, over.max(axis=0))
        return excess

    def _set_types(self, kind: np.ndarray) -> None:
        """Give the lines these types, and run the power flows."""
        types, source, line = self._types, self._problem.feeders.source_voltage, self.line
        ohms = np.append(types.impedance_per_km[kind[line]] * self.km[line], 0)
        voltage = ac_voltages(self.forest, ohms, self._demand, source, _SWEEPS)
        current = self.forest.subtree_sums((self._demand / voltage).conjugate())
        self.kind, self.current = kind, current[:-1].reshape(_STATES, -1)
        voltage = voltage[:-1].reshape(_STATES, -1)
        self._low = source - np.abs(voltage) - self._max_drop * (1 - _MARGIN)
        turned = self.current * np.abs(voltage) / voltage * self.km[line]
        drop = (turned[..., None] * types.impedance_per_km).real
        self._lift = np.take_along_axis(drop, kind[line][..., None], axis=2) - drop

        needed, normal = np.zeros((_STATES, len(kind))), np.zeros(len(kind))
        np.put_along_axis(needed, line, np.abs(self.current) / self._share * (1 + _MARGIN), axis=1)
        normal[line[0]] = np.abs(self.current[0])
        losses = types.loss_price * types.impedance_per_km.real * normal[:, None] ** 2
        # A line of no length still needs a type that carries its current.
        self._prices = (types.cost_per_km + losses) * (self.km[:, None] + 1e-9)
        fits = np.minimum(needed.max(axis=0), types.capacity.max())[:, None] <= types.capacity
        self._costs = np.where(fits, self._prices, np.inf)

    def _upsize(self) -> bool:
        """Take a step towards the limits in each ring that breaks one. Return whether any did."""
        own, kind = (self._lines, self.kind), self.kind
        if (is_too_small := np.isinf(self._costs[own])).any():
            self._is_spent[own] |= is_too_small
            left = np.where(self._is_spent, np.inf, self._costs)
            largest = self._types.capacity.argmax()
            cheapest = np.where(np.isinf(left.min(axis=1)), largest, left.argmin(axis=1))
            self._set_types(np.where(is_too_small, cheapest, kind))
            return True
        low = self._low
        if low.max() <= 0:
            return False
        lift = self._of_lines(np.minimum(self._lift, self._worst_below(low).clip(0)[..., None]))
        extra = np.maximum(self._costs - self._costs[own][:, None], 1e-9)
        merit = np.where((lift > 1e-12) & ~self._is_spent, lift / extra, 0)
        changed = with_best_changes(kind, merit, self._ring_of_line)
        if (is_changed := changed != kind).any():
            self._is_spent[own] |= is_changed
            self._set_types(changed)
        return bool(is_changed.any())

    def _worst_below(self, values: np.ndarray) -> np.ndarray:
        return self.forest.subtree_maxima(np.append(values, 0))[:-1].reshape(_STATES, -1)

    def _of_lines(self, values: np.ndarray) -> np.ndarray:
        """Sum a figure of each state, point and type over the states, by line and type."""
        sums = np.zeros(self._is_spent.shape)
        for line, own in zip(self.line, values):
            sums[line] += own
        return sums


def _ring_points(spur_parent: np.ndarray) -> np.ndarray:
    """Return the point of a ring from which each point hangs, or the point itself."""
    top = np.where(spur_parent == ON_RING, np.arange(len(spur_parent)), spur_parent)
    for _ in range(len(top).bit_length()):
        top = top[top]
    return top
