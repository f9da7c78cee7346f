"""Choosing thicker lines along the way of a tie, so that it can carry a given part of a feeder."""

from __future__ import annotations

from typing import NamedTuple

from .backfeed import Backfeed
from .feeder import SITE, Feeder
from .pickup import Source
from .problem import Line, Tables

# After a fault, the currents are about as large as if all loads had this many times the last drop.
_SWELL = 1.5
# The linear drop is a little too large in normal service, where the power flow has the last word.
_NORMAL_SLACK = 1.015
_MOST_PASSES = 3


class _Span(NamedTuple):
    """A link on the way, with the `load` and `current` that it must carry, and its `normal` one.

    `beyond` is the largest drop in the branches that leave at its far end.
    """

    link: int
    line: Line
    load: float
    current: float
    normal: float
    beyond: float


class Strengthened(NamedTuple):
    """The `lines` that change, and what that `costs` with the losses.

    Of the `load` that is to be carried, they still `miss` so much.
    """

    lines: dict[int, Line]
    cost: float
    load: float
    miss: float


def for_backfeed(
    tables: Tables, backfeed: Backfeed, source: Source, top: int, reserve: float
) -> Strengthened:
    """Size the way on which a source takes all from its end up to `top` that has no other tie.

    The loads count as larger by the factor `reserve`.
    """
    feeder, path = backfeed.feeder, backfeed.feeder.path(source.start, top - 1)
    needs, beyond, came = [], [], SITE
    for place in path:
        need, far = feeder.load[place], 0.0
        for child in feeder.children[place]:
            if child != came and (waiting := backfeed.waiting(child, top)):
                share = waiting / feeder.below[child]
                need += waiting
                far = max(far, share * (feeder.worst[child] - feeder.drop[place]))
        needs.append(need * reserve)
        beyond.append(far)
        came = place
    load, host = sum(needs), source.host
    extra = dict.fromkeys(host.path(source.host_place, source.fork) if host else (), load)
    if host:
        for rival, taken in _rivals(backfeed, source, top, set(path)):
            for place in host.path(host.fork(source.host_place, rival), source.fork):
                extra[place] += taken
    at_end = _drop_at_end(source, load) + feeder.resistance[source.start] * load / 2
    swell = 1 / (1 - _SWELL * min(at_end, tables.emergency_drop))
    spans = _in_host(host, extra, swell, False) if host else []
    spans.append(_Span(source.tie, source.line, load, swell * load, 0, beyond[0]))
    left = load
    for place, need, far in zip(path, needs, beyond[1:]):
        left -= need
        link, line = feeder.links[place], feeder.lines[place]
        spans.append(_Span(link, line, left, swell * left, feeder.current[place], far))
    room = tables.emergency_drop / reserve - (host.drop[source.fork] if host else 0)
    return _sized(tables, spans, room, tables.problem.emergency_ratio, load / reserve)


def for_supply(tables: Tables, feeder: Feeder, source: Source, top: int) -> Strengthened:
    """Size the way on which a source supplies the whole subtree of `top`, in normal service."""
    load, current, host = feeder.below[top], feeder.current[top], source.host
    path = feeder.path(source.start, top - 1)
    beyond = [_beyond(feeder, place, came) for place, came in zip(path, [SITE, *path])]
    spans = []
    if host:
        extra = dict.fromkeys(host.path(source.host_place, source.fork), load)
        spans = _in_host(host, extra, current / (load or 1), True)
    spans.append(_Span(source.tie, source.line, load, current, current, beyond[0]))
    for place, far in zip(path, beyond[1:]):
        link, line, left = feeder.links[place], feeder.lines[place], current - feeder.current[place]
        spans.append(_Span(link, line, load - feeder.below[place], left, left, far))
    room = _NORMAL_SLACK * tables.normal_drop - (host.drop[source.fork] if host else 0)
    return _sized(tables, spans, room, 1, load)


