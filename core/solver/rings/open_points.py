"""Choosing the link at which each ring is open, which also decides the load of each site."""

from __future__ import annotations

import numpy as np

from .costs import Estimate, SitePrices
from .problem import RingProblem
from .rings import Rings, running_total
from .site_limits import SiteLimits

# The sites' limits are given up after their weights have been doubled so many times.
_MOST_DOUBLINGS = 60


def open_places(
    problem: RingProblem, rings: Rings, estimate: Estimate, limits: SiteLimits, prices: SitePrices
) -> np.ndarray:
    """Return, for each ring, the place after which it is open.

    Each ring starts with its cheapest at the sites' `prices`. Then one ring after another moves its
    open point while that pays, and a site that stays over its limit weighs ever more.
    """
    feeders, place = problem.feeders, np.arange(len(rings.nodes))
    place = place[place < rings.end[place]]
    ring, start, end = rings.ring[place], rings.start[place], rings.end[place]
    near = rings.before[place + 1] - rings.before[start]
    far = rings.before[end] - rings.before[place + 1]
    cost = _line_costs(problem, rings, place, near, far, estimate.stiffness[ring])
    sites = np.array([rings.node[start], rings.node[end]])
    current = np.array([near, far]) * estimate.per_load[ring]
    order = np.lexsort((cost + (prices.load[sites] * current).sum(axis=0), ring))
    chosen = order[np.unique(ring[order], return_index=True)[1]]

    sites -= feeders.points
    cost += (limits.marginal_cost[sites] * current).sum(axis=0)
    scale = np.median(estimate.stiffness[ring] * (near + far)) + 1e-9
    weight, doublings = np.full(feeders.sites, scale), 0

    def violation(load: np.ndarray, site: np.ndarray) -> np.ndarray:
        return np.maximum(np.maximum(load - limits.most[site], limits.least[site] - load), 0)

    while doublings < _MOST_DOUBLINGS:
        load = np.bincount(sites[:, chosen].ravel(), current[:, chosen].ravel(), feeders.sites)
        now, over = chosen[ring], violation(load, np.arange(feeders.sites))
        more = (current - current[:, now]) * (sites[0] != sites[1])
        penalty = weight[sites] * (violation(load[sites] + more, sites) - over[sites])
        change = cost - cost[now] + penalty.sum(axis=0)
        if change[best := change.argmin()] < -1e-9 * (scale + weight.max()):
            chosen[ring[best]] = best
        elif over.any():
            weight[over > 0] *= 2
            doublings += 1
        else:
            break
    return place[chosen]


def _line_costs(
    problem: RingProblem,
    rings: Rings,
    place: np.ndarray,
    near: np.ndarray,
    far: np.ndarray,
    stiffness: np.ndarray,
) -> np.ndarray:
    """Return what the losses and faults cost if the ring is open after each place.

    A place at which no line could keep the limits of normal service costs far more.
    """
    feeders, along = problem.feeders, rings.km_before
    start, end, km = rings.start[place], rings.end[place], along[place + 1] - along[place]
    near_km, far_km = along[place] - along[start], along[end] - along[place + 1]
    moments = running_total(km * near)
    first = np.arange(len(place)) - (place - start)
    near_moment = moments[:-1] - moments[first]
    far_moment = moments[first + end - start] - moments[1:]
    ring_km, load = near_km + km + far_km + 1e-9, near + far
    mean = (near_moment + km * near + far_moment) / ring_km
    of_losses = np.maximum(stiffness - 2 * feeders.feeder_fault_price * ring_km / (load + 1e-9), 0)
    cost = of_losses * (near - mean) ** 2
    cost += feeders.feeder_fault_price * (near_km * near + far_km * far)
    carried = np.maximum(near * near_km - near_moment, far_moment - near * far_km)
    tables, lowest = feeders.tables, feeders.source_voltage - min(feeders.max_drop, 0.5)
    used = np.maximum(
        np.maximum(near, far) / tables.capacity, carried * tables.drop.min() / feeders.max_drop
    )
    return cost + np.maximum(used / lowest - 1, 0) * 1e4 * (cost.max() + 1)
