"""Reads the layers of lines and switches into one table of clean rows, which are not yet joined."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely

from ....i18n import tr
from ...common.formatting import abbreviated_list
from ...common.progress import Monitor
from ...model.network import LINK, SWITCH
from ...study.assumptions import Conductor
from ...study.existing_lines import BranchLayer, LineLayer, SwitchLayer
from ..demand import Demand
from ..formats.open_layer import checked_geometry, read_rows
from ..parsing.blanks import plain_text
from ..parsing.crs import reproject
from ..parsing.nearness import check_near
from ..parsing.numbers import read_numbers, read_quantities
from ..parsing.positions import has_geometry
from ..parsing.switch_values import OPEN, read_kinds, read_states
from ..parsing.table import Table
from ..parsing.texts import make_unique, plain_id, read_codes, repeat_warnings

_KM = {"km": 1.0, "m": 0.001}
_LONGEST_KM = 1e6
_MOST_CIRCUITS = 20


@dataclass(frozen=True)
class Rows:
    """The lines and then the switches, as arrays with an entry for each.

    `nodes` has the two node ids, which may be "". `km` is the stated length, or NaN. `device` is ""
    for a line. `shape` is in the working CRS, or None. `layer` is the title of the row's layer, and
    `number` is the row's number in it.
    """

    ids: np.ndarray
    layer: np.ndarray
    number: np.ndarray
    nodes: np.ndarray
    shape: np.ndarray
    is_open: np.ndarray
    device: np.ndarray
    conductor: np.ndarray
    circuits: np.ndarray
    km: np.ndarray
    feeder: np.ndarray

    def only(self, is_kept: np.ndarray) -> Rows:
        """Return some of the rows."""
        return Rows(*(values[is_kept] for values in vars(self).values()))


def read_branches(
    lines: LineLayer,
    switches: Sequence[SwitchLayer],
    conductors: Sequence[Conductor],
    demand: Demand,
    monitor: Monitor,
) -> tuple[Rows, list[str]]:
    """Return the usable rows of all these layers, with unique ids, and warnings."""
    tables = [_open(lines, demand, monitor)]
    parts = [_lines(tables[0], lines, conductors)]
    for layer in switches:
        tables.append(table := _open(layer, demand, monitor))
        if layer.from_field and not lines.from_field:
            if not has_geometry(table).any():
                raise table.error(
                    tr("it has only node ids, and the lines have none. Name the lines' node ids.")
                )
            table.warn(tr("its node ids are not used, since the lines have none."))
            layer = replace(layer, from_field=None, to_field=None)
        parts.append(_switches(table, layer, first=sum(len(x.ids) for x in parts[1:]) + 1))
    parts = [_usable(table, part) for table, part in zip(tables, parts)]
    monitor.checkpoint()
    rows = Rows(*(np.concatenate([vars(part)[key] for part in parts]) for key in vars(parts[0])))
    return rows, [note for table in tables for note in table.notes]


def with_unique_ids(rows: Rows) -> tuple[Rows, list[str]]:
    """Return the rows with a number after each repeated id, and a warning of those."""
    ids = rows.ids.tolist()
    if len(set(ids)) == len(ids):
        return rows, []
    unique = np.array(make_unique(ids), dtype=object)
    return replace(rows, ids=unique), repeat_warnings(ids, tr("lines or switches"))


def _open(layer: BranchLayer, demand: Demand, monitor: Monitor) -> Table:
    """Return the layer with its shapes in the working CRS. With node ids it need have none."""
    table = read_rows(layer, monitor)
    if layer.from_field and (table.geometry is None or not has_geometry(table).any()):
        return replace(table, geometry=np.full(len(table), None))
    if table.geometry is None:
        raise table.error(
            tr("it has no geometry. Name the fields of its node ids (from_field and to_field).")
        )
    table = checked_geometry(table)
    monitor.checkpoint()
    check_near(table, demand.anchor, refuse_outliers=False)
    monitor.checkpoint()
    return replace(table, geometry=reproject(table, table.geometry, demand.crs))


def _only(shapes: np.ndarray, is_kept: np.ndarray) -> np.ndarray:
    return np.where(is_kept, shapes, np.full(len(shapes), None))


def _texts(table: Table, field: str | None) -> np.ndarray:
    codes, values = read_codes(table, field)
    return np.array(values, dtype=object)[codes]


def _shared_columns(table: Table, layer: BranchLayer, prefix: str, first: int) -> dict[str, Any]:
    ids = _texts(table, layer.id_field)
    blank = np.flatnonzero(ids == "")
    ids[blank] = [f"{prefix}{number}" for number in (blank + first).tolist()]
    return {
        "ids": ids,
        "layer": np.full(len(table), layer.title, dtype=object),
        "number": table.rows,
        "nodes": np.column_stack([_texts(table, layer.from_field), _texts(table, layer.to_field)]),
    }


def _lines(table: Table, layer: LineLayer, conductors: Sequence[Conductor]) -> Rows:
    codes, names = read_codes(table, layer.conductor_field)
    km = stated_km(table, layer)
    # This is how a network that was exported holds its switches and links.
    is_device = (km == 0) & (np.array(names, dtype=object) == "")[codes]
    is_device &= bool(layer.conductor_field)
    conductor = np.array(catalogue_names(names, layer, conductors), dtype=object)[codes]
    is_open = read_states(table, layer.open_field, layer.states) == OPEN
    is_drawn = (shapely.get_dimensions(table.geometry) == 1) & has_geometry(table)
    if not layer.from_field and not is_drawn.any():
        raise table.error(tr("it holds no {kind}. Choose another layer.").format(kind=tr("lines")))
    return Rows(
        **_shared_columns(table, layer, "line ", 1),
        shape=_only(table.geometry, is_drawn),
        is_open=is_open,
        device=np.where(is_device, np.where(is_open, SWITCH, LINK), "").astype(object),
        conductor=np.where(is_device, "", conductor),
        circuits=_circuits(table, layer.circuits_field),
        km=km,
        feeder=_texts(table, layer.feeder_field),
    )


def catalogue_names(
    names: Sequence[str], layer: LineLayer, conductors: Sequence[Conductor]
) -> list[str]:
    """Return the catalogue's name for each of the layer's, or the layer's own if there is none."""

    def key(name: str) -> str:
        return "".join(plain_text(plain_id(name)).casefold().split())

    exact = {wire.name for wire in conductors}
    keys = [key(name) for name in exact]
    alike = {key(name): name for name in exact if keys.count(key(name)) == 1}
    if len(exact) == 1 and not layer.conductor_field:
        alike[""] = conductors[0].name
    mapped = {plain_id(name): to for name, to in (layer.conductor_names or {}).items()}
    meant = [mapped.get(name, name) for name in names]
    return [name if name in exact else alike.get(key(name), name) for name in meant]


