"""ASSA, the paper's heuristic for approximate substation service areas (equations 10 to 14).

The paper is that of Mazhari, Monsef and Romero, which the README cites. ASSA is a regret heuristic.
At each step it connects the load that would lose most if its cheapest site filled up. Several
configurations, each a choice of every site's capacity, are solved side by side, because a step
costs numpy little more for many than for one.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Callable, NamedTuple

import numpy as np

from .problem import ROUNDING, Problem

# The paper's σ. In a load's priority the k-th gap between its sorted costs weighs 10^(−σ(k − 1)).
SIGMA = 3
# The sixth gap would be lost in the rounding of the first.
_GAPS = 5
_EPSILON = 1e-12
# A batch holds at most this many costs, to limit the memory.
_BATCH_CELLS = 4_000_000


class Step(NamedTuple):
    """One step for each configuration: every load's priority, and the connection that was made.

    A load that is already supplied has the priority −1. If no site has room, `site` is −1.
    """

    priorities: np.ndarray
    load: np.ndarray
    site: np.ndarray


def assa(
    problem: Problem, configurations: np.ndarray, check_stop: Callable[[], None] = lambda: None
) -> np.ndarray:
    """Return an assignment of the loads to sites for each row of `configurations`.

    A load that fits nowhere goes to its cheapest site, whether that is open or not.
    """
    size = max(1, _BATCH_CELLS // problem.cost.size)
    batches = (
        configurations[start : start + size] for start in range(0, len(configurations), size)
    )
    assignments = np.vstack([_assign_batch(problem, batch, check_stop) for batch in batches])
    return np.where(assignments >= 0, assignments, problem.cost.argmin(axis=0))


def assa_steps(cost: np.ndarray, capacity_use: np.ndarray, capacity: np.ndarray) -> Iterator[Step]:
    """Connect one load in each configuration at a time, and yield each such step.

    `cost` is by configuration, load and site. `capacity_use` is by load and site, and `capacity` is
    by configuration and site.
    """
    configurations, loads, _ = cost.shape
    each, room = np.arange(configurations), capacity * (1 + ROUNDING)
    available_cost = np.where(capacity_use <= room[:, None, :], cost, np.inf)
    gaps, cheapest, last_counted = _rank_sites(available_cost)
    supplied = np.zeros((configurations, loads), dtype=bool)
    gap_weights = 10.0 ** (-SIGMA * np.arange(_GAPS))
    ones = np.ones(loads)
    for _ in range(loads):
        # Each gap counts as its share of that gap's sum over all the waiting loads (14).
        shares = gap_weights / (ones @ gaps + _EPSILON)
        priorities = (gaps @ shares[:, :, None])[:, :, 0]
        priorities[supplied] = -1
        load = priorities.argmax(axis=1)
        site = cheapest[each, load]
        yield Step(priorities, load, site)

        supplied[each, load], gaps[each, load] = True, 0
        room[each, site] -= np.where(site >= 0, capacity_use[load, site], 0)
        # Loads that no longer fit into that site lose it. Only those that counted it are ranked
        # anew.
        site_cost = available_cost[each, :, site]
        lost = (room[each, site, None] < capacity_use[:, site].T) & (site_cost < np.inf) & ~supplied
        if lost.any():
            available_cost[each, :, site] = np.where(lost, np.inf, site_cost)
            stale = np.nonzero(lost & (site_cost <= last_counted))
            gaps[stale], cheapest[stale], last_counted[stale] = _rank_sites(available_cost[stale])


def _rank_sites(cost: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return each load's gaps between sorted costs (13), its best site, and its last cost used."""
    ranked = np.full((*cost.shape[:-1], _GAPS + 1), np.inf)
    ranked[..., : cost.shape[-1]] = np.sort(cost, axis=-1)[..., : _GAPS + 1]
    present = ranked < np.inf
    gaps = np.diff(np.where(present, ranked, 0), axis=-1) * present[..., 1:]
    # A load with one site left has that cost as its first gap, as the paper's Table I requires.
    gaps[..., 0] += np.where(present[..., 0] & ~present[..., 1], ranked[..., 0], 0)
    return gaps, np.where(present[..., 0], cost.argmin(axis=-1), -1), ranked[..., -1]


def _assign_batch(
    problem: Problem, configurations: np.ndarray, check_stop: Callable[[], None]
) -> np.ndarray:
    options = problem.options[np.arange(problem.sites), configurations]
    capacity_use = problem.capacity_use.T
    supply_cost = (  # (10)
        problem.cost.T
        + options.linear_cost[:, None] * problem.demand_at_risk.T
        + options.quadratic_cost[:, None] * capacity_use**2
    )
    assignments = np.empty((len(configurations), problem.loads), dtype=int)
    each = np.arange(len(configurations))
    for step in assa_steps(supply_cost, capacity_use, options.max_load):
        assignments[each, step.load] = step.site
        check_stop()
    return assignments
