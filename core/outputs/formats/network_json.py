"""Writing and reading network.json, which holds a network's nodes and sections with their figures.

The voltages, loadings and losses are not read back, since they follow from the network.
"""

from __future__ import annotations

import cmath
import json
import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, NamedTuple

from ....i18n import tr
from ...common.atomic_files import read_json
from ...common.errors import InputError
from ...model.instance import Change
from ...model.network import (
    BREAKER,
    FUSE,
    JUNCTION,
    LINK,
    RECLOSER,
    SUBSTATION,
    SUPPLY_POINT,
    SWITCH,
    Network,
    Node,
    Section,
)
from ...model.network_evaluation import NetworkEvaluation
from ...model.restoration import Switching
from ...study.fields import NO_DEFAULT, Choice, Flag, Number, Rule, SettingError, Text

NETWORK_FILE = "network.json"
FORMAT = 1

_KIND = Choice({kind: kind for kind in (SUBSTATION, SUPPLY_POINT, JUNCTION)})
_DEVICE = Choice({kind: kind for kind in (SWITCH, BREAKER, RECLOSER, FUSE, LINK)})
_METRES, _POWER, _COUNT = Number(-1e8, 1e8), Number(-1e6, 1e6), Number(0, 1e9, whole=True)


class SavedNetwork(NamedTuple):
    """A network from a file, with its `crs`, `total` cost and `restoration` where it has them."""

    network: Network
    crs: str
    total: float | None
    restoration: dict[str, Switching] | None


def write_network(evaluation: NetworkEvaluation, crs: str, folder: Path) -> None:
    """Write network.json into a folder. A figure that the power flow could not give is null."""
    network, flows = evaluation.network, evaluation.sections
    in_service = (node.id for node in network.nodes if node.kind == SUBSTATION)
    changes = {name: network.changes.get(name, Change()) for name in in_service}
    document = {
        "format": FORMAT,
        "crs": crs,
        "costs": asdict(evaluation.costs),
        "reliability": asdict(evaluation.reliability),
        "substations": [
            {"id": name, "added_mva": change.added, "removed_mva": change.removed}
            for name, change in changes.items()
        ],
        "nodes": list(map(_node_row, network.nodes, evaluation.nodes.voltage_pu)),
        "sections": list(map(_section_row, network.sections, flows.loading, flows.loss_kw)),
        "restoration": {name: vars(x) for name, x in evaluation.faults.switching.items()},
    }
    entries = (f' "{key}": {_with_a_row_a_line(value)}' for key, value in document.items())
    (folder / NETWORK_FILE).write_text("{\n" + ",\n".join(entries) + "\n}\n", encoding="utf-8")


def _with_a_row_a_line(value: Any) -> str:
    if isinstance(value, list):
        return "[" + ",".join("\n  " + json.dumps(x, ensure_ascii=False) for x in value) + "\n ]"
    if isinstance(value, dict) and any(isinstance(x, dict) for x in value.values()):
        rows = (json.dumps({key: x}, ensure_ascii=False)[1:-1] for key, x in value.items())
        return "{" + ",".join("\n  " + row for row in rows) + "\n }"
    return json.dumps(value, ensure_ascii=False)


def _node_row(node: Node, voltage_pu: float) -> dict[str, Any]:
    row: dict[str, Any] = {
        "id": node.id,
        "kind": node.kind,
        "x": float(node.x),
        "y": float(node.y),
        "mva": float(abs(node.power)),
        "mw": float(node.power.real),
        "mvar": float(node.power.imag),
        "customers": int(node.customers),
        "voltage_pu": _finite(voltage_pu),
    }
    if node.is_existing:
        row["existing"] = True
    return row


def _section_row(section: Section, loading: float, loss_kw: float) -> dict[str, Any]:
    row: dict[str, Any] = {
        "id": section.id,
        "from": section.from_node,
        "to": section.to_node,
        "conductor": None if section.device else section.conductor,
        "length_km": _finite(section.length_km),
        "open": bool(section.is_open),
        "loading": _finite(loading),
        "loss_kw": _finite(loss_kw),
    }
    if section.circuits != 1:
        row["circuits"] = int(section.circuits)
    if section.crossings:
        row["crossings"] = int(section.crossings)
    of_existing = {
        "existing": bool(section.is_existing),
        "replaces": section.replaces,
        "device": section.device,
        "feeder_name": section.feeder_name,
    }
    row.update({key: value for key, value in of_existing.items() if value})
    if section.route:
        row["route"] = [(float(x), float(y)) for x, y in section.route]
    return row


def _finite(figure: float) -> float | None:
    return float(figure) if math.isfinite(figure) else None


