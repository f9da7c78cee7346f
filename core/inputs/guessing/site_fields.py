"""Guesses which fields of a site layer hold the installed transformers, the cost and the rule."""

from __future__ import annotations

from ...model.site import EXCLUDED, REQUIRED, RETIRED
from ..parsing.units import currency_in, money_multiple_in
from . import words
from .meanings import other_meaning
from .sample import Column, Guess, Sample, best_of
from .words import says

# Whole numbers up to this, with no unit, are more likely a count or a yes than a size in MVA.
_MOST_COUNT = 4
_MOST_MVA = 1000
_COST_IN_THOUSANDS = r"\b[km] ?(eur|usd|gbp)?$|thousand|tausend|\bmil(l|es|$)|\bmio\b|\bteur\b"
_COST_PER_SOMETHING = (
    r"\b(per|pro|par|por)\b|\b(sq)?m 2\b|\bsqm\b|\bha\b|\bkm\b|cent(er|re|ro)|kostenst"
)


def guess_installed_field(sample: Sample) -> Guess:
    """Return the field that holds the transformers in service."""
    is_planned = says(sample.title, words.PLANNED) and not says(sample.title, words.INSTALLED)
    return best_of({column.name: _installed_rank(column, is_planned) for column in sample.columns})


def fields_of_existing(sample: Sample) -> list[str]:
    """Return the fields that show existing substations, by their transformers or their status."""
    guess = guess_installed_field(sample)
    likely = {guess.field, *guess.rivals}
    return [
        column.name
        for column in sample.columns
        if (column.name in likely and (column.set_count or any(column.numbers)))
        or _marks_existing(column)
    ]


def guess_cost_field(sample: Sample) -> Guess:
    """Return the field that holds what a site costs. One in a doubtful unit is left open."""
    guess = best_of({column.name: _cost_rank(column) for column in sample.columns})
    if (
        guess.field
        and says(guess.field, _COST_IN_THOUSANDS)
        and money_multiple_in(guess.field) == 1
    ):
        return Guess(None, (guess.field,))
    return guess


def guess_currency(costs: Column) -> str | None:
    """Return the currency that the cells, the row of units or the name of a field of costs give."""
    named = map(currency_in, (*costs.filled, costs.row_unit, costs.name))
    return next(filter(None, named), None)


def guess_rule_field(sample: Sample) -> Guess:
    """Return the field that says which sites are required, excluded or retired."""
    ranks = {}
    for column in sample.columns:
        values = {text.casefold() for text in column.filled}
        is_named = says(column.name, r"^(site )?rule$")
        if is_named or (values and values <= {REQUIRED, EXCLUDED, RETIRED}):
            ranks[column.name] = not is_named
    return best_of(ranks)


def _installed_rank(column: Column, is_planned: bool) -> tuple[int, ...] | None:
    """Return how well the column suits as the installed MVA, lowest best, or None if unfit."""
    name, numbers = column.name, column.numbers
    says_installed = says(name, words.INSTALLED)
    if says(name, words.PLANNED, words.LOAD, words.ENERGY, words.NOT_DEMAND, "peak"):
        return None
    if says(name, words.NOT_IN_SERVICE) or (column.unit or "").endswith("Wh"):
        return None
    if not column.unit and says(name, words.OTHER_EQUIPMENT):
        return None
    if column.filled and not column.is_mostly(len(numbers) + column.set_count):
        return None
    # In a layer of candidates, a capacity that every row has is what might be built.
    is_everywhere = len(column.filled) == len(column.texts) and all(numbers)
    if other_meaning(name) or (is_planned and is_everywhere and not says_installed):
        return None
    is_named = says_installed or says(name, words.CAPACITY, words.TRANSFORMER, words.POWER)
    if column.set_count:
        # The size of a plot is written 40x60, but nobody has forty transformers.
        is_set = is_named or column.unit or not says(name, r"size|dimens|area|plot|gro(e)?ss")
        return (0, not says_installed) if is_set else None
    if column.unit in ("MVA", "kVA"):
        is_year = column.holds_years and column.unit == "MVA"
        return None if is_year else (1 if column.filled else 3, not says_installed, not is_named)
    if not is_named or (numbers and not _could_be_mva(column)):
        return None
    if not numbers:
        return (4,) if says_installed else None
    return (2, not says_installed)


def _could_be_mva(column: Column) -> bool:
    numbers = column.numbers
    is_count = any(numbers) and all(n.is_integer() and n <= _MOST_COUNT for n in numbers)
    return not (is_count or column.is_numbering or max(numbers) > _MOST_MVA or min(numbers) < 0)


def _marks_existing(column: Column) -> bool:
    """Return whether the column is a status with the value "existing", or a yes under that name."""
    values = set(column.filled)
    if says(column.name, words.EXISTING):
        return any(says(value, r"^(1|y|yes|true|ja|oui|si|sim|tak)$") for value in values)
    is_status = says(column.name, r"stat[ueo]|estad|\betat|zustand|situa|t[yi]p|kind|class|categ")
    return is_status and any(says(value, words.EXISTING) for value in values)


def _cost_rank(column: Column) -> int | None:
    name = column.name
    holds_money = column.numbers or any(map(currency_in, column.filled))
    if not says(name, words.COST) or column.unit or (column.filled and not holds_money):
        return None
    if says(name, _COST_PER_SOMETHING, words.YEAR, words.IDENTIFIER, words.RATIO):
        return None
    return 0 if says(name, words.SITES) else 1
