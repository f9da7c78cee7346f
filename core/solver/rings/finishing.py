"""Turning annealed rings into a design: their open points, their lines, and their exact cost."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .annealing import RingAnnealer
from .links import MISSING
from .open_points import open_places
from .problem import ON_RING, RingDesign, RingProblem
from .sizing import SizedRings


class Finished(NamedTuple):
    """A design, with the share by which each point's ring is over its limits.

    `site_load` is each site's in normal service, and `site_peak` its highest after any fault.
    """

    design: RingDesign
    excess: np.ndarray
    site_load: np.ndarray
    site_peak: np.ndarray


def finished(problem: RingProblem, annealer: RingAnnealer, spur_parent: np.ndarray) -> Finished:
    """Open, size and price the annealer's rings. Each site gets the option that suits it best."""
    feeders, rings, limits = problem.feeders, annealer.rings, annealer.limits
    count, sites = feeders.points, feeders.sites
    sums, estimate = annealer.estimate()
    opened = open_places(problem, rings, estimate, limits, limits.prices())
    sized = SizedRings(problem, rings, opened, spur_parent)

    is_head = sized.parent >= count
    site_of_head = sized.parent - count
    load = np.zeros(sites, dtype=complex)
    np.add.at(load, site_of_head[0, is_head[0]], sized.current[0, is_head[0]])
    # After a fault, a site supplies a whole ring in place of its own share of that.
    share = np.zeros((len(opened), 2), dtype=complex)
    ends = np.column_stack([sums.start, sums.end])[: len(opened)] - count
    for head in np.flatnonzero(is_head[0]).tolist():
        ring = sized.ring[head]
        share[ring] += sized.current[0, head] * (ends[ring] == site_of_head[0, head])
    peak = np.abs(load)
    for side in (0, 1):
        heads = np.flatnonzero(is_head[side + 1])
        ring, site = sized.ring[heads], site_of_head[side + 1, heads]
        np.maximum.at(
            peak, site, np.abs(load[site] - share[ring, side] + sized.current[side + 1, heads])
        )

    site_load = np.abs(load)
    most = np.minimum(
        feeders.options.max_load,
        np.maximum(problem.emergency_load - (peak - site_load)[:, None], 0),
    )
    bays = np.bincount(ends.ravel(), minlength=sites)
    # A site needs a transformer even if its rings draw nothing.
    configuration, site_cost, site_violation = replace(feeders.options, max_load=most).best_for(
        np.maximum(site_load, 1e-6 * (bays > 0))
    )
    cost = site_cost.sum() + sized.cost.sum() + problem.tie_cost * len(opened)
    cost += rings.points.links.cost[sized.link].sum() + _fault_cost(problem, sized, spur_parent)
    violation = site_violation.sum() + sized.excess.sum() + np.sum(sized.link == MISSING)
    violation += np.maximum(bays - feeders.free_bays, 0).sum() + np.sum(sums.strays)
    design = RingDesign(
        configuration,
        sized.parent[0],
        sized.kind[sized.line[0]],
        np.column_stack([rings.node[opened], rings.node[opened + 1]]),
        sized.kind[opened],
        float(cost),
        float(violation),
    )
    return Finished(design, sized.excess[sized.ring], site_load, peak)


def _fault_cost(problem: RingProblem, sized: SizedRings, spur_parent: np.ndarray) -> float:
    """Price each feeder's wait for the switching, and each spur's for the repair."""
    feeders, forest, count = problem.feeders, sized.forest, problem.feeders.points
    at_risk = np.zeros(len(forest.parent))
    at_risk[:count] = feeders.demand.real * feeders.load_per_real_power
    below, km = forest.subtree_sums(at_risk), sized.km[sized.line[0]]
    for_repair = feeders.fault_price * below[:count] * (spur_parent != ON_RING)
    return float(km @ (feeders.feeder_fault_price * below[forest.head[:count]] + for_repair))
