"""Reads the customers' positions, and works out their peak demand at the horizon.

The horizon is the last year of the planning period. A row that cannot be used, such as one with no
demand or no position, is left out with a warning.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyproj

from ...i18n import tr
from ..common.formatting import abbreviated_list
from ..study.assumptions import Economics
from ..study.layers import CustomerLayer
from .parsing.customer_counts import read_counts
from .parsing.customer_values import (
    read_has_transformer,
    read_scale,
    read_start_years,
    read_suppliers,
)
from .parsing.demand_values import read_demand_mva
from .parsing.growth import read_growth
from .parsing.positions import has_geometry, read_positions
from .parsing.reactive_power import with_reactive_power
from .parsing.table import Table
from .parsing.texts import read_ids, read_texts, repeated_ids

# A total demand outside this range suggests that the wrong unit was chosen.
_MIN_TOTAL_MVA = 0.5
_MAX_TOTAL_MVA = 30_000
# So does a high mean, unless the rows are so few that each may stand for a whole district.
_MAX_MEAN_MVA = 6
_MANY_ROWS = 100


@dataclass(frozen=True)
class Customers:
    """The usable rows of all customer layers, as arrays with one entry for each customer.

    `layers` holds the title of each one's layer, `xy` its position in metres, as (n, 2),
    `demand_mva` its demand at the horizon, and `growth` its yearly growth as a ratio. `rows` holds
    its row's number, and `start_year` the year of the plan from which it draws power, where 0 is
    today. `supplier` is its substation today, or "" if unknown, and `has_given_supplier` says
    whether its layer or the existing lines gave that. `left_out` holds the other rows, in the
    columns layer, row, id, reason, x and y. `angle` is that by which its current lags the voltage,
    in radians, and `count` is the number of customers that its row stands for. `node` is the id by
    which existing lines may name it, or "". That is its own id, unless it `has_node_field`. One
    that `has_transformer` is interrupted by the failures of that too.
    """

    ids: np.ndarray
    layers: np.ndarray
    xy: np.ndarray
    demand_mva: np.ndarray
    growth: np.ndarray
    rows: np.ndarray
    start_year: np.ndarray
    supplier: np.ndarray
    has_given_supplier: np.ndarray
    left_out: pd.DataFrame
    warnings: tuple[str, ...]
    angle: np.ndarray
    count: np.ndarray
    node: np.ndarray
    has_node_field: np.ndarray
    has_transformer: np.ndarray

    @property
    def is_not_yet_connected(self) -> np.ndarray:
        """Whether each one comes in a later year, or the existing lines do not supply it."""
        return (self.start_year > 0) | (self.has_given_supplier & (self.supplier == ""))

    def mva_in_year(self, year: int, horizon: int) -> np.ndarray:
        """Return each customer's demand in a year from 0, which is today, to the `horizon`."""
        return self.demand_mva / (1 + self.growth) ** (horizon - year) * (year >= self.start_year)

    def only(self, is_kept: np.ndarray) -> Customers:
        """Return some of the customers."""
        arrays = {key: x for key, x in vars(self).items() if isinstance(x, np.ndarray)}
        kept: dict[str, Any] = {key: values[is_kept] for key, values in arrays.items()}
        return replace(self, **kept)


class RowDemand(NamedTuple):
    """The demand at the horizon and the yearly growth of every row of one customer layer.

    `reasons` says why each row must be left out, and is "" for a usable row.
    """

    demand_mva: np.ndarray
    growth: np.ndarray
    reasons: np.ndarray
    angle: np.ndarray


def horizon_demand(
    table: Table, layer: CustomerLayer, economics: Economics, power_factor: float
) -> RowDemand:
    """Return each row's demand in MVA: value × unit conversion × scale × (1 + growth)^years."""
    values = read_demand_mva(table, layer, power_factor, economics.load_factor)
    values, angle = with_reactive_power(table, layer, values, power_factor)
    reasons = np.full(len(table), "", dtype=object)
    reasons[np.isnan(values)] = tr("no demand given")
    reasons[values < 0] = tr("negative demand")
    reasons[~has_geometry(table)] = tr("no geometry")
    if table.at_origin is not None:
        reasons[table.at_origin] = tr("a position of 0, 0")
    growth = np.broadcast_to(_growth(table, layer) + layer.extra_growth, len(table))
    scale = layer.scale * read_scale(table, layer.scale_field)
    demand_mva = values * scale * (1 + growth) ** economics.years
    return RowDemand(demand_mva, growth, reasons, angle)


