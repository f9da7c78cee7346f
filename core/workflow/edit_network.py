"""Trying changes by hand on today's network or on a plan's, with the study kept in memory."""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import count
from pathlib import Path

import numpy as np
import shapely

from ...i18n import tr
from ..analysis.network_edits import Edit, apply_edits
from ..analysis.network_trial import Trial
from ..common.errors import InputError
from ..common.progress import Monitor
from ..evaluation.network import evaluate_network
from ..evaluation.network_arrays import NetworkArrays
from ..evaluation.network_rules import rule_violations
from ..evaluation.standing_network import evaluate_as_it_stands
from ..evaluation.violations import TOLERANCE
from ..geometry.segments import lines_along
from ..model.network import LINK, SUBSTATION, Network, Node, Section, may_start_section
from ..model.network_evaluation import NetworkEvaluation
from ..model.plan import Plan
from ..outputs.formats.network_json import write_network
from ..outputs.layers.network_layers import network_layers
from ..study.file import STUDY_FILE, save_study
from ..study.schema import Study
from .designed_plan import saved_network
from .flow import network_in_year
from .prepare import PreparedStudy, prepare
from .saved_run import prepare_again
from .unknown_conductors import refuse_unknown_conductors

# Nodes this close together count as standing in one place.
_SAME_PLACE_M = 0.5


def editors_of(study: Study, plan: Plan | None, monitor: Monitor) -> dict[bool, NetworkEditor]:
    """Read a study, and return an editor of each of its networks by whether that is today's."""
    prepared = prepare_again(study, plan, monitor) if plan else prepare(study, monitor)
    today = prepared.today_network
    networks = {False: saved_network(plan), True: today.network if today else None}
    if not any(networks.values()):
        raise InputError(tr("No site has transformers installed, so there is no network today."))
    return {key: NetworkEditor(prepared, x, key) for key, x in networks.items() if x}


