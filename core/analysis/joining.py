"""Joining a new load to existing or planned feeders by one new section, checked by power flow.

The hosting capacity picks the nodes that are worth trying. A new feeder is the same question, asked
of a substation's own node.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..evaluation.violations import TOLERANCE
from ..geography.section_routes import SectionRoutes
from ..model.capacity import SubstationYear
from ..model.network import Node, Section, may_start_section
from ..network.power_flow import solve_power_flow
from ..network.topology import NONE, trace
from .connection import shortage
from .line_choices import LineChoice, line_choices
from .yearly_network import YearlyNetwork

# So many feeders and substations are tried, and so many nodes of a feeder for each of two reasons.
_FEEDERS, _SUBSTATIONS, _NODES = 4, 4, 6
# The hosting capacity errs on the low side, so a node with this share of the load is tried too.
_WORTH_TRYING = 0.8


class PlacedLoad(NamedTuple):
    """A load of constant `mva` at x, y, from a `year` of the study, where 0 is today."""

    x: float
    y: float
    mva: float
    year: int


@dataclass(frozen=True)
class Joining:
    """One new section from a `node` to the load, on a `feeder`, which is "" for a new one.

    `cost` is that of the section, its crossings and any bay. `room_mva` is the node's hosting
    capacity before the load. `loading` and `lowest_pu` are the feeder's worst with the load. The
    `obstacle` is "" if the load fits, and otherwise a key of `LIMIT_LABELS`, "no route", "bays" or
    "not in service". It is met `at` a section, a node or a substation, where "" stands for the new
    section and the load, and in a `year` of the study if it depends on that.
    """

    node: Node
    feeder: str
    substation: str
    km: float
    line: LineChoice
    cost: float
    room_mva: float
    obstacle: str = ""
    at: str = ""
    year: int | None = None
    loading: float = math.nan
    lowest_pu: float = math.nan


class Joiner:
    """Answers for one network. In a plan's earlier years, `headroom` limits its substations."""

    def __init__(
        self, yearly: YearlyNetwork, routes: SectionRoutes, headroom: Sequence[SubstationYear] = ()
    ) -> None:
        self._yearly, self._routes, self._instance = yearly, routes, yearly.instance
        self._headroom = {(row.substation, row.year): row for row in headroom}
        self._names = {site.id: site.name for site in yearly.instance.sites}
        check = yearly.check(yearly.horizon)
        self._topology, self._feeders = check.topology, check.feeders()
        # A node at the busbar itself would give the load a feeder without paying for a bay.
        self._may_join = np.array(may_start_section(yearly.network)) & check.is_beyond_busbar
        for year in yearly.peak_years(0):
            yearly.hosting(year)

    @cached_property
    def _choices(self) -> list[LineChoice]:
        return line_choices(self._instance)

    def joinings(self, load: PlacedLoad) -> list[Joining]:
        """Return the best way by each near feeder and substation, the cheapest that fits first.

        A feeder that cannot take the load is listed with what stops its nearest node.
        """
        yearly, xy = self._yearly, self._yearly.arrays.xy
        years = yearly.peak_years(load.year)
        room_mva = np.min([yearly.hosting(year).mva for year in years], axis=0)
        groups = self._worth_trying(np.hypot(*(xy - load[:2]).T), room_mva, load.mva)
        nodes = np.concatenate(groups)
        km, crossings = self._routes.measure(np.tile(load[:2], (len(nodes), 1)), xy[nodes])
        route = dict(zip(nodes.tolist(), zip(km.tolist(), crossings.tolist())))
        answers = []
        for group in groups:
            tried: list[Joining] = []
            for node in sorted(group.tolist(), key=route.__getitem__):
                cheapest = self._unchecked(node, float(room_mva[node]), *route[node])
                if not any(not x.obstacle and x.cost <= cheapest.cost for x in tried):
                    tried.append(self._sized(cheapest, node, load, years))
            answers.append(min((x for x in tried if not x.obstacle), key=_rank, default=tried[0]))
        return sorted(answers, key=_rank)

    def _worth_trying(
        self, metres: np.ndarray, room_mva: np.ndarray, mva: float
    ) -> list[np.ndarray]:
        """Return some nodes of each near feeder, and each near substation's node on its own."""
        topology, nodes = self._topology, np.flatnonzero(self._may_join)
        nodes = nodes[np.argsort(metres[nodes], kind="stable")]
        roomy = nodes[room_mva[nodes] >= _WORTH_TRYING * mva]
        sure = roomy[room_mva[roomy] >= mva]
        near = (list(dict.fromkeys(topology.feeder[x].tolist())) for x in (nodes, roomy, sure))
        groups = []
        for feeder in dict.fromkeys(x for some, n in zip(near, (1, _FEEDERS, 2)) for x in some[:n]):
            nearest, own, safe = (x[topology.feeder[x] == feeder] for x in (nodes, roomy, sure))
            # The new section's own drop may call for a stronger node, further away.
            _, firsts = np.unique(np.maximum.accumulate(room_mva[own]), return_index=True)
            spread = np.linspace(0, len(firsts) - 1, min(len(firsts), _NODES)).astype(int)
            parts = nearest[:1], own[:_NODES], safe[:_NODES], own[firsts[spread]]
            groups.append(np.unique(np.concatenate(parts)))
        sources = topology.sources[np.argsort(metres[topology.sources], kind="stable")]
        able = sources[room_mva[sources] >= mva][: _SUBSTATIONS - 1]
        return [*groups, *np.union1d(sources[:1], able)[:, None]]

    def _unchecked(self, node: int, room_mva: float, km: float, crossings: int) -> Joining:
        """Return the joining by the cheapest line, with any obstacle that needs no power flow."""
        design, index, line = self._instance.design, self._topology.feeder[node], self._choices[0]
        record = self._yearly.network.nodes[node]
        cost = km * line.cost_per_km + crossings * (self._instance.crossing_cost or 0)
        if index == NONE:
            joining = Joining(record, "", record.id, km, line, cost + design.bay_cost, room_mva)
            if self._yearly.arrays.bays[node] >= (design.max_bays or math.inf):
                return replace(joining, obstacle="bays", at=self._names[record.id])
        else:
            feeder = self._feeders[index]
            joining = Joining(record, feeder.id, feeder.substation, km, line, cost, room_mva)
            if self._topology.is_meshed[index]:
                return replace(joining, obstacle="loop")
        return joining if math.isfinite(km) else replace(joining, obstacle="no route")

    def _sized(self, joining: Joining, node: int, load: PlacedLoad, years: list[int]) -> Joining:
        """Give a joining the cheapest line that fits, or else the one that comes closest."""
        if joining.obstacle:
            return joining
        feeder = _FeederWithLoad(self._yearly, node, load)

        def checked(line: LineChoice) -> Joining:
            cost = joining.cost + joining.km * (line.cost_per_km - joining.line.cost_per_km)
            results = [feeder.solve(replace(joining, line=line, cost=cost), x) for x in years]
            worst = min((x for x, _ in results), key=lambda x: (not x.obstacle, -x.loading))
            worst = replace(worst, lowest_pu=min(x.lowest_pu for x, _ in results))
            return worst if worst.obstacle else self._in_stages(worst, load, results[-1][1])

        least_a = 1000 * load.mva / (math.sqrt(3) * self._instance.network.voltage_kv) / 1.2
        lines = [x for x in self._choices if x.limit_a >= least_a]
        strongest = max(self._choices, key=lambda x: x.limit_a)
        best = checked(min(lines, key=feeder.drop_per_km, default=strongest))
        if best.obstacle and (best.obstacle, best.at) != ("rating", ""):
            return best
        fitting = next((x for x in map(checked, lines) if not x.obstacle), None)
        return fitting or checked(strongest)

    def _in_stages(self, joining: Joining, load: PlacedLoad, mva: float) -> Joining:
        """Check that a plan's substation has room for `mva` more before the horizon too."""
        for year in range(load.year, self._yearly.horizon) if self._headroom else ():
            row = self._headroom.get((joining.substation, year))
            if obstacle := shortage(self._instance, row, mva):
                return replace(
                    joining, obstacle=obstacle, at=self._names[joining.substation], year=year
                )
        return joining


