"""Writing the list of works: each with its description, place, year, cost and reason."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import cast

import numpy as np
import shapely

from ...i18n import tr
from ..common.formatting import (
    bare_id,
    conductor_text,
    length_text,
    spoken_list,
    units_text,
    whole_id,
)
from ..model.network import BREAKER, FUSE, RECLOSER, SWITCH, ExistingNetwork, Section
from ..model.network_evaluation import NetworkEvaluation
from ..model.plan import BudgetItem, Plan
from ..model.site import RETIRED
from ..model.works import (
    CONNECTION,
    NEW_FEEDER,
    NEW_SUBSTATION,
    NEW_TIE,
    REPLACEMENT,
    RETIREMENT,
    TRANSFORMER,
    Work,
)
from ..network.topology import NONE
from .line_works import LineWork, section_costs
from .transition import Transition
from .work_reasons import Reasons

_DEVICES = {
    SWITCH: tr("switch {id}"),
    BREAKER: tr("breaker {id}"),
    RECLOSER: tr("recloser {id}"),
    FUSE: tr("fuse {id}"),
}
_MOST_NAMED = 6
_LEAST_KM = 0.0005


def in_order(works: Sequence[Work]) -> tuple[Work, ...]:
    """Number the works by their years. Those of one year keep their order."""
    by_year = sorted(works, key=lambda work: work.year)
    return tuple(replace(work, number=number) for number, work in enumerate(by_year, 1))


def substation_works(
    plan: Plan, budget: Sequence[BudgetItem], transition: Transition, reasons: Reasons
) -> Iterator[Work]:
    """Yield a work for each year in which a substation is built or gets transformers."""
    sites = {site.id: site for site in transition.instance.sites}
    for row in sorted(plan.substations, key=lambda row: row.status != "new"):
        site = sites[row.id]
        for step, (year, change) in enumerate(row.works().items()):
            kind, text = TRANSFORMER, tr("Add {new} MVA at {site}.")
            if change.removed:
                text = tr("Replace {old} MVA with {new} MVA at {site}.")
            if not (site.installed_mva or step):
                kind, reason = NEW_SUBSTATION, reasons.of_substation(site)
                text = tr("Build {site} with {new} MVA.")
                if site.hv_km:
                    text = tr("Build {site} with {new} MVA, and {km:,.1f} km of HV connection.")
            elif step:
                reason = tr("With the plan it carries {mva:,.1f} MVA in the last year.")
                reason = reason.format(mva=row.load_mva)
            else:
                reason = reasons.of_transformers(site)
            old, new = units_text(change.removed), units_text(change.added)
            text = text.format(site=site.name, old=old, new=new, km=site.hv_km)
            own = (x.cost for x in budget if (x.substation, x.year) == (site.id, year or 1))
            yield Work(0, kind, year or 1, text, reason, math.fsum(own), site.id, site.x, site.y)


def retirements(plan: Plan, transition: Transition) -> Iterator[Work]:
    """Yield a work for each substation that the rules close."""
    for site in transition.instance.sites:
        if site.rule == RETIRED and site.installed_mva:
            year, text = plan.retirement_year(site.id) or 1, tr("Retire {site}.")
            text, reason = text.format(site=site.name), tr("Your rules retire it.")
            yield Work(0, RETIREMENT, year, text, reason, 0.0, site.id, site.x, site.y)


class LineWorkWriter:
    """Turns the groups of sections into works."""

    def __init__(
        self, transition: Transition, planned: NetworkEvaluation, reasons: Reasons
    ) -> None:
        self._arrays, self._planned, self._reasons = transition.plan, planned, reasons
        self._sections, self._nodes = planned.network.sections, planned.network.nodes
        instance = transition.instance
        existing = cast(ExistingNetwork, instance.existing)
        self._has_switches = existing.has_switches
        self._old = {line.id: line for line in existing.network.sections}
        self._names = {site.id: site.name for site in instance.sites}
        self._cost = section_costs(transition, planned)

    def work(self, group: LineWork, year: int) -> Work:
        """Return one group as a work of this year."""
        built, closed, opened = (
            [self._sections[x] for x in own] for own in (group.built, group.closed, group.opened)
        )
        feeder = None if group.feeder == NONE else self._planned.feeders[group.feeder]
        x, y = self._place([*built, *closed, *opened], len(built))
        sentences = self._building(group, built) if built else "", self._switching(closed, opened)
        return Work(
            0,
            group.kind,
            year,
            " ".join(filter(None, sentences)),
            self._reasons.of_lines(group),
            math.fsum(self._cost[list(group.built)]),
            feeder.substation if feeder else "",
            x,
            y,
            feeder.id if feeder else "",
            math.fsum(x.length_km for x in built),
            _conductors(built),
            *(tuple(x.id for x in own) for own in (built, closed, opened)),
        )

    def _building(self, group: LineWork, built: Sequence[Section]) -> str:
        ends = self._arrays.ends[list(group.built)].ravel()
        distance_km = self._planned.nodes.distance_km[ends]
        start, end = ends[distance_km.argmin()], ends[distance_km.argmax()]
        if start == end:
            start, end = ends[:2]
        name = self._name if group.kind == REPLACEMENT else self._name_with_line
        figures = {
            "start": name(start),
            "end": name(end),
            "length": length_text(math.fsum(x.length_km for x in built)),
            "new": _conductors(built),
        }
        if group.kind == REPLACEMENT:
            text = tr("Replace {length} of {old} with {new}, from {start} to {end} ({lines}).")
            lines = spoken_list([*dict.fromkeys(whole_id(x.replaces) for x in built)], 3)
            old = _conductors([self._old[x.replaces] for x in built])
            return text.format(old=old, lines=lines, **figures)
        if group.kind == NEW_FEEDER:
            text = tr("Add a bay at {start}, and lay {length} of {new} to {end}.")
        elif group.kind == NEW_TIE:
            text = tr("Lay {length} of {new} from {start} to {end}, with a switch that stays open.")
            if self._arrays.is_substation[start]:
                text = tr(
                    "Add a bay at {start}, and lay {length} of {new} to {end}, as a standby line "
                    "that stays open."
                )
        elif group.kind == CONNECTION:
            text = tr("Connect {points} with {length} of {new} from {start}.")
            points = [self._name(x) for x in np.unique(ends[ends != start]) if self._is_point(x)]
            points = [tr("supply point {id}").format(id=x) if x.isdigit() else x for x in points]
            figures["points"] = spoken_list(points or [self._name(end)], 3)
        elif math.fsum(x.length_km for x in built) < _LEAST_KM:
            text = tr("Join {start} to {end}, which lie at one place. The joint has no price.")
        else:
            text = tr("Lay {length} of {new} from {start} to {end}.")
        return text.format(**figures)

    def _switching(self, closed: Sequence[Section], opened: Sequence[Section]) -> str:
        if closed and opened:
            text = tr("Close {closed}, and open {opened}.")
        else:
            text = tr("Close {closed}.") if closed else tr("Open {opened}.") if opened else ""
        return text.format(
            closed=spoken_list([self._switch(x, False) for x in closed], _MOST_NAMED),
            opened=spoken_list([self._switch(x, self._has_switches) for x in opened], _MOST_NAMED),
        )

    def _switch(self, section: Section, expects_a_switch: bool) -> str:
        text = tr("line {id} (no switch on record)") if expects_a_switch else tr("line {id}")
        return _DEVICES.get(section.device, text).format(id=bare_id(section.replaces or section.id))

    def _is_point(self, node: int) -> bool:
        return bool(self._arrays.is_supply_point[node])

    def _name(self, node: int) -> str:
        name = self._nodes[node].id
        return self._names.get(name, name) if self._arrays.is_substation[node] else name

    def _name_with_line(self, node: int) -> str:
        """Name a junction with a line that ends there, as its own id may be in no user's layer."""
        name = self._name(node)
        if self._is_point(node) or self._arrays.is_substation[node]:
            return name
        meeting = (self._sections[x] for x in np.flatnonzero((self._arrays.ends == node).any(1)))
        old = [
            x.replaces or x.id for x in meeting if (x.replaces or x.is_existing) and not x.device
        ]
        text = tr("{node} on line {id}")
        return text.format(node=name, id=bare_id(whole_id(old[0]))) if old else name

    def _place(self, sections: Sequence[Section], built: int) -> tuple[float, float]:
        """Return the middle of the section that is halfway along what is built, or of the first."""
        km = np.cumsum([x.length_km for x in sections[: built or 1]])
        section = sections[int(np.searchsorted(km, km[-1] / 2))]
        ends = [self._arrays.index[section.from_node], self._arrays.index[section.to_node]]
        line = shapely.LineString(section.route or self._arrays.xy[ends])
        middle = line.interpolate(line.length / 2)
        return middle.x, middle.y


def _conductors(sections: Sequence[Section]) -> str:
    """Name the conductors of some lines, the longest first."""
    km: Counter[str] = Counter()
    for section in sections:
        km.update({conductor_text(section.conductor, section.circuits): section.length_km})
    return spoken_list([name for name, _ in km.most_common()])