def stated_km(table: Table, layer: LineLayer) -> np.ndarray:
    """Return the length that each row states, or NaN."""
    if not layer.length_field:
        return np.full(len(table), np.nan)
    km = read_quantities(table, layer.length_field, {**_KM, "": _KM[layer.length_unit]}.get).values
    for position in np.flatnonzero((km < 0) | (km > _LONGEST_KM))[:1]:
        problem = tr("a line cannot be {km:g} km long. Correct “{field}”, or leave it blank.")
        raise table.row_error(position, problem.format(km=km[position], field=layer.length_field))
    return km


def _circuits(table: Table, field: str | None) -> np.ndarray:
    counts = read_numbers(table, field) if field else np.ones(len(table))
    for position in np.flatnonzero((counts < 1) | (counts > _MOST_CIRCUITS) | (counts % 1 > 0))[:1]:
        problem = tr("a line cannot have {count:g} circuits. Give 1 to {most}, or leave it blank.")
        raise table.row_error(position, problem.format(count=counts[position], most=_MOST_CIRCUITS))
    return np.nan_to_num(counts, nan=1).astype(int)


def _switches(table: Table, layer: SwitchLayer, first: int) -> Rows:
    states = read_states(table, layer.open_field, layer.states)
    kinds = read_kinds(table, layer.kind_field, layer.kinds)
    if unstated := table.rows[(states == "") & (kinds != LINK)].tolist():
        text = tr("rows with no state are links, which are never opened (rows {rows}).")
        table.warn(text.format(rows=abbreviated_list(unstated)))
    kinds[states == ""] = LINK
    kinds[(states == OPEN) & (kinds == LINK)] = SWITCH
    shapes = _only(table.geometry, has_geometry(table))
    is_symbol = shapely.get_dimensions(shapes) != 1
    shapes[is_symbol] = shapely.centroid(shapes[is_symbol])
    blank = np.full(len(table), "", dtype=object)
    return Rows(
        **_shared_columns(table, layer, "switch ", first),
        shape=shapes,
        is_open=states == OPEN,
        device=kinds,
        conductor=blank,
        circuits=np.ones(len(table), dtype=int),
        km=np.zeros(len(table)),
        feeder=blank,
    )


def _usable(table: Table, rows: Rows) -> Rows:
    """Leave out the rows that have neither a shape nor two node ids."""
    is_lost = shapely.is_missing(rows.shape) & (rows.nodes == "").any(axis=1)
    if is_lost.all():
        raise table.error(tr("no row has a shape or two node ids. Choose other fields."))
    if is_lost.any():
        text = tr("rows with neither a shape nor two node ids are left out (rows {rows}).")
        table.warn(text.format(rows=abbreviated_list(table.rows[is_lost].tolist())))
    return rows.only(~is_lost)
