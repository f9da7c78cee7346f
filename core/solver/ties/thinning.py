"""Finding the lines of a feeder that could be cheaper, with its limits and its backfeeds kept."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass

from .feeder import Feeder
from .pickup import Pickup
from .problem import Line
from .state import Setting, TieState


@dataclass
class _Slack:
    """The further drop that one pickup could stand."""

    drop: float


class _Duties:
    """What the pickups ask of each link: the most `current`, and the `loads` of each."""

    def __init__(self) -> None:
        self.current: dict[int, float] = defaultdict(float)
        self.loads: dict[int, list[tuple[_Slack, float]]] = defaultdict(list)

    def add(self, link: int, slack: _Slack, load: float, current: float) -> None:
        self.current[link] = max(self.current[link], current)
        self.loads[link].append((slack, load))


def cheaper_lines(state: TieState, feeder: Feeder, keeps_backfeed: bool) -> dict[int, Setting]:
    """Return cheaper lines for a feeder and its ties, the largest saving first.

    They keep the normal limits by a linear estimate. Unless it `keeps_backfeed`, that is all.
    """
    tables, offers = state.tables, []
    ties = dict.fromkeys(link for link, _, _ in state.ties_of(feeder))
    for link, place, current in (
        *zip(feeder.links, range(len(feeder.links)), feeder.current),
        *((tie, None, 0.0) for tie in ties),
    ):
        worth, line = tables.loss_price * current * current, state.lines[link]
        price = line.cost + worth * line.impedance.real
        for other in tables.lines(link):
            saving = price - other.cost - worth * other.impedance.real
            if saving > 1e-6 and other.capacity > current:
                offers.append((saving, link, place, other))
    if not offers:
        return {}
    offers.sort(key=lambda offer: -offer[0])
    duties = _duties(state, feeder) if keeps_backfeed else _Duties()
    drops, changes = feeder.drop.copy(), {}
    most_drop = max(tables.normal_drop, feeder.worst[0])
    for _, link, place, line in offers:
        rise = line.drop - state.lines[link].drop
        if link in changes or not _serves(state, duties, link, line, rise):
            continue
        if place is not None:
            below, more = slice(place, feeder.end[place]), rise * feeder.below[place]
            if more > 0 and max(drops[below]) + more > most_drop:
                continue
            drops[below] = [drop + more for drop in drops[below]]
        for slack, load in duties.loads[link]:
            slack.drop -= rise * load
        changes[link] = Setting(line, place is None)
    return changes


def _serves(state: TieState, duties: _Duties, link: int, line: Line, rise: float) -> bool:
    if duties.current[link] > state.tables.problem.emergency_ratio * line.capacity:
        return False
    return rise <= 0 or all(rise * load <= slack.drop for slack, load in duties.loads[link])


def _duties(state: TieState, feeder: Feeder) -> _Duties:
    duties = _Duties()
    for faulted in dict.fromkeys([feeder, *state.neighbours(feeder)]):
        pickups = [x for x in state.backfeeds[faulted].pickups if x.taken]
        # Those that serve to the last draw on the feeder together.
        together: dict[int, float] = defaultdict(float)
        for pickup in pickups:
            source = pickup.source
            if source.host is feeder and not pickup.last:
                for place in feeder.path(source.host_place):
                    together[place] += pickup.current
        for pickup in pickups:
            if faulted is feeder or pickup.source.host is feeder:
                _add_duties(duties, feeder, faulted, pickup, together)
    return duties


def _add_duties(
    duties: _Duties, feeder: Feeder, faulted: Feeder, pickup: Pickup, together: dict[int, float]
) -> None:
    source, host = pickup.source, pickup.source.host
    at_end = pickup.limit - pickup.drop - pickup.extra
    anywhere = _Slack(max(min(pickup.free * pickup.binding, at_end), 0))
    is_bound_in_host = host and pickup.binding <= host.resistance[source.host_place] + 1e-9
    after_host = _Slack(at_end) if is_bound_in_host else anywhere
    at_tie = 1 + (host.drop[source.host_place] if host else 0)
    duties.add(source.tie, after_host, pickup.taken, pickup.current / at_tie)
    if faulted is feeder:
        for place, taken, current, drop in pickup.steps[:-1]:
            onward = (pickup.current - current) / (1 + drop)
            duties.add(feeder.links[place], after_host, pickup.taken - taken, onward)
    if host is feeder:
        for place in feeder.path(source.host_place, source.fork):
            drawn = max(pickup.current, 0 if pickup.last else together[place])
            current = feeder.current[place] + drawn / feeder.relief(place)
            duties.add(feeder.links[place], anywhere, feeder.below[place] + drawn, current)
