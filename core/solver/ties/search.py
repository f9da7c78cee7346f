"""The search for ties, in three stages.

1. Where a fault leaves more than the largest spur dark, the cheapest cure for its size is built.
2. Ties and thickness that do not pay are dropped, open points are moved, and ties that pay are
   added, until nothing more gains.
3. Simulated annealing disturbs the network near one point at a time, and repairs it in those ways.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from random import Random

from .disturbances import Disturbances
from .moves import Moves
from .problem import Tables, TieDesign, TieProblem
from .state import TieState

# The temperatures are shares of the cost of a typical tie. A longer annealing can afford a warmer
# start: it is warmer by so much for each step that it takes for each point, within these bounds.
_WARMTH_PER_STEP, _COOLEST_START, _WARMEST_START, _LAST_TEMPERATURE = 0.002, 0.015, 0.2, 0.008
# A repair may pass its allowance by this share of a typical tie, which tidying may win back.
# If a bay has changed, it may pass it by more, since its feeders then get all plain improvements.
_LEEWAY, _LEEWAY_WITH_BAY = 0.3, 1.2
# A cure is not sought with less than this share of a typical tie left.
_CHEAPEST_CURE = 0.5
# The estimate of a shift leaves out what stays dark, and may be out by this share of its cost.
_DARK_LEEWAY = 0.1
# An exchange is not tried again for so many steps for each point.
_MEMORY = 20
_MOST_REPAIRS, _MOST_PASSES, _TIES_RETRIED = 12, 3, 2
# Each round of mending pays up to so many typical ties for a unit of shortfall, and tries this
# multiple of the proposals. A fault that still resists is then tried with disturbances.
_ROUNDS, _MOST_DISTURBANCES = ((1.5, 1), (4, 1), (math.inf, 2), (math.inf, 4)), 200
# A margin that has proved too small grows by this factor. One that is too large takes these values.
_LEAST_MARGIN, _MARGIN_FACTOR, _MOST_MARGIN = 0.004, 2.5, 0.5
_EASED_MARGINS = (-0.004, -0.01, -0.025)


class TieSearch:
    """Improves one design. `checkpoint` is called often, and may raise."""

    def __init__(
        self, problem: TieProblem, design: TieDesign, seed: int, checkpoint: Callable[[], None]
    ) -> None:
        self._tables, self._checkpoint = Tables(problem), checkpoint
        # It draws single numbers faster than numpy does, and they guard no secret.
        self._rng = Random(seed)  # nosec B311
        self.state = TieState(self._tables, design)
        self._moves = Moves(self.state, self._rng)
        self._disturbances = Disturbances(self.state, self._moves, self._rng)

    def zones_over_spur(self) -> list[list[int]]:
        """Return the points of each zone that is too large to stay dark with its own faults."""
        most = self._tables.problem.max_spur + 1e-9
        return [
            [node for node, zone in zip(feeder.nodes, feeder.zone) if zone == top]
            for feeder in self.state.backfeeds
            for top, load in enumerate(feeder.zone_load)
            if load > most
        ]

    def trust(self, failing: Iterable[int]) -> None:
        """Learn that only the feeders of these points leave too much dark as they are."""
        state = self.state
        known = {state.feeder_of[point] for point in failing}
        for feeder in [x for x in state.backfeeds if x not in known]:
            for margin in (*_EASED_MARGINS, 0.0):
                if state.backfeeds[feeder].shortfall:
                    state.set_margin(feeder, margin)

    def distrust(self, failing: Iterable[int]) -> None:
        """Learn that the feeders of these points leave too much dark, and be warier of them."""
        state = self.state
        for feeder in dict.fromkeys(state.feeder_of[point] for point in failing):
            margin = state.margins[feeder.nodes[0]]
            while margin < _MOST_MARGIN and not state.backfeeds[feeder].shortfall:
                margin = 0 if margin < 0 else max(_MARGIN_FACTOR * margin, _LEAST_MARGIN)
                state.set_margin(feeder, margin)

    def complete(self) -> None:
        """Mend every fault that leaves too much dark, as far as a bounded effort can."""
        state = self.state
        for dearest, breadth in _ROUNDS:
            before = math.inf
            while state.shortfall and state.shortfall < before - 1e-3:
                before = state.shortfall
                self._mend_each(dearest * self._moves.typical, breadth)
        for point in [x.nodes[0] for x, own in state.backfeeds.items() if own.shortfall]:
            before = state.shortfall
            for _ in range(_MOST_DISTURBANCES):
                self._checkpoint()
                if state.backfeeds[feeder := state.feeder_of[point]].shortfall:
                    self._step(self._rng.choice(feeder.nodes), 0)
            if state.shortfall > before - 1e-3:
                return

    def descend(self, is_over: Callable[[], bool]) -> None:
        """Make the plain improvements, in passes over the feeders that have changed."""
        state, seen = self.state, set[object]()
        for _ in range(_MOST_PASSES):
            by_worth = sorted(state.backfeeds.values(), key=lambda x: -x.cost)
            for point in [x.feeder.nodes[0] for x in by_worth]:
                if is_over():
                    return
                if state.backfeeds[state.feeder_of[point]] not in seen:
                    if not self._improve(point, is_over):
                        seen.add(state.backfeeds[state.feeder_of[point]])
                    state.commit()

    def anneal(self, progress: Callable[[int], float], begins: float, ends: float) -> None:
        """Go from one share of the cooling to another, as `progress(steps)` goes from 0 to 1."""
        steps, typical = 0, self._moves.typical
        while (done := progress(steps)) < 1:
            passed = done * (ends - begins)
            warmth = _WARMTH_PER_STEP * steps / max(passed, 1e-9) / self._tables.points
            first = min(max(warmth, _COOLEST_START), _WARMEST_START)
            temperature = typical * first * (_LAST_TEMPERATURE / first) ** (begins + passed)
            self._step(self._rng.randrange(self._tables.points), temperature)
            steps += 1
            if steps % (_MEMORY * self._tables.points) == 0:
                self._disturbances.forget()

    def _mend_each(self, dearest: float, breadth: int) -> None:
        """Give one cure to each fault that has no failing one below it, the smallest first."""
        state = self.state
        faults = [
            (own.dark[place] * self._rng.uniform(1, 2), feeder.nodes[place])
            for feeder, own in state.backfeeds.items()
            for place in own.deepest
        ]
        for _, point in sorted(faults):
            self._checkpoint()
            feeder = state.feeder_of[point]
            if (place := feeder.place[point]) in state.backfeeds[feeder].deepest:
                self._moves.add_best(feeder, place, breadth=breadth, dearest=dearest)
                state.commit()

    def _improve(self, point: int, is_over: Callable[[], bool]) -> bool:
        """Make the plain improvements on a point's feeder. Return whether anything was added."""
        state, moves, has_added = self.state, self._moves, False
        while not is_over() and moves.add_best(state.feeder_of[point]):
            has_added = True
        for tie in dict.fromkeys(x for x, _, _ in state.ties_of(state.feeder_of[point])):
            if not state.is_open.get(tie) or is_over() or moves.drop(tie):
                continue
            # A tie that is new may yet gain more, once the feeder at its far end has had its turn.
            if has_added or not moves.close(tie):
                moves.shift(tie, _DARK_LEEWAY * state.backfeeds[state.feeder_of[point]].cost)
        moves.thin(state.feeder_of[point], 2)
        return has_added

    def _step(self, point: int, temperature: float) -> None:
        state, moves = self.state, self._moves
        before, cost, shortfall = moves.value, state.cost, state.shortfall
        leeway = temperature * self._rng.expovariate(1)
        barred = self._disturbances.at(point)
        if barred is not None:
            most = math.inf if shortfall and self._is_short(point) else cost + leeway
            is_large = any(map(moves.takes_bay, state.changed_since(0)))
            most += (_LEEWAY_WITH_BAY if is_large else _LEEWAY) * moves.typical
            if self._repair(most, barred, shortfall):
                self._tidy()
                for disturbed in self._disturbed() if is_large else ():
                    self._improve(disturbed, lambda: False)
        if barred is None or not moves.is_below(before + leeway):
            state.undo(0)
        state.commit()

    def _is_short(self, point: int) -> bool:
        return bool(self.state.backfeeds[self.state.feeder_of[point]].shortfall)

    def _repair(self, most: float, barred: int, shortfall: float) -> bool:
        """Mend what was disturbed, and return whether that was done for about `most`."""
        state, moves = self.state, self._moves
        # If nothing is left to pay for a cure, the first fault that needs one ends the step.
        is_spent = not state.is_below(most - _CHEAPEST_CURE * moves.typical, 0)
        if is_spent and not moves.is_below(
            moves.value_of(most + _LEEWAY * moves.typical, shortfall)
        ):
            return False
        for _ in range(_MOST_REPAIRS):
            failing = [state.backfeeds[x] for x in state.planned_since(0)]
            failing = [x for x in failing if x.shortfall]
            if not failing or (state.shortfall < shortfall + 1e-9 and most < math.inf):
                break
            own = self._rng.choice(failing)
            allowance = most - state.cost + own.cost
            fault = self._rng.choice(own.deepest)
            if allowance < _CHEAPEST_CURE * moves.typical or not moves.add_best(
                own.feeder, fault, allowance, barred
            ):
                break
        if state.shortfall > shortfall + 1e-9:
            return False
        for point in self._disturbed():
            for _ in range(2):
                own = state.backfeeds[state.feeder_of[point]]
                if own.cost < (state.cost - most) / 2 or own.cost < 0.2 * moves.typical:
                    break
                if not moves.add_best(own.feeder, barred=barred):
                    break
        return state.cost < most + _LEEWAY * moves.typical

    def _disturbed(self) -> list[int]:
        """Return a point of each feeder whose links or ties have changed in this step."""
        return [x.nodes[0] for x in self.state.feeders_at(self.state.changed_since(0))]

    def _tidy(self) -> None:
        """Take out what the changes of this step have made needless."""
        state, moves = self.state, self._moves
        changed = state.changed_since(0)
        for link in changed:
            if state.is_open.get(link) and moves.may_drop(link):
                moves.shift(link)
        if any(link in state.lines for link in changed):
            ties = [x for p in self._disturbed() for x, _, _ in state.ties_of(state.feeder_of[p])]
            ties = [x for x in dict.fromkeys(ties) if x not in changed and moves.may_drop(x)]
            for tie in self._rng.sample(ties, min(len(ties), _TIES_RETRIED)):
                moves.drop(tie)
        for point in self._disturbed():
            moves.thin(state.feeder_of[point], 0)
