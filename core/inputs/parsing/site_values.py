"""Reads the fields of a sites layer that have units: transformers, capacities and costs."""

from __future__ import annotations

import math

import numpy as np

from ....i18n import tr
from ...common.errors import InputError
from ...common.formatting import abbreviated_list
from ...common.remarks import COSTS_MULTIPLIED
from .numbers import read_quantities
from .table import Table
from .texts import read_texts
from .transformer_sets import LARGEST_MVA, parse_transformer_set
from .units import money_multiple_in, money_unit, power_unit, power_unit_in_name

# A rating with no unit is rarely in MVA from the first size on, and never from the second.
_RARE_MVA = 250
_IMPOSSIBLE_MVA = 500
_SMALLEST_MVA = 0.05  # a rating with no unit is not taken as kVA if that gives less
_SMALL_STATION_MVA = 0.1
_YEARS = set(range(1900, 2100)) - {2000}  # of these numbers, only 2000 is a rating in kVA
_TYPICAL_MVA = 50
_TYPICAL_COST = 1e6
_SMALL_COST = 1000  # costs that are all below this may be in thousands or millions
_IMPOSSIBLE_STATION_MVA = 2000
_NO_LIMIT = (9999, 99_999, 999_999)  # people write these for a capacity that has no limit


def read_installed(table: Table, field: str | None) -> list[tuple[float, ...]]:
    """Return the ratings of each row's transformers in MVA, which a candidate site has none of."""
    texts = read_texts(table, field)
    unit = _stated_unit(table, field) or _guess_unit(table, texts)
    sets = []
    for position, text in enumerate(texts):
        ratings = parse_transformer_set(text, unit, table.layer.decimal)
        if ratings is None:
            raise _not_a_set(table, position, text)
        sets.append(ratings)
    # N/A or -9999 may as well stand for a substation whose transformers are not known.
    unknown = [not ratings and bool(text.strip("0.,-– ")) for text, ratings in zip(texts, sets)]
    if any(unknown):
        text = tr("sites with “{value}” for their transformers count as candidates (rows {rows}).")
        rows = abbreviated_list(table.rows[unknown].tolist())
        table.warn(text.format(value=texts[unknown.index(True)], rows=rows))
    if unit == "kva" and 0 < max(map(sum, sets)) < _SMALL_STATION_MVA:
        text = tr("“{field}” was read as kVA, which makes its substations tiny. Check its unit.")
        table.warn(text.format(field=field))
    return sets


def read_capacities(table: Table, field: str, power_factor: float = 1.0) -> np.ndarray:
    """Return a field of capacities or peaks in MVA, or NaN for a blank."""
    stated = (table.units.get(field, ""), power_unit_in_name(field))
    bare_key = next(filter(power_unit, stated), "")

    def size_of(key: str) -> float | None:
        unit = power_unit(key or bare_key or "mva")
        if not unit or unit.kind == "wh":
            return None
        return unit.mega if unit.kind == "va" else unit.mega / power_factor

    values, keys = read_quantities(table, field, size_of, _TYPICAL_MVA)
    bare = (keys == "") & (values > 0) & ~np.isin(values, _NO_LIMIT)
    if not bare_key and bare.any() and values[bare].min() >= _IMPOSSIBLE_STATION_MVA:
        text = tr(
            "“{field}” names no unit, and was read as kVA, because no substation has {mva:,g} MVA. "
            "To leave no doubt, write the unit in the cells or in the field's name."
        )
        table.warn(text.format(field=field, mva=values[bare].max()))
        return np.where(bare, values / 1000, values)
    return values


def read_costs(table: Table, field: str) -> np.ndarray:
    """Return a field of costs, or NaN for a blank. Cells may name one currency, as in 1.2 M€.

    A bare number is in the thousands or millions that a row of units, or else the name, gives.
    """
    row_key = table.units.get(field, "")
    row_multiple = (money_unit(row_key) or ("", money_multiple_in(row_key)))[1]
    name_multiple = money_multiple_in(field) if row_multiple == 1 else 1

    def size_of(key: str) -> float | None:
        if not key:
            return row_multiple * name_multiple
        unit = money_unit(key)
        return unit[1] if unit else None

    costs, keys = read_quantities(table, field, size_of, _TYPICAL_COST)
    if name_multiple > 1 and (costs[keys == ""] > 0).any():
        table.warn(COSTS_MULTIPLIED.format(field=field, multiple=name_multiple))
    elif 0 < (largest := np.nanmax(costs, initial=0)) < _SMALL_COST:
        text = tr(
            "no cost in “{field}” is above {cost:g}. If they are thousands or millions, write them "
            "in full, or put a unit such as k€ or M€ in the field's name."
        )
        table.warn(text.format(field=field, cost=largest))
    currencies = [(money_unit(key) or ("",))[0] for key in keys]
    named = [position for position, currency in enumerate(currencies) if currency]
    for position in named:
        if currencies[position] != currencies[named[0]]:
            problem = tr("“{value}” is in another currency than “{first}”. Give all costs in one.")
            cells = table.fields[field]
            figures = {"value": cells.iloc[position], "first": cells.iloc[named[0]]}
            raise table.row_error(position, problem.format(**figures))
    return costs


def _stated_unit(table: Table, field: str | None) -> str:
    """Return "mva" or "kva" if a row of units or the field's name says so, or else ""."""
    for key in (table.units.get(field or "", ""), power_unit_in_name(field or "")):
        unit = power_unit(key)
        if unit and unit.kind == "va" and unit.mega in (1, 1e-3):
            return "mva" if unit.mega == 1 else "kva"
    return ""


def _guess_unit(table: Table, texts: list[str]) -> str:
    """Return the unit of the ratings that name none: "mva", unless they are far too large."""
    bare = {}  # from a row's position to its ratings if they are in MVA, and if in kVA
    for position, text in enumerate(texts):
        in_mva, in_kva = (
            parse_transformer_set(text, unit, table.layer.decimal, math.inf)
            for unit in ("mva", "kva")
        )
        if in_mva and in_kva and "va" not in text.casefold():
            bare[position] = in_mva, in_kva
    if not bare:
        return "mva"
    position = max(bare, key=lambda row: bare[row][0][-1])
    largest = bare[position][0][-1]
    if largest < _RARE_MVA:
        return "mva"
    doubt = tr("“{value}” names no unit, and can mean {mva:,g} MVA or {mva:,g} kVA.").format(
        value=texts[position], mva=largest
    )
    remedy = tr("To leave no doubt, write kVA or MVA in the cells or in the field's name.")
    if largest < _IMPOSSIBLE_MVA:
        table.warn(f"{doubt} {tr('It was read as MVA.')} {remedy}")
        return "mva"
    if largest in _YEARS or largest > 1000 * LARGEST_MVA:
        raise _not_a_set(table, position, texts[position])
    if min(in_kva[0] for _, in_kva in bare.values()) < _SMALLEST_MVA:
        raise table.row_error(position, f"{doubt} {remedy}")
    table.warn(f"{doubt} {tr('The field was read as kVA.')} {remedy}")
    return "kva"


def _not_a_set(table: Table, position: int, text: str) -> InputError:
    problem = tr(
        "“{value}” is not a set of transformers in MVA. Write it as 30, 15+15, 2x15 or 630 kVA, "
        "or leave it blank for a candidate."
    )
    return table.row_error(position, problem.format(value=text))
