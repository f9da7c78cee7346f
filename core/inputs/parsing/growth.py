"""Reads a field of yearly growth, which may hold ratios (0.03) or percentages (3, or 3%)."""

from __future__ import annotations

import re

import numpy as np

from ....i18n import tr
from .numbers import read_quantities
from .table import Table
from .units import PERCENT, names_percent

_PERCENT_A_YEAR = re.compile(r"%((/|per|pro|por|par)?(a|pa|aa|y|yr|year|an|ano|año|anno|jahr))?")
_LEAST_RATIO = -0.5
_USUAL_RATIO = 0.03
# Few customers grow faster than the first ratio, year after year, and no town at the second.
_FAST_RATIO = 0.15
_IMPOSSIBLE_RATIO = 0.25
# Percentages lie in this range. A column with a smaller number also has ratios in it.
_LEAST_PERCENT = 0.1
_MOST_PERCENT = 50
_FACTORS = (0.9, 1.2)  # a column within this range may hold factors, such as 1.03 for 3%


def read_growth(table: Table, field: str) -> np.ndarray:
    """Return each row's yearly growth as a ratio, or NaN for a blank."""
    rates, units = read_quantities(table, field, _size_of, typical=_USUAL_RATIO)
    bare = (units == "") & (np.abs(rates) > 0)
    # Beside cells with a percent sign, a far larger ratio may be a percentage that lacks its sign.
    signed = np.nanmax(np.abs(rates[units != ""]), initial=0)
    fast = min(_FAST_RATIO, 2 * signed) if signed else _FAST_RATIO
    if bare.any() and _are_percentages(table, field, np.where(bare, rates, np.nan), fast):
        rates = np.where(bare, rates / 100, rates)
    for position in np.flatnonzero((rates < _LEAST_RATIO) | (rates >= 1))[:1]:
        problem = tr(
            "a growth of {rate:g} means {rate:.0%} a year. Write it as a ratio: 0.03 for 3%."
        )
        raise table.row_error(position, problem.format(rate=rates[position]))
    return rates


def _size_of(unit: str) -> float | None:
    if not unit:
        return 1.0
    return 0.01 if _PERCENT_A_YEAR.fullmatch(unit) else None


def _are_percentages(table: Table, field: str, numbers: np.ndarray, fast: float) -> bool:
    """Decide for the numbers without a percent sign. `numbers` is NaN for the rest, and for 0.

    A guess gets a warning with both readings, and a real doubt raises an InputError. So that a
    ratio above `fast` is not taken quietly, it gets a warning too.
    """
    if table.units.get(field, "").startswith(PERCENT):
        return True
    sizes = np.abs(numbers)
    position = int(np.nanargmax(sizes))
    largest = sizes[position]
    doubt = tr(
        "a growth of {value:g} in the field “{field}” can mean {value:g}% or {percent:g}% a year."
    ).format(value=numbers[position], percent=100 * numbers[position], field=field)
    remedy = tr("To leave no doubt, write it with a percent sign.")
    as_percent = f"{doubt} {tr('The field was read as percentages.')} {remedy}"
    as_ratio = f"{doubt} {tr('The field was read as ratios: 0.03 for 3%.')} {remedy}"
    if names_percent(field):
        if largest < 1:
            table.warn(as_percent if largest > _FAST_RATIO else as_ratio)
        return bool(largest > _FAST_RATIO)
    may_be_factors = _FACTORS[0] <= np.nanmin(numbers) and largest <= _FACTORS[1]
    if 1 <= largest <= _MOST_PERCENT and np.nanmin(sizes) >= _LEAST_PERCENT and not may_be_factors:
        table.warn(as_percent)
        return True
    if largest >= 1 or np.nanmedian(sizes) > _IMPOSSIBLE_RATIO:
        raise table.row_error(position, f"{doubt} {remedy}")
    if largest > fast:
        table.warn(as_ratio)
    return False
