"""Proposing ties, and thicker lines for ties, against what the faults of a feeder leave dark.

Every link near the dark part is first ranked by the sums along the two feeders. The best few then
get their lines sized. These are estimates, which the search confirms.
"""

from __future__ import annotations

import math
from random import Random
from typing import NamedTuple

import numpy as np

from .backfeed import Backfeed, shortfall_of
from .feeder import SITE, Feeder
from .open_points import shifts
from .pickup import Source
from .problem import Line, Tables
from .state import Setting, TieState
from .strengthening import for_backfeed

# So many links are sized. Of the load that others take from a host, this share is in a tie's way.
_SIZED, _IN_THE_WAY = 6, 0.7
# A current carries about this much load after a fault.
_LOAD_PER_CURRENT = 0.92
# A tie whose way is too weak for a part is taken to carry this share of it all the same.
_WEAK_SHARE = 0.6


class Proposal(NamedTuple):
    """Changes for one `tie`, and larger options for sites. A lower `score` is better."""

    score: float
    tie: int
    changes: dict[int, Setting]
    options: dict[int, int]


class _Gain(NamedTuple):
    """What is saved in `money`, and what is `mended` of the shortfall."""

    money: float
    mended: float


_NO_GAIN = _Gain(0.0, 0.0)


def score(cost: float, mended: float, must_mend: bool) -> float:
    """Rank a change by its net cost, which counts for each unit of shortfall if it must mend."""
    if not must_mend:
        return cost
    if mended < 1e-9:
        return math.inf
    return cost / mended if cost > 0 else cost


