"""The search for a whole design, in four stages.

1. Several proposals of sites are each given trees by a short annealing.
2. Districts of the best design are tried with a site added, dropped or resized.
3. A large design is annealed as a whole.
4. One district after another is improved by recombining the feeders of several annealings. A small
   design is one district, and its closest rivals then get their turns too.

Among existing lines every annealing starts from trees that use them, and branch exchange moves
the open points after the first stage and after the last.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from functools import partial
from typing import Callable

import numpy as np

from .annealing import Annealer
from .branch_exchange import proposals
from .construction import trees_from
from .districts import NeighbouringFeeders, with_district
from .effort import Effort
from .existing import NOT_EXISTING
from .pool import FeederPool
from .problem import District, FeederProblem, Priced
from .siting import Reach, Siting
from .trials import SiteTrials, Trial

# The first proposals are made at these multiples of the price of carrying load.
_PRICE_FACTORS = (1.2, 1.8, 0.8, 2.7)
# If none of them is feasible, these follow, which build ever more sites.
_HIGH_PRICE_FACTORS = (8, 50)
# A step takes little longer for this many points than for a few, so small districts are batched.
_BATCH_POINTS, _MOST_IN_BATCH = 1800, 6
# A design of up to this many points is one district. A larger one has districts of so many.
_SMALL_POINTS, _DISTRICT_POINTS, _ROUNDS_PER_DISTRICT = 900, 450, 3
# These are the shares of the time by which the stages end.
_PROPOSALS_END, _RACE_ENDS, _TRIALS_END, _WHOLE_ENDS, _DISTRICTS_END = 0.1, 0.22, 0.45, 0.75, 0.95
SITES_END = _TRIALS_END + 0.05
# Among existing lines, the rest goes to the open points. They get more if no line is built.
_TREES_END, _TREES_END_WITHOUT_BUILDING = 0.9, 0.45
_FIRST_EXCHANGES_END, _FIRST_EXCHANGE_PATIENCE = 0.33, 2
# After so many rounds without a gain, so many annealings start from today's trees again.
_RESTART_EVERY, _RESTARTS = 3, 3
# A rival gets rounds while it is within this share of the cost, times the time to `_RIVALS_END`.
_RIVAL_MARGIN, _RIVALS_END = 0.015, 0.85
# A small design is done after this many rounds without a gain, and one more for every two points.
_PATIENCE = 4
_TRIAL_STEPS, _ROUND_STEPS, _MENDING_STEPS = 320, 160, 160
# No annealing takes more steps than so many, plus so many for each point.
_LEAST_STEPS, _STEPS_PER_POINT = 32, 4
_FIRST_TEMPERATURE, _WHOLE_TEMPERATURE, _MENDING_TEMPERATURE = 0.25, 0.2, 0.05
_ROUND_TEMPERATURES = (0.05, 0.45)
# Without a time limit, each generation brings one more trial and round, and so many more steps.
_STEPS_PER_GENERATION = 100


def mend(
    problem: FeederProblem, design: District, seed: int, checkpoint: Callable[[], None]
) -> Priced:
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
        self._problem, self._effort, self._rng = problem, effort, np.random.default_rng(seed)
        self._siting = Siting(problem, reach, group)
        self._price_factor = _PRICE_FACTORS[0]
        self._designs: dict[bytes, Priced] = {}
        self._length = effort.length
        self._most_steps = _STEPS_PER_POINT * problem.points + _LEAST_STEPS
        is_small = problem.points <= _SMALL_POINTS
        self._pool = FeederPool(problem, self._rng) if is_small else None
        self._today = problem.existing and trees_from(problem, reach.km, problem.existing.parent)
        self._end = 1.0
        self.generations = 0

    def run(
        self, proposed: np.ndarray, parents: np.ndarray | None = None, only_sites: bool = False
    ) -> list[Priced]:
        """Return the best design for each set of sites that was tried, the best first.

        The sites that are `proposed` are among the first to be tried, and so are the trees of
        `parents`, which has −1 where a parent is not known. With `only_sites` the search ends
        after its second stage, by the share SITES_END of the time.
        """
        problem, effort = self._problem, self._effort
        earlier = None if parents is None else trees_from(problem, self._siting.reach.km, parents)
        if starts := [x for x in (earlier, self._today) if x]:
            self._keep(self._anneal(starts, _MENDING_TEMPERATURE, _MENDING_STEPS, 0.04))
        self._race(_PRICE_FACTORS, proposed, _PROPOSALS_END, _RACE_ENDS)
        if all(x.violation for x in self._ranked()) and not effort.is_stopped:
            self._race(_HIGH_PRICE_FACTORS, proposed & False, _RACE_ENDS + 0.04, _RACE_ENDS + 0.12)
        if self._designs:
            if problem.existing:
                self._exchange_branches(_FIRST_EXCHANGES_END, _FIRST_EXCHANGE_PATIENCE)
            trials = SiteTrials(problem, self._siting, self._price_factor, self._rng)
            self._try_sites(trials)
        if self._designs and not only_sites:
            if existing := problem.existing:
                best = self._ranked()[0].district
                builds = (existing.find(best.points, best.parent) == NOT_EXISTING).any()
                self._end = _TREES_END if builds else _TREES_END_WITHOUT_BUILDING
            if self._pool:
                self._recombine_whole(self._pool)
            else:
                self._anneal_whole()
                self._recombine_districts()
                self._retry_rivals(trials)
        if self._designs and problem.existing:
            self._exchange_branches(1, _PATIENCE + problem.points // 10)
        by_sites: dict[bytes, Priced] = {}
        for design in self._ranked():
            capacity = problem.options.max_load[
                design.district.sites, design.district.configuration
            ]
            by_sites.setdefault((capacity > 0).tobytes(), design)
        return list(by_sites.values())

    def _race(
        self, factors: Sequence[float], proposed: np.ndarray, proposals_end: float, ends: float
    ) -> None:
        """Give trees to a proposal at each price, and to one that has the `proposed` sites."""
        options, effort = self._problem.options, self._effort
        wishes = [(factor, options.exists) for factor in factors[: int(min(self._length, 9))]]
        if proposed.any():
            is_alike = options.exists & ((options.max_load > 0) == proposed[:, None])
            allowed = np.where(is_alike.any(axis=1)[:, None], is_alike, options.exists)
            wishes.append((factors[0], allowed))
        starts: dict[bytes, tuple[District, float]] = {}
        for number, (factor, allowed) in enumerate(wishes):
            seconds = effort.seconds_until(proposals_end) / (len(wishes) - number)
            if (starts or self._designs) and (effort.is_stopped or not seconds):
                break
            generations = int(min(8 + self._problem.sites // 2, 2 * self._length))
            controller, seed = effort.controller(seconds, generations), self._rng.integers(2**31)
            if start := self._siting.propose(allowed, factor, controller, int(seed)):
                if self._problem.existing and self._designs:
                    start = start._replace(parent=self._ranked()[0].district.parent)
                starts.setdefault(start.configuration.tobytes(), (start, factor))
            if (options.exists.sum(axis=1) == 1).all():
                break
        if starts:
            found = self._anneal(
                [x for x, _ in starts.values()], _FIRST_TEMPERATURE, _TRIAL_STEPS, ends
            )
            self._keep(found)
            winner = min(range(len(found)), key=lambda number: found[number].rank())
            self._price_factor = list(starts.values())[winner][1]

    def _try_sites(self, trials: SiteTrials) -> None:
        """Try the most promising changes of sites in their districts, and keep those that gain."""
        problem, effort, left = self._problem, self._effort, self._length - 1
        is_over = partial(effort.has_ended, _TRIALS_END)
        while left > 0 and not is_over():
            design = self._ranked()[0]
            batch: list[Trial] = []
            while len(batch) < min(_MOST_IN_BATCH, left) and (
                trial := trials.next(design, is_over)
            ):
                batch.append(trial)
                if sum(len(x.old.points) for x in batch) > 0.8 * _BATCH_POINTS:
                    break
            if not batch:
                return
            left -= len(batch)
            found = self._anneal(
                [x.start for x in batch], _FIRST_TEMPERATURE, _TRIAL_STEPS, SITES_END
            )
            outcomes = [with_district(problem, design, part) for part in found]
            for trial, outcome in zip(batch, outcomes):
                trials.record(trial, math.inf if outcome.violation else outcome.cost - design.cost)
            # The gains of districts that share no point add up.
            is_taken = np.zeros(problem.points, dtype=bool)
            for number in sorted(range(len(batch)), key=lambda x: outcomes[x].rank()):
                points = found[number].district.points
                if not is_taken[points].any():
                    changed = with_district(problem, design, found[number])
                    if changed.rank() < design.rank():
                        design, is_taken[points] = changed, True
                        trials.reconsider(batch[number])
            self._keep([*outcomes, design])

    def _retry_rivals(self, trials: SiteTrials) -> None:
        """Try the closest rivals again in the finished design, so that they compare fairly."""
        design = self._ranked()[0]
        if not self._effort.has_ended(self._end - 0.01) and (batch := trials.rivals(design)):
            starts = [trial.start for trial in batch]
            found = self._anneal(starts, _FIRST_TEMPERATURE, 2 * _TRIAL_STEPS, self._end)
            self._keep([with_district(self._problem, design, part) for part in found])

    def _anneal_whole(self) -> None:
        if not self._effort.has_ended(ends := _WHOLE_ENDS * self._end):
            steps = _STEPS_PER_GENERATION * self._length
            self._keep(self._anneal([self._ranked()[0].district], _WHOLE_TEMPERATURE, steps, ends))

    def _recombine_districts(self) -> None:
        problem, effort = self._problem, self._effort
        feeders, visits = NeighbouringFeeders(problem, self._siting.reach.km, self._rng), 0
        while 2 * visits + 2 <= self._length and not effort.has_ended(_DISTRICTS_END * self._end):
            design, pool = self._ranked()[0], FeederPool(problem, self._rng)
            part = feeders.district(design, _DISTRICT_POINTS)
            for _ in range(_ROUNDS_PER_DISTRICT):
                if not effort.has_ended(self._end):
                    part = min([part, *self._recombined(part, pool)], key=Priced.rank)
            self._keep([with_district(problem, design, part)])
            visits += 1
            effort.should_stop(_WHOLE_ENDS + (1 - _WHOLE_ENDS) * 2 * visits / self._length)

    def _recombine_whole(self, pool: FeederPool) -> None:
        """Give rounds to the best design, and to rivals that are ever closer to it."""
        effort, rounds, idle = self._effort, 0, 0
        turns: Counter[bytes] = Counter()
        patience = _PATIENCE + self._problem.points // 2
        while rounds < self._length - 1 and idle < patience and not effort.has_ended(self._end):
            best, *others = self._ranked()
            reach = best.cost * (1 + _RIVAL_MARGIN * max(_RIVALS_END - effort.fraction, 0))
            rivals = [x for x in others[:2] if not x.violation and x.cost < reach]
            design = min([best, *rivals], key=lambda x: turns[_key(x)])
            turns[_key(design)] += 1
            if self._today and idle % _RESTART_EVERY == _RESTART_EVERY - 1:
                # The place of a new feeder seldom changes again, so other places get a chance.
                starts = [design.district._replace(parent=self._today.parent)] * _RESTARTS
                self._keep(self._anneal(starts, _FIRST_TEMPERATURE, _TRIAL_STEPS, self._end))
            else:
                self._keep(self._recombined(design, pool))
            rounds, idle = rounds + 1, 0 if _gains(self._ranked()[0], best) else idle + 1
            effort.should_stop(_TRIALS_END + (1 - _TRIALS_END) * rounds / self._length)

    def _exchange_branches(self, ends: float, patience: int) -> None:
        """Propose other open points and ties for the best design, and mend and price those.

        The rounds go on until the share `ends` of the time, or until so many have gained nothing.
        """
        problem, effort, rng, rounds, idle = self._problem, self._effort, self._rng, 0, 0
        while rounds < self._length and idle < patience and not effort.has_ended(ends - 0.01):
            best = self._ranked()[0]
            state = Annealer(problem, [best.district], rng).state
            starts = [best.district._replace(parent=x) for x in proposals(state, rng, effort, ends)]
            self._keep(self._anneal(starts, _MENDING_TEMPERATURE, _LEAST_STEPS, ends))
            rounds, idle = rounds + 1, 0 if _gains(self._ranked()[0], best) else idle + 1

    def _recombined(self, best: Priced, pool: FeederPool) -> list[Priced]:
        """Combine the pool's feeders into new trees, and anneal those at several temperatures."""
        copies = int(np.clip(_SMALL_POINTS // len(best.district.points), 3, _MOST_IN_BATCH))
        annealer = Annealer(self._problem, pool.combined(best, copies), self._rng, pool)
        temperatures = np.geomspace(*_ROUND_TEMPERATURES, copies)
        self.generations += copies
        steps = min(_ROUND_STEPS, self._most_steps)
        schedule = self._effort.schedule(steps, self._effort.seconds_until(self._end), 0)
        return annealer.run(temperatures, schedule)

    def _anneal(
        self, districts: Sequence[District], temperature: float, steps: float, ends: float
    ) -> list[Priced]:
        """Anneal each district for these steps, or until the share `ends` of the time."""
        size = max(2 * _BATCH_POINTS // max(len(x.points) for x in districts), 1)
        batches = [districts[first : first + size] for first in range(0, len(districts), size)]
        found: list[Priced] = []
        for number, batch in enumerate(batches):
            if found and self._effort.is_stopped:
                break
            annealer = Annealer(self._problem, batch, self._rng, self._pool)
            seconds = self._effort.seconds_until(ends) / (len(batches) - number)
            reaches = ends if steps > _TRIAL_STEPS else 0
            schedule = self._effort.schedule(min(steps, self._most_steps), seconds, reaches)
            found += annealer.run(temperature, schedule)
        self.generations += len(found)
        return found

    def _keep(self, designs: Sequence[Priced]) -> None:
        for design in designs:
            known = self._designs.get(_key(design), design)
            self._designs[_key(design)] = min(design, known, key=Priced.rank)
        best = self._ranked()[0]
        self._effort.best_cost = None if best.violation else best.cost

    def _ranked(self) -> list[Priced]:
        return sorted(self._designs.values(), key=Priced.rank)


def _gains(latest: Priced, before: Priced) -> bool:
    return latest.violation < before.violation or latest.cost < before.cost * (1 - 1e-6)


def _key(design: Priced) -> bytes:
    return design.district.configuration.tobytes()
