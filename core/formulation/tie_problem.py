"""Writing a checked network as the solver's problem of ties, per unit of 1 MVA.

The links are the graph's runs, and then those that may be built. As when lines are reinforced, the
search charges a trifle for each change of an existing line's state, and the price of a tie for each
switch that the model would give for nothing. No such charge is part of a plan's cost.
"""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..model.instance import Change
from ..model.network import JUNCTION, LINK, NetworkInstance, Section
from ..model.network_evaluation import NetworkEvaluation
from ..model.site import EXCLUDED
from ..solver.ties.problem import ABSENT, KEPT, TieDesign, TieProblem
from .feeder_network import options_for_loads
from .feeder_problem import Distances, FeederFormulation, formulate_feeders
from .reinforcement_problem import NO_LENGTH_KM, SWITCHING_SHARE, may_build_lines
from .tie_graph import TieGraph


class Switches(NamedTuple):
    """Whether each section of the checked network can be opened, and whether it clears faults."""

    can_switch: np.ndarray
    trips: np.ndarray


@dataclass(frozen=True)
class TieFormulation:
    """A `problem` with the design that is `given`, and what its options and types stand for.

    `today` has the existing sections, and `replacements` the length and the crossings of a
    replacement for each, both by id.
    """

    graph: TieGraph
    feeders: FeederFormulation
    problem: TieProblem
    given: TieDesign
    today: dict[str, Section]
    replacements: dict[str, tuple[float, int]]


class _Link(NamedTuple):
    """One entry of the problem's and of the design's arrays."""

    km: float
    cost: float
    closed_cost: float
    open_cost: float
    kind: int
    kept_km: float = 0.0
    kept_impedance: complex = 0j
    kept_capacity: float = 0.0
    is_open: bool = False
    is_needed: bool = False
    isolates: bool = True
    trips: bool = False


def formulate_ties(
    instance: NetworkInstance,
    checked: NetworkEvaluation,
    graph: TieGraph,
    switches: Switches,
    ends: np.ndarray,
    distances: Distances,
    replacements: dict[str, tuple[float, int]],
) -> TieFormulation:
    """Build the problem, given the `ends` and the `distances` of the links that may be built."""
    design, points = instance.design, len(graph.points.ids)
    feeders = _without_links(instance, graph)
    runs = _Runs(feeders, checked, switches, replacements)
    given = zip(*(runs.link(x.sections, x.node >= points) for x in graph.runs))
    at_site = ends[:, 1] >= points
    cost = design.bay_cost * at_site + (instance.crossing_cost or 0.0) * distances.crossings
    charge = runs.closing_charge(distances.km, at_site)
    new = (distances.km, cost, charge, design.tie_cost, ABSENT, *_Link._field_defaults.values())
    links = {
        name: np.append(own, np.broadcast_to(more, len(ends)))
        for name, own, more in zip(_Link._fields, given, new)
    }
    kind, is_open = links.pop("kind"), links.pop("is_open")
    problem = TieProblem(
        feeders=feeders.problem,
        ends=np.vstack([[x[:2] for x in graph.runs], ends]).astype(np.intp),
        state_cost=np.column_stack([links.pop("closed_cost"), links.pop("open_cost")]),
        site_capacity=_site_capacity(feeders),
        most_links=_most_links(instance, checked, graph),
        emergency_ratio=design.emergency_loading / design.max_feeder_loading,
        lowest_voltage=1 - design.emergency_voltage_drop,
        max_spur=design.max_spur_mva / feeders.problem.source_voltage
        if design.backfeed == "all"
        else math.inf,
        **links,
    )
    start = TieDesign(kind, is_open, _configuration(feeders, checked))
    return TieFormulation(graph, feeders, problem, start, runs.today, replacements)


def _without_links(instance: NetworkInstance, graph: TieGraph) -> FeederFormulation:
    sites = graph.sites
    if instance.existing and instance.design.works == "switching":
        sites = tuple(replace(site, rule=EXCLUDED) for site in sites)
    searched = replace(instance, sites=sites, supply_points=graph.points, pins=graph.pins)
    none, no_ends = Distances(np.zeros(0), np.zeros(0)), np.zeros((0, 2), dtype=np.intp)
    from_sites = Distances(*np.zeros((2, len(sites), 0)))
    return formulate_feeders(searched, no_ends, none, from_sites)


def _configuration(feeders: FeederFormulation, checked: NetworkEvaluation) -> np.ndarray:
    """Return each site's option as the network has it, or else the best for its load."""
    configuration = options_for_loads(feeders, checked)
    for number, (site, changes) in enumerate(zip(feeders.instance.sites, feeders.changes)):
        own = Change(*(tuple(sorted(x)) for x in checked.network.changes.get(site.id, Change())))
        known = [Change(*(tuple(sorted(x)) for x in change)) for change in changes]
        if own in known:
            configuration[number] = known.index(own)
    return configuration


