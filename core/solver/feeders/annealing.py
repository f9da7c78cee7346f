"""Simulated annealing of the trees of some districts."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Callable

import numpy as np

from .batch import NEAR_POINTS, NEAR_SITES, Batch
from .draws import Draws
from .forest import Forest
from .moves import MOST_MOVES_PER_POINT, Estimator
from .penalties import Penalties
from .pool import FeederPool
from .problem import District, FeederProblem, PointFigures, Priced
from .state import Loads, State
from .step import Step

# The power flow and the best trees are brought up to date after this many steps.
_PERIOD, _SWEEPS = 8, 4
_LAST_TEMPERATURE, _REPAIR_TEMPERATURE = 0.02, 0.005
# After the schedule, this many more periods may be taken to end the violations. Each counts as this
# share of the schedule for the rise of the penalties.
_MOST_REPAIR_PERIODS, _REPAIR_SHARE = 20, 0.04
# A typical link is the mean of so many of the shortest from a point.
_TYPICAL_LINKS = 4


class Annealer:
    """Improves some districts. Temperatures are shares of the cost of a typical link.

    Each site is held to its option by a penalty. The trees that are returned are priced with the
    option that suits each site best, so a site that stays overloaded gets a larger one. A `pool`
    is offered the feeders on the way.
    """

    def __init__(
        self,
        problem: FeederProblem,
        districts: Sequence[District],
        rng: np.random.Generator,
        pool: FeederPool | None = None,
    ) -> None:
        self._batch = batch = Batch(problem, districts)
        self._draws, self._pool = Draws(rng, MOST_MOVES_PER_POINT * batch.points), pool
        loads = Loads(np.abs(batch.demand), np.ones(batch.nodes))
        self._state = State(batch, Forest(batch.parent), batch.link, loads)
        near = batch.near_links.reshape(-1, NEAR_POINTS + NEAR_SITES)[:, :_TYPICAL_LINKS]
        per_km = problem.tables.cost_per_km(np.array([batch.mean_load]))
        link_cost = batch.km[near].mean(axis=1) * per_km
        if problem.is_laid_out:  # Open points change the losses and the faults, and little else.
            link_cost[:] = self._state.running_cost / batch.points
        typical = link_cost.mean() or max(self._state.cost.mean(), 1.0)
        # Where the points are sparse the links cost more, and so it is warmer there.
        self._scale = typical * np.sqrt(link_cost / typical + 0.1)
        self._penalties = Penalties(batch, typical)
        self._best_parent = batch.parent[: batch.points].copy()
        self._best_figures = PointFigures(*(x[: batch.points].copy() for x in self._state.figures))
        self._best_totals = np.full((2, batch.districts), np.inf)
        self._refresh()

    @property
    def state(self) -> State:
        """The trees as they are now."""
        return self._state

    def run(self, first: float | np.ndarray, progress: Callable[[int], float]) -> list[Priced]:
        """Cool from the `first` temperature, as `progress(steps)` goes from 0 to 1.

        Each district may have a temperature of its own. Return the best trees seen for each.
        """
        batch, steps = self._batch, 0
        first = np.broadcast_to(first, batch.districts)[batch.district[: batch.points]]
        while (done := progress(steps)) < 1:
            self._take_steps(first * (_LAST_TEMPERATURE / first) ** done, done)
            steps += _PERIOD
        for number in range(_MOST_REPAIR_PERIODS):
            self._take_steps(_REPAIR_TEMPERATURE, 1 + number * _REPAIR_SHARE)
            progress(steps)
            if number and not np.any(self._state.violations):
                break
        return batch.with_trees(self._best_parent, self._best_figures)

    def _take_steps(self, temperature: float | np.ndarray, done: float) -> None:
        batch, draws, in_money = self._batch, self._draws, temperature * self._scale
        parabola = batch.problem.tables.parabola(self._state.flow[: batch.points])
        for number in range(_PERIOD):
            penalties = self._penalties.adapted(self._state, done)
            estimator = Estimator(self._state, parabola, draws)
            self._state = Step(estimator, penalties, draws, self._scale, in_money).next_state()
            if self._pool and number % 2:
                self._pool.add(self._state)
        self._refresh()

    def _refresh(self) -> None:
        """Run the power flow, and keep the trees of each district that has never been better."""
        self._state = state = self._state.with_ac_loads(_SWEEPS)
        batch = self._batch
        _, site_cost, site_violation = batch.all_options.best_for(state.site_load)
        of_point, of_site = np.split(batch.district, [batch.points])
        cost = np.bincount(batch.district, state.cost) + np.bincount(of_site, site_cost)
        violations = state.violations._replace(site_load=site_violation)
        violation = np.bincount(of_site, np.sum(violations, axis=0))
        least_cost, least = self._best_totals
        is_better = np.where(violation == least, cost < least_cost, violation < least)
        np.copyto(self._best_totals, [cost, violation], where=is_better)
        now = state.forest.parent, *state.figures
        for best, latest in zip((self._best_parent, *self._best_figures), now):
            np.copyto(best, latest[: batch.points], where=is_better[of_point])
