"""Reads a layer's fields as numbers, also where they are stored as text.

Text may have a decimal point (1,250.5) or a decimal comma (1.250,5), but a whole column must use
the same decimal mark. Unless the layer's settings name the mark, it is inferred from the values.
While a column is parsed, NaN stands for a blank and infinity for a text that is not a number.
"""

from __future__ import annotations

import math
import re
import unicodedata

import numpy as np
import pandas as pd

from ....i18n import tr
from ...common.errors import InputError
from .table import Table
from .texts import read_texts

_BLANKS = {"", "-", "--", "n/a", "#n/a", "n/d", "n.d.", "n.a.", "na", "nan", "null", "none"}
# Replaces the Arabic decimal and thousands marks, the curly apostrophe and dashes, and removes
# invisible characters such as marks of writing direction. "·" is always read as a decimal mark.
_TO_PLAIN = str.maketrans(
    "\u066b\u066c\u2019\u2212\u2013\u2014",
    "·''---",
    "\u200b\u200c\u200e\u200f\u061c\u202a\u202b\u202c\ufeff",
)
# MARK and GROUP are placeholders for the decimal mark and the thousands separator.
_NUMBER = (
    r"(?P<sign>[+-]?)"
    r"(?P<whole>\d*|[1-9]\d{0,2}(?P<separator>[ 'GROUP])(?:\d{2,3}(?P=separator))*\d{3})"
    r"(?:[MARK·](?P<fraction>\d*))?"
    r"(?P<exponent>e[+-]?\d+)?"
)
_PATTERNS = {
    name: re.compile(_NUMBER.replace("MARK", mark).replace("GROUP", group), re.I | re.ASCII)
    for name, mark, group in (("point", ".", ","), ("comma", ",", "."))
}
_SAMPLE_ROWS = 2000  # how many rows of each field are searched for a sign of the decimal mark
_NOT_A_NUMBER = math.inf


def plain_text(text: str) -> str:
    """Return the text with the digits, spaces and signs of any script replaced by ordinary ones."""
    if text.isascii():
        return text
    text = unicodedata.normalize("NFKC", text).translate(_TO_PLAIN).strip()
    return re.sub(r"\d", lambda digit: str(int(digit[0])), text)


def is_blank(text: str) -> bool:
    """Return whether the text is empty or a usual way to write "no value", such as n/a."""
    return plain_text(text).casefold() in _BLANKS


def read_numbers(table: Table, field: str) -> np.ndarray:
    """Return the field as a float for each row, NaN for a blank. Other text raises InputError."""
    column = table.fields[field]
    if pd.api.types.is_numeric_dtype(column) and not pd.api.types.is_bool_dtype(column):
        numbers = column.to_numpy(dtype=float, na_value=np.nan)
    else:
        numbers = _read_column(table, field, read_texts(table, field))
    for position in np.flatnonzero(np.isinf(numbers))[:1]:
        problem = tr(
            "“{value}” in the field “{field}” is not a number. Correct it, or leave it blank."
        )
        raise table.row_error(position, problem.format(value=column.iloc[position], field=field))
    return numbers


def _read_column(table: Table, field: str, texts: list[str]) -> np.ndarray:
    """Parse the texts with the layer's decimal mark, or else with the one that fits them all."""
    if table.layer.decimal != "auto":
        return _parse_all(texts, table.layer.decimal)
    with_point = _parse_all(texts, "point")
    with_comma = _parse_all(texts, "comma")
    point_fails = np.isinf(with_point)
    comma_fails = np.isinf(with_comma)
    if (point_fails & comma_fails).any():
        # Only the texts that are no number either way stay infinite, for the caller to report.
        return np.where(point_fails, with_comma, with_point)
    if point_fails.any() and comma_fails.any():
        raise _mixed_marks_error(table, field, texts, point_fails.argmax(), comma_fails.argmax())
    if point_fails.any():
        return with_comma
    if comma_fails.any():
        return with_point
    return _choose_reading(table, field, texts, with_point, with_comma)


def _choose_reading(
    table: Table, field: str, texts: list[str], with_point: np.ndarray, with_comma: np.ndarray
) -> np.ndarray:
    """Choose between the two readings of a column whose every value, such as 1,250, has both.

    The table's other fields may settle it. If they do not, a point is taken as a decimal point,
    with a warning, but a comma raises an InputError.
    """
    ambiguous = np.flatnonzero(np.abs(with_point - with_comma) > 0)
    if not len(ambiguous):
        return with_point
    first = ambiguous[0]
    marks = _evident_marks(table)
    doubt = tr("“{value}” in the field “{field}” can mean {point} or {comma}.").format(
        value=texts[first],
        field=field,
        point=f"{with_point[first]:g}",
        comma=f"{with_comma[first]:g}",
    )
    remedy = tr("Set the layer's decimal mark (the key decimal) to point or comma.")
    if not any("," in texts[row] for row in ambiguous):
        if table.machine_written or marks == {"point"}:
            return with_point
        if "comma" not in marks:
            table.warn(f"{doubt} {tr('The point was taken as a decimal point.')} {remedy}")
            return with_point
    elif marks == {"comma"} and not any("." in texts[row] for row in ambiguous):
        return with_comma
    raise table.row_error(first, f"{doubt} {remedy}")


def _evident_marks(table: Table) -> set[str]:
    """Return each decimal mark, "point" or "comma", that is the only one to fit some field."""
    marks = set()
    for field in table.fields.columns:
        texts = [x for x in table.fields[field][:_SAMPLE_ROWS].tolist() if isinstance(x, str)]
        fails = {mark: np.isinf(_parse_all(texts, mark)).any() for mark in _PATTERNS}
        marks |= {mark for mark in fails if not fails[mark] and any(fails.values())}
    return marks


def _mixed_marks_error(
    table: Table, field: str, texts: list[str], comma: int, point: int
) -> InputError:
    """Return the error for a decimal comma at the index `comma` and a decimal point at `point`."""
    problem = tr(
        "“{comma}” in the field “{field}” has a decimal comma, but “{point}” in row {row} has a "
        "decimal point. Write all its numbers one way."
    )
    figures = {"comma": texts[comma], "point": texts[point], "row": table.rows[point]}
    return table.row_error(comma, problem.format(field=field, **figures))


def _parse_all(texts: list[str], mark: str) -> np.ndarray:
    return np.array([_parse(text, _PATTERNS[mark]) for text in texts], dtype=float)


def _parse(text: str, pattern: re.Pattern[str]) -> float:
    text = plain_text(text.strip())
    match = pattern.fullmatch(text)
    if not match or not (match["whole"] or match["fraction"]):
        return math.nan if text.casefold() in _BLANKS else _NOT_A_NUMBER
    sign, whole, separator, fraction, exponent = match.groups("")
    return float(f"{sign}{whole.replace(separator, '')}.{fraction}{exponent}")
