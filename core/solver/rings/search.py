"""The search for a design of rings, in three stages.

1. Radial designs propose the sites: one within the true limits, and one whose feeders keep room to
   spare, as the halves of a ring do.
2. Each proposal is given rings by a short annealing.
3. The best of them is annealed at length, and a small design again and again.

An annealing works on estimates. Its rings are then sized by AC power flows, and annealed once more
within tighter limits wherever those find the estimates too kind.
"""

from __future__ import annotations

from dataclasses import replace
from itertools import chain, zip_longest
from typing import NamedTuple

import numpy as np

from ..feeders.effort import DEFAULT_GENERATIONS, Effort
from ..feeders.problem import NOT_PINNED, FeederProblem, Priced
from ..feeders.search import SITES_END, FeederSearch
from ..feeders.siting import Reach
from .annealing import RingAnnealer
from .costs import RingCosts
from .finishing import finished
from .links import LinkTable
from .problem import ON_RING, RingDesign, RingProblem
from .rings import Points, Rings
from .spurs import with_spurs

# Sites are proposed by feeders that use these shares of the limits. The last is tried only if the
# others' sites allow no rings.
_USED_SHARES, _LAST_USED_SHARE = (1.0, 0.55), 0.3
_PROPOSALS_OF_EACH = 3
# These are the shares of the time by which the stages end, and one that is kept for the repairs.
_PROPOSALS_END, _RACE_ENDS, _LAST_RESORT_ENDS, _ROUNDS_END = 0.2, 0.4, 0.6, 0.96
_TEMPERATURE, _COOL_TEMPERATURE, _COOL_SHARE = 0.45, 0.08, 0.15
# A full annealing takes so many steps, and so many more for each point. A short one takes a share.
_LEAST_STEPS, _STEPS_PER_POINT, _SHORT_SHARE = 60, 12, 0.25
# Without a time limit, each generation brings so many steps.
_STEPS_PER_GENERATION = 60
# A small design is done after so many annealings without a gain, and one more for every ten points.
_PATIENCE = 2
# A rival gets annealings while it is within this share of the best cost.
_RIVAL_MARGIN = 0.006
_MOST_TIGHTENINGS = 6


class _Candidate(NamedTuple):
    """A design, and its rings before any spur was hung."""

    design: RingDesign
    rings: Rings


