"""Guesses which field of a customer layer holds the demand, and in which unit."""

from __future__ import annotations

import statistics
from typing import NamedTuple

from ....i18n import tr
from . import words
from .meanings import other_meaning
from .sample import Column, Guess, Sample, best_of
from .words import periods_a_year, says

# The periods that are shorter than a year, by how many of them make one.
PERIOD_NAMES = {
    2: tr("half a year"),
    4: tr("a quarter"),
    6: tr("two months"),
    12: tr("a month"),
    52: tr("a week"),
    365: tr("a day"),
}
# Units that a study does not offer, with the one that it does and the factor that leads there.
_OTHER_UNITS = {"W": ("kW", 1e-3), "VA": ("kVA", 1e-3), "Wh": ("kWh", 1e-3), "GWh": ("MWh", 1e3)}
# Where no unit is given, a typical value above this is as likely to be watts or energy as kVA.
_MOST_TYPICAL_KVA = 2500
# Values that are small both typically and in all would be no load in kVA, and are taken as MVA.
_MOST_TYPICAL_MVA = 3
_LEAST_TOTAL_KVA = 100
_RATINGS_KVA = {
    5, 10, 15, 25, 30, 37.5, 45, 50, 63, 75, 100, 112.5, 150, 160, 200, 225, 250, 300, 315, 400,
    500, 630, 750, 800, 1000, 1250, 1500, 1600, 2000, 2500,
}  # fmt: skip


class DemandUnit(NamedTuple):
    """A demand unit of the study, and the factor in its Scale by which a field's values fit it.

    `is_stated` is false if only the size of the values speaks for it. `remark` tells the planner
    what was assumed.
    """

    unit: str
    factor: float = 1.0
    is_stated: bool = True
    remark: str = ""


def guess_demand_field(sample: Sample) -> Guess:
    """Return the field that holds the demand. A peak is preferred to an energy or a rating."""
    guess = best_of({column.name: _rank(column) for column in sample.columns})
    column = sample.column(guess.field)
    if column is None:
        return guess
    # Beside the energy of the nights, that of the days is only a part, and not one day's.
    energies = tuple(other.name for other in sample.columns if _is_energy(other))
    is_part = says(column.name, words.NIGHT) or periods_a_year(column.name) == 365
    if is_part and any(says(name, words.NIGHT) for name in energies):
        return Guess(None, energies)
    if _is_energy(column) and says(column.name, words.SEASON):
        return Guess(None, energies)
    is_too_large = statistics.median(column.numbers) > _MOST_TYPICAL_KVA
    if _may_be_cut_energy(column) or (is_too_large and not guess_demand_unit(column).is_stated):
        return Guess(None, (column.name,))
    return guess


def guess_demand_unit(column: Column) -> DemandUnit:
    """Return the likely unit of a demand field, from its name, its cells or their size."""
    name = column.name
    if _is_energy(column):
        return _energy_unit(column)
    if column.unit:
        unit, factor = _offered_unit(column, column.unit)
        remarks = []
        if factor != 1:
            text = tr("“{field}” is in {unit}, so Scale is multiplied by {factor:g}.")
            remarks.append(text.format(field=name, unit=column.unit, factor=factor))
        if _is_rating(column):
            text = tr("“{field}” looks like a rating: put the share that is used in Scale.")
            remarks.append(text.format(field=name))
        return DemandUnit(unit, factor, remark=" ".join(remarks))
    numbers = column.numbers or [_LEAST_TOTAL_KVA]
    is_tiny = sum(numbers) < _LEAST_TOTAL_KVA and statistics.median(numbers) < _MOST_TYPICAL_MVA
    remark = tr("“{field}” names no unit: check Unit.").format(field=name)
    return DemandUnit("MVA" if is_tiny else "kVA", is_stated=False, remark=remark)


def _energy_unit(column: Column) -> DemandUnit:
    """Return a unit of yearly energy, with the factor that makes a year of the field's period."""
    unit, factor = _offered_unit(column, column.unit or "kWh")
    # A period in the cells, as in 300 kWh/month, is converted as they are read.
    is_converted = column.cell_unit and column.cell_unit.periods_a_year
    periods = 1 if is_converted else periods_a_year(column.name)
    factor *= periods or 1
    if periods is None:
        text = tr("“{field}” is taken as a year's {unit}. For a month's, multiply Scale by 12.")
    elif periods > 1:
        text = tr("“{field}” looks like the energy of {period}: Scale is multiplied by {factor:g}.")
    elif factor != 1:
        text = tr("“{field}” is in {unit}, so Scale is multiplied by {factor:g}.")
    else:
        text = "" if column.unit else tr("“{field}” names no unit: check Unit.")
    period = PERIOD_NAMES.get(periods or 1)
    remark = text.format(field=column.name, unit=column.unit or unit, period=period, factor=factor)
    return DemandUnit(f"{unit}/year", factor, remark=remark)


def _offered_unit(column: Column, unit: str) -> tuple[str, float]:
    """Return the study's nearest unit and the factor to it. Cells with a unit need no factor."""
    offered, factor = _OTHER_UNITS.get(unit, (unit, 1.0))
    return offered, 1.0 if column.cell_unit else factor


def _rank(column: Column) -> tuple[int, ...] | None:
    """Return how well the column suits as the demand, lowest best, or None if it does not."""
    name = column.name
    is_named = says(name, words.LOAD, words.POWER, words.ENERGY, r"peak|admd")
    if not (is_named or column.unit) or other_meaning(name) or says(name, words.NOT_DEMAND):
        return None
    if not column.holds_amounts:
        return None
    # A field called peak_year or kw_year may hold the year, where kva may well be 2000 throughout.
    is_plainly_amount = column.unit and (_is_energy(column) or not says(name, words.YEAR))
    if not is_plainly_amount and (column.holds_years or column.is_numbering):
        return None
    if _is_energy(column):
        periods = periods_a_year(name)
        return (2, periods != 1, periods or 0, not column.unit)
    if _is_rating(column) or says(name, words.LOWEST):
        return (3, not column.unit, not says(name, words.INSTALLED))
    is_peak, is_load = says(name, words.PEAK), says(name, words.LOAD)
    if not column.unit:
        return (1 if is_peak else 4, not is_load)
    return (0, not is_peak, not is_load, "VA" not in column.unit)


def _is_energy(column: Column) -> bool:
    if column.unit:
        return column.unit.endswith("Wh")
    return says(column.name, words.ENERGY) and not says(column.name, words.PEAK, words.POWER)


def _may_be_cut_energy(column: Column) -> bool:
    """Return whether kW may stand for kWh, as when a shapefile cuts monthly_kwh to ten letters."""
    name = column.name
    is_like_energy = says(name, words.ENERGY, words.YEAR) or (periods_a_year(name) or 1) > 1
    is_like_power = column.cell_unit or says(name, words.PEAK, words.LOAD, words.POWER)
    return says(name, "[km]w$") and is_like_energy and not is_like_power


def _is_rating(column: Column) -> bool:
    """Return whether the name says so, or nearly all values are standard sizes of transformers."""
    if says(column.name, words.LOAD, words.PEAK):
        return False
    sizes = column.numbers if column.unit == "kVA" else []
    is_standard = len(set(sizes)) > 2 and sum(x in _RATINGS_KVA for x in sizes) >= 0.8 * len(sizes)
    return is_standard or says(column.name, words.INSTALLED, words.CAPACITY)
