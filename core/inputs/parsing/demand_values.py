"""Reads the customers' demand in MVA, whatever unit the layer or its cells give it in."""

from __future__ import annotations

import numpy as np

from ....i18n import tr
from ...common.formatting import abbreviated_list
from ...study.layers import CustomerLayer
from .blanks import is_blank
from .numbers import read_quantities
from .table import Table
from .units import PowerUnit, power_unit, power_unit_in_name, unit_key

HOURS_PER_YEAR = 8760
_MAX_VALUE = 1e15  # a larger value is an error in any unit
# Some programs write these for "unknown". One is suspect if it dwarfs the other values.
_ALL_NINES = (9999, 99_999, 999_999, 9_999_999, 99_999_999, 999_999_999)
_SUSPECT_FACTOR = 5


def read_demand_mva(
    table: Table, layer: CustomerLayer, power_factor: float, load_factor: float
) -> np.ndarray:
    """Return each row's peak demand today in MVA, before the layer's scale, or NaN for a blank.

    A unit in a cell comes first, then one in a row of units, and then the layer's own.
    """

    def mva_of(unit: PowerUnit) -> float:
        if unit.kind == "va":
            return unit.mega
        hours = (
            HOURS_PER_YEAR * load_factor / (unit.periods_a_year or 1) if unit.kind == "wh" else 1
        )
        return unit.mega / power_factor / hours

    layer_unit = power_unit(unit_key(layer.demand_unit)) or PowerUnit("va", 1e-3)
    field = layer.demand_field
    if not field:
        return np.full(len(table), mva_of(layer_unit))
    row_key = table.units.get(field, "")
    bare_key = row_key if power_unit(row_key) else unit_key(layer.demand_unit)

    def size_of(key: str) -> float | None:
        unit = power_unit(key or bare_key)
        return mva_of(unit) / mva_of(layer_unit) if unit else None

    values, keys = read_quantities(table, field, size_of)
    filled = ~np.isnan(values)
    for key in sorted(set(keys[filled])):
        unit = power_unit(key or bare_key) or layer_unit
        positions = np.flatnonzero(filled & (keys == key))
        if unit.kind == "wh" and not unit.periods_a_year and layer_unit.kind != "wh":
            problem = tr(
                "the field “{field}” holds energy, but does not say for what period. If it is a "
                "year's, set the layer's unit to kWh/year."
            )
            raise table.row_error(positions[0], problem.format(field=field))
        if mva_of(unit) != mva_of(layer_unit):
            _warn_of_own_unit(table, layer, field, positions, is_in_cell=bool(key))
        elif not key and not power_unit(row_key):
            _warn_of_unit_in_name(table, layer, field, layer_unit)
    if not power_unit(row_key) and not is_blank(row_key) and (keys[filled] == "").any():
        text = tr(
            "“{key}” below the name of “{field}” is no unit of demand that is known, so the field "
            "was read in {unit}. Check the field, its unit and the scale."
        )
        table.warn(text.format(key=row_key, field=field, unit=layer.demand_unit))
    _check_sizes(table, values)
    return values * mva_of(layer_unit)


def _warn_of_own_unit(
    table: Table, layer: CustomerLayer, field: str, positions: np.ndarray, is_in_cell: bool
) -> None:
    text = tr("“{field}” was read in the unit that stands below its name, not in {unit}.")
    if is_in_cell:
        text = tr(
            "cells such as “{value}” were read in their own unit, not in {unit} (rows {rows})."
        )
    table.warn(
        text.format(
            field=field,
            value=table.fields[field].iloc[positions[0]],
            unit=layer.demand_unit,
            rows=abbreviated_list(table.rows[positions].tolist()),
        )
    )


def _warn_of_unit_in_name(
    table: Table, layer: CustomerLayer, field: str, layer_unit: PowerUnit
) -> None:
    """Warn if the field's name holds another unit than the layer's, which no scale makes up for."""
    named = power_unit(power_unit_in_name(field))
    if not named or layer.scale != 1:
        return
    if named.mega != layer_unit.mega or (named.kind == "wh") != (layer_unit.kind == "wh"):
        text = tr("“{field}” was read in {unit}, but its name says otherwise. Check the unit.")
        table.warn(text.format(field=field, unit=layer.demand_unit))


def _check_sizes(table: Table, values: np.ndarray) -> None:
    """Refuse an impossible demand, and warn of one that may be a code for "unknown"."""
    for position in np.flatnonzero(values > _MAX_VALUE)[:1]:
        problem = tr("a demand of {value:g} cannot be right. Correct it, or leave it blank.")
        raise table.row_error(position, problem.format(value=values[position]))
    nines = np.isin(values, _ALL_NINES)
    suspect = nines & (values > _SUSPECT_FACTOR * np.nanmax(values[~nines], initial=0))
    if suspect.any():
        text = tr(
            "a demand of {value:.0f} was counted, but may be a code for “unknown” (rows {rows}). "
            "If it is, leave it blank."
        )
        rows = abbreviated_list(table.rows[suspect].tolist())
        table.warn(text.format(value=values[suspect][0], rows=rows))