class RingSearch:
    """Designs the rings of one problem. `group` numbers compact groups of its points.

    `generations` counts the annealings.
    """

    def __init__(
        self, problem: RingProblem, reach: Reach, group: np.ndarray, effort: Effort, seed: int
    ) -> None:
        self._problem, self._reach, self._group, self._effort = problem, reach, group, effort
        self._rng, self._costs, feeders = (
            np.random.default_rng(seed),
            RingCosts(problem),
            problem.feeders,
        )
        pinned = (
            np.where(feeders.pinned_site == NOT_PINNED, 0, feeders.points) + feeders.pinned_site
        )
        self._points = Points(
            LinkTable(feeders),
            np.pad(np.abs(feeders.demand), (0, feeders.sites)),
            np.pad(pinned, (0, feeders.sites), constant_values=NOT_PINNED),
            feeders.points,
        )
        self._length, self._found = effort.length, dict[bytes, _Candidate]()
        self._tried: set[bytes] = set()
        self._steps = min(
            _LEAST_STEPS + _STEPS_PER_POINT * feeders.points, _STEPS_PER_GENERATION * self._length
        )
        self.generations = 0

    def run(self, proposed: np.ndarray) -> list[RingDesign]:
        """Return the best design for each set of sites that was tried, the best first.

        The sites that are `proposed` are among the first to be tried.
        """
        effort, proposals = self._effort, list[list[Priced]]()
        for number, share in enumerate(_USED_SHARES, 1):
            if not (any(proposals) and effort.is_stopped):
                ends = _PROPOSALS_END * number / len(_USED_SHARES)
                proposals.append(self._proposals(share, proposed, ends))
        self._race([x for x in chain(*zip_longest(*proposals)) if x], _RACE_ENDS)
        if all(x.design.violation for x in self._ranked()) and not effort.is_stopped:
            ends = (_RACE_ENDS + _LAST_RESORT_ENDS) / 2
            self._race(self._proposals(_LAST_USED_SHARE, proposed, ends), _LAST_RESORT_ENDS)
        if self._found:
            self._anneal_at_length()
        return [x.design for x in self._ranked()]

    def _proposals(self, share: float, proposed: np.ndarray, ends: float) -> list[Priced]:
        """Return the best radial designs whose feeders use this share of their limits."""
        problem = _with_room(self._problem, share)
        effort = self._effort.part(ends, SITES_END)
        search = FeederSearch(
            problem, self._reach, self._group, effort, int(self._rng.integers(2**31))
        )
        designs = search.run(proposed, only_sites=True)
        self.generations += search.generations
        return designs[:_PROPOSALS_OF_EACH]

    def _race(self, proposals: list[Priced], ends: float) -> None:
        """Give each proposal a short annealing, from a ring of its own for each point."""
        count, fresh = self._points.number, {}
        for proposal in proposals:
            if (key := proposal.district.configuration.tobytes()) not in self._tried:
                self._tried.add(key)
                fresh[key] = proposal
        chosen = list(fresh.values())[: int(min(self._length + 1, len(fresh)))]
        for number, proposal in enumerate(chosen):
            if self._found and self._effort.has_ended(ends):
                break
            site = proposal.figures.site + count
            nodes = np.column_stack([site, np.arange(count), site]).ravel()
            done = self._effort.fraction
            self._anneal(
                Rings(self._points, nodes, np.full(count, 3)),
                proposal.district.configuration,
                _SHORT_SHARE * self._steps,
                done + max(ends - done, 0) / (len(chosen) - number),
            )

    def _anneal_at_length(self) -> None:
        """Anneal the best design, and in turn any close rival, while time and patience last."""
        effort, rounds, idle = self._effort, 0, 0
        patience = _PATIENCE + self._points.number // 10
        while idle < patience and rounds < self._length / DEFAULT_GENERATIONS:
            if effort.has_ended(_ROUNDS_END - 0.04):
                break
            best, *others = self._ranked()
            reach = best.design.rank()[0], best.design.cost * (1 + _RIVAL_MARGIN)
            rivals = [best, *(x for x in others if x.design.rank() <= reach)]
            design, rings = rivals[rounds % len(rivals)]
            self._anneal(rings, design.configuration, self._steps, _ROUNDS_END, rounds < 1)
            violation, cost = self._ranked()[0].design.rank()
            gains = (violation, cost * (1 + 1e-6)) < best.design.rank()
            rounds, idle = rounds + 1, 0 if gains else idle + 1

    def _anneal(
        self,
        rings: Rings,
        configuration: np.ndarray,
        steps: float,
        ends: float,
        shows_progress: bool = True,
    ) -> None:
        """Anneal for these steps, or until the share `ends` of the time, and keep the design."""
        problem, effort = self._problem, self._effort
        annealer = RingAnnealer(problem, self._costs, rings, configuration, self._rng)
        shown = ends if shows_progress and not effort.seconds else effort.fraction
        seconds = effort.seconds_until(ends) * (1 - _COOL_SHARE * (problem.max_spur > 0))
        annealer.run(_TEMPERATURE, effort.schedule(max(steps, _LEAST_STEPS), seconds, shown))
        self.generations += 1
        rings, spur_parent = annealer.rings, np.full(self._points.number, ON_RING)
        found = [self._within_limits(annealer, spur_parent)]
        if problem.max_spur > 0:
            hung, spur_parent = with_spurs(problem, rings, self._costs.per_km, spur_parent)
            if hung is not rings:
                annealer.take(hung)
                schedule = effort.schedule(_COOL_SHARE * steps, effort.seconds_until(ends), shown)
                annealer.run(_COOL_TEMPERATURE, schedule)
                found.append(self._within_limits(annealer, spur_parent))
        design = min(found, key=RingDesign.rank)
        capacity = problem.feeders.options.max_load[
            np.arange(len(configuration)), design.configuration
        ]
        key = (capacity > 0).tobytes()
        if key not in self._found or design.rank() < self._found[key].design.rank():
            self._found[key] = _Candidate(design, rings)
        best = self._ranked()[0].design
        effort.best_cost = None if best.violation else best.cost

    def _within_limits(self, annealer: RingAnnealer, spur_parent: np.ndarray) -> RingDesign:
        """Finish the rings, and tighten the estimates of those that the power flows refuse."""
        designs = []
        for number in range(1, _MOST_TIGHTENINGS + 1):
            design, excess, load, peak = finished(self._problem, annealer, spur_parent)
            designs.append(design)
            is_refused = annealer.limits.tighten(load, peak, number) or excess.any()
            is_late = self._effort.has_ended(1) and not design.violation
            if number == _MOST_TIGHTENINGS or is_late or not (is_refused and annealer.is_repaired):
                break
            rings = annealer.rings
            factor = 1 + np.minimum(excess * number + 0.002 * (excess > 0), 0.1)
            heavier = rings.points.load * np.pad(factor, (0, len(load)), constant_values=1)
            annealer.take(Rings(rings.points._replace(load=heavier), rings.nodes, rings.sizes))
            annealer.repair(self._effort.should_stop)
        return min(designs, key=RingDesign.rank)

    def _ranked(self) -> list[_Candidate]:
        return sorted(self._found.values(), key=lambda x: x.design.rank())


def _with_room(problem: RingProblem, share: float) -> FeederProblem:
    """Return the radial problem whose feeders use this share of their limits, and lose no load."""
    feeders, types = problem.feeders, problem.feeders.line_types
    return replace(
        feeders,
        line_types=replace(types, capacity=types.capacity * share),
        max_drop=feeders.max_drop * share,
        fault_price=0.0,
    )