def _drop_at_end(source: Source, load: float) -> float:
    drop, host, place = source.line.drop * load, source.host, source.host_place
    if host:
        drop += host.drop[place] + (host.resistance[place] - host.resistance[source.fork]) * load
    return drop


def _rivals(
    backfeed: Backfeed, source: Source, top: int, path: set[int]
) -> list[tuple[int, float]]:
    """Return where other ties draw on a source's host, and what they take that is off its path."""
    rivals, end = [], backfeed.feeder.end[top]
    for pickup in backfeed.pickups:
        other = pickup.source
        is_in_use = pickup.last <= top <= pickup.first and other.start < end
        if is_in_use and other.host is source.host and other.tie != source.tie:
            own = [taken for place, taken, _, _ in pickup.steps if top < place not in path]
            rivals += [(other.host_place, own[-1])] if own else []
    return rivals


def _in_host(host: Feeder, extra: dict[int, float], swell: float, is_normal: bool) -> list[_Span]:
    """Return the spans to a host's place, from above. `extra` lists them from below."""
    spans, came = [], SITE
    for place, load in extra.items():
        current = host.current[place] + swell * load
        spans.append(
            _Span(
                host.links[place],
                host.lines[place],
                host.below[place] + load,
                current,
                current if is_normal else host.current[place],
                _beyond(host, place, came),
            )
        )
        came = place
    return spans[::-1]


def _beyond(feeder: Feeder, place: int, but: int) -> float:
    worst = [feeder.worst[child] for child in feeder.children[place] if child != but]
    return max(worst) - feeder.drop[place] if worst else 0.0


def _sized(
    tables: Tables, spans: list[_Span], room: float, ratio: float, load: float
) -> Strengthened:
    """Give each span a line for its current, and then buy the cheapest lifts of the voltage."""
    lines, miss = [span.line for span in spans], 0.0
    for number, span in enumerate(spans):
        if span.current > ratio * span.line.capacity:
            offered = [span.line, *tables.lines(span.link)]
            most = min(span.current / ratio, max(x.capacity for x in offered))
            fitting = (x for x in offered if x.capacity >= most)
            lines[number] = min(fitting, key=lambda x: tables.price(x, span.normal))
            miss = max(miss, span.current - ratio * most)
    for turn in range(_MOST_PASSES + 1):
        drop, excess, last = 0.0, 0.0, 0
        for number, (span, line) in enumerate(zip(spans, lines)):
            drop += line.drop * span.load
            if drop + span.beyond - room > excess:
                excess, last = drop + span.beyond - room, number
        if not excess:
            break
        if turn == _MOST_PASSES or not _lift(tables, spans[: last + 1], lines, excess):
            miss = max(miss, excess / (sum(x.drop for x in lines[: last + 1]) + 1e-9))
            break
    changed = [(span, line) for span, line in zip(spans, lines) if line is not span.line]
    cost = sum(
        tables.price(x, span.normal) - tables.price(span.line, span.normal) for span, x in changed
    )
    return Strengthened({span.link: line for span, line in changed}, cost, load, miss)


def _lift(tables: Tables, spans: list[_Span], lines: list[Line], excess: float) -> bool:
    """Thicken those of the `lines` that lessen the drop for least. Return whether any did."""
    steps = []
    for number, (span, line) in enumerate(zip(spans, lines)):
        price = tables.price(line, span.normal)
        for other in tables.lines(span.link):
            if other.drop < line.drop and other.capacity >= line.capacity and span.load > 0:
                lift = min((line.drop - other.drop) * span.load, excess)
                steps.append(((tables.price(other, span.normal) - price) / lift, number, other))
    steps.sort(key=lambda step: step[0])
    for _, number, other in steps:
        if other.drop < lines[number].drop:
            excess -= (lines[number].drop - other.drop) * spans[number].load
            lines[number] = other
            if excess <= 0:
                break
    return bool(steps)
