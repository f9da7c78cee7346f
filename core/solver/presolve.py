"""A lighter form of the problem, in which no plan costs more than it really does.

The bound is proved on it and the search is guided by it. Plans are judged on the real problem.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Callable

import numpy as np

from .problem import Problem

_SAMPLE_LOADS = 64


def presolve(problem: Problem) -> Problem:
    """A site's cost depends on its load alone, every cost is finite, and no option is useless."""
    # Exposure is charged as if it were weight, less the most that this can overcharge.
    overcharge = np.maximum(problem.weight - problem.exposure, 0)
    cost = problem.cost - problem.per_exposure.max(axis=1, keepdims=True) * overcharge
    too_heavy = problem.weight > problem.max_load.max(axis=1, keepdims=True) * (1 + 1e-9)
    cost[too_heavy | np.isinf(cost)] = 2 * big_m(problem)
    return keep_options(replace(problem, cost=cost, exposure=problem.weight), _undominated)


def keep_options(problem: Problem, choose: Callable[[np.ndarray], np.ndarray]) -> Problem:
    """Keep "closed", and the columns that `choose` picks from each site's other options."""
    kept, chosen = [], {}
    for options in np.stack(problem.option_tables, axis=1):
        options = options[:, np.isfinite(options[0])]
        closed, serving = options[:, options[4] == 0], options[:, options[4] > 0]
        if serving.size:
            # Candidates differ only in their price of opening, which favours none of their sets.
            key = np.vstack([(serving[0] - serving[0, 0]).round(4), serving[1:]]).tobytes()
            if key not in chosen:
                chosen[key] = choose(serving)
            serving = serving[:, chosen[key]]
        kept.append(np.hstack([closed, serving]))
    tables = np.zeros((5, problem.sites, max(options.shape[1] for options in kept)))
    tables[0] = np.inf
    for site, options in enumerate(kept):
        tables[:, site, : options.shape[1]] = options
    return Problem(problem.cost, problem.weight, problem.exposure, *tables)


def big_m(problem: Problem) -> float:
    """More than any feasible plan costs."""
    pairs = problem.cost + problem.per_exposure.max(axis=1, keepdims=True) * problem.exposure
    sites = problem.fixed + problem.per_load_squared * problem.max_load**2
    dearest_pairs = pairs.max(axis=0, where=np.isfinite(pairs), initial=0)
    dearest_sites = sites.max(axis=1, where=np.isfinite(sites), initial=0)
    return 1 + float(dearest_pairs.sum() + dearest_sites.sum())


def _undominated(options: np.ndarray) -> np.ndarray:
    """The columns that no other option beats at every load that they allow."""
    fixed, linear, quadratic, low, high = options
    # Only an option that is the cheapest at some load is worth trying as the better one.
    loads = np.quantile(high, np.linspace(0, 1, _SAMPLE_LOADS), method="lower")[:, None]
    cost = fixed + (linear + quadratic * loads) * loads
    rivals = np.unique(np.where((low <= loads) & (loads <= high), cost, np.inf).argmin(axis=1))
    alive = np.ones(len(fixed), dtype=bool)
    for rival in rivals.tolist():
        if alive[rival]:
            c, b, a = options[:3] - options[:3, rival, None]
            vertex = np.clip(-b / np.where(a > 0, 2 * a, np.inf), low, high)
            least_excess = np.min([c + (b + a * x) * x for x in (low, high, vertex)], axis=0)
            alive &= ~((least_excess >= 0) & (low[rival] <= low) & (high <= high[rival]))
            alive[rival] = True
    return np.flatnonzero(alive)
