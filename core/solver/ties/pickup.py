"""What one tie picks up after a fault, as it goes from its own end up the faulted feeder."""

from __future__ import annotations

from collections.abc import Iterable

from .feeder import NO_RESISTANCE, SITE, Feeder
from .problem import UNLIMITED, Line, Tables

# The loads of a branch lie on average at this share of the drop to its end.
_MEAN_DROP = 0.6


class Source:
    """One way in which a `tie` can feed: from a `host`, or from a site, to the place `start`.

    Attributes:
        host_place, site, site_spare: Where it draws, and the current that this site can spare.
        fork: The place at which the ways to its two ends part, or SITE if it joins two feeders.
        level: It helps only against the faults that are isolated below this place.
    """

    __slots__ = (
        "fork",
        "host",
        "host_place",
        "level",
        "line",
        "site",
        "site_spare",
        "start",
        "tie",
    )

    def __init__(
        self,
        tie: int,
        line: Line,
        feeder: Feeder,
        start: int,
        host: Feeder | None,
        host_place: int,
        site: int,
        site_spare: float,
    ) -> None:
        self.tie, self.line, self.start = tie, line, start
        self.host, self.host_place, self.site = host, host_place, site
        # What its own site supplied before the fault, it can supply again.
        self.site_spare = site_spare + feeder.current[0] * (site == feeder.site)
        self.fork = self.level = SITE
        if host is feeder:
            self.fork = feeder.fork(start, host_place)
            self.level = feeder.zone[self.fork]


class Pickup:
    """The load that a source has `taken` so far, and the `current` that this draws at the bay.

    A load draws more as the voltage falls, and so do the others on its way. The currents count
    that, as the rise of the losses. All limits are made tighter by the share `margin`.

    Attributes:
        drop, resistance: The drop where it has arrived, and its rise for a unit of load there.
        amps, room, binding: What an `Offer` has, for that place.
        spare, free, extra: The first two again, and the added drop, when rivals draw on its host.
        steps: Each place that it has taken, with `taken`, `current` and `drop` after that.
        first, last: The lowest and the highest place for whose faults it is planned.
    """

    __slots__ = (
        "amps", "binding", "current", "drop", "extra", "first", "free", "last", "limit", "ratio",
        "resistance", "room", "source", "spare", "steps", "taken",
    )  # fmt: skip

    def __init__(
        self, tables: Tables, feeder: Feeder, source: Source, first: int, margin: float
    ) -> None:
        self.source, self.first, self.last = source, first, source.level + 1
        self.limit = tables.emergency_drop * (1 - margin)
        self.ratio = tables.problem.emergency_ratio * (1 - margin)
        self.taken = self.current = self.extra = self.drop = 0.0
        self.steps: list[tuple[int, float, float, float]] = []
        amps = self.room = UNLIMITED
        self.binding = self.resistance = NO_RESISTANCE
        if host := source.host:
            place, fork = source.host_place, source.fork
            amps, room, self.binding = host.offer(place, fork)
            self.room = room - max(margin, 0) * tables.emergency_drop / max(self.binding, 1e-4)
            self.drop = host.drop[place]
            self.resistance += host.resistance[place] - host.resistance[fork]
            if fork != SITE:  # Above the fork, only the losses rise.
                branch = max(x for x in feeder.children[fork] if x <= source.start)
                moved = feeder.current[branch] * (1 + feeder.drop[branch])
                amps = min(amps, feeder.offer(fork).current + moved)
        self.amps = min(amps, source.site_spare) - margin * 1.5 * feeder.below[0]
        self.spare, self.free = self.amps, self.room
        self.cross(source.line)

    def cross(self, line: Line) -> None:
        """Go on along a line."""
        self.resistance += line.drop
        most = self.ratio * line.capacity * (1 + self.drop)
        if most < self.amps:
            self.amps = most
        if most < self.spare:
            self.spare = most

    def available(self, far: float) -> float:
        """Return the most load that it can take here, if that has the drop `far` beyond here."""
        drop, resistance, spare = self.drop + self.extra, self.resistance, self.spare
        if spare < 0:
            return spare
        by_current = spare * (1 - 2 * drop - _MEAN_DROP * far) / (1 + resistance * spare)
        return min(by_current, (self.limit - drop - far) / resistance, self.free)

    def take(self, place: int, load: float, far: float) -> None:
        """Take a load that is available."""
        resistance = self.resistance
        current = load / (1 - 2 * (self.drop + self.extra) - _MEAN_DROP * far - resistance * load)
        self.taken += load
        self.current += current
        self.amps -= current
        self.spare -= current
        self.drop += resistance * load
        self.room -= load
        left = self.limit - self.drop - far
        if left < self.room * resistance:
            self.room, self.binding = left / resistance, resistance
        self.free = min(self.free - load, (left - self.extra) / resistance)
        self.steps.append((place, self.taken, self.current, self.drop))

    def share_with(self, rivals: Iterable[Pickup]) -> None:
        """Make room for others that draw on its host, or on its site, after the same fault."""
        self.spare, self.free, self.extra = self.amps, self.room, 0.0
        source, host = self.source, self.source.host
        shared: list[tuple[float, float, float, int, Pickup]] = []
        for rival in rivals:
            other, figures = rival.source, (0.0, source.site_spare, UNLIMITED)
            if host and other.host is host:
                top = max(source.fork, other.fork)
                if (fork := host.fork(source.host_place, other.host_place)) > top:
                    amps, room, _ = host.offer(fork, top)
                    resistance = host.resistance[fork] - host.resistance[top]
                    figures = resistance, min(amps, source.site_spare), room
            shared.append((*figures, len(shared), rival))
        shared.sort(reverse=True)
        # The rivals that part from its way last share the most of it.
        taken, current, room_left = self.taken, self.current, self.room
        for resistance, amps, room, _, rival in shared:
            taken, current = taken + rival.taken, current + rival.current
            self.spare = min(self.spare, amps - current)
            if resistance > 0:
                self.extra += resistance * rival.taken
                room_left -= rival.taken * min(resistance / self.binding, 1)
                of_rival = rival.room * max(rival.binding / resistance, 1) - self.taken
                self.free = min(self.free, room - taken, room_left, of_rival)
