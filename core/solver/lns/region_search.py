"""Improving one region of a plan: evolve its V, and build W for the best few."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from typing import Callable

import numpy as np

from ..assignment.beam_search import beam_search
from ..assignment.local_search import exchange, priced_assa
from ..problem import Solution
from .capacity_levels import CapacityLevels
from .evolution import Candidates, Evolution
from .operators import Breeder
from .regions import Region
from .search_data import SearchData
from .search_state import SearchState
from .transportation import TransportationRelaxation

# How hard whole loads are to pack differs from town to town. The charge for crowding is learnt:
# it drifts to where the present V is valued at what it really costs. Each region draws a multiple.
_CAUTION, _CAUTION_DRIFT, _CAUTION_DRAWN = (0.03, 1.0), 1.3, (0.3, 3)
# Sets that fit only with split loads would crowd out the rest, so some regions ask for more.
_SPARING_SHARE, _MOST_SPARE, _REPAIR_SPARE = 0.25, 0.02, 0.15
# How far above the present V a value may be, as a share: to breed, and to get a W.
_BRED_WITHIN, _BUILT_WITHIN = 0.012, 0.002
_BUILT = 3
# Where areas must be connected, the pairs that made islands are barred, and W is built again.
_ISLAND_RETRIES = 5
_WIDTH, _CHOICES, _MOST_EFFORT = 200, 9, 8


class RegionSearch:
    def __init__(
        self, guide: SearchData, rng: np.random.Generator, check_stop: Callable[[], None]
    ) -> None:
        self._guide, self._rng, self._check_stop = guide, rng, check_stop
        self._attempts = Counter[int]()
        self._caution = 0.7

    def improve(self, draft: SearchState, region: Region, uphill: float = 0) -> SearchState:
        """The draft with a better region, or the same draft.

        With `uphill` the region must take another V, and may cost that share more.
        """
        sites, loads = region
        if not len(loads):
            return draft
        guide, rungs = self._guide.part(sites, loads), draft.rungs[sites]
        now = guide.real.evaluate_assignment(np.searchsorted(sites, draft.solution.supplier[loads]))
        present, people = self._evolve(guide, rungs, draft.prices[sites], now)
        if uphill:
            people = people[(people.options != rungs).any(axis=1)]
        doubt = max(present - now.cost, 0) + _BUILT_WITHIN * now.cost
        best = bar = replace(now, cost=now.cost * (1 + uphill - 1e-10))
        prices, built = draft.prices.copy(), 0
        for options, value, site_prices in zip(people.options, people.values, people.prices):
            if built == _BUILT or (value >= best.cost + doubt and not best.violation):
                break
            if effort := self._effort(sites[options > 0], options[options > 0], loads):
                built += 1
                found = self._build(guide, options, site_prices, best, effort)
                if found and found.beats(best) and (not uphill or any(found.option != now.option)):
                    best, prices[sites] = found, site_prices
        if best.violation:
            best = min(
                best, self._repair(guide, best), key=lambda plan: (plan.violation, plan.cost)
            )
        if best is bar:
            return draft
        supplier = draft.solution.supplier.copy()
        supplier[loads] = sites[best.supplier]
        return SearchState.of(self._guide, supplier, prices)

    def _evolve(
        self, guide: SearchData, rungs: np.ndarray, prices: np.ndarray, now: Solution
    ) -> tuple[float, Candidates]:
        """The value of the present V, and the best V that descend from it."""
        light, rng, is_open = guide.light, self._rng, guide.is_open(rungs)
        prices = np.where(is_open, prices, prices[is_open].mean())
        caution = self._caution * rng.uniform(*_CAUTION_DRAWN)
        split = TransportationRelaxation(light, guide.typical_rate, caution * guide.full_rate)
        first = Candidates(rungs[None], *split.score(rungs[None], prices[None], np.inf))
        most_spare = (
            _REPAIR_SPARE if now.violation else _MOST_SPARE * (rng.random() < _SPARING_SHARE)
        )
        spare = most_spare * rng.random()
        breeder = Breeder(light, guide.apart, light.weight.min(axis=0).sum() * (1 + spare), rng)
        present = float(first.values[0])
        if (present > now.cost) == (caution < self._caution * 1.2):
            drift = 1 / _CAUTION_DRIFT if present > now.cost else _CAUTION_DRIFT
            self._caution = float(np.clip(self._caution * drift, *_CAUTION))
        evolution = Evolution(light, split, guide.reduced, rng)
        limit = np.inf if now.violation else max(present, now.cost) * (1 + _BRED_WITHIN)
        return present, evolution.run(first, breeder, limit, self._check_stop)

    def _repair(self, guide: SearchData, broken: Solution) -> Solution:
        """Exchanges within the limits of a random V around the present one, or of the largest."""
        top, rungs = (
            CapacityLevels(guide.light).top,
            guide.light.evaluate_assignment(broken.supplier).option,
        )
        rungs = np.clip(rungs + self._rng.integers(-1, 2, len(top)), 0, top)
        rungs = guide.opened(
            top if self._rng.random() < 0.3 else rungs, self._rng.choice(broken.supplier, 1)
        )
        sites, subproblem = guide.subproblem(rungs, self._rng.random(len(top)) * guide.typical_rate)
        supplier = exchange(
            subproblem, priced_assa(subproblem, self._check_stop), guide.full_rate, self._check_stop
        )
        return guide.real.evaluate_assignment(guide.real.joined(sites[supplier]))

    def _effort(self, *identity: np.ndarray) -> int:
        """The same V for the same loads is built again ever more rarely, and with more care."""
        key = hash(tuple(np.concatenate(identity).tolist()))
        self._attempts[key] += 1
        attempts = self._attempts[key]
        return 0 if attempts & (attempts - 1) else min(attempts, _MOST_EFFORT)

    def _build(
        self, guide: SearchData, rungs: np.ndarray, prices: np.ndarray, rival: Solution, effort: int
    ) -> Solution | None:
        sites, subproblem = guide.subproblem(rungs, prices)
        # The beam's costs are rounded, so it gets a little leeway.
        limit = np.inf if rival.violation else rival.cost * (1 + 1e-4)
        limit -= guide.light.chosen(guide.light.fixed, rungs).sum()
        choices = _CHOICES + 2 * min(effort - 1, 4)
        for _ in range(_ISLAND_RETRIES):
            supplier = beam_search(subproblem, limit, _WIDTH * effort, choices, self._check_stop)
            if supplier is None or not guide.real.adjacency:
                break
            if not len(strays := np.flatnonzero(guide.real.adjacency.strays(supplier))):
                break
            subproblem = subproblem.barring(supplier[strays], strays)
        if supplier is None and (rival.violation or effort > 1):
            supplier = priced_assa(subproblem, self._check_stop)
            supplier = exchange(subproblem, supplier, guide.typical_rate, self._check_stop)
        return (
            None
            if supplier is None
            else guide.real.evaluate_assignment(guide.real.joined(sites[supplier]))
        )
