"""The transportation relaxation: what given capacities would cost if loads could be split.

It values a choice of capacity levels without building an assignment, and it is solved through its
dual. Each open site has a dual price for its capacity, and each load goes to the site where its
cost plus that charge is least. Any duals give a value that is not above the optimum. Newton's
method finds good ones on a smoothed problem, in which a load spreads over its cheap sites by a
softmin whose temperature falls at each step.

Split loads can fill a site completely, which whole loads do only by costly detours. So a quadratic
congestion penalty is charged on the last part of each site's capacity.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

import numpy as np

from ..options import SiteOptions
from ..problem import Problem

# The temperature of each Newton step, as a share of a typical cost for each unit of load.
_TEMPERATURES = (0.14, 0.09, 0.06, 0.04, 0.03, 0.02)
# Damping keeps the change of a dual in one step within about this many temperatures.
_LONGEST_STEP = 8
# Stands for infinity where infinity itself would give NaN.
_HUGE = 1e30
# Congestion begins this many mean loads below a site's limit.
_CONGESTED_LOADS = 0.6
# The penalty counts in full at a site that holds this many loads. It is less at larger sites, which
# have more ways to fill up.
_REFERENCE_LOADS = 6


@dataclass(frozen=True)
class _Batch:
    """The choices of levels that are still below the cutoff, with one in each row.

    A row lists its open sites, and is padded with a dummy site that takes nothing. `unit_cost` and
    `unit_use` are by row, site and load: the cost and the capacity use for each unit of that load.
    Above `congestion_start` the marginal cost of a site's load rises at `congestion_slope`.
    """

    row: np.ndarray
    site: np.ndarray
    unit_cost: np.ndarray
    unit_use: np.ndarray
    options: SiteOptions
    congestion_start: np.ndarray
    congestion_slope: np.ndarray

    def __getitem__(self, rows: np.ndarray) -> _Batch:
        return _Batch(*(values[rows] for values in vars(self).values()))


class TransportationRelaxation:
    """The relaxation of a presolved problem.

    `unit_cost` is a typical assignment cost for each unit of load, and scales the temperatures.
    `congestion_penalty` is the marginal charge for a unit of load at the very limit of a site of
    the reference size.
    """

    def __init__(self, problem: Problem, unit_cost: float, congestion_penalty: float) -> None:
        self._problem, self._typical_unit_cost = problem, unit_cost
        self._size = problem.load_sizes()
        # Single precision halves the time.
        self._unit_cost = _with_dummy_site(problem.cost / self._size, _HUGE).astype(np.float32)
        self._unit_use = _with_dummy_site(problem.capacity_use / self._size, 1).astype(np.float32)
        self._options = problem.options.map(_with_dummy_site)
        max_load, congested = problem.options.max_load, _CONGESTED_LOADS * self._size.mean()
        weight = _REFERENCE_LOADS / np.maximum(max_load / self._size.mean(), 1)
        self._congestion_start = _with_dummy_site(np.maximum(max_load - congested, 0))
        self._congestion_slope = _with_dummy_site(weight * congestion_penalty / congested)

    def solve(
        self,
        levels: np.ndarray,
        first_duals: np.ndarray,
        cutoff: float,
        check_stop: Callable[[], None] = lambda: None,
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the value and the sites' duals for each row of `levels`.

        A value only rises as the duals improve, so work on a row ends once it reaches `cutoff`.
        """
        batch = self._batch(levels)
        values = np.full(len(levels), -np.inf)
        all_duals = np.hstack([first_duals, first_duals[:, :1]])  # The last is the dummy site's.
        duals = _lowered_together(batch, np.take_along_axis(all_duals, batch.site, axis=1))
        for temperature in (*_TEMPERATURES, 0):
            check_stop()
            charged = batch.unit_use * duals.astype(np.float32)[:, :, None]
            charged += batch.unit_cost
            least = charged.min(axis=1)
            value = (least * self._size).sum(axis=1) + _site_terms(batch, duals)
            values[batch.row] = np.maximum(values[batch.row], value)
            all_duals[batch.row[:, None], batch.site] = duals
            is_below = value < cutoff
            if not temperature or not is_below.any():
                break
            charged -= least[:, None]
            if not is_below.all():
                batch, duals, charged = batch[is_below], duals[is_below], charged[is_below]
            duals = self._newton_step(batch, duals, charged, temperature * self._typical_unit_cost)
        return values, all_duals[:, :-1]

    def _batch(self, levels: np.ndarray) -> _Batch:
        row, closed = np.arange(len(levels)), self._problem.capacities(levels) == 0
        site = np.argsort(closed, axis=1, kind="stable")[:, : max((~closed).sum(axis=1).max(), 1)]
        level = levels[row[:, None], site]
        site = np.where(closed[row[:, None], site], self._problem.sites, site)
        return _Batch(
            row,
            site,
            self._unit_cost[site],
            self._unit_use[site],
            self._options[site, level],
            self._congestion_start[site, level],
            self._congestion_slope[site, level],
        )

    def _newton_step(
        self, batch: _Batch, duals: np.ndarray, regret: np.ndarray, temperature: float
    ) -> np.ndarray:
        """Move the duals so that the load each site attracts comes closer to the load it wants.

        `regret` is how much more each site charges a load than its best site does. It is
        overwritten.
        """
        options = batch.options
        regret *= np.float32(-1 / temperature)
        share = np.exp(np.maximum(regret, -25, out=regret), out=regret)
        share /= share.sum(axis=1, keepdims=True)
        flow = share * self._size.astype(np.float32)
        attracted = np.einsum("bsl,bsl->bs", flow, batch.unit_use)
        # jacobian[b, s, t] is the load that site s loses when the dual of site t rises by 1.
        jacobian = (flow @ share.transpose(0, 2, 1)).astype(float) / -temperature
        each = np.arange(jacobian.shape[1])
        jacobian[:, each, each] -= jacobian.sum(axis=2)
        damping = np.abs(attracted - _wanted_load(batch, duals)) + 0.01 * self._size.mean()
        diagonal = jacobian[:, each, each] + damping / (_LONGEST_STEP * temperature)

        # A site ends up full, or at its least load, or between the two where its marginal cost
        # equals its dual. Which of these holds is judged by `alone`: its load if only its own dual
        # moved.
        slope = np.maximum(
            2 * options.quadratic_cost, 1e-3 * temperature / (options.max_load + 1e-9)
        )
        margin = duals - options.linear_cost
        is_congested = attracted + diagonal * margin > batch.congestion_start * (
            1 + diagonal * slope
        )
        congestion_slope = batch.congestion_slope * is_congested
        margin, slope = margin + congestion_slope * batch.congestion_start, slope + congestion_slope
        alone = (attracted + diagonal * margin) / (1 + diagonal * slope)
        is_between = (options.min_load < alone) & (alone < options.max_load)
        at_limit = np.clip(alone, options.min_load, options.max_load)
        surplus = attracted - np.where(is_between, margin / slope, at_limit)
        jacobian[:, each, each] = diagonal + is_between / slope
        duals = duals + np.linalg.solve(jacobian, surplus[:, :, None])[:, :, 0]
        # Only a site with a least load has a reason to offer its capacity below its linear cost.
        return np.where(options.min_load > 0, duals, np.maximum(duals, options.linear_cost))


