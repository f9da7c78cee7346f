"""Simulated annealing of the trees of some districts, with penalties that adapt to violations."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Callable

import numpy as np

from .batch import NEAR_POINTS, NEAR_SITES, Batch
from .draws import Draws
from .forest import Forest
from .moves import Estimator
from .problem import District, FeederProblem
from .slopes import Slopes
from .state import Limits, Loads, State
from .step import Step
from .tune import P

# The power flow, the penalties and the best trees are brought up to date after this many steps.
_PERIOD = 8
_SWEEPS = 4
# After the schedule, this many more steps may be taken to end the violations.
_MOST_REPAIR_STEPS = 160


class Annealer:
    """Improves some districts. Temperatures are shares of the cost of a typical link.

    Each site is held to its option by a penalty. The trees that are returned are priced with the
    option that suits each site best, so a site that stays overloaded gets a larger one.
    """

    def __init__(
        self, problem: FeederProblem, districts: Sequence[District], rng: np.random.Generator
    ) -> None:
        self._batch = batch = Batch(problem, districts)
        self._draws = Draws(rng, 2 * (P.hangs + P.inserts) * batch.points)
        loads = Loads(np.abs(batch.demand), np.ones(batch.nodes))
        self._state = State(batch, Forest(batch.parent), batch.link, loads)
        self._mean_load = load = max(loads.current[: batch.points].mean(), 1e-9)
        near = batch.near_links.reshape(-1, NEAR_POINTS + NEAR_SITES)[:, :4]
        link_cost = batch.km[near].mean(axis=1) * problem.tables.cost_per_km(np.array([load]))
        typical = link_cost.mean() or max(self._state.cost.mean(), 1.0)
        self._scale = typical * (link_cost / typical + 0.1) ** P.local
        first = typical / load, 100 * typical / problem.max_drop, typical / load, 10 * typical
        self._first_penalties = np.outer(first, np.ones(batch.nodes - batch.points))
        self._penalties = self._first_penalties.copy()
        self._best_parent = batch.parent.copy()
        self._best_configuration = np.zeros(batch.nodes - batch.points, dtype=int)
        self._best_costs, self._best_violations = np.full((2, batch.nodes - batch.points), np.inf)
        self._w = np.ones(batch.nodes)
        self._refresh()

    def run(self, first: float, progress: Callable[[int], float]) -> list[District]:
        """Cool from the `first` temperature, as `progress(steps)` goes from 0 to 1.

        Return the best trees that were seen for each district.
        """
        steps = 0
        while (done := progress(steps)) < 1:
            self._take_steps(first * (P.t1 / first) ** done, done >= P.ramp)
            steps += _PERIOD
        for _ in range(_MOST_REPAIR_STEPS // _PERIOD):
            self._take_steps(P.t1 / 4, is_strict=True)
            progress(steps)
            if not np.any(self._state.violations):
                break
        return self._batch.with_trees(
            self._best_parent, self._best_configuration, self._best_costs, self._best_violations
        )

    def _take_steps(self, temperature: float, is_strict: bool) -> None:
        self._adapt_penalties(is_strict)
        batch, penalties = self._batch, Limits(*self._penalties)
        slopes = Slopes(batch.problem.tables, self._state.flow[: batch.points], self._mean_load)
        for _ in range(_PERIOD):
            estimator = Estimator(self._state, slopes, self._draws)
            st = self._state
            head = st.forest.head
            self._w = np.clip(
                self._w[head] * np.where(st.overload[head] > 0, P.up, 1 if is_strict else P.down),
                P.wmin,
                1e4,
            )
            self._w[batch.points :] = 1
            step = Step(
                estimator,
                penalties._replace(overload=penalties.overload[st.site] * self._w),
                self._draws,
                self._scale,
                temperature,
            )
            self._state = step.next_state()
        self._refresh()

    def _adapt_penalties(self, is_strict: bool) -> None:
        """Steer the penalties so that each limit is broken for a share of the time, or never."""
        state = self._state
        broken = np.array(state.violations) > 0
        if is_strict:
            factor = np.where(broken, P.strict, 1)
        else:
            share = broken.astype(float)
            for row, excess in enumerate((state.overload, state.excess_drop)):
                share[row] = np.bincount(state.site, excess > 0) / np.maximum(state.site_bays, 1)
            wanted = np.array([[P.share], [P.share], [P.site_share], [P.site_share]])
            factor = P.step ** np.clip(2 * (share - wanted) / (1 - wanted), -1, 1)
        first = self._first_penalties
        if P.up > 1:
            factor[0] = 1
        self._penalties = np.clip(self._penalties * factor, P.floor * first, 1e4 * first)

    def _refresh(self) -> None:
        """Run the power flow, and keep the trees of each district that has never been better."""
        self._state = state = self._state.with_ac_loads(_SWEEPS)
        batch, violations = self._batch, state.violations
        configuration, site_cost, site_violation = batch.all_options.best_for(state.site_load)
        of_site = batch.district[batch.points :]
        costs = np.bincount(state.site, state.cost) + site_cost
        violation = np.sum(violations._replace(site_load=site_violation), axis=0)
        gain = np.bincount(of_site, self._best_costs - costs)
        now, best = (np.bincount(of_site, x) for x in (violation, self._best_violations))
        is_better = np.where(now == best, gain > 0, now < best)
        np.copyto(self._best_parent, state.forest.parent, where=is_better[batch.district])
        np.copyto(self._best_configuration, configuration, where=is_better[of_site])
        np.copyto(self._best_costs, costs, where=is_better[of_site])
        np.copyto(self._best_violations, violation, where=is_better[of_site])
