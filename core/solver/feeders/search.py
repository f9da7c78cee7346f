"""The search for a whole design, in three stages.

First, several proposals of sites are each given trees by a short annealing, and the best is kept.
Second, one district after another is tried with a site added, dropped or resized. Third, the best
designs are annealed for as long as there is time.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Callable

import numpy as np

from .annealing import Annealer
from .construction import trees_from
from .districts import with_district
from .effort import Effort
from .problem import District, FeederProblem
from .siting import Reach, Siting
from .trials import SiteTrials, Trial
from .tune import P

# The first proposals are made at these multiples of the price of carrying load.
_PRICE_FACTORS = (1.2, 1.8, 0.8, 2.7)
# If none of them is feasible, these follow, which build ever more sites.
_HIGH_PRICE_FACTORS = (8, 50)
# A search takes little longer for this many points than for a few, so smaller ones are batched.
_BATCH_POINTS = 1800
_STEPS_PER_GENERATION, _DEFAULT_GENERATIONS = 100, 16
_MENDING_STEPS, _MENDING_TEMPERATURE = 160, 0.05


def mend(
    problem: FeederProblem, design: District, seed: int, checkpoint: Callable[[], None]
) -> District:
    """Return the design after a brief, cool annealing, which brings it within tighter limits."""

    def progress(steps: int) -> float:
        checkpoint()
        return steps / _MENDING_STEPS

    annealer = Annealer(problem, [design], np.random.default_rng(seed))
    return annealer.run(_MENDING_TEMPERATURE, progress)[0]


class FeederSearch:
    """Designs the feeders of one problem. `group` numbers compact groups of its points.

    `generations` counts the annealings, each of one district or of a whole design.
    """

    def __init__(
        self, problem: FeederProblem, reach: Reach, group: np.ndarray, effort: Effort, seed: int
    ) -> None:
        self._problem, self._reach, self._effort = problem, reach, effort
        self._rng = np.random.default_rng(seed)
        self._siting = Siting(problem, reach, group)
        self._price_factor = _PRICE_FACTORS[0]
        self._designs: dict[bytes, District] = {}
        self._most = effort.generations or (math.inf if effort.seconds else _DEFAULT_GENERATIONS)
        self.generations = 0

    def run(self, proposed: np.ndarray, parents: np.ndarray | None = None) -> list[District]:
        """Return the best design for each set of sites that was tried, the best first.

        The sites that are `proposed` are among the first to be tried, and so are the trees of
        `parents`, which has −1 where a parent is not known.
        """
        if parents is not None and (start := trees_from(self._problem, self._reach.km, parents)):
            self._keep(self._anneal([start], _MENDING_TEMPERATURE, _MENDING_STEPS, 0.04))
        self._race(_PRICE_FACTORS, proposed, P.proposals_end, P.race_end)
        if all(x.violation for x in self._ranked()) and not self._effort.is_stopped:
            self._race(_HIGH_PRICE_FACTORS, proposed & False, P.race_end + 0.04, P.race_end + 0.12)
        if self._designs:
            self._try_sites()
            self.log("trials")
            self._finish()
        by_sites: dict[bytes, District] = {}
        for design in self._ranked():
            in_service = self._problem.options.max_load[design.sites, design.configuration] > 0
            by_sites.setdefault(in_service.tobytes(), design)
        return list(by_sites.values())

    def log(self, x):  # type: ignore
        pass

    def _ranked(self) -> list[District]:
        return sorted(self._designs.values(), key=District.rank)

    def _race(
        self, factors: Sequence[float], proposed: np.ndarray, proposals_end: float, ends: float
    ) -> None:
        """Give trees to a proposal at each price, and to one that has the `proposed` sites."""
        problem, options, effort = self._problem, self._problem.options, self._effort
        wishes = [(factor, options.exists) for factor in factors]
        if proposed.any():
            is_alike = options.exists & ((options.max_load > 0) == proposed[:, None])
            wishes.append(
                (factors[0], np.where(is_alike.any(axis=1)[:, None], is_alike, options.exists))
            )
        starts: dict[bytes, tuple[District, float]] = {}
        for number, (factor, allowed) in enumerate(wishes):
            seconds = effort.seconds_until(proposals_end) / (len(wishes) - number)
            if starts and (effort.is_stopped or not seconds):
                break
            controller = effort.controller(seconds, 8 + problem.sites // 2)
            seed = int(self._rng.integers(2**31))
            if start := self._siting.propose(allowed, factor, controller, seed):
                starts.setdefault(start.configuration.tobytes(), (start, factor))
        self.log("proposals")
        if starts:
            found = self._anneal([x for x, _ in starts.values()], P.t0, P.trial_steps, ends)
            self._keep(found)
            winner = min(range(len(found)), key=lambda number: found[number].rank())
            self._price_factor = list(starts.values())[winner][1]
            self.log(
                ("race", [(x.cost, x.violation) for x in found], [x for _, x in starts.values()])
            )

    def _try_sites(self) -> None:
        """Try the most promising changes of sites in their districts, and keep those that gain."""
        problem, effort = self._problem, self._effort
        trials = SiteTrials(problem, self._siting, self._price_factor, self._rng)
        while self.generations < self._most and not effort.has_ended(P.trials_end):
            design = self._ranked()[0]
            batch: list[Trial] = []
            while sum(len(x.old.points) for x in batch) < _BATCH_POINTS * 0.9 and len(batch) < 6:
                if not (trial := trials.next(design)):
                    break
                batch.append(trial)
            if not batch:
                return
            olds = [x.old for x in batch]
            news = self._anneal([x.start for x in batch], P.t0, P.trial_steps, P.trials_end + 0.03)
            self.log(
                (
                    "trial",
                    [
                        (
                            list(n.change),
                            len(o.points),
                            round(n.estimate / 1e3),
                            round((x.cost - o.cost) / 1e3),
                            x.violation > 0,
                        )
                        for n, o, x in zip(batch, olds, news)
                    ],
                )
            )
            outcomes = [with_district(design, new) for new in news]
            # The gains of districts that share no site add up.
            is_taken = np.zeros(problem.sites, dtype=bool)
            for number in sorted(range(len(batch)), key=lambda x: outcomes[x].rank()):
                old, new = olds[number], news[number]
                if new.rank() < old.rank() and not is_taken[old.sites].any():
                    design, is_taken[old.sites] = with_district(design, new), True
                    trials.reconsider(batch[number])
            self._keep([*outcomes, design])

    def _finish(self) -> None:
        """Anneal the few best designs, and then the very best, for the rest of the time."""
        if self._effort.is_stopped:
            return
        steps, count = (
            _STEPS_PER_GENERATION * self._most,
            max(P.final_points // self._problem.points, 1),
        )
        finalists = self._ranked()[: min(count, 4)]
        if count > 1:
            self._keep(self._anneal(finalists, P.t_final, steps, P.semi_end))
            self.log(("semi", [round(x.cost) for x in self._ranked()[:4]]))
            self._keep(self._anneal(self._ranked()[:1] * min(count, 4), P.t_last, steps, 1))
        else:
            self._keep(self._anneal(finalists, P.t_final, steps, 1))

    def _keep(self, designs: Sequence[District]) -> None:
        for design in designs:
            key = design.configuration.tobytes()
            self._designs[key] = min(design, self._designs.get(key, design), key=District.rank)
        best = self._ranked()[0]
        self._effort.best_cost = None if best.violation else best.cost

    def _anneal(
        self, districts: Sequence[District], temperature: float, steps: float, ends: float
    ) -> list[District]:
        """Anneal each district for these steps, or until the share `ends` of the time."""
        size = max(2 * _BATCH_POINTS // max(len(x.points) for x in districts), 1)
        batches = [districts[first : first + size] for first in range(0, len(districts), size)]
        found: list[District] = []
        for number, batch in enumerate(batches):
            annealer = Annealer(self._problem, batch, self._rng)
            seconds = self._effort.seconds_until(ends) / (len(batches) - number)
            reaches = ends if steps > P.trial_steps else 0
            found += annealer.run(temperature, self._effort.schedule(steps, seconds, reaches))
        self.generations += len(districts)
        return found
