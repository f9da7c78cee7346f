"""Reads the customers' reactive power, and works out what it means beside their demand."""

from __future__ import annotations

import math
import re

import numpy as np
import pandas as pd

from ....i18n import tr
from ...common.formatting import abbreviated_list
from ...study.layers import CustomerLayer
from .number_cells import parse_cell
from .numbers import read_quantities
from .table import Table
from .units import power_unit, unit_key

_KVAR_OF_UNIT = {"var": 1e-3, "kvar": 1.0, "mvar": 1e3, "вар": 1e-3, "квар": 1.0, "мвар": 1e3}
_OTHER_UNIT_IN_NAME = re.compile(r"mvar|var ?h")
_MOST_KVAR = 1e9
# Rounding may put the reactive power this far above the apparent power.
_ROUNDING = 1.01
# A layer whose power factor is lower than this probably has the wrong field or unit.
_LEAST_POWER_FACTOR = 0.6


def with_reactive_power(
    table: Table, layer: CustomerLayer, demand_mva: np.ndarray, power_factor: float
) -> tuple[np.ndarray, np.ndarray]:
    """Return each row's MVA, and the angle in radians by which its current lags the voltage.

    `demand_mva` was read at `power_factor`, which a row without reactive power keeps. A demand in
    kW or kWh keeps its active power, so its MVA change. A demand in kVA keeps its MVA.
    """
    angle = np.full(len(table), math.acos(power_factor))
    if not (field := layer.kvar_field):
        return demand_mva, angle
    mvar = _read_kvar(table, field) / 1000
    is_given = ~np.isnan(mvar) & (demand_mva >= 0)
    is_apparent = _is_apparent(table, layer)
    for position in np.flatnonzero(is_given & is_apparent & (abs(mvar) > _ROUNDING * demand_mva)):
        problem = tr(
            "{kvar:,.6g} kvar in “{field}” is more than the row's whole demand of {kva:,.6g} kVA. "
            "Correct one of them, or set the layer's unit to kW if the demand is active power."
        )
        kvar, kva = 1000 * mvar[position], 1000 * demand_mva[position]
        raise table.row_error(position, problem.format(kvar=kvar, field=field, kva=kva))
    within_apparent = np.sqrt(np.maximum(demand_mva**2 - mvar**2, 0))
    mw = np.where(is_apparent, within_apparent, demand_mva * power_factor)
    mva = np.where(is_given & ~is_apparent, np.hypot(mw, mvar), demand_mva)
    if len(blank := table.rows[np.isnan(mvar) & (demand_mva > 0)]):
        text = tr("rows without a value in “{field}” take the power factor {pf:g} (rows {rows}).")
        table.warn(text.format(field=field, pf=power_factor, rows=abbreviated_list(blank.tolist())))
    if mw[is_given].sum() < _LEAST_POWER_FACTOR * mva[is_given].sum():
        text = tr("“{field}” gives a power factor of only {pf:.2f}. Check that it holds peak kvar.")
        table.warn(text.format(field=field, pf=mw[is_given].sum() / mva[is_given].sum()))
    return mva, np.where(is_given, np.arctan2(mvar, mw), angle)


def _read_kvar(table: Table, field: str) -> np.ndarray:
    """Return each row's kvar, or NaN for a blank. A cell's unit comes before a row of units'."""
    row_key = table.units.get(field, "")
    if row_key and row_key not in _KVAR_OF_UNIT and (power_unit(row_key) or "var" in row_key):
        problem = tr("“{field}” is in {unit}, which is no reactive power. Choose a field in kvar.")
        raise table.error(problem.format(field=field, unit=row_key))
    sizes = {**_KVAR_OF_UNIT, "": _KVAR_OF_UNIT.get(row_key, 1.0)}
    kvar, keys = read_quantities(table, field, sizes.get)
    for position in np.flatnonzero(abs(kvar) > _MOST_KVAR):
        problem = tr("{value:g} kvar cannot be right. Correct it, or leave it blank.")
        raise table.row_error(position, problem.format(value=kvar[position]))
    is_bare = row_key not in _KVAR_OF_UNIT and (keys[~np.isnan(kvar)] == "").any()
    if is_bare and _OTHER_UNIT_IN_NAME.search(field.casefold()):
        text = tr("“{field}” was read in {unit}, but its name says otherwise. Check the unit.")
        table.warn(text.format(field=field, unit="kvar"))
    return kvar


def _is_apparent(table: Table, layer: CustomerLayer) -> np.ndarray:
    """Return whether each row's demand is apparent power, and not active power or energy."""
    field = layer.demand_field
    keys = [""] * len(table)
    if field and not pd.api.types.is_numeric_dtype(table.fields[field]):
        keys = [parse_cell(cell)[2] for cell in table.fields[field].tolist()]
    bare = power_unit(table.units.get(field or "", "")) or power_unit(unit_key(layer.demand_unit))
    units = {key: power_unit(key) or bare for key in set(keys)}
    apparent = {key for key, unit in units.items() if unit and unit.kind == "va"}
    return np.array([key in apparent for key in keys], dtype=bool)
