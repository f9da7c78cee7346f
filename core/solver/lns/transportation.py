"""What a V would cost if loads could be split between sites. It scores V without building W.

Each open site charges a price for its capacity, and each load goes where cost plus charge is least.
Any prices give a value that is not too high. Newton's method finds good ones, on a version in which
loads spread softly over their cheap sites, ever less softly at each step.

Split loads fill a site to the brim, which whole loads do only by detours. So the last part of each
site's capacity is charged for crowding, ever more steeply from its `knee` on.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

import numpy as np

from ..problem import Problem

# As shares of a typical cost per unit of load.
_SOFTNESS = (0.14, 0.09, 0.06, 0.04, 0.03, 0.02)
# A step moves a price by about this many times the softness at most.
_STRIDE = 8
_NEVER = 1e30
# Crowding begins this share of a mean load below a site's limit, and counts in full at a site that
# holds so few loads. Larger sites have more ways to fill up.
_SNUG, _FEW_LOADS = 0.6, 6


@dataclass(frozen=True)
class _Batch:
    """The open sites of each V that is still in the race, padded with a site that takes nothing."""

    row: np.ndarray
    site: np.ndarray
    rate: np.ndarray
    usage: np.ndarray
    fixed: np.ndarray
    linear: np.ndarray
    quadratic: np.ndarray
    low: np.ndarray
    high: np.ndarray
    knee: np.ndarray
    steepness: np.ndarray

    def __getitem__(self, rows: np.ndarray) -> _Batch:
        return _Batch(*(table[rows] for table in vars(self).values()))


class TransportationRelaxation:
    """`crowding_rate` is the charge for a unit of load at the very limit of a site."""

    def __init__(self, problem: Problem, typical_rate: float, crowding_rate: float) -> None:
        self._problem, self._typical_rate = problem, typical_rate
        self._size = problem.weight.min(axis=0)
        # By unit of load, and in single precision, which halves the time.
        self._rate = _padded(problem.cost / self._size, _NEVER).astype(np.float32)
        self._usage = _padded(problem.weight / self._size, 1).astype(np.float32)
        snug = _SNUG * self._size.mean()
        few = _FEW_LOADS / np.maximum(problem.max_load / self._size.mean(), 1)
        crowding = np.maximum(problem.max_load - snug, 0), few * crowding_rate / snug
        self._options = [_padded(table, 0) for table in (*problem.option_tables, *crowding)]

    def score(
        self,
        options: np.ndarray,
        prices: np.ndarray,
        limit: float,
        check_stop: Callable[[], None] = lambda: None,
    ) -> tuple[np.ndarray, np.ndarray]:
        """The value of each row of V, and its site prices. Work on a row ends above `limit`."""
        batch = self._batch(options)
        values, best_prices = np.full(len(options), -np.inf), np.hstack([prices, prices[:, :1]])
        price = _lowered(batch, np.take_along_axis(best_prices, batch.site, axis=1))
        for softness in (*_SOFTNESS, 0):
            check_stop()
            charged = batch.usage * price.astype(np.float32)[:, :, None]
            charged += batch.rate
            least = charged.min(axis=1)
            value = (least * self._size).sum(axis=1) + _site_values(batch, price)
            values[batch.row] = np.maximum(values[batch.row], value)
            best_prices[batch.row[:, None], batch.site] = price
            racing = value < limit
            if not softness or not racing.any():
                break
            charged -= least[:, None]
            if not racing.all():
                batch, price, charged = batch[racing], price[racing], charged[racing]
            price = self._newton_step(batch, price, charged, softness * self._typical_rate)
        return values, best_prices[:, :-1]

    def _batch(self, options: np.ndarray) -> _Batch:
        problem, row = self._problem, np.arange(len(options))
        closed = problem.chosen(problem.max_load, options) == 0
        site = np.argsort(closed, axis=1, kind="stable")[:, : max((~closed).sum(axis=1).max(), 1)]
        option = options[row[:, None], site]
        site = np.where(closed[row[:, None], site], problem.sites, site)
        figures = (table[site, option] for table in self._options)
        return _Batch(row, site, self._rate[site], self._usage[site], *figures)

    def _newton_step(
        self, batch: _Batch, price: np.ndarray, regret: np.ndarray, softness: float
    ) -> np.ndarray:
        regret *= np.float32(-1 / softness)
        share = np.exp(np.maximum(regret, -25, out=regret), out=regret)
        share /= share.sum(axis=1, keepdims=True)
        sent = share * self._size.astype(np.float32)
        load = np.einsum("bsl,bsl->bs", sent, batch.usage)
        # slope[b, s, t]: the load that site s loses when the price of site t rises by 1.
        slope = (sent @ share.transpose(0, 2, 1)).astype(float) / -softness
        each = np.arange(slope.shape[1])
        slope[:, each, each] -= slope.sum(axis=2)

        # Each site ends up full, at its least load, or between them at its marginal cost. Which of
        # these it is, is judged by `alone`: its load if no other price moved.
        doubled = np.maximum(2 * batch.quadratic, 1e-3 * softness / (batch.high + 1e-9))
        damping = np.abs(load - _best_load(batch, price)) + 0.01 * self._size.mean()
        own = slope[:, each, each] + damping / (_STRIDE * softness)
        margin = price - batch.linear
        steepness = batch.steepness * (load + own * margin > batch.knee * (1 + own * doubled))
        margin, doubled = margin + steepness * batch.knee, doubled + steepness
        wanted, alone = margin / doubled, (load + own * margin) / (1 + own * doubled)
        between = (batch.low < alone) & (alone < batch.high)
        surplus = load - np.where(between, wanted, np.clip(alone, batch.low, batch.high))
        slope[:, each, each] = own + between / doubled
        price = price + np.linalg.solve(slope, surplus[:, :, None])[:, :, 0]
        return np.where(batch.low > 0, price, np.maximum(price, batch.linear))


def _lowered(batch: _Batch, price: np.ndarray) -> np.ndarray:
    """Prices lowered together until some site no longer wants to be full. Newton is slow at it."""
    crowding = batch.steepness * (batch.high - batch.knee)
    excess = price - (batch.linear + 2 * batch.quadratic * batch.high + crowding)
    least = excess.min(axis=1, where=batch.high > 0, initial=_NEVER, keepdims=True)
    return price - np.maximum(least, 0)


def _site_values(batch: _Batch, price: np.ndarray) -> np.ndarray:
    """The sites' least cost, less what they earn at these prices."""
    load = _best_load(batch, price)
    crowding = batch.steepness / 2 * np.maximum(load - batch.knee, 0) ** 2
    running = (batch.linear - price + batch.quadratic * load) * load
    return (batch.fixed + running + crowding).sum(axis=1)


def _best_load(batch: _Batch, price: np.ndarray) -> np.ndarray:
    margin, doubled = price - batch.linear, 2 * batch.quadratic + 1 / _NEVER
    crowded = (margin + batch.steepness * batch.knee) / (doubled + batch.steepness)
    return np.minimum(np.maximum(np.minimum(margin / doubled, crowded), batch.low), batch.high)


def _padded(table: np.ndarray, value: float) -> np.ndarray:
    return np.vstack([table, np.full(table.shape[1], value)])
