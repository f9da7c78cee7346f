"""Customers: their positions, and their demand at the horizon."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyproj

from ...i18n import tr
from ..study.assumptions import Economics, Network
from ..study.layers import CustomerLayer
from ..wording import some
from .numbers import read_numbers
from .positions import has_geometry, read_positions
from .table import Table
from .texts import read_ids

HOURS_PER_YEAR = 8760


@dataclass(frozen=True)
class Customers:
    """The usable rows of all customer layers, and the rest with the reason for each."""

    ids: np.ndarray
    layers: np.ndarray
    xy: np.ndarray
    demand_mva: np.ndarray
    left_out: pd.DataFrame
    warnings: tuple[str, ...]


def horizon_demand(
    table: Table, layer: CustomerLayer, network: Network, economics: Economics
) -> tuple[np.ndarray, np.ndarray]:
    """Each row's value × unit × scale × (1 + growth)^years in MVA, and why it is unusable or ""."""
    values = read_numbers(table, layer.demand_field) if layer.demand_field else np.ones(len(table))
    to_mva = 1e-3 if layer.demand_unit.startswith("k") else 1.0
    if "W" in layer.demand_unit:
        to_mva /= network.power_factor
    if layer.demand_unit.endswith("/year"):
        to_mva /= HOURS_PER_YEAR * economics.load_factor
    reasons = np.full(len(table), "", dtype=object)
    reasons[np.isnan(values)] = tr("no demand given")
    reasons[values < 0] = tr("negative demand")
    reasons[~has_geometry(table)] = tr("no geometry")
    return values * to_mva * layer.scale * (1 + _growth(table, layer)) ** economics.years, reasons


def read_customers(
    tables: list[Table],
    layers: tuple[CustomerLayer, ...],
    network: Network,
    economics: Economics,
    crs: pyproj.CRS,
) -> Customers:
    parts, warnings, count = [], [], 0
    for table, layer in zip(tables, layers):
        demand_mva, reasons = horizon_demand(table, layer, network, economics)
        x, y = read_positions(table, crs).T
        ids = np.array(read_ids(table, layer.id_field, "", count + 1), dtype=object)
        columns = {"layer": table.title, "row": table.rows, "id": ids, "reason": reasons}
        parts.append(pd.DataFrame({**columns, "x": x, "y": y, "mva": demand_mva}))
        warnings += _left_out_warnings(table, reasons)
        count += len(table)
    rows = pd.concat(parts, ignore_index=True)
    usable = rows[rows["reason"] == ""]
    if not usable["mva"].sum() > 0:
        raise tables[0].error(tr("no customer has any demand. Choose another demand field."))
    return Customers(
        ids=usable["id"].to_numpy(object),
        layers=usable["layer"].to_numpy(object),
        xy=usable[["x", "y"]].to_numpy(float),
        demand_mva=usable["mva"].to_numpy(float),
        left_out=rows[rows["reason"] != ""].drop(columns="mva"),
        warnings=tuple(warnings),
    )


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


def _left_out_warnings(table: Table, reasons: np.ndarray) -> list[str]:
    text = tr("{count:,} of {total:,} rows are left out, for {reason} (rows {rows}).")
    warnings = []
    for reason in sorted(set(reasons) - {""}):
        rows = table.rows[reasons == reason].tolist()
        counted = text.format(count=len(rows), total=len(table), reason=reason, rows=some(rows))
        warnings.append(table.warning(counted))
    return warnings