def _rank(joining: Joining) -> tuple[bool, float]:
    return bool(joining.obstacle), joining.km if joining.obstacle else joining.cost


class _FeederWithLoad:
    """One node's feeder on its own, with its source first, and the new section and load last."""

    def __init__(self, yearly: YearlyNetwork, node: int, load: PlacedLoad) -> None:
        self._yearly, whole = yearly, yearly.check(yearly.horizon).topology
        feeder = whole.feeder[node]
        self._own = own = whole.order[whole.feeder[whole.order] == feeder]
        self._source = node if feeder == NONE else int(whole.feeder_source[feeder])
        self._sections, count = whole.section[own], len(own) + 1
        position = np.zeros(len(whole.parent), dtype=int)
        position[own] = np.arange(1, count)
        above = position[np.append(whole.parent[own], node)]
        ends = np.column_stack([above, np.arange(1, count + 1)])
        self._topology = trace(count + 1, ends, np.ones(count, dtype=bool), np.array([0]))
        self._power = cmath.rect(load.mva, math.acos(yearly.instance.network.power_factor))

    def drop_per_km(self, line: LineChoice) -> float:
        """Return a measure of the voltage that the load loses along a line."""
        return (line.ohms_per_km * self._power.conjugate()).real

    def solve(self, joining: Joining, year: int) -> tuple[Joining, float]:
        """Return the joining with its figures in a year, and the MVA that it adds at the source."""
        yearly, before, settings = (
            self._yearly,
            self._yearly.check(year),
            self._yearly.instance.network,
        )
        flow = solve_power_flow(
            self._topology,
            np.append(yearly.arrays.ohms[self._sections], joining.line.ohms_per_km * joining.km),
            np.concatenate([[0], before.arrays.demand[self._own], [self._power]]),
            settings.voltage_kv,
            settings.source_voltage_pu or 1.0,
        )
        if not flow.is_solved.all():
            return replace(joining, obstacle="no flow", year=year), 0.0
        limits, most = yearly.limits, yearly.instance.design.max_feeder_loading
        loading = (
            most * flow.current_a / np.append(limits.rating_a[self._sections], joining.line.limit_a)
        )
        voltage_pu = np.abs(flow.voltage_pu[1:])
        added = flow.power[0] - np.nan_to_num(before.flow.power[self._sections[:1]]).sum()
        most_mva, kind = yearly.substation_limits[self._source]
        obstacle, at = "", ""
        if loading.max() > most + TOLERANCE:
            obstacle, at = "rating", self._id(yearly.network.sections, self._sections, loading)
        elif (deviation := np.abs(voltage_pu - 1)).max() > settings.max_voltage_drop + TOLERANCE:
            obstacle, at = "voltage", self._id(yearly.network.nodes, self._own, deviation)
        elif abs(before.source_power[self._source] + added) > most_mva:
            obstacle = kind
            at = next(x.name for x in yearly.instance.sites if x.id == joining.substation)
        joining = replace(joining, loading=float(loading.max()), lowest_pu=float(voltage_pu.min()))
        return replace(joining, obstacle=obstacle, at=at, year=year), abs(added)

    @staticmethod
    def _id(records: Sequence[Node | Section], indexes: np.ndarray, figure: np.ndarray) -> str:
        """Return the id of the record whose figure is the worst, or "" for the new one."""
        worst = int(figure.argmax())
        return records[indexes[worst]].id if worst < len(indexes) else ""