class Additions:
    """Makes proposals for a state. `near` has each point's links that may be built, by cost.

    Each entry there has the least cost of a tie, the link and its far node.
    """

    def __init__(self, state: TieState, rng: Random) -> None:
        self._state, self._rng, self._tables = state, rng, (tables := state.tables)
        problem, per_km = tables.problem, tables.feeders.line_types.cost_per_km.min()
        cost = problem.cost + problem.km * per_km + problem.state_cost[:, 1]
        links = np.flatnonzero(np.isfinite(cost) & (problem.kept_capacity == 0))
        links = links[np.argsort(cost[links], kind="stable")]
        self.near: list[list[tuple[float, int, int]]] = [[] for _ in range(tables.points)]
        for link, price in zip(links.tolist(), cost[links].tolist()):
            one, other = tables.ends[link]
            self.near[one].append((price, link, other))
            if other < tables.points:
                self.near[other].append((price, link, one))

    def proposals(
        self, feeder: Feeder, fault: int | None, most: float, barred: int, breadth: int = 1
    ) -> list[Proposal]:
        """Return the best proposals for a feeder, with new ties that cost no more than `most`.

        They must help against a `fault` if one is named by its place, and otherwise they must seem
        to pay. The link `barred` is not built. `breadth` multiplies the number that are sized.
        """
        backfeed, found = self._state.backfeeds[feeder], []
        ranked = self._ranked(backfeed, fault, most, barred)
        # A line from a site costs much and is sure to help, so it is always among them.
        from_sites = [x for x in ranked[_SIZED * breadth :] if not x[2].host][: 2 * breadth]
        for _, cost, source, back, add in ranked[: _SIZED * breadth] + from_sites:
            found += self._sized(backfeed, fault, cost, source, back, add, breadth)
        limit = 0 if fault is None else math.inf
        return sorted((x for x in found if x.score < limit), key=lambda x: x.score)

    def _ranked(
        self, backfeed: Backfeed, fault: int | None, most: float, barred: int
    ) -> list[tuple[float, float, Source, _Gain, float]]:
        """Return each link's score and cost, its source, its gain for the host, and its pickup."""
        state, feeder, must_mend = self._state, backfeed.feeder, fault is not None
        # Thicker lines may raise what a host can spare. This share of that is counted on.
        hope, ranked, top = self._rng.random(), [], fault or 0
        for place in range(top, feeder.end[top]):
            node, worth = feeder.nodes[place], backfeed.worth[place]
            if worth <= 0 and not must_mend:
                continue
            hosts: list[Feeder | None] = []
            for cost, link, far in [*((0.0, *x) for x in state.ties[node]), *self.near[node]]:
                if cost > most:
                    break
                host = state.feeder_of.get(far)
                if host is feeder and top <= feeder.place[far] < feeder.end[top] and must_mend:
                    continue
                is_new = link not in state.lines
                if cost and (not is_new or link == barred or not state.has_bay_for(link)):
                    continue
                if is_new and not must_mend:
                    other = state.backfeeds[host].worth[host.place[far]] if host else 0
                    if other > worth or worth + other < cost:
                        continue  # The end that has more to gain proposes it.
                if is_new and hosts.count(host) > (2 if host is feeder else 0):
                    continue
                hosts += [host] * is_new
                line = self._tables.lines(link)[0] if is_new else state.lines[link]
                source = state.source(link, line, node, far)
                if source.fork == place:
                    continue
                now, at_best = self._pickup(backfeed, source)
                gain, back = (
                    _gain(self._tables, backfeed, source, now + hope * (at_best - now)),
                    _NO_GAIN,
                )
                if must_mend and not gain.mended:
                    continue
                if host and is_new and (others := state.backfeeds[host]).cost + others.shortfall:
                    reverse = state.source(link, line, far, node)
                    back = _gain(self._tables, others, reverse, self._pickup(others, reverse)[0])
                if gain.mended if must_mend else gain.money + back.money > cost:
                    net, mended = cost - gain.money - back.money, gain.mended + back.mended
                    if is_new and must_mend and not host:
                        net -= _saved_as_feeder(self._tables, feeder, place, line)
                    ranked.append((score(net, mended, must_mend), cost, source, back, now * is_new))
        return sorted(ranked, key=lambda entry: entry[0])

    def _pickup(self, backfeed: Backfeed, source: Source) -> tuple[float, float]:
        """Estimate how much more load a source brings back, as the lines are and at best."""
        tables, host = self._tables, source.host
        ratio = tables.problem.emergency_ratio
        now, at_best = ratio * source.line.capacity, ratio * tables.most_capacity
        now, resistance, drop = min(now, source.site_spare), source.line.drop, 0.0
        if host:
            current, load, _ = host.offer(source.host_place, source.fork)
            now = min(now, current, load / _LOAD_PER_CURRENT)
            at_best -= host.current[0] * (source.fork == SITE)
            resistance += host.resistance[source.host_place] - host.resistance[source.fork]
            drop = host.drop[source.host_place]
        resistance += backfeed.feeder.resistance[source.start] / 3 + 1e-9
        alone = min(_LOAD_PER_CURRENT * now, (tables.emergency_drop - drop) / resistance)
        taken = _carried(backfeed, source)
        if host:
            drawn = [x.taken for x in backfeed.pickups if x.source.host is host and not x.last]
            taken = max(taken, _IN_THE_WAY * sum(drawn))
        now = max(alone - taken, min(alone, backfeed.dark[source.start]), 0)
        return now, max(_LOAD_PER_CURRENT * at_best - taken, now)

    def _sized(
        self,
        backfeed: Backfeed,
        fault: int | None,
        cost: float,
        source: Source,
        back: _Gain,
        add: float,
        breadth: int,
    ) -> list[Proposal]:
        """Return a link as the lines are, and with those that carry one dark part or another."""
        state, tie, found = self._state, source.tie, []
        built = {} if tie in state.lines else {tie: Setting(source.line)}
        if built and fault is not None:  # It will be closed if that pays.
            cost += min([0, *(x.estimate for x in shifts(state, tie, source.line)[:1])])

        def propose(
            add: float, extra: float, lines: dict[int, Line], options: dict[int, int]
        ) -> None:
            gain = _gain(self._tables, backfeed, source, add)
            net, mended = cost + extra - gain.money - back.money, gain.mended + back.mended
            changes = built | {link: Setting(line, link == tie) for link, line in lines.items()}
            if (changes or options) and (gain.mended or fault is None):
                found.append(Proposal(score(net, mended, fault is not None), tie, changes, options))

        carried, as_it_is = _carried(backfeed, source), 0.0
        for top in self._targets(backfeed, source, fault):
            reserve = 1.004 + state.margins[backfeed.feeder.nodes[0]]
            reserve += 0.1 * (breadth - 1) * self._rng.random()
            sized = for_backfeed(self._tables, backfeed, source, top, reserve)
            dark = backfeed.dark[top] - backfeed.feeder.zone_load[top]
            more = dark - sized.miss if sized.miss else max(sized.load - carried, dark)
            options, at_site = self._larger_site(source, sized.load * reserve)
            if sized.lines or options:
                propose(more, sized.cost + at_site, sized.lines, options)
                add = min(add, _WEAK_SHARE * more)
            else:
                as_it_is, add = max(as_it_is, more), min(add, more) if sized.miss else add
        if built:
            propose(max(add, as_it_is), 0, {}, {})
        return found

    def _targets(self, backfeed: Backfeed, source: Source, fault: int | None) -> list[int]:
        """Return some places on a source's way up, as far as which it might take everything."""
        feeder, path = backfeed.feeder, backfeed.feeder.path(source.start, source.level)
        if fault is not None:
            return list(dict.fromkeys([fault, min(x for x in path if x in backfeed.weight)]))
        dark = [x for x in path if feeder.fault_km[x] and backfeed.dark[x] > feeder.zone_load[x]]
        return sorted(set(self._rng.sample(dark, min(len(dark), 2)) + dark[-1:]), reverse=True)

    def _larger_site(self, source: Source, load: float) -> tuple[dict[int, int], float]:
        """Return the cheapest option with which a source's site can spare a load, and its cost."""
        tables, site = self._tables, self._state.sites[source.site]
        if (lacking := load / _LOAD_PER_CURRENT - source.site_spare) <= 0:
            return {}, 0.0
        capacity, options = tables.problem.site_capacity[source.site], tables.feeders.options
        current, own = abs(site.current), options[source.site]
        cost = own.fixed_cost + own.linear_cost * site.load + own.quadratic_cost * current**2
        is_enough = capacity >= min(capacity[site.option] + lacking, capacity.max())
        cost[~is_enough | (own.min_load > current) | (own.max_load < current)] = math.inf
        best = int(cost.argmin())
        if math.isinf(cost[best]) or capacity[best] <= capacity[site.option]:
            return {}, 0.0
        return {source.site: best}, float(cost[best]) - site.cost


