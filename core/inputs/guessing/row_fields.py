"""Guesses the fields that any layer may have: each row's id, its name, growth and position."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from ..parsing.blanks import NO_DATA_NUMBERS
from . import words
from .sample import Column, Guess, Sample, best_of
from .words import says

# An id may be repeated in a few rows. One that many rows share belongs to something else.
_LEAST_DISTINCT_IDS = 0.9
_LEAST_DISTINCT_NAMES = 0.5
_LEAST_ON_THE_GLOBE = 0.9  # a few mistyped positions do not make the others any less degrees
_WIDEST_TOWN_DEGREES = 3
_NARROWEST_TOWN_KM = 0.5
_MOST_CUSTOMERS_A_ROW = 5000
_CUSTOMERS = "customers|custs|consumers|clients|clientes|clienti|consumidores|kunden|klanten|utenze"
_CUSTOMER = f"(cust|customer|consumer|client|{_CUSTOMERS})"
_HOW_MANY = "count|cnt|qty|qtd|total|anzahl|aantal"
_COUNT_OF_CUSTOMERS = (
    rf"^((n|no|nr|nb|num|number|numero|nombre|{_HOW_MANY}) ?(of |de )?)?({_CUSTOMERS})$"
    rf"|^(n|nb|num|{_HOW_MANY}) ?{_CUSTOMER}$|^{_CUSTOMER} ?({_HOW_MANY})$"
)
_CODE = re.compile(r"[A-Za-z]+[-_]?\d+")
_DEGREES = r"[NSEW]?\s*[+-]?\d{1,3}"
_DECIMAL_DEGREES = rf"{_DEGREES}[.,]\d{{3,}}\s*°?\s*[NSEWO]?"
_WITH_MINUTES = rf"{_DEGREES}(\s*[°º:d][\d\s.,:'\"′″’”ms]*|(\s+\d[\d.,]*){{1,2}})\s*[NSEWO]?"
_ANGLE = f"(?:{_DECIMAL_DEGREES}|{_WITH_MINUTES})"
_PAIR = re.compile(rf"[(\[]?{_ANGLE}(\s*[,;]\s*|\s+){_ANGLE}[)\]]?")


class PositionGuess(NamedTuple):
    """The fields of X and Y, which are the same if one holds both, and whether they are degrees."""

    x_field: str | None = None
    y_field: str | None = None
    in_degrees: bool = False


def guess_id_field(sample: Sample) -> Guess:
    """Return the first field that is called an id or a code, and that tells the rows apart.

    Failing that, the first field of all will do if it holds codes such as TR001, each once.
    """
    for pattern in (r"^id$", r"^(co?d(e|igo|ice)?|kod)$", words.IDENTIFIER):
        for column in sample.columns:
            # GIS programs renumber these, so they are no better than the rows' own numbers.
            is_row_number = says(column.name, r"\b(fid|oid|object ?id|ogc)\b")
            is_named = says(column.name, pattern) and not is_row_number and not column.unit
            if is_named and column.distinct_share >= _LEAST_DISTINCT_IDS:
                return Guess(column.name)
    for column in sample.columns[:1]:
        codes = {text for text in column.filled if _CODE.fullmatch(text)}
        if len(codes) == len(column.texts) > 1:
            return Guess(column.name)
    return Guess()


def guess_growth_field(sample: Sample) -> Guess:
    """Offer the fields that are named for growth. None is chosen, as it would overrule the rate."""
    named = (x.name for x in sample.columns if x.filled and says(x.name, words.GROWTH))
    return Guess(None, tuple(named))


def guess_count_field(sample: Sample) -> Guess:
    """Return the field that says how many customers stand behind each row.

    A "customer number" is an id, so the name must be a plural or say that it counts. As "num
    client" may be either, the values must also be small whole numbers that do not number the rows.
    """
    fit = (
        column.name
        for column in sample.columns
        if says(column.name, _COUNT_OF_CUSTOMERS)
        and len(column.numbers) == len(column.filled) > 0
        and all(x.is_integer() and 0 <= x <= _MOST_CUSTOMERS_A_ROW for x in column.numbers)
        and not column.is_numbering
    )
    return best_of(dict.fromkeys(fit, 0))


def guess_name_field(sample: Sample) -> Guess:
    """Return the field with the shortest name among those that name the rows."""
    fit = [
        column.name
        for column in sample.columns
        if says(column.name, words.NAME, words.SUBSTATIONS)
        and not column.is_mostly(len(column.numbers))
        and len(set(column.filled)) > _LEAST_DISTINCT_NAMES * len(column.filled)
    ]
    fit.sort(key=lambda name: (not says(name, words.NAME), len(name)))
    return Guess(fit[0] if fit else None)


def guess_position(sample: Sample) -> PositionGuess:
    """Return the fields that hold the positions, or none if X or Y is in doubt."""
    guesses = []
    for x_words, y_words in ((words.EASTING, words.NORTHING), (words.LONGITUDE, words.LATITUDE)):
        x, y = _axis(sample, x_words, y_words), _axis(sample, y_words, x_words)
        if x and y:
            guesses.append(PositionGuess(x.name, y.name, holds_degrees(x, y)))
    if guesses:  # Of two pairs of fields, that in degrees is taken, as it needs no other CRS.
        return max(guesses, key=lambda guess: guess.in_degrees)
    pairs = [column.name for column in sample.columns if _holds_pairs(column)]
    return PositionGuess(pairs[0], pairs[0], True) if len(pairs) == 1 else PositionGuess()


def holds_degrees(x: Column, y: Column) -> bool:
    """Return whether X and Y, which may be one column, are plainly longitude and latitude."""
    if x.name == y.name:
        return _holds_pairs(x)
    if _holds_angles(x):
        return True
    # Many programs write 0 or -9999 for an unknown position.
    longitudes, latitudes = (
        [number for number in column.numbers if number and number not in NO_DATA_NUMBERS]
        for column in (x, y)
    )
    if says(x.name, words.LONGITUDE) and says(y.name, words.LATITUDE):
        on_the_globe = sum(abs(number) <= 180 for number in longitudes + latitudes)
        return on_the_globe >= _LEAST_ON_THE_GLOBE * len(longitudes + latitudes) > 0
    return are_degrees(longitudes, latitudes)


def are_degrees(x: Sequence[float], y: Sequence[float]) -> bool:
    """Return whether bare positions are those of a town in degrees, and not of a local grid.

    A grid in km has at most three decimals, or lies about as far from its origin as it is wide.
    Nor is a town on it only a few hundred metres wide.
    """
    if not (x and y) or max(map(abs, x)) > 180 or max(map(abs, y)) > 90:
        return False
    span = max(max(x) - min(x), max(y) - min(y))
    from_origin = max(min(map(abs, x)), min(map(abs, y)))
    finely_given = sum(round(number, 3) != number for number in (*x, *y))
    is_town = span < _WIDEST_TOWN_DEGREES and from_origin > max(1, 3 * span)
    return is_town and (finely_given >= (len(x) + len(y)) / 2 or 0 < span < _NARROWEST_TOWN_KM)


def _axis(sample: Sample, own_words: str, other_words: str) -> Column | None:
    """Return the column of one coordinate. Of several, that with the fewest words is taken."""
    columns = {
        column.name: column
        for column in sample.columns
        if says(column.name, own_words)
        and not says(column.name, other_words)
        and not column.unit
        and (column.is_mostly(len(column.numbers)) or _holds_angles(column))
    }
    guess = best_of({name: len(words.plain_words(name).split()) for name in columns})
    return columns.get(guess.field or "")


def _holds_angles(column: Column) -> bool:
    """Return whether the values are angles that are more than plain numbers, such as 41°09'N."""
    angles = sum(bool(re.fullmatch(_ANGLE, text)) for text in column.filled)
    return column.is_mostly(angles) and not column.is_mostly(len(column.numbers))


def _holds_pairs(column: Column) -> bool:
    pairs = sum(len(text) > 12 and bool(_PAIR.fullmatch(text[:80])) for text in column.filled)
    return column.is_mostly(pairs) and not column.is_mostly(len(column.numbers))
