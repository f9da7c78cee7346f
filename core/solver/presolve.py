"""Simplifying a problem into a relaxation, in which no solution costs more than it really does.

The lower bound is proved on this relaxation, and it guides the search. Solutions are always priced
on the original problem.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Callable

import numpy as np

from .options import SiteOptions
from .problem import Problem

_SAMPLED_LOADS = 64


def presolve(problem: Problem) -> Problem:
    """Return a relaxation with finite costs, fewer options and no contiguity rule.

    In it the demand at risk equals the capacity use, so an option's cost depends on the site's load
    alone.
    """
    # Using the capacity use overcharges a load. The most that it can be is taken off its cost.
    options = problem.options
    overcharge = np.maximum(problem.capacity_use - problem.demand_at_risk, 0)
    cost = problem.cost - options.linear_cost.max(axis=1, keepdims=True) * overcharge
    too_large = problem.capacity_use > options.max_load.max(axis=1, keepdims=True) * (1 + 1e-9)
    cost[too_large | np.isinf(cost)] = 2 * big_m(problem)
    relaxed = replace(problem, cost=cost, demand_at_risk=problem.capacity_use)
    return keep_options(relaxed, _undominated)


def keep_options(problem: Problem, choose: Callable[[SiteOptions], np.ndarray]) -> Problem:
    """Return the problem with fewer options, and with no contiguity rule.

    `choose` gets the options that open one site, and returns the indexes of those to keep. An
    option that leaves the site closed is always kept.
    """
    rows, choices = [], {}
    for site in range(problem.sites):
        row = problem.options[site]
        closed = np.flatnonzero(row.exists & (row.max_load == 0))
        opening = np.flatnonzero(row.exists & (row.max_load > 0))
        if len(opening):
            # Many sites differ only in the cost of opening, which favours none of their options.
            options = row[opening]
            shifted = (options.fixed_cost - options.fixed_cost[0]).round(4)
            key = np.vstack([*vars(replace(options, fixed_cost=shifted)).values()]).tobytes()
            if key not in choices:
                choices[key] = choose(options)
            opening = opening[choices[key]]
        rows.append(row[np.concatenate([closed, opening])])
    return replace(problem, options=SiteOptions.of_sites(rows), contiguity=None)


def big_m(problem: Problem) -> float:
    """Return a cost that is higher than that of any feasible solution."""
    options = problem.options
    pairs = problem.cost + options.linear_cost.max(axis=1, keepdims=True) * problem.demand_at_risk
    sites = options.fixed_cost + options.quadratic_cost * options.max_load**2
    dearest_pairs = pairs.max(axis=0, where=np.isfinite(pairs), initial=0)
    dearest_sites = sites.max(axis=1, where=np.isfinite(sites), initial=0)
    return 1 + float(dearest_pairs.sum() + dearest_sites.sum())


def _undominated(options: SiteOptions) -> np.ndarray:
    """Drop options of one site that another matches or beats at every load. Return the rest."""
    low, high = options.min_load, options.max_load
    # Only an option that is the cheapest at some load is worth trying as the dominating one.
    loads = np.quantile(high, np.linspace(0, 1, _SAMPLED_LOADS), method="lower")
    kept = np.ones(len(high), dtype=bool)
    for rival in np.unique(options.cheapest_at(loads)).tolist():
        if kept[rival]:
            # An option's excess over the rival's cost is the parabola a x² + b x + c in the load x.
            a = options.quadratic_cost - options.quadratic_cost[rival]
            b = options.linear_cost - options.linear_cost[rival]
            c = options.fixed_cost - options.fixed_cost[rival]
            vertex = np.clip(-b / np.where(a > 0, 2 * a, np.inf), low, high)
            least_excess = np.min([c + (b + a * x) * x for x in (low, high, vertex)], axis=0)
            kept &= ~((least_excess >= 0) & (low[rival] <= low) & (high <= high[rival]))
            kept[rival] = True
    return np.flatnonzero(kept)