def _saved_as_feeder(tables: Tables, feeder: Feeder, place: int, line: Line) -> float:
    """Estimate the losses that a line from a site saves, if it takes over its best share."""
    ohms, volts, _ = feeder.loss_sums
    return tables.loss_price * volts[place] ** 2 / (ohms[place] + line.impedance.real + 1e-12)


def _carried(backfeed: Backfeed, source: Source) -> float:
    """Return what is taken already from a source's end upwards, after the same faults."""
    pickup, load = backfeed.carried.get(source.start, (None, 0.0))
    return load if pickup and pickup.source.level <= source.level else 0.0


def _gain(tables: Tables, backfeed: Backfeed, source: Source, add: float) -> _Gain:
    """Estimate what it is worth if a source brings so much more load back."""
    feeder, dark, weight = backfeed.feeder, backfeed.dark, backfeed.weight
    money = count = load = 0.0
    if add <= 0:
        return _NO_GAIN
    place = source.start
    if feeder.is_zone[feeder.zone[place]]:  # No tie helps against the faults of its own zone.
        place = feeder.above[feeder.zone[place]]
    while place > source.level:
        curable = dark[place] - feeder.zone_load[place]
        money += feeder.fault_km[place] * (add if add < curable else curable)
        if place in weight:
            excess = dark[place] - tables.problem.max_spur
            load = max(load, min(excess, add))
            count += weight[place] * (add >= excess - 1e-9)
        place = feeder.above[place]
    return _Gain(tables.feeders.fault_price * money, count + shortfall_of(tables, load))