def read_network(path: Path, power_factor: float) -> SavedNetwork:
    """Read a network.json, or the one in a result folder. It may hold a network that is faulty.

    A node that gives only its `mva`, and not `mw` and `mvar`, has the lagging `power_factor`.
    """
    path = path / NETWORK_FILE if path.is_dir() else path
    document = _Entry(read_json(path, FORMAT), path.name)
    nodes = tuple(_node(row, power_factor) for row in document.rows("nodes"))
    sections = tuple(map(_section, document.rows("sections")))
    changes: dict[str, Change] = {}
    for row in document.rows("substations"):
        name, units = row.get("id", Text()), _List(Number(0.001, 1e4))
        if name in changes:
            raise row.error(tr("this substation is listed twice. Keep one entry."))
        added, removed = row.get("added_mva", units), row.get("removed_mva", units, ())
        changes[name] = Change(tuple(sorted(added)), tuple(sorted(removed)))
    costs = _Entry(document.values.get("costs") or {}, f"{path.name}: costs")
    crs, total = document.get("crs", Text(), ""), costs.get("total", Number(0, math.inf), None)
    return SavedNetwork(Network(changes, nodes, sections), crs, total, _restoration(document))


def _restoration(document: _Entry) -> dict[str, Switching] | None:
    if document.values.get("restoration") is None:
        return None
    entries, ids, restoration = document.entry("restoration"), _List(Text()), {}
    for name in entries.values:
        entry = entries.entry(name)
        if other := next((key for key in entry.values if key not in ("close", "open")), None):
            raise entry.error(tr("write close or open, not {other}.").format(other=other))
        restoration[name] = Switching(entry.get("close", ids, ()), entry.get("open", ids, ()))
    return restoration


def _node(row: _Entry, power_factor: float) -> Node:
    mva = row.get("mva", Number(0, 1e6), 0.0)
    power = cmath.rect(mva, math.acos(power_factor))
    if "mw" in row.values or "mvar" in row.values:
        power = complex(row.get("mw", _POWER), row.get("mvar", _POWER))
        if "mva" in row.values and not math.isclose(abs(power), mva, rel_tol=1e-6, abs_tol=1e-9):
            raise row.error(tr("mw and mvar do not make up mva. Correct them, or remove both."))
    x, y, customers = row.get("x", _METRES), row.get("y", _METRES), row.get("customers", _COUNT, 0)
    is_existing = row.get("existing", Flag(), False)
    return Node(row.get("id", Text()), row.get("kind", _KIND), x, y, power, customers, is_existing)


def _section(row: _Entry) -> Section:
    is_existing, replaces = row.get("existing", Flag(), False), row.get("replaces", Text(), "")
    if is_existing and replaces:
        raise row.error(tr("a section either exists or replaces a line. Remove one of the two."))
    device = row.get("device", _DEVICE, "")
    if is_existing and not device and row.values.get("conductor") is None:
        device = SWITCH
    if device and not is_existing:
        raise row.error(tr("device: only an existing section can be one. Give it a conductor."))
    route = row.get("route", _List(_List(_METRES)), ())
    if len(route) == 1 or any(len(point) != 2 for point in route):
        raise row.error(tr("route: give two or more points, each as [x, y]."))
    return Section(
        id=row.get("id", Text()),
        from_node=row.get("from", Text()),
        to_node=row.get("to", Text()),
        conductor="" if device else row.get("conductor", Text()),
        length_km=row.get("length_km", Number(0, 1e5)),
        circuits=row.get("circuits", _COUNT, 1),
        is_open=row.get("open", Flag(), False),
        crossings=row.get("crossings", _COUNT, 0),
        route=route,
        is_existing=is_existing,
        replaces=replaces,
        device=device,
        feeder_name=row.get("feeder_name", Text(), ""),
    )


@dataclass(frozen=True)
class _List:
    """Accepts a list of values that each meet `rule`, and gives a tuple."""

    rule: Rule

    def accept(self, value: Any) -> tuple[Any, ...]:
        if not isinstance(value, list):
            raise SettingError("", tr("give a list in square brackets."))
        return tuple(map(self.rule.accept, value))


class _Entry:
    """An object of the file, with the words that lead a user to its `place`."""

    def __init__(self, values: Any, place: str) -> None:
        self.values, self._place = values, place
        if not isinstance(values, dict):
            raise self.error(tr("give keys and their values in curly brackets."))

    def error(self, problem: str) -> InputError:
        return InputError(f"{self._place}: {problem}")

    def get(self, key: str, rule: Rule, default: Any = NO_DEFAULT) -> Any:
        value = self.values.get(key)
        if value is None and default is not NO_DEFAULT:
            # Other programs' keys are passed over, but a slip must not quietly give the default.
            for other in self.values:
                if other != key and other.lower().removeprefix("is_") in (key, key.rstrip("s")):
                    raise self.error(tr("write {key}, not {other}.").format(key=key, other=other))
            return default
        try:
            return rule.accept(value)
        except SettingError as error:
            raise self.error(str(error.under(key))) from None

    def entry(self, key: str) -> _Entry:
        return _Entry(self.values[key], f"{self._place}: {key:.60}")

    def rows(self, key: str) -> Iterator[_Entry]:
        rows = self.values.get(key)
        if not isinstance(rows, list):
            text = tr("the list of {key} is missing. Add it, or choose a run's network.json.")
            raise self.error(text.format(key=key))
        for number, row in enumerate(rows, 1):
            name = f" ({row['id']!r:.60})" if isinstance(row, dict) and "id" in row else ""
            yield _Entry(row, f"{self._place}: {key}[{number}]{name}")
