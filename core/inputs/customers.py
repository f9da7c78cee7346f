"""Customers: their positions, and their demand at the horizon."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyproj

from ...i18n import tr
from ..common.formatting import abbreviated_list
from ..study.assumptions import Economics
from ..study.layers import CustomerLayer
from .parsing.numbers import read_numbers
from .parsing.positions import has_geometry, read_positions
from .parsing.table import Table
from .parsing.texts import read_ids, repeats

HOURS_PER_YEAR = 8760
_ABSURD = 1e15
_LEAST_MVA, _MOST_MVA = 0.5, 30_000
_MANY_ROWS, _MOST_MEAN_MVA = 100, 6


@dataclass(frozen=True)
class Customers:
    """The usable rows of all customer layers, and the rest with the reason for each."""

    ids: np.ndarray
    layers: np.ndarray
    xy: np.ndarray
    demand_mva: np.ndarray
    growth: np.ndarray
    left_out: pd.DataFrame
    warnings: tuple[str, ...]


def horizon_demand(
    table: Table, layer: CustomerLayer, economics: Economics, power_factor: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each row's value × unit × scale × (1 + growth)^years in MVA, its growth, and its fault."""
    values = read_numbers(table, layer.demand_field) if layer.demand_field else np.ones(len(table))
    to_mva = 1e-3 if layer.demand_unit.startswith("k") else 1.0
    if "W" in layer.demand_unit:
        to_mva /= power_factor
    if layer.demand_unit.endswith("/year"):
        to_mva /= HOURS_PER_YEAR * economics.load_factor
    for position in np.flatnonzero(values > _ABSURD)[:1]:
        problem = tr("a demand of {value:g} cannot be right. Correct it, or leave it blank.")
        raise table.row_error(position, problem.format(value=values[position]))
    reasons = np.full(len(table), "", dtype=object)
    reasons[np.isnan(values)] = tr("no demand given")
    reasons[values < 0] = tr("negative demand")
    reasons[~has_geometry(table)] = tr("no geometry")
    if table.at_origin is not None:
        reasons[table.at_origin] = tr("a position of 0, 0")
    growth = np.broadcast_to(_growth(table, layer) + layer.extra_growth, len(table))
    return values * to_mva * layer.scale * (1 + growth) ** economics.years, growth, reasons


def read_customers(
    tables: list[Table],
    layers: Sequence[CustomerLayer],
    economics: Economics,
    power_factor: float,
    crs: pyproj.CRS,
    rows_are_load_points: bool,
) -> Customers:
    parts, count = [], 0
    for table, layer in zip(tables, layers):
        demand_mva, growth, reasons = horizon_demand(table, layer, economics, power_factor)
        x, y = read_positions(table, crs).T
        ids = read_ids(table, layer.id_field, "", count + 1)
        if not rows_are_load_points and (repeated := repeats(ids)):
            text = tr("several rows share an id ({ids}). Each counts as a customer of its own.")
            table.warn(text.format(ids=abbreviated_list(repeated)))
        _note_left_out(table, reasons)
        texts = {"layer": layer.title, "row": table.rows, "id": ids, "reason": reasons}
        parts.append(pd.DataFrame({**texts, "x": x, "y": y, "mva": demand_mva, "growth": growth}))
        count += len(table)
    rows = pd.concat(parts, ignore_index=True)
    usable = rows[rows["reason"] == ""]
    if not usable["mva"].sum() > 0:
        raise tables[0].error(tr("no customer has any demand. Choose another demand field."))
    notes = [note for table in tables for note in table.notes]
    return Customers(
        ids=usable["id"].to_numpy(object),
        layers=usable["layer"].to_numpy(object),
        xy=usable[["x", "y"]].to_numpy(float),
        demand_mva=usable["mva"].to_numpy(float),
        growth=usable["growth"].to_numpy(float),
        left_out=rows[rows["reason"] != ""].drop(columns=["mva", "growth"]),
        warnings=(*notes, *unit_warnings(len(usable), usable["mva"].sum())),
    )


def unit_warnings(count: int, total_mva: float) -> list[str]:
    """A thousandfold slip in the unit gives a demand that no town has."""
    if total_mva < _LEAST_MVA:
        text = tr("The total demand of {total:.3g} MVA is very small for a substation.")
    elif total_mva > _MOST_MVA or (count > _MANY_ROWS and total_mva / count > _MOST_MEAN_MVA):
        text = tr(
            "The total demand of {total:,.0f} MVA, {mean:,.1f} MVA a customer, is very large."
        )
    else:
        return []
    remedy = tr("Check the demand's unit and scale.")
    return [f"{text.format(total=total_mva, mean=total_mva / max(count, 1))} {remedy}"]


def _growth(table: Table, layer: CustomerLayer) -> np.ndarray | float:
    if not layer.growth_field:
        return layer.growth_rate
    rates = read_numbers(table, layer.growth_field)
    for position in np.flatnonzero((rates < -0.5) | (rates >= 1))[:1]:
        problem = tr(
            "a growth of {rate:g} means {rate:.0%} a year. Write it as a ratio: 0.03 for 3%."
        )
        raise table.row_error(position, problem.format(rate=rates[position]))
    return np.where(np.isnan(rates), layer.growth_rate, rates)


def _note_left_out(table: Table, reasons: np.ndarray) -> None:
    text = tr("{count:,} of {total:,} rows are left out, for {reason} (rows {rows}).")
    for reason in sorted(set(reasons) - {""}):
        rows = table.rows[reasons == reason].tolist()
        table.warn(
            text.format(
                count=len(rows), total=len(table), reason=reason, rows=abbreviated_list(rows)
            )
        )