def _site_capacity(feeders: FeederFormulation) -> np.ndarray:
    instance, capacity = feeders.instance, np.zeros(feeders.problem.options.max_load.shape)
    for row, site, changes in zip(capacity, instance.sites, feeders.changes):
        row[: len(changes)] = [sum(change.applied_to(site.installed_mva)) for change in changes]
    return capacity * instance.design.emergency_loading / feeders.problem.source_voltage


def _most_links(
    instance: NetworkInstance, checked: NetworkEvaluation, graph: TieGraph
) -> np.ndarray:
    """Return the limit on bays, less those of the sections that the graph leaves out."""
    in_runs = {section for run in graph.runs for section in run.sections}
    others = (x for index, x in enumerate(checked.network.sections) if index not in in_runs)
    taken = Counter(end for x in others for end in (x.from_node, x.to_node))
    return np.array([(instance.design.max_bays or math.inf) - taken[x.id] for x in graph.sites])


class _Runs:
    """Works out the figures of the graph's runs."""

    def __init__(
        self,
        feeders: FeederFormulation,
        checked: NetworkEvaluation,
        switches: Switches,
        replacements: dict[str, tuple[float, int]],
    ) -> None:
        self._instance = instance = feeders.instance
        self._sections, self._switches = checked.network.sections, switches
        self._replacements, existing = replacements, instance.existing
        self._has_switches = bool(existing and existing.has_switches)
        self.today = {x.id: x for x in existing.network.sections} if existing else {}
        self._kinds = {(x.conductor.name, x.circuits): n for n, x in enumerate(feeders.kinds)}
        self._conductors = {x.name: x for x in instance.conductors}
        nodes = checked.network.nodes
        self._new_junctions = {x.id for x in nodes if x.kind == JUNCTION and not x.is_existing}
        self._trifle = SWITCHING_SHARE * (checked.costs.line_losses + checked.costs.interruptions)

    def closing_charge(self, km: np.ndarray, at_site: np.ndarray) -> np.ndarray:
        """Return the charges for new links that are closed, with a switch that is not priced."""
        is_charged = bool(self.today) & ~at_site & (self._has_switches | (km < NO_LENGTH_KM))
        return self._instance.design.tie_cost * is_charged

    def link(self, run: tuple[int, ...], at_site: bool) -> _Link:
        """Return the link of some sections, by index."""
        instance, first = self._instance, self._sections[run[0]]
        kind = KEPT if first.is_existing else self._kinds[first.conductor, first.circuits]
        if first.is_existing or first.replaces:
            return self._existing(run)._replace(kind=kind, is_open=first.is_open)
        cost = instance.design.bay_cost * at_site + (instance.crossing_cost or 0) * first.crossings
        return _Link(
            first.length_km,
            cost,
            float(self.closing_charge(np.array(first.length_km), np.array(at_site))),
            instance.design.tie_cost,
            kind,
            is_open=first.is_open,
            is_needed=not self._new_junctions.isdisjoint((first.from_node, first.to_node)),
        )

    def _existing(self, run: tuple[int, ...]) -> _Link:
        instance, own = self._instance, [self._sections[x] for x in run]
        lines = [self.today[x.replaces or x.id] for x in own]
        was_open, device = any(x.is_open for x in lines), lines[0].device
        lacks_switch = self._has_switches and not (device or was_open)
        opening = math.inf if device == LINK else lacks_switch * instance.design.tie_cost
        charges = (self._trifle, 0.0) if was_open else (0.0, max(opening, self._trifle))
        link = _Link(
            0.0,
            math.inf,
            *charges,
            KEPT,
            kept_capacity=math.inf,
            isolates=bool(self._switches.can_switch[run[0]])
            and not (lacks_switch and own[0].is_open),
            trips=bool(self._switches.trips[run[0]]),
        )
        if device:
            return link
        wire, circuits = self._conductors[lines[0].conductor], lines[0].circuits
        kv, km = instance.network.voltage_kv, max(sum(x.length_km for x in lines), 1e-9)
        amperes = instance.design.max_feeder_loading * wire.max_current_a * circuits
        new_km, crossings = map(sum, zip(*(self._replacements[x.id] for x in lines)))
        return link._replace(
            km=new_km,
            cost=crossings * (instance.crossing_cost or 0)
            if may_build_lines(instance)
            else math.inf,
            kept_km=km,
            kept_impedance=complex(wire.r_ohm_per_km, wire.x_ohm_per_km) * km / circuits / kv**2,
            kept_capacity=math.sqrt(3) * kv * amperes / 1000,
        )