def _lowered_together(batch: _Batch, duals: np.ndarray) -> np.ndarray:
    """Lower all of a row's duals until some site no longer wants to be full.

    No load moves when all duals change alike, so Newton's method would be slow to do this.
    """
    options = batch.options
    congestion = batch.congestion_slope * (options.max_load - batch.congestion_start)
    when_full = options.linear_cost + 2 * options.quadratic_cost * options.max_load + congestion
    excess = (duals - when_full).min(
        axis=1, where=options.max_load > 0, initial=_HUGE, keepdims=True
    )
    return duals - np.maximum(excess, 0)


def _site_terms(batch: _Batch, duals: np.ndarray) -> np.ndarray:
    """Return the sites' part of the dual function: their least cost, less what they are paid."""
    options, load = batch.options, _wanted_load(batch, duals)
    congestion = batch.congestion_slope / 2 * np.maximum(load - batch.congestion_start, 0) ** 2
    running = (options.linear_cost - duals + options.quadratic_cost * load) * load
    return (options.fixed_cost + running + congestion).sum(axis=1)


def _wanted_load(batch: _Batch, duals: np.ndarray) -> np.ndarray:
    """Return the load at which each site's marginal cost equals its dual, within its limits."""
    options = batch.options
    margin, slope = duals - options.linear_cost, 2 * options.quadratic_cost + 1 / _HUGE
    if_congested = (margin + batch.congestion_slope * batch.congestion_start) / (
        slope + batch.congestion_slope
    )
    load = np.minimum(margin / slope, if_congested)
    return np.minimum(np.maximum(load, options.min_load), options.max_load)


def _with_dummy_site(by_site: np.ndarray, value: float = 0) -> np.ndarray:
    return np.vstack([by_site, np.full(by_site.shape[1], value)])
