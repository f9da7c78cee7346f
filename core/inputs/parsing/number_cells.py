"""Parses one cell as a number, once with a decimal point and once with a decimal comma.

NaN stands for a blank, and infinity for a cell that is no number with that decimal mark.
"""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from numbers import Number
from typing import Any

import pandas as pd

from .blanks import is_blank, plain_text
from .units import unit_key

NOT_A_NUMBER = math.inf
# MARK and GROUP are placeholders for the decimal mark and the thousands separator.
_NUMBER = (
    r"(?P<sign>[+-]?)"
    r"(?P<whole>\d*|[1-9]\d{0,2}(?P<separator>[ 'GROUP])(?:\d{2,3}(?P=separator))*\d{3})"
    r"(?:[MARK·](?P<fraction>\d*))?"
    r"(?P<exponent>e[+-]?\d+)?"
)
_WITH_POINT, _WITH_COMMA = (
    re.compile(_NUMBER.replace("MARK", mark).replace("GROUP", group), re.I | re.ASCII)
    for mark, group in ((".", ","), (",", "."))
)
# Nearly every cell is this simple, and is spared the slower patterns.
_SIMPLE = re.compile(r"-?([0-9]+)(?:([.,])([0-9]+))?")
_WITH_UNIT = re.compile(
    r"(?P<before>[^\d+.,·-]*?) ?(?P<number>[+-]?[\d.,·' ]*\d(?:e[+-]?\d+|[.,])?)(?P<after>\D*)",
    re.I,
)


@dataclass(frozen=True)
class NumberWithUnit:
    """A spreadsheet's true number whose format shows a unit. 3% has the value 3, as it is shown."""

    value: float
    unit: str

    def __str__(self) -> str:
        return f"{self.value:.15g} {self.unit}"


def parse_cell(cell: Any) -> tuple[float, float, str]:
    """Return the cell's value with a decimal point, its value with a decimal comma, and its unit.

    A true number has the same value either way. The unit is a `unit_key`, or "" if there is none.
    """
    if isinstance(cell, str):
        simple = _SIMPLE.fullmatch(cell)
        if not simple:
            return _parse_text(cell)
        whole, mark, fraction = simple.groups()
        value = float(cell.replace(",", "."))
        if not mark:
            return value, value, ""
        is_grouped = len(fraction) == 3 and len(whole) <= 3 and whole[0] != "0"
        other = float(cell.replace(mark, "")) if is_grouped else NOT_A_NUMBER
        return (value, other, "") if mark == "." else (other, value, "")
    if isinstance(cell, NumberWithUnit):
        return cell.value, cell.value, unit_key(cell.unit)
    if isinstance(cell, Number) and not isinstance(cell, bool):
        value = float(cell)  # type: ignore[arg-type]
        return value, value, ""
    value = math.nan if pd.isna(cell) is True else NOT_A_NUMBER
    return value, value, ""


def _parse_text(text: str) -> tuple[float, float, str]:
    # An apostrophe before a number makes a spreadsheet keep it as text, and 300,- is a round price.
    text = re.sub(r"^'|(?<=\d)[.,]--?(?!\d)", "", plain_text(text.strip()))
    # Accountants write -5 as (5), and SAP as 5-.
    text = re.sub(r"^\(([\d.,' ]+)\)$|^([\d.,' ]+)-$", r"-\1\2", text)
    match = _WITH_UNIT.fullmatch(text)
    if not match:
        value = math.nan if is_blank(text) else NOT_A_NUMBER
        return value, value, ""
    number = match["number"].strip()
    unit = unit_key(match["before"] + match["after"])
    return _value(number, _WITH_POINT), _value(number, _WITH_COMMA), unit


def _value(text: str, pattern: re.Pattern[str]) -> float:
    match = pattern.fullmatch(text)
    if not match or not (match["whole"] or match["fraction"]):
        return NOT_A_NUMBER
    sign, whole, separator, fraction, exponent = match.groups("")
    return float(f"{sign}{whole.replace(separator, '')}.{fraction}{exponent}")
