"""What the faults of one feeder leave dark, all found in one pass from its ends to its head.

At each place, the tie below it that can still take the most takes its load, with the branches that
no tie supplies. If none can, all of that waits for a tie further up. This is the partition of a
tree of supply and demand (Ito, Zhou and Nishizeki, 2005), with limits on currents and voltages. A
branch is planned again where a tie within the feeder stops helping, and where two ties ask too much
of one host.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from .feeder import SITE, Feeder
from .pickup import Pickup, Source
from .problem import Tables

# In the shortfall, a dark load of this share of the largest capacity counts as much as a spur that
# has no tie. A spur whose tie is too weak counts less, and so does each further fault.
_UNIT_SHARE, _WEAK_TIE, _EACH_FAULT = 0.25, 0.5, 0.02
_ROUNDING = 1e-9


class Backfeed:
    """The restoration of a `feeder` from some `sources`, within limits tighter by a `margin`.

    Attributes:
        dark: What stays dark after the faults that are isolated at each place.
        pickups: All that were planned. Each knows for which faults.
        cost: That of the wait for the repairs.
        shortfall: How far it is from leaving no more than the largest spur dark, or 0.
        weight: What the fault at each place that leaves too much dark adds to that, besides load.
        deepest: The places of those faults that have no such fault right below them.
    """

    def __init__(
        self, tables: Tables, feeder: Feeder, sources: Sequence[Source], margin: float
    ) -> None:
        self._tables, self.feeder, self._margin = tables, feeder, margin
        count, above = len(feeder.nodes), feeder.above
        self.dark = feeder.below[:count]
        self.pickups: list[Pickup] = []
        # This is the least level among the sources in each subtree.
        self._reach = reach = [count] * count
        self._sources: dict[int, list[Source]] = {}
        self._ending: set[int] = set()
        for source in sources:
            place, level = source.start, source.level
            if place > level and source.fork != place:
                self._sources.setdefault(place, []).append(source)
                while place > level and reach[place] > level:
                    reach[place], place = level, above[place]
                if level != SITE:
                    self._ending.add(max(x for x in feeder.children[level] if x <= source.start))
        self._waiting, self._far = [0.0] * count, [0.0] * count
        self._spared, self._stuck = [0.0] * count, [0.0] * count
        self._held = [0.0] * count
        self._tip: list[Pickup | None] = [None] * count
        self._groups: dict[object, list[Pickup]] = {}
        for place in range(count - 1, -1, -1):
            if reach[place] < place:
                self._plan_fault(place)
        weighted = sum([km * dark for km, dark in zip(feeder.fault_km, self.dark)])
        self.cost = tables.feeders.fault_price * weighted
        self.weight: dict[int, float] = {}
        self.deepest: list[int] = []
        self.shortfall = self._shortfall() if max(self.dark) > tables.problem.max_spur else 0.0

    def waiting(self, place: int, fault: int) -> float:
        """Return the load of a subtree that must come from above it, after a fault further up."""
        return self._waiting[place] if self._reach[place] < fault else self.feeder.below[place]

    @cached_property
    def worth(self) -> list[float]:
        """What it would save if the faults above each place left nothing dark."""
        feeder, price = self.feeder, self._tables.feeders.fault_price
        worth = [0.0] * (len(self.dark) + 1)
        for place, dark in enumerate(self.dark):
            own = price * feeder.fault_km[place] * (dark - feeder.zone_load[place])
            worth[place] = worth[feeder.above[place]] + own
        return worth

    @cached_property
    def carried(self) -> dict[int, tuple[Pickup, float]]:
        """The last pickup that takes each place, with the load that it takes from there on."""
        carried = {}
        for pickup in self.pickups:
            before = 0.0
            for place, taken, _, _ in pickup.steps:
                carried[place], before = (pickup, pickup.taken - before), taken
        return carried

    def _plan_fault(self, place: int) -> None:
        children, reach = self.feeder.children[place], self._reach
        if len(children) > 1 or self._ending:
            tied = [child for child in children if reach[child] < place]
            for child in tied:
                if child in self._ending:
                    self._plan_again(child, place)
            for child in tied[1:]:
                if self._is_overdrawn(place):
                    self._plan_again(child, place)
        self._settle(place, place)
        is_zone = self.feeder.is_zone[place]
        left = self._waiting[place] - self._spared[place]
        self.dark[place] = self._stuck[place] if is_zone else left

    def _plan_again(self, top: int, fault: int) -> None:
        end, reach = self.feeder.end[top], self._reach
        for group in self._groups.values():
            for pickup in [x for x in group if top <= x.source.start < end]:
                pickup.last = max(pickup.last, fault + 1)
                group.remove(pickup)
        for place in range(end - 1, top - 1, -1):
            if reach[place] < fault:
                self._settle(place, fault)

    def _is_overdrawn(self, fault: int) -> bool:
        end = self.feeder.end[fault]
        for group in self._groups.values():
            if len(group) > 1:
                drawing = [x for x in group if x.taken and x.source.start < end and x.last <= fault]
                for pickup in drawing if len(drawing) > 1 else ():
                    pickup.share_with([x for x in drawing if x is not pickup])
                    if pickup.spare < -_ROUNDING or pickup.free < -_ROUNDING:
                        return True
        return False

    def _settle(self, place: int, fault: int) -> None:
        """Let the best pickup take a place, after a fault at or above it."""
        feeder, waiting, spared = self.feeder, self._waiting, self._spared
        need = stuck = feeder.load[place]
        far = credit = 0.0
        # Each pickup comes with what it holds of this zone, which no switch parts from the place.
        arriving, tied = list[tuple[Pickup, float]](), 0
        for child in feeder.children[place]:
            if self._reach[child] >= fault:
                need += feeder.below[child]
                stuck += feeder.below[child]
                far = max(far, feeder.worst[child] - feeder.drop[place])
                continue
            tied += 1
            is_top = feeder.zone[child] == child
            stuck += waiting[child] - spared[child] if is_top else self._stuck[child]
            if pickup := self._tip[child]:
                held = 0.0 if is_top else self._held[child]
                arriving.append((pickup, held))
                need += held
            else:
                need += waiting[child]
                credit += spared[child]
                far = max(far, self._far[child] + feeder.lines[child].drop * waiting[child])
        if place in self._sources:
            arriving += [(pickup, 0.0) for pickup in self._started(place, fault)]
        if tied > 1 or place in self._sources:
            for pickup, _ in arriving:
                self._share(pickup, fault)
        best, most, taken = None, -_ROUNDING, 0.0
        for pickup, held in arriving:
            if (available := pickup.available(far) + held) > most:
                best, most, taken = pickup, available, held
        self._stuck[place] = stuck
        if best and most >= need:
            best.take(place, need - taken, far)
            best.cross(feeder.lines[place])
            self._tip[place], waiting[place], spared[place] = best, 0.0, 0.0
            self._held[place] = need
            return
        self._tip[place], waiting[place], self._far[place] = None, need, far
        if arriving and feeder.zone[place] == place and not feeder.is_zone[place]:
            credit += self._part([pickup for pickup, _ in arriving], place, need - credit, far)
        spared[place] = credit

    def _part(self, arriving: list[Pickup], place: int, dark: float, far: float) -> float:
        """Let a pickup take what it can of a place and its branches, and return that load."""
        own, step = self.feeder.load[place], self._tables.typical_load
        if dark <= own:
            return 0.0
        best = max(arriving, key=lambda x: x.available(0))
        if (near := best.available(0)) < own:
            return 0.0
        # The drop in the branches grows with the part of them that is taken.
        most = min(near, dark * near / max(near + dark - best.available(far), 1e-12))
        load = max(min(most - step / 2, dark - min(step, dark - own)), own)
        best.take(place, load, 0)
        return load

    def _started(self, place: int, fault: int) -> list[Pickup]:
        started = []
        for source in self._sources[place]:
            if source.level < fault:
                started.append(Pickup(self._tables, self.feeder, source, fault, self._margin))
                self._groups.setdefault(self._supplier(source), []).append(started[-1])
        self.pickups += started
        return started

    def _supplier(self, source: Source) -> object:
        """Return what a source shares with its rivals: its site if that is short, or its host."""
        is_short = source.site_spare < 1.2 * self.feeder.current[0]
        return source.site if is_short else source.host or source

    def _share(self, pickup: Pickup, fault: int) -> None:
        group, end = self._groups[self._supplier(pickup.source)], self.feeder.end[fault]
        if len(group) > 1:
            pickup.share_with(
                [
                    x
                    for x in group
                    if x.taken and x is not pickup and x.source.start < end and x.last <= fault
                ]
            )

    def _shortfall(self) -> float:
        feeder, spur = self.feeder, self._tables.problem.max_spur + _ROUNDING
        from_below, load = [0.0] * (len(self.dark) + 1), 0.0
        for place in range(len(self.dark) - 1, -1, -1):
            excess, lower = self.dark[place] - spur, from_below[place]
            if not feeder.fault_km[place]:
                from_below[feeder.above[place]] += lower
            elif excess > 0:
                from_below[feeder.above[place]] += excess
                load += max(excess - lower, 0)
                self.weight[place] = _EACH_FAULT
                if not lower:
                    self.deepest.append(place)
                    self.weight[place] += _WEAK_TIE if self._reach[place] < place else 1
        return shortfall_of(self._tables, load) + sum(self.weight.values())


def shortfall_of(tables: Tables, load: float) -> float:
    """Return what a dark load adds to a shortfall."""
    return load / (_UNIT_SHARE * tables.most_capacity)
