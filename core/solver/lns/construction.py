"""First plans. The expert start takes V from the relaxation, and W from ASSA."""

from __future__ import annotations

from dataclasses import replace
from typing import Callable

import numpy as np

from ..assignment.local_search import exchange, priced_assa
from ..lagrangian.capacity_cover import CapacityCover
from ..lagrangian.relaxation import LagrangianRelaxation
from .search_data import SearchData
from .search_state import SearchState
from .transportation import TransportationRelaxation

_STAGES = 10
_NOISE = 0.3
# Each exchange looks at every pair. In a larger study the regions do that work sooner.
_MOST_EXCHANGED_PAIRS = 50_000
# Whole loads never fill a site, so some is held back: a share of a mean load, or of the capacity.
_HELD_OF_LOAD, _HELD_OF_CAPACITY = 0.1, 0.02


def expert_start(
    guide: SearchData,
    load_prices: np.ndarray,
    rng: np.random.Generator,
    check_stop: Callable[[], None],
) -> SearchState:
    rungs = _settle(guide, load_prices, rng, check_stop)
    unreached = np.isinf(guide.real.cost[guide.is_open(rungs)]).all(axis=0)
    rungs = guide.opened(rungs, guide.light.cost[:, unreached].argmin(axis=0))
    prices = _site_prices(guide, rungs, load_prices, check_stop)
    sites, subproblem = guide.subproblem(rungs, prices)
    supplier = priced_assa(subproblem, check_stop)
    if subproblem.cost.size <= _MOST_EXCHANGED_PAIRS:
        supplier = exchange(subproblem, supplier, guide.typical_rate, check_stop)
    return SearchState.of(guide, guide.real.joined(sites[supplier]), prices)


def warm_start(
    guide: SearchData, supplier: np.ndarray, load_prices: np.ndarray, check_stop: Callable[[], None]
) -> SearchState:
    draft = SearchState.of(guide, supplier, np.zeros(guide.light.sites))
    return replace(draft, prices=_site_prices(guide, draft.rungs, load_prices, check_stop))


def _settle(
    guide: SearchData,
    load_prices: np.ndarray,
    rng: np.random.Generator,
    check_stop: Callable[[], None],
) -> np.ndarray:
    """Each stage fixes the sites that the relaxation is surest to build, and the rest adapt."""
    check_stop()
    light = guide.light
    mean_load = light.weight.min(axis=0).mean()
    held_back = np.minimum(_HELD_OF_LOAD * mean_load, _HELD_OF_CAPACITY * light.max_load)
    usable = np.maximum(light.max_load - held_back, light.min_load)
    relaxation = LagrangianRelaxation(replace(light, max_load=usable))
    relaxation.prices = load_prices
    rungs, allowed = np.zeros(light.sites, dtype=int), np.isfinite(light.fixed)
    for stages_left in range(_STAGES, 0, -1):
        relaxation = relaxation.restricted(allowed)
        relaxation.tighten(1, check_stop)
        share = relaxation.popularity / relaxation.popularity.sum(axis=1, keepdims=True)
        share[:, 0] = share[rungs > 0] = 0
        count = int(np.ceil(share.sum() / stages_left - 0.3))
        share *= rng.uniform(1 - _NOISE, 1, share.shape)
        for site in np.argsort(-share.max(axis=1), kind="stable")[:count]:
            rungs[site] = share[site].argmax()
            allowed[site] = np.arange(allowed.shape[1]) == rungs[site]
    # If that falls short of the demand, the cheapest further capacity makes it up.
    extra = np.maximum(guide.reduced - light.chosen(guide.reduced, rungs)[:, None], 0)
    extra[np.arange(allowed.shape[1]) < rungs[:, None]] = np.inf
    return CapacityCover(relaxation.problem).cheapest(extra)


def _site_prices(
    guide: SearchData, rungs: np.ndarray, load_prices: np.ndarray, check_stop: Callable[[], None]
) -> np.ndarray:
    light = guide.light
    typical = np.median((load_prices - light.cost.min(axis=0)) / light.weight.min(axis=0))
    prices = np.full((1, light.sites), typical)
    split = TransportationRelaxation(light, guide.typical_rate, guide.full_rate)
    for _ in range(3):
        _, prices = split.score(rungs[None], prices, np.inf, check_stop)
    return prices[0]
