"""The types of line that may be built, and tables of the best one for each current."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

_TABLE_ROWS, _SAMPLES = 4096, 50
# The tables reach this many times the largest capacity, because a search passes through overloads.
_TABLE_REACH = 2
# These quantiles of all the ways to buy a smaller voltage drop are the prices that are tabled.
_DROP_PRICE_QUANTILES = (0.08, 0.25, 0.5, 0.8)


@dataclass(frozen=True)
class LineTypes:
    """Each type's `capacity`, `cost_per_km`, and complex `impedance_per_km`.

    `loss_price` is the cost of one unit of real power that is lost at the peak.
    """

    capacity: np.ndarray
    cost_per_km: np.ndarray
    impedance_per_km: np.ndarray
    loss_price: float

    def costs_per_km(self, current: np.ndarray) -> np.ndarray:
        """Return the cost of building and losses, with a row for each current and a column for
        each type. It is infinite for a type that is too small, unless no larger one exists.
        """
        current = current[:, None]
        cost = self.cost_per_km + self.loss_price * self.impedance_per_km.real * current**2
        return np.where(np.minimum(current, self.capacity.max()) <= self.capacity, cost, np.inf)


class Parabola(NamedTuple):
    """A km of line costs about a constant, plus `slope` × current, plus `curvature` × current²."""

    slope: float
    curvature: float


class LineTables:
    """The cost and the impedance of a km of line, by its current.

    The first row of `cost`, `impedance` and `drop` is for the cheapest type. The later rows put
    ever higher prices on the voltage drop, and the last has the least drop that is possible.
    `drop` is the part of the impedance that lowers the voltage at the phase `angle` of the loads.
    `fault_price` is the cost of a km's faults for each unit of load that waits for the repair.
    Any `replacing_prices` are those at which existing lines are replaced for a smaller drop.
    """

    def __init__(
        self,
        types: LineTypes,
        angle: float,
        fault_price: float,
        replacing_prices: np.ndarray | None = None,
    ) -> None:
        self.capacity, self.angle = float(types.capacity.max()), angle
        self._least_curvature = -np.inf
        self._rows_per_unit = _TABLE_ROWS / (_TABLE_REACH * self.capacity)
        self.current = current = (np.arange(_TABLE_ROWS) + 0.5) / self._rows_per_unit
        cost = types.costs_per_km(current)
        drop = (types.impedance_per_km * np.exp(-1j * angle)).real

        saved = (drop[cost.argmin(axis=1), None] - drop) * current[:, None]
        extra = cost - cost.min(axis=1, keepdims=True)
        helps = (saved > 0) & np.isfinite(cost) & (current < self.capacity)[:, None]
        prices = extra[helps] / saved[helps]
        if helps.any():
            prices = np.append(np.quantile(prices, _DROP_PRICE_QUANTILES), 2 * prices.max() + 1)
        if replacing_prices is not None:
            # Existing lines are measured against this curvature, so it cannot be 0.
            self._least_curvature = types.loss_price * types.impedance_per_km.real.min() / 2 + 1e-9
            if len(replacing_prices):
                lower = prices[prices < replacing_prices[0] / 2][:2]
                highest = max(prices.max(initial=0), 100 * replacing_prices[-1])
                prices = np.concatenate([lower, replacing_prices, [highest]])
        self.prices = np.append(0, prices)
        kinds = [(cost + x * drop * current[:, None]).argmin(axis=1) for x in self.prices]
        self.cost = np.take_along_axis(cost.T, np.array(kinds), axis=0) + fault_price * current
        self.impedance, self.drop = types.impedance_per_km[np.array(kinds)], drop[np.array(kinds)]

    def row(self, current: np.ndarray) -> np.ndarray:
        """Return where each current stands in the tables."""
        return np.minimum((current * self._rows_per_unit).astype(np.intp), _TABLE_ROWS - 1)

    def cost_per_km(self, current: np.ndarray) -> np.ndarray:
        """Return the cost of the cheapest type for each current."""
        return self.cost[0].take((current * self._rows_per_unit).astype(np.intp), mode="clip")

    def parabola(self, currents: np.ndarray) -> Parabola:
        """Fit the cost of a km, half to the `currents` that lines carry and half to their range."""
        currents = np.sort(np.minimum(currents, self.capacity))
        samples = currents[:: len(currents) // _SAMPLES + 1]
        samples = np.append(samples, np.linspace(0, currents[-1], _SAMPLES))
        powers = np.vander(samples, 3)
        curvature, slope, _ = np.linalg.lstsq(powers, self.cost_per_km(samples), rcond=None)[0]
        missing = max(self._least_curvature - curvature, 0)
        return Parabola(float(slope - missing * currents[-1]), float(curvature + missing))
