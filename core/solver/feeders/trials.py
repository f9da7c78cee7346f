"""Choosing which changes of sites are worth a trial with real trees.

A change opens, closes or resizes one site, and perhaps a neighbour in the opposite sense. Changes
are estimated by the cost of carrying the load, and those that promise most are tried first.
"""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from typing import Callable, NamedTuple

import numpy as np

from .construction import spokes
from .districts import areas_around
from .problem import District, FeederProblem, Priced
from .siting import Siting
from .transport import carry

# A site is changed together with one of this many neighbours.
_NEIGHBOURS = 6
# A site that opens is tried with this many of its smallest capacities, and with its neighbour's.
_OPENING_LEVELS = 3
# No change is tried that would fill a district's sites beyond this share, or fuller than they are.
_FULLEST = 0.985
_DISTRICT_POINTS, _RIVALS = 400, 3

# A change is the new option of each site that it concerns.
Change = frozenset[tuple[int, int]]


class Trial(NamedTuple):
    """A district as it is, and the start from which its trees are grown again after a change.

    That has spokes, or among existing lines the trees as they are.
    """

    estimate: float
    centre: int
    change: Change
    old: District
    start: District


class SiteTrials:
    """Hands out the trials for a design, which changes as some of them succeed."""

    def __init__(
        self, problem: FeederProblem, siting: Siting, price_factor: float, rng: np.random.Generator
    ) -> None:
        self._problem, self._siting, self._price = problem, siting, price_factor * siting.price
        self._levels = [self._levels_of(site) for site in range(problem.sites)]
        self._tried: set[Change] = set()
        self._outcomes: list[tuple[float, int, Change]] = []
        changeable = [
            x for x in rng.permutation(problem.sites).tolist() if len(self._levels[x]) > 1
        ]
        # Each site waits with the estimate of its best change, which is not known at first.
        self._waiting = [(-np.inf, rank, site) for rank, site in enumerate(changeable)]

    def next(self, design: Priced, is_over: Callable[[], bool]) -> Trial | None:
        """Return the trial of the most promising change that is untried, if there is one."""
        while self._waiting and not is_over():
            _, rank, centre = heapq.heappop(self._waiting)
            if not (trial := self._best_at(design, centre)):
                continue
            is_first = not self._waiting or trial.estimate <= self._waiting[0][0]
            heapq.heappush(self._waiting, (trial.estimate, rank, centre))
            if is_first:
                self._tried.add(trial.change)
                return trial
        return None

    def record(self, trial: Trial, extra_cost: float) -> None:
        """Note what a trial has added to the cost."""
        self._outcomes.append((extra_cost, trial.centre, trial.change))

    def rivals(self, design: Priced) -> list[Trial]:
        """Return the few trials that opened or closed other sites, and cost the least for it."""
        max_load, now = self._problem.options.max_load, design.district.configuration
        found: dict[frozenset[int], Trial] = {}
        for _, centre, change in sorted(self._outcomes, key=lambda outcome: outcome[0]):
            switched = frozenset(
                site
                for site, to in change
                if (max_load[site, to] > 0) != (max_load[site, now[site]] > 0)
            )
            if not switched or switched in found or len(found) == _RIVALS:
                continue
            if trial := self._best_of(design, self._district(design, centre), centre, [change]):
                found[switched] = trial
        return list(found.values())

    def reconsider(self, trial: Trial) -> None:
        """Estimate the changes in a trial's district afresh, but not the one that undoes it."""
        before = dict(zip(trial.old.sites.tolist(), trial.old.configuration.tolist()))
        self._tried.add(frozenset((x, before[x]) for x, _ in trial.change))
        self._waiting = sorted(
            (-np.inf if site in before else estimate, rank, site)
            for estimate, rank, site in self._waiting
        )

    def _district(self, design: Priced, centre: int) -> District:
        return areas_around(self._problem, design, self._siting.reach, centre, _DISTRICT_POINTS)

    def _best_at(self, design: Priced, centre: int) -> Trial | None:
        old = self._district(design, centre)
        changes = [x for x in self._changes(design.district, old, centre) if x not in self._tried]
        return self._best_of(design, old, centre, changes) if changes else None

    def _best_of(
        self, design: Priced, old: District, centre: int, changes: list[Change]
    ) -> Trial | None:
        """Return the trial of the change that has the best estimate, unless none is possible."""
        problem, siting = self._problem, self._siting
        choices = np.tile(design.district.configuration, (len(changes) + 1, 1))
        for row, change in zip(choices, changes):
            for site, option in change:
                row[site] = option
        choices = choices[:, old.sites]
        km, load = siting.groups_of(old.points, old.sites)
        in_service = problem.options.max_load[old.sites, old.configuration] > 0
        nearest = km[in_service].min(axis=0, initial=np.inf)
        mean_km = np.average(np.where(np.isinf(nearest), km.min(axis=0), nearest), weights=load)
        options = siting.options[old.sites, choices]
        if not design.violation:  # The sites are known to carry the load, so they get some room.
            load *= min(1, _FULLEST * options.max_load[-1].sum() / load.sum())
        transport = carry(km, load, self._price, options, mean_km)
        needed = design.figures.current[old.points].sum() / _FULLEST
        transport.cost[
            options.max_load.sum(axis=1) < min(needed, options.max_load[-1].sum()) - 1e-9
        ] = np.inf
        best = int(transport.cost[:-1].argmin())
        if np.isinf(transport.cost[best]):
            return None
        parent: np.ndarray | None = old.parent
        if not problem.existing:
            supplier = siting.nearest_sites(old.points, old.sites, transport.extra_km[best])
            parent = spokes(problem, old.points, old.sites[options.max_load[best] > 0], supplier)
        if parent is None:
            return None
        now = transport.cost[-1] if np.isfinite(transport.cost[-1]) else 2 * transport.cost[best]
        start = District(old.points, old.sites, choices[best], parent)
        return Trial(float(transport.cost[best] - now), centre, changes[best], old, start)

    def _changes(self, design: District, district: District, centre: int) -> Iterator[Change]:
        """Yield the changes of the centre alone, and those that a neighbour makes up for."""
        reach, max_load = self._siting.reach, self._problem.options.max_load
        km = reach.km[district.sites, reach.nearest_point[centre]]
        near = district.sites[np.argsort(km, kind="stable")]
        near = near[near != centre][:_NEIGHBOURS].tolist()
        capacity = max_load[design.sites, design.configuration]
        for option in self._steps(centre, capacity[centre], 0):
            yield frozenset({(centre, option)})
            gain = max_load[centre, option] - capacity[centre]
            for site in near:
                for other in self._steps(site, capacity[site], -gain):
                    if gain * (max_load[site, other] - capacity[site]) < 0:
                        yield frozenset({(centre, option), (site, other)})

    def _steps(self, site: int, capacity: float, gain: float) -> list[int]:
        """Return the site's options next to this capacity, its least, and one that adds `gain`."""
        levels = self._levels[site]
        max_load = self._problem.options.max_load[site, levels]
        below, above = levels[max_load < capacity], levels[max_load > capacity]
        matching = levels[max_load >= capacity + gain - 1e-9][: bool(gain)]
        steps = [below[:1], below[-1:], above[: 2 if capacity else _OPENING_LEVELS], matching]
        return np.unique(np.concatenate(steps)).tolist()

    def _levels_of(self, site: int) -> np.ndarray:
        """Return the options that are the cheapest for some load, in order of their capacity."""
        options = self._problem.options[site]
        loads = np.unique(options.max_load[options.exists])
        return np.unique(options.cheapest_at(loads))
