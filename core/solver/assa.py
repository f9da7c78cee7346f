"""ASSA, the paper's heuristic for service areas: equations 10 to 14.

It connects first the load that would lose most by waiting. Several sets of substations are solved
side by side, because a step costs numpy little more for many than for one.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Callable, NamedTuple

import numpy as np

from .problem import ROUNDING, Problem

SIGMA = 3
# The k-th gap weighs 10^(−σ(k − 1)), so the sixth is lost in the rounding of the first.
_GAPS = 5
_EPSILON = 1e-12
_BATCH_CELLS = 4_000_000


class Step(NamedTuple):
    """For each instance: every load's priority (−1 once supplied), and the connection made."""

    priorities: np.ndarray
    load: np.ndarray
    site: np.ndarray


def assa_steps(cost: np.ndarray, weight: np.ndarray, room: np.ndarray) -> Iterator[Step]:
    """Connect one load of each instance at a time. A stranded load gets the site −1.

    `cost` is by instance, load and site; `weight` by load and site; `room` by instance and site.
    """
    instances, loads, _ = cost.shape
    each, room = np.arange(instances), room * (1 + ROUNDING)
    open_cost = np.where(weight <= room[:, None, :], cost, np.inf)
    gaps, cheapest, horizon = _rank(open_cost)
    supplied = np.zeros((instances, loads), dtype=bool)
    importance = 10.0 ** (-SIGMA * np.arange(_GAPS))
    ones = np.ones(loads)
    for _ in range(loads):
        shares = importance / (ones @ gaps + _EPSILON)
        priorities = (gaps @ shares[:, :, None])[:, :, 0]  # (14)
        priorities[supplied] = -1
        load = priorities.argmax(axis=1)
        site = cheapest[each, load]
        yield Step(priorities, load, site)
        supplied[each, load], gaps[each, load] = True, 0
        room[each, site] -= np.where(site >= 0, weight[load, site], 0)
        column = open_cost[each, :, site]
        closed = (room[each, site, None] < weight[:, site].T) & (column < np.inf) & ~supplied
        if closed.any():
            open_cost[each, :, site] = np.where(closed, np.inf, column)
            stale = np.nonzero(closed & (column <= horizon))
            gaps[stale], cheapest[stale], horizon[stale] = _rank(open_cost[stale])


def _rank(cost: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The gaps between a load's sorted costs (13), its cheapest site, and the last cost counted."""
    ranked = np.full((*cost.shape[:-1], _GAPS + 1), np.inf)
    ranked[..., : cost.shape[-1]] = np.sort(cost, axis=-1)[..., : _GAPS + 1]
    present = ranked < np.inf
    gaps = np.diff(np.where(present, ranked, 0), axis=-1) * present[..., 1:]
    # A load with one substation left has that cost as its first gap, as Table I requires.
    gaps[..., 0] += np.where(present[..., 0] & ~present[..., 1], ranked[..., 0], 0)
    return gaps, np.where(present[..., 0], cost.argmin(axis=-1), -1), ranked[..., -1]


def assa(
    problem: Problem, options: np.ndarray, check_stop: Callable[[], None] = lambda: None
) -> np.ndarray:
    """W for each row of V. A stranded load goes to its cheapest site, open or not."""
    size = max(1, _BATCH_CELLS // problem.cost.size)
    batches = (options[start : start + size] for start in range(0, len(options), size))
    suppliers = np.vstack([_assa_batch(problem, batch, check_stop) for batch in batches])
    return np.where(suppliers >= 0, suppliers, problem.cost.argmin(axis=0))


def _assa_batch(
    problem: Problem, options: np.ndarray, check_stop: Callable[[], None]
) -> np.ndarray:
    room = problem.chosen(problem.max_load, options)
    per_exposure = problem.chosen(problem.per_exposure, options)[:, None]
    per_load_squared = problem.chosen(problem.per_load_squared, options)[:, None]
    weight = problem.weight.T
    cost = problem.cost.T + per_exposure * problem.exposure.T + per_load_squared * weight**2  # (10)
    suppliers, each = np.empty((len(options), problem.loads), dtype=int), np.arange(len(options))
    for step in assa_steps(cost, weight, room):
        suppliers[each, step.load] = step.site
        check_stop()
    return suppliers