def read_customers(
    tables: list[Table],
    layers: Sequence[CustomerLayer],
    economics: Economics,
    power_factor: float,
    crs: pyproj.CRS,
    rows_are_load_points: bool,
) -> Customers:
    """Return the customers of all the tables, each read by its settings in `layers`, in `crs`.

    `rows_are_load_points` says that the rows will not be summed by area, but each supplied by a
    feeder of its own. Repeated ids then get no warning here.
    """
    parts = []
    count = 0
    for table, layer in zip(tables, layers):
        demand_mva, growth, reasons, angle = horizon_demand(table, layer, economics, power_factor)
        x, y = read_positions(table, crs).T
        ids = read_ids(table, layer.id_field, prefix="", first=count + 1)
        own_ids = ids if layer.id_field else ""
        if not rows_are_load_points and (repeated := repeated_ids(ids)):
            text = tr("several rows share an id ({ids}). Each counts as a customer of its own.")
            table.warn(text.format(ids=abbreviated_list(repeated)))
        _warn_of_left_out_rows(table, reasons)
        texts = {"layer": layer.title, "row": table.rows, "id": ids, "reason": reasons}
        details = {
            "mva": demand_mva,
            "growth": growth,
            "angle": angle,
            "count": read_counts(table, layer.count_field),
            "start_year": read_start_years(table, layer, economics),
            "supplier": read_suppliers(table, layer.supplier_field),
            "node": read_texts(table, layer.node_field) if layer.node_field else own_ids,
            "has_node_field": bool(layer.node_field),
            "has_transformer": read_has_transformer(table, layer.transformer_field),
        }
        parts.append(pd.DataFrame({**texts, "x": x, "y": y, **details}))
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
        rows=usable["row"].to_numpy(),
        start_year=usable["start_year"].to_numpy(int),
        supplier=usable["supplier"].to_numpy(object),
        has_given_supplier=(usable["supplier"] != "").to_numpy(bool),
        left_out=rows[rows["reason"] != ""].drop(columns=list(details)),
        warnings=(*notes, *unit_warnings(len(usable), usable["mva"].sum())),
        angle=usable["angle"].to_numpy(float),
        count=usable["count"].to_numpy(int),
        node=usable["node"].to_numpy(object),
        has_node_field=usable["has_node_field"].to_numpy(bool),
        has_transformer=usable["has_transformer"].to_numpy(bool),
    )


def unit_warnings(count: int, total_mva: float) -> list[str]:
    """Return a warning if the total demand of `count` customers is implausible, or else none.

    A thousandfold slip in the unit, such as kVA for MVA, gives a demand that no town has.
    """
    if total_mva < _MIN_TOTAL_MVA:
        text = tr("The total demand of {total:.3g} MVA is very small for a substation.")
    elif total_mva > _MAX_TOTAL_MVA or (count > _MANY_ROWS and total_mva / count > _MAX_MEAN_MVA):
        text = tr(
            "The total demand of {total:,.0f} MVA, {mean:,.1f} MVA a customer, is very large."
        )
    else:
        return []
    remedy = tr("Check the demand's unit and scale.")
    return [f"{text.format(total=total_mva, mean=total_mva / max(count, 1))} {remedy}"]


def _growth(table: Table, layer: CustomerLayer) -> np.ndarray | float:
    """Return the yearly growth as a ratio: each row's own if it has one, or else the layer's."""
    if not layer.growth_field:
        return layer.growth_rate
    rates = read_growth(table, layer.growth_field)
    return np.where(np.isnan(rates), layer.growth_rate, rates)


def _warn_of_left_out_rows(table: Table, reasons: np.ndarray) -> None:
    text = tr("{count:,} of {total:,} rows are left out, for {reason} (rows {rows}).")
    for reason in sorted(set(reasons) - {""}):
        rows = table.rows[reasons == reason].tolist()
        table.warn(
            text.format(
                count=len(rows), total=len(table), reason=reason, rows=abbreviated_list(rows)
            )
        )
