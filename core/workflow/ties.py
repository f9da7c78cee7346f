"""Improving the ties of checked networks: the search, held to the independent check."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..common.deadline import now
from ..common.progress import Monitor
from ..evaluation.network import evaluate_network
from ..formulation.tie_graph import reduce_checked
from ..formulation.tie_infeasibility import unswitched_spurs
from ..geography.section_routes import SectionRoutes
from ..model.network import NetworkInstance
from ..model.network_evaluation import NetworkEvaluation
from ..network.faults.grid import SLACK
from ..solver.feeders.effort import DEFAULT_GENERATIONS, Effort
from ..solver.ties.search import TieSearch
from .tie_ground import TieGround

# Without a time limit, a generation is so many steps for each point, and so many at most.
_STEPS_PER_POINT, _MOST_STEPS = 2, 1000
# With one, the annealing ends by itself after so many steps for each pair of points.
_STEPS_PER_PAIR = 4
# Rivals are annealed until this share of the effort, and the best is checked again at the second.
_RACE_ENDS, _CHECKED_AT = 0.35, 0.75
# A network is mended and checked again at most so often.
_MOST_CHECKS = 8
_LEAST_S = 1.0
# The time of so many checks is kept for the end, without and with a second way for all.
_LAST_CHECKS, _LAST_CHECKS_FOR_ALL = 1.3, 3


def with_ties(
    instance: NetworkInstance,
    routes: SectionRoutes,
    rivals: Sequence[NetworkEvaluation],
    effort: Effort,
    monitor: Monitor,
    seed: int = 0,
) -> list[NetworkEvaluation]:
    """Give ties to as many rivals as there is time for, in their order, and return the best first.

    Each must be radial and supply every point. For one that passes, no dearer one is returned, and
    where none is found that passes, the closest is returned with its violations.

    All get the same effort until one leads, which then gets the rest. While no network passes, the
    search goes on past its time and past a Stop, for as long as mending gains anything.
    """
    if instance.design.backfeed == "none" or not rivals[0].feeders:
        return list(rivals)
    passing = sorted((x for x in rivals if _passes(instance, x)), key=lambda x: x.costs.total)
    if passing and effort.should_stop():
        return passing
    searches: list[_Tying] = []
    longest_s = 0.0
    for checked in rivals:
        is_late = effort.should_stop() or effort.seconds_until(_RACE_ENDS) < longest_s
        if is_late and any(not x.best.violations for x in searches):
            break
        began = now()
        searches.append(_Tying(instance, routes, checked, effort, monitor, seed))
        longest_s = max(longest_s, now() - began)
    racing = [x for x in searches if not x.best.violations]
    if len(racing) > 1:
        for left in range(len(racing), 0, -1):
            seconds = effort.seconds_until(_RACE_ENDS) / left
            racing[-left].anneal(seconds, _RACE_ENDS / len(racing), 0, _RACE_ENDS)
    if racing:
        min(racing, key=lambda x: x.promise).finish(_RACE_ENDS * (len(racing) > 1))
    found = sorted((x.best for x in searches), key=lambda x: _rank(instance, x))
    # A rival that was passed over may still be the cheapest as it is.
    return [x for x in passing[:1] if _rank(instance, x) < _rank(instance, found[0])] + found


def _failing_sections(instance: NetworkInstance, checked: NetworkEvaluation) -> np.ndarray:
    """Return the sections whose faults leave more dark than the study allows."""
    most = instance.design.max_spur_mva if instance.design.backfeed == "all" else math.inf
    return np.flatnonzero(checked.faults.dark_mva > most + SLACK)


def _passes(instance: NetworkInstance, checked: NetworkEvaluation) -> bool:
    """Tell whether a network passes, which may have been checked without asking for backfeed."""
    return not (checked.violations or len(_failing_sections(instance, checked)))


def _rank(instance: NetworkInstance, checked: NetworkEvaluation) -> tuple[int, int, float]:
    return len(checked.violations), len(_failing_sections(instance, checked)), checked.costs.total


class _Tying:
    """The search on one network. It makes the plain improvements at once.

    It learns from each check where its own estimate was too bold. `best` is the best network that
    has been checked.
    """

    def __init__(
        self,
        instance: NetworkInstance,
        routes: SectionRoutes,
        given: NetworkEvaluation,
        effort: Effort,
        monitor: Monitor,
        seed: int,
    ) -> None:
        self._instance, self._effort, self._monitor = instance, effort, monitor
        self._graph = graph = reduce_checked(instance, given)
        self._ground = TieGround(instance, routes, given, graph, monitor)
        formulation, self._check_s = self._ground.formulation, 0.0
        self._search = search = TieSearch(
            formulation.problem, formulation.given, seed, monitor.checkpoint
        )
        self._checked = formulation.given if _passes(instance, given) else None
        self.best = given
        self._offset = given.costs.total - search.state.cost
        if not self._checked and (zones := search.zones_over_spur()):
            self.best = replace(
                given, violations=(unswitched_spurs(instance, given, graph, zones),)
            )
            return
        search.trust(self._failing_points(given))
        search.complete()
        # The plain improvements bring most of the gain, so they get a moment however late it is.
        until = now() + max(effort.seconds_until(_CHECKED_AT), _LEAST_S)
        search.descend(lambda: effort.should_stop() or now() > until)
        self._confirm()

    @property
    def promise(self) -> float:
        """What the search's present network costs by its own estimate."""
        return self._offset + self._search.state.cost

    def anneal(self, seconds: float, share: float, begins: float, ends: float) -> None:
        """Go through a part of the cooling, in a `share` of all the steps, and check the result."""
        effort, points = self._effort, len(self._graph.points.ids)
        steps = min(_STEPS_PER_POINT * points, _MOST_STEPS)
        steps *= effort.generations or DEFAULT_GENERATIONS
        if effort.seconds is not None and not effort.generations:
            steps = _STEPS_PER_PAIR * points * (points + 10)
        checks = _LAST_CHECKS_FOR_ALL if self._instance.design.backfeed == "all" else _LAST_CHECKS
        seconds -= self._check_s * (checks if ends == 1 else 1)
        if seconds > self._check_s / 2 and not effort.should_stop():
            until = now() + seconds
            progress = effort.schedule(share * steps, 0.92 * seconds, ends)
            self._search.anneal(progress, begins, ends)
            self._search.descend(lambda: effort.should_stop() or now() > until)
            self._confirm()

    def finish(self, begins: float) -> None:
        """Spend the rest of the effort. If checks are quick, one on the way shows what to mend."""
        effort = self._effort
        if self._instance.design.backfeed == "all" and effort.seconds_until(1) > 12 * self._check_s:
            self.anneal(
                effort.seconds_until(_CHECKED_AT), _CHECKED_AT - begins, begins, _CHECKED_AT
            )
            begins = _CHECKED_AT
        self.anneal(effort.seconds_until(1), 1 - begins, begins, 1)

    def _confirm(self) -> None:
        """Check the search's network, and mend it while the check finds too much dark."""
        instance, search, effort = self._instance, self._search, self._effort
        for _ in range(_MOST_CHECKS):
            design = search.state.design()
            if self._checked and all(map(np.array_equal, design, self._checked)):
                return
            began, network = now(), self._ground.network(design)
            found = evaluate_network(instance, network, monitor=self._monitor)
            self._check_s, failing = now() - began, self._failing_points(found)
            if not self._checked or _rank(instance, found) < _rank(instance, self.best):
                self.best = found
            if not self.best.violations:
                effort.best_cost = min(effort.best_cost or math.inf, self.best.costs.total)
            self._checked, self._offset = design, found.costs.total - search.state.cost
            if not failing or (not self.best.violations and effort.has_ended(1)):
                return
            search.distrust(failing)
            search.complete()

    def _failing_points(self, found: NetworkEvaluation) -> list[int]:
        """Return a point of each feeder in which a fault leaves too much dark."""
        feeders = found.sections.feeder[_failing_sections(self._instance, found)]
        is_point = (self._graph.number >= 0) & np.isin(found.nodes.feeder, feeders)
        points, feeder = self._graph.number[is_point], found.nodes.feeder[is_point]
        return points[np.unique(feeder, return_index=True)[1]].tolist()
