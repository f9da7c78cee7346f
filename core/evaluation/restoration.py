"""Restoration on a network's records: which sections switch, and what a given switching breaks."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ...i18n import tr
from ..common.formatting import abbreviated_list
from ..model.instance import Change
from ..model.network import BREAKER, FUSE, LINK, RECLOSER, Network, NetworkInstance
from ..model.network_evaluation import FeederFlow, Violation
from ..model.restoration import LineFaults, Switching
from ..network.faults.grid import SLACK, Grid, Operations
from ..network.faults.line_faults import Faults
from ..network.faults.zones import Zones
from ..network.topology import NONE, Topology
from .network_arrays import NetworkArrays
from .network_rules import about_sections

_SPUR_REMEDY = tr(
    "For the load without a second way, allow a larger spur, a heavier conductor, or more loading "
    "or voltage drop after switching."
)


def grid_of(
    instance: NetworkInstance,
    network: Network,
    arrays: NetworkArrays,
    topology: Topology,
    bay_power: np.ndarray,
) -> Grid:
    """Return a solved network with its switches and its emergency limits."""
    design, limits = instance.design, instance.network
    device = np.array([section.device for section in network.sections], dtype=object)
    has_devices = _has_devices(instance)
    can_switch = device != LINK
    if has_devices and instance.existing:
        was_open = {x.id for x in instance.existing.network.sections if x.is_open}
        has_switch = np.array([(x.replaces or x.id) in was_open for x in network.sections], bool)
        can_switch &= (device != "") | arrays.is_added | arrays.is_open | has_switch
    capacity_mva = np.zeros(len(network.nodes))
    for site in instance.sites:
        if (node := arrays.index.get(site.id)) is not None:
            change = network.changes.get(site.id, Change())
            capacity_mva[node] = sum(change.applied_to(site.installed_mva))
    return Grid(
        topology=topology,
        is_closed=arrays.is_joined & ~arrays.is_open,
        is_line=device == "",
        can_switch=can_switch & arrays.is_joined,
        trips=((device == BREAKER) | (device == RECLOSER) | (device == FUSE)) & has_devices,
        ohms=arrays.ohms,
        rating_a=arrays.rating_a,
        demand=arrays.demand,
        customers=arrays.customers,
        bay_power=bay_power,
        source_mva=design.emergency_loading * capacity_mva,
        voltage_kv=limits.voltage_kv,
        source_pu=limits.source_voltage_pu or 1.0,
        most_loading=design.emergency_loading,
        least_voltage_pu=1 - design.emergency_voltage_drop,
    )


def _has_devices(instance: NetworkInstance) -> bool:
    """Tell whether the study has a layer of switches that holds more than links."""
    existing = instance.existing
    if not existing or not existing.has_switches:
        return False
    return any(section.device not in ("", LINK) for section in existing.network.sections)


def line_faults_of(
    network: Network, faults: Faults, per_year: np.ndarray, feeders: Sequence[FeederFlow]
) -> LineFaults:
    """Return the record of the faults, with ids for indexes."""
    ids = [section.id for section in network.sections]
    named = {
        operations: Switching(*(tuple(ids[x] for x in sections) for sections in operations))
        for operations in {x.operations for x in faults.restorations.values()}
    }
    return LineFaults(
        switching={ids[line]: named[x.operations] for line, x in faults.restorations.items()},
        per_year=per_year,
        interrupted_mva=faults.interrupted_mva,
        dark_mva=faults.dark_mva,
        dark_customers=faults.dark_customers,
        is_least=faults.is_least,
        confirmed=faults.restorations,
        cut_short=faults.cut_short,
        overloaded_feeders=tuple(_overloaded_feeders(faults.grid, feeders)),
    )


def _overloaded_feeders(grid: Grid, feeders: Sequence[FeederFlow]) -> Iterator[str]:
    """Yield the feeders with a tie that break an emergency limit, or whose substation does."""
    topology = grid.topology
    is_source_over = np.abs(grid.source_power) > grid.source_mva + SLACK
    for index in np.setdiff1d(topology.feeder[topology.ends[grid.ties]], NONE).tolist():
        feeder = feeders[index]
        # A feeder whose power flow has no solution fails both comparisons.
        holds = (
            feeder.loading <= grid.most_loading + SLACK
            and feeder.lowest_voltage_pu >= grid.least_voltage_pu - SLACK
        )
        if not holds or is_source_over[topology.feeder_source[index]]:
            yield feeder.id


def given_operations(
    network: Network, grid: Grid, restoration: Mapping[str, Switching]
) -> tuple[dict[int, Operations], list[Violation]]:
    """Return the switching that can be carried out, by index, and violations for the rest."""
    index = {section.id: number for number, section in enumerate(network.sections)}
    zones = Zones(grid)
    zone_of = dict(zip(zones.lines.tolist(), zones.zone.tolist()))
    given, unknown, fixed, onto_fault = {}, list[str](), list[int](), []
    for name, switching in restoration.items():
        if missing := [x for x in (name, *switching.close, *switching.open) if x not in index]:
            unknown += missing
        elif (line := index[name]) in zone_of:
            cut = zones.outage(zone_of[line]).cut
            close = tuple(index[x] for x in switching.close)
            opened = tuple(index[x] for x in switching.open if index[x] not in (line, *cut))
            if stuck := [x for x in close + opened if not grid.can_switch[x]]:
                fixed += stuck
            elif not set(cut).isdisjoint(close):
                onto_fault.append(network.sections[line])
            else:
                given[line] = Operations(close, opened)
    violations, not_counted = [], " " + tr("The costs count no restoration for such a fault.")
    if unknown:
        text = tr("The restoration names sections that the network does not have: {ids}.")
        ids = abbreviated_list(list(dict.fromkeys(unknown)))
        violations.append(Violation(text.format(ids=ids) + not_counted))
    text = tr("The restoration opens or closes these sections, which have no switch: {ids}.")
    sections = [network.sections[x] for x in dict.fromkeys(fixed)]
    violations += about_sections(text + not_counted, sections)
    text = tr("The switching after a fault of these sections closes on to the fault: {ids}.")
    violations += about_sections(text + not_counted, onto_fault)
    return given, violations


def switching_violations(network: Network, faults: Faults) -> Iterator[Violation]:
    """Check the power flow after each switching against the emergency limits."""
    grid = faults.grid
    broken = {line: x.state for line, x in faults.restorations.items() if not x.state.holds(grid)}
    radial = {line: state for line, state in broken.items() if not state.has_loop}
    solved = {line: state for line, state in radial.items() if state.lowest_voltage_pu > 0}

    def about(text: str, lines: list[int], **figures: object) -> Iterator[Violation]:
        return about_sections(text, [network.sections[line] for line in lines], **figures)

    text = tr(
        "The switching after a fault of these sections closes a loop, or joins two bays: {ids}. "
        "The costs count no restoration for such a fault."
    )
    yield from about(text, [line for line in broken if line not in radial])
    text = tr("The switching after a fault of these sections cuts healthy customers off: {ids}.")
    yield from about(text, [line for line, state in radial.items() if state.cuts_healthy_off])
    text = tr("The power flow has no solution after the switching for these sections: {ids}.")
    yield from about(text, [line for line in radial if line not in solved])
    text = tr(
        "The switching after a fault of these sections loads a line to as much as {worst:.1%}, "
        "above the limit of {most:.0%}: {ids}."
    )
    most = grid.most_loading
    over = {line: x.loading for line, x in solved.items() if x.loading > most + SLACK}
    yield from about(text, list(over), worst=max(over.values(), default=0), most=most)
    text = tr(
        "The switching after a fault of these sections lets the voltage fall as far as {worst:.2%} "
        "below nominal, past the limit of {most:.2%}: {ids}."
    )
    most = 1 - grid.least_voltage_pu
    drops = {line: 1 - state.lowest_voltage_pu for line, state in solved.items()}
    over = {line: drop for line, drop in drops.items() if drop > most + SLACK}
    yield from about(text, list(over), worst=max(over.values(), default=0), most=most)
    text = tr("The switching after a fault of these sections overloads {site}: {ids}.")
    for source in sorted({state.overloaded_source for state in solved.values()} - {NONE}):
        lines = [line for line, state in solved.items() if state.overloaded_source == source]
        yield from about(text, lines, site=network.nodes[source].id)


def spur_violations(
    instance: NetworkInstance, network: Network, faults: LineFaults
) -> Iterator[Violation]:
    """With a second way for all, check that no fault leaves more than a spur dark."""
    most = instance.design.max_spur_mva
    lines = np.flatnonzero(faults.dark_mva > most + SLACK)
    if instance.design.backfeed == "all" and len(lines):
        text = tr(
            "A fault of these sections leaves as much as {worst:,.3f} MVA dark until it is "
            "repaired, above the largest spur of {most:g} MVA: {ids}."
        )
        lines = lines[np.argsort(-faults.dark_mva[lines], kind="stable")]
        sections, worst = [network.sections[x] for x in lines], faults.dark_mva[lines[0]]
        for violation in about_sections(text, sections, worst=worst, most=most):
            yield Violation(violation.text, violation.nodes, _SPUR_REMEDY)