class NetworkEditor:
    """Holds a `network` and a list of `edits` to it. Neither the study nor the network changes.

    `now` is the network after the edits, and `before` is the one without them, both at the peak of
    `year`, where 0 is today. `lines` has the course of each of `now.sections`, and `colours` has
    the colour of each of `before.bays`.
    """

    def __init__(self, prepared: PreparedStudy, network: Network, is_today: bool) -> None:
        refuse_unknown_conductors(prepared.network_instance)
        self.network, self.study, self.crs = network, prepared.study, prepared.demand.crs
        self._prepared, self.instance, self.is_today = prepared, prepared.designed_for, is_today
        self._arrays = arrays = NetworkArrays.of(self.instance, network)
        self._may_start = np.array(may_start_section(network))
        self._own_lines = lines_along(arrays.xy[arrays.ends], [x.route for x in network.sections])
        self._tree = shapely.STRtree(self._own_lines)
        self._rules_broken = set(rule_violations(self.instance, network, arrays))
        self.edits: list[Edit] = []
        self.show_year(self.study.economics.years)
        self.has_switches = bool(self.instance.existing and self.instance.existing.has_switches)
        feeders = network_layers(self.before.checked, self.study.conductors, self.crs)["feeders"]
        self.colours = dict(zip(self.before.bays, feeders["colour"]))

    @property
    def is_over_limit(self) -> np.ndarray:
        """Whether each of `now.sections` is loaded above its limit, or lies too low in voltage."""
        drop, now = self.study.network.max_voltage_drop + TOLERANCE, self.now
        is_overloaded = now.loading > self.instance.design.max_feeder_loading + TOLERANCE
        return (now.feeder >= 0) & (is_overloaded | (np.abs(now.voltage_pu - 1) > drop))

    @property
    def allows_ties(self) -> bool:
        """Whether the study lets a new section stand open."""
        return self.instance.design.backfeed != "none"

    @property
    def possible_tie(self) -> int | None:
        """The new line that was edited last, of those that close a loop or are left out."""
        now = self.now
        for index in (edit.position for edit in reversed(self.edits)):
            is_new = not (now.sections[index].is_existing or now.sections[index].replaces)
            if is_new and (now.is_on_loop[index] or index not in now.edited.kept):
                return index
        return None

    def show_year(self, year: int) -> None:
        """Work out the flows for the peak of another year."""
        self.year, self._loads = year, {}
        if year != self.study.economics.years:
            nodes = network_in_year(self._prepared, self.network, year).nodes
            if not np.allclose([x.power for x in nodes], self._arrays.demand, rtol=1e-12, atol=0):
                self._loads = {node.id: node for node in nodes}
        self.before = self._trial([])
        self._set(self.edits)

    def switch(self, index: int) -> None:
        """Open the section with this index if it is closed, and close it if it is open."""
        self._set([*self.edits, Edit(index)])

    def draw(self, start: int, end: int, conductor: str = "") -> None:
        """Add a section between two of `network.nodes`, of the cheapest conductor that fits."""
        one, other = self.network.nodes[start], self.network.nodes[end]
        km, crossings, route = self._prepared.routes_of_sections.between(
            *self._arrays.xy[[start, end]]
        )
        if not math.isfinite(km):
            raise InputError(
                tr("No route joins these nodes: a barrier or a gap in the streets is in the way.")
            )
        taken = {name for x in self.now.sections for name in (x.id, x.replaces)}
        name = next(name for number in count(1) if (name := f"drawn-{number}") not in taken)
        section = Section(name, one.id, other.id, conductor, km, crossings=crossings, route=route)
        self._set([*self.edits, Edit(len(self.now.sections), section)])

    def keep_as_tie(self) -> None:
        """Open the `possible_tie`, and build it all the same."""
        if (index := self.possible_tie) is not None:
            self._set([*self.edits, Edit(index, is_tie=True)])

    def undo(self) -> None:
        """Take back the last edit."""
        self._set(self.edits[:-1])

    def reset(self) -> None:
        """Take back all the edits."""
        self._set([])

    def section_at(self, x: float, y: float, reach_m: float) -> int | None:
        """Return the section that a click here switches, if there is one within reach.

        A switch or an open section counts as nearer than a closed line, which is easier to hit.
        """
        near, metres = self._near(x, y, reach_m)
        sections = [self.now.sections[index] for index in near]
        ranks = [
            (m - reach_m * (0.4 * bool(s.device) + 0.3 * s.is_open), index)
            for index, s, m in zip(near, sections, metres)
            if s.device != LINK
        ]
        return min(ranks)[1] if ranks else None

    def live_line_at(self, x: float, y: float, reach_m: float) -> int | None:
        """Return the nearest section within reach that can fail."""
        near = [(m, n) for n, m in zip(*self._near(x, y, reach_m)) if self.now.can_fail[n]]
        return min(near)[1] if near else None

    def substation_at(self, x: float, y: float, reach_m: float) -> Node | None:
        """Return the nearest substation within reach."""
        metres = np.where(
            self._arrays.is_substation, np.hypot(*(self._arrays.xy - (x, y)).T), np.inf
        )
        return self.network.nodes[metres.argmin()] if metres.min() <= reach_m else None

    def node_at(self, x: float, y: float, reach_m: float) -> int | None:
        """Return the node from which a line that is drawn here starts, if one is within reach.

        A substation comes first. Of several nodes in one place, as on the two sides of an open
        switch, it is the one whose line is nearest.
        """
        arrays = self._arrays
        metres = np.where(self._may_start, np.hypot(*(arrays.xy - (x, y)).T), np.inf)
        nearest = np.flatnonzero(metres <= min(metres.min() + _SAME_PLACE_M, reach_m))
        at_hand = np.flatnonzero(arrays.is_substation & (metres <= reach_m / 2)).tolist()
        if substations := at_hand or [
            n for n in nearest if self.network.nodes[n].kind == SUBSTATION
        ]:
            return int(min(substations, key=metres.__getitem__))
        for _, index in sorted(zip(*self._near(x, y, reach_m)[::-1])):
            if index < len(arrays.ends) and not self.network.sections[index].device:
                for node in np.intersect1d(arrays.ends[index], nearest):
                    return int(node)
        return int(nearest[0]) if len(nearest) else None

    def save(self, network: Network, folder: Path) -> NetworkEvaluation:
        """Write an edited network and its study into a folder. Return what `evaluate` finds."""
        checked = evaluate_network(self.instance, network)
        write_network(checked, self.crs, folder)
        save_study(self._prepared.saved_study(), folder / STUDY_FILE)
        return checked

    def _near(self, x: float, y: float, reach_m: float) -> tuple[list[int], list[float]]:
        """Return the sections within reach of a place, and their distances from it."""
        boxed = self._tree.query(shapely.box(x - reach_m, y - reach_m, x + reach_m, y + reach_m))
        near = np.append(boxed, np.arange(len(self._own_lines), len(self.lines)))
        metres = shapely.distance(self.lines[near], shapely.Point(x, y))
        return near[metres <= reach_m].tolist(), metres[metres <= reach_m].tolist()

    def _set(self, edits: list[Edit]) -> None:
        self.now, self.edits = self._trial(edits) if edits else self.before, edits
        drawn, index = self.now.sections[len(self._own_lines) :], self._arrays.index
        ends = np.array([(index[x.from_node], index[x.to_node]) for x in drawn], dtype=int)
        lines = lines_along(self._arrays.xy[ends.reshape(-1, 2)], [x.route for x in drawn])
        self.lines = np.concatenate([self._own_lines, lines])

    def _trial(self, edits: list[Edit]) -> Trial:
        edited = apply_edits(self.instance, self.network, edits)
        network = edited.network
        priced = checked = self._evaluated(network, any(edit.drawn for edit in edits))
        if self._loads:
            in_year = replace(network, nodes=tuple(self._loads[x.id] for x in network.nodes))
            checked = evaluate_as_it_stands(self.instance, in_year)
        return Trial(edited, checked, priced)

    def _evaluated(self, network: Network, has_drawn: bool) -> NetworkEvaluation:
        """Check a network at the horizon. On today's, a plan's rules bind the drawn lines alone."""
        if not self.is_today:
            return evaluate_network(self.instance, network)
        checked = evaluate_as_it_stands(self.instance, network)
        if not has_drawn:
            return checked
        rules = rule_violations(self.instance, network, NetworkArrays.of(self.instance, network))
        broken = (x for x in rules if x not in self._rules_broken)
        return replace(checked, violations=(*checked.violations, *broken))
