"""Estimating what a ring costs, and how far it is over its limits, from its sums alone.

A link with the load x on one side, in a ring of the load L, must carry the larger of x and L − x
after a fault. In normal service it carries x − s, where s is the load that the first end supplies.
The losses are least where s is the mean of x by length. So a km costs about a + b (x − s)², and
tables give a and b for each L, with the best type of line for each x.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .problem import RingProblem
from .rings import Sums

_ROWS, _SAMPLES = 2048, 12
# The tables reach this many times the largest load, because a search passes through overloads.
_REACH = 2
# As the voltage falls the currents rise, which adds about this share of the drop to the drop.
_GROWTH = 0.8
# The loads of a ring see, on average, at most this share of the largest drop that is allowed.
_MEAN_DROP = 0.75


class SitePrices(NamedTuple):
    """For each node that is a site, the price of its `load` and of a `bay`, and its `room`.

    That is the load which it can take over from another site after a fault.
    """

    load: np.ndarray
    bay: np.ndarray
    room: np.ndarray


class Estimate(NamedTuple):
    """Each ring's `cost` at the sites' prices, and the load that it has in `excess`.

    Its first end supplies the load `near` in normal service, and a unit of load draws the current
    `per_load`. Moving the open point by the load y costs `stiffness` × y².
    """

    cost: np.ndarray
    excess: np.ndarray
    near: np.ndarray
    per_load: np.ndarray
    stiffness: np.ndarray


class RingCosts:
    """The tables have a row for each least thickness of line, from the thinnest to the thickest.

    `capacity` is the most current of a ring, and `per_km` what a km of a typical one costs.
    """

    def __init__(self, problem: RingProblem) -> None:
        self._problem, feeders = problem, problem.feeders
        types, source = feeders.line_types, feeders.source_voltage
        self._normal_capacity = float(types.capacity.max())
        self.capacity = self._normal_capacity * min(problem.emergency_share, 2)
        self._rows_per_unit = _ROWS / (_REACH * self.capacity)
        load = ((np.arange(_ROWS) + 1) / self._rows_per_unit)[:, None]
        flow = load * (np.arange(_SAMPLES) + 0.5) / (2 * _SAMPLES)
        needed = np.maximum(flow, (load / 2 + flow) / problem.emergency_share)
        cost = types.cost_per_km + types.loss_price * types.impedance_per_km.real * (
            flow[..., None] ** 2
        )
        cost[np.minimum(needed, self._normal_capacity)[..., None] > types.capacity] = np.inf
        drop = (types.impedance_per_km * np.exp(-1j * feeders.tables.angle)).real
        spread = flow**2 - (flow**2).mean(axis=1, keepdims=True)
        rows = []
        for most in _steps_of(drop, types.cost_per_km):
            fits = np.where(drop <= most, cost, np.inf)
            # A thick line may still have a low rating.
            fits = np.where(np.isinf(fits).all(axis=2, keepdims=True), cost, fits)
            least = fits.min(axis=2)
            b = np.maximum((least * spread).sum(axis=1) / (spread**2).sum(axis=1), 0)
            a = least.mean(axis=1) - b * (flow**2).mean(axis=1)
            a += feeders.feeder_fault_price * load[:, 0] / 2
            rows.append((a, b / source**2, drop[fits.argmin(axis=2)].mean(axis=1) / source))
        self._a, self._b, self._drop = np.array(rows).transpose(1, 0, 2).copy()
        self._limits = [
            x * (1 - _GROWTH * min(x / source, 0.5))
            for x in (problem.emergency_drop, feeders.max_drop)
        ]
        self.per_km = float(self._a[0, _ROWS // (2 * _REACH)]) + 1e-9

    def estimate(self, sums: Sums, prices: SitePrices) -> Estimate:
        """Price these rings."""
        problem, load, km = self._problem, sums.load, sums.km + 1e-9
        source, fault_price = problem.feeders.source_voltage, problem.feeders.feeder_fault_price
        mean = np.minimum(np.maximum(sums.moment / km, 0), load)
        variance = np.maximum(sums.square - sums.moment * mean, 0)
        far, per_load = np.maximum(mean, load - mean), 1 / (load + 1e-9)
        drop = self._drop[0][self._row(load)] * per_load
        lowered = np.minimum(drop * (variance + km * far * far), _MEAN_DROP * self._limits[0])
        current = load / (source - lowered * (1 + lowered))
        row = self._row(current)
        b = self._b[0][row]
        cost = self._a[0][row] * km + b * variance
        # The drop on either side of the open point is at most half of km × the deviation of x.
        need = np.maximum(
            km * far / self._limits[0], np.sqrt(km * variance) / (2 * self._limits[1])
        )
        excess = np.maximum(current - self.capacity, 0) + sums.strays * self.capacity
        if len(low := np.flatnonzero(need * self._drop[0][row] > 1)):
            extra, over = self._thickening(row[low], km[low], variance[low], need[low])
            cost[low] += extra
            excess[low] += over * load[low]

        stiffness = (b + 2 * fault_price * per_load) * km + 1e-9
        first, last = prices.load[sums.start], prices.load[sums.end]
        near = np.maximum(mean - (first - last) / (2 * stiffness), 0)
        most = self._normal_capacity * source
        near = np.minimum(np.maximum(near, load - most), np.minimum(load, most))
        cost += stiffness * (near - mean) ** 2 + (first - last) * near + last * load
        cost += sums.fixed + (sums.points > 0) * (
            problem.tie_cost + prices.bay[sums.start] + prices.bay[sums.end]
        )
        taken_over = np.maximum(
            current - near - prices.room[sums.start], current - load + near - prices.room[sums.end]
        )
        excess += np.maximum(taken_over, 0) * (sums.start != sums.end)
        in_service = 1 / (source - np.minimum(drop * variance, _MEAN_DROP * self._limits[1]))
        return Estimate(cost, excess, near, in_service, stiffness)

    def _row(self, current: np.ndarray) -> np.ndarray:
        return np.minimum((current * self._rows_per_unit).astype(np.intp), _ROWS - 1)

    def _thickening(
        self, row: np.ndarray, km: np.ndarray, variance: np.ndarray, need: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return what thicker lines cost, and the share by which the thickest still fall short."""
        cost, over = (
            self._a[:, row] * km + self._b[:, row] * variance,
            self._drop[:, row] * need - 1,
        )
        share = np.minimum(np.maximum(over[:-1] / np.maximum(over[:-1] - over[1:], 1e-12), 0), 1)
        return (share * (cost[1:] - cost[:-1])).sum(axis=0), np.maximum(over[-1], 0)


def _steps_of(drop: np.ndarray, cost: np.ndarray) -> list[float]:
    """Return the drops per km that are worth paying for, starting with one that allows any type."""
    steps = [float(drop.max())]
    for value in drop[np.lexsort((drop, cost))].tolist():
        if value < steps[-1]:
            steps.append(value)
    return steps
