"""A network as one OpenDSS script, which builds the circuit and solves it.

OpenDSS ignores case, and gives spaces, points and other signs a meaning. So an id that it would
misread gets a plain name of its own, and the id follows its element as a comment.
OpenDSS cannot solve a part that has no source, so the elements of such a part are disabled.
"""

from __future__ import annotations

import itertools
import json
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator

from .power_flow_case import PowerFlowCase

OPENDSS_START = "! Written by Substation Planner."

_LONGEST_NAME = 60
# OpenDSS needs some impedance in a source and in a switch.
_SOURCE = "phases=3 angle=0 r1=0 x1=1e-7 r0=0 x0=1e-7"
_SWITCH = "switch=yes r1=0.001 x1=0 r0=0.001 x0=0 c1=0 c0=0"
# Outside these voltages, OpenDSS would turn a load of constant power into an impedance.
_LOAD = "phases=3 model=1 vlowpu=0.01 vminpu=0.02 vmaxpu=10"
_DISABLED = " enabled=no"


def opendss_text(case: PowerFlowCase) -> str:
    """Return the script."""
    nodes = case.network.nodes
    bus = plain_names(node.id for node in nodes)
    dead = case.dead_nodes()
    buses = [node for node in nodes if node.id not in dead]
    lines = [
        OPENDSS_START,
        f"! Study: {_quoted(case.name)}. Coordinates: {_quoted(case.crs)}.",
        "! For a balanced power flow only: the sources are ideal, lines have no capacitance,",
        "! and their zero-sequence impedances merely repeat the positive-sequence ones.",
        *(["! The lines and loads that no substation supplies have enabled=no."] if dead else []),
        "Clear",
        *_sources(case, bus),
        "",
        *_lines(case, bus, dead),
        "",
        *_loads(case, bus, dead),
        "",
        f"Set VoltageBases=[{case.voltage_kv}]",
        "CalcVoltageBases",
        *(f"SetBusXY bus={bus[x.id]} x={x.x} y={x.y}{_comment(x.id, bus)}" for x in buses),
        "",
        "Set Tolerance=1e-7 MaxIterations=200",
        "Solve",
    ]
    return "\n".join(lines) + "\n"


def plain_names(ids: Iterable[str]) -> dict[str, str]:
    """Return a name for each id, unique in any case. An id that is a fit name keeps it."""
    stems = {name: _plain(name) for name in ids}
    alike: dict[str, list[str]] = defaultdict(list)
    for name in sorted(stems, key=lambda x: stems[x] != x):
        alike[stems[name].lower()].append(name)
    names = dict(stems)
    for stem, (_, *others) in alike.items():
        free = (number for number in itertools.count(2) if f"{stem}_{number}" not in alike)
        names.update({name: f"{stems[name]}_{number}" for name, number in zip(others, free)})
    return names


def _plain(name: str) -> str:
    letters = (x for x in unicodedata.normalize("NFKD", name) if not unicodedata.combining(x))
    return re.sub(r"[^A-Za-z0-9_-]+", "_", "".join(letters))[:_LONGEST_NAME] or "_"


def _quoted(text: str) -> str:
    """Return a user's text in quotes and on one line, so that it cannot leave its comment."""
    return json.dumps(text, ensure_ascii=not text.isprintable())


def _comment(name: str, names: dict[str, str]) -> str:
    return "" if names[name] == name else f" ! {_quoted(name)}"


def _sources(case: PowerFlowCase, bus: dict[str, str]) -> Iterator[str]:
    """The first substation is the circuit's own source, which OpenDSS always calls "source"."""
    for number, node in enumerate(case.substations):
        element = f"Vsource.at_{bus[node.id]}" if number else "Circuit.network"
        yield (
            f"New {element} bus1={bus[node.id]} basekv={case.voltage_kv} pu={case.source_pu} "
            f"{_SOURCE}{_comment(node.id, bus)}"
        )


def _lines(case: PowerFlowCase, bus: dict[str, str], dead: set[str]) -> Iterator[str]:
    """Yield a line code for each conductor and number of circuits, and then the sections."""
    sections, wires = case.network.sections, plain_names(case.conductors)
    for name, circuits in sorted({(x.conductor, x.circuits) for x in sections if not x.device}):
        wire = case.conductors[name]
        r, x = wire.r_ohm_per_km / circuits, wire.x_ohm_per_km / circuits
        amps = wire.max_current_a * circuits
        yield (
            f"New LineCode.{circuits}x_{wires[name]} nphases=3 units=km r1={r} x1={x} r0={r} "
            f"x0={x} c1=0 c0=0 normamps={amps} emergamps={amps}{_comment(name, wires)}"
        )
    names = plain_names(section.id for section in sections)
    for section in sections:
        if case.is_link(section):
            # A device has no known rating, which OpenDSS writes as 0.
            amps = 0 if section.device else case.conductors[section.conductor].max_current_a
            amps *= section.circuits
            make = f"{_SWITCH} normamps={amps} emergamps={amps}"
        else:
            code = f"{section.circuits}x_{wires[section.conductor]}"
            make = f"linecode={code} length={section.length_km} units=km"
        if {section.from_node, section.to_node} <= dead:
            make += _DISABLED
        yield (
            f"New Line.{names[section.id]} bus1={bus[section.from_node]} "
            f"bus2={bus[section.to_node]} {make}{_comment(section.id, names)}"
        )
    for section in sections:
        if section.is_open and not {section.from_node, section.to_node} <= dead:
            yield f"Open Line.{names[section.id]} term={1 if section.from_node in dead else 2}"


def _loads(case: PowerFlowCase, bus: dict[str, str], dead: set[str]) -> Iterator[str]:
    for node in case.supply_points:
        state = _DISABLED if node.id in dead else ""
        yield (
            f"New Load.{bus[node.id]} bus1={bus[node.id]} kv={case.voltage_kv} "
            f"kw={1000 * node.power.real:.12g} kvar={1000 * node.power.imag:.12g} "
            f"numcust={node.customers} {_LOAD}{state}{_comment(node.id, bus)}"
        )
