"""Fields that hold numbers, also as text. A whole column has one decimal mark."""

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
# The Arabic decimal and thousands marks, dashes, and marks of writing direction.
_PLAIN = str.maketrans(
    "\u066b\u066c\u2019\u2212\u2013\u2014",
    "·''---",
    "\u200b\u200c\u200e\u200f\u061c\u202a\u202b\u202c\ufeff",
)
_NUMBER = r"([+-]?)(\d*|[1-9]\d{0,2}([ 'GROUP])(?:\d{2,3}\3)*\d{3})(?:[MARK·](\d*))?(e[+-]?\d+)?"
_FORMS = {
    name: re.compile(_NUMBER.replace("MARK", mark).replace("GROUP", group), re.I | re.ASCII)
    for name, mark, group in (("point", ".", ","), ("comma", ",", "."))
}
_SAMPLE_ROWS = 2000
_NO_NUMBER = math.inf


def plain_text(text: str) -> str:
    """With ordinary digits, spaces and signs."""
    if text.isascii():
        return text
    text = unicodedata.normalize("NFKC", text).translate(_PLAIN).strip()
    return re.sub(r"\d", lambda digit: str(int(digit[0])), text)


def is_blank(text: str) -> bool:
    return plain_text(text).casefold() in _BLANKS


def read_numbers(table: Table, field: str) -> np.ndarray:
    """The field as floats, with NaN for a blank. Any other text is an error."""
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
    if table.layer.decimal != "auto":
        return _parse_all(texts, table.layer.decimal)
    point, comma = _parse_all(texts, "point"), _parse_all(texts, "comma")
    if (np.isinf(point) & np.isinf(comma)).any():
        return np.where(np.isinf(point), comma, point)
    if np.isinf(point).any() and np.isinf(comma).any():
        raise _mixed(table, field, texts, np.isinf(point).argmax(), np.isinf(comma).argmax())
    doubtful = np.flatnonzero(np.abs(point - comma) > 0)
    if np.isinf(point).any() or np.isinf(comma).any() or not len(doubtful):
        return comma if np.isinf(point).any() else point

    # Every value, such as 1,250, reads both ways. The table's other fields may settle it.
    position, marks = doubtful[0], _marks_elsewhere(table)
    figures = {"value": texts[position], "field": field}
    figures.update(point=f"{point[position]:g}", comma=f"{comma[position]:g}")
    doubt = tr("“{value}” in the field “{field}” can mean {point} or {comma}.").format(**figures)
    remedy = tr("Set the layer's decimal mark (the key decimal) to point or comma.")
    if not any("," in texts[row] for row in doubtful):
        if table.typed or marks == {"point"}:
            return point
        if "comma" not in marks:
            table.warn(f"{doubt} {tr('The point was taken as a decimal point.')} {remedy}")
            return point
    elif marks == {"comma"} and not any("." in texts[row] for row in doubtful):
        return comma
    raise table.row_error(position, f"{doubt} {remedy}")


def _marks_elsewhere(table: Table) -> set[str]:
    marks = set()
    for field in table.fields.columns:
        texts = [x for x in table.fields[field][:_SAMPLE_ROWS].tolist() if isinstance(x, str)]
        fails = {mark: np.isinf(_parse_all(texts, mark)).any() for mark in _FORMS}
        marks |= {mark for mark in fails if not fails[mark] and any(fails.values())}
    return marks


def _mixed(table: Table, field: str, texts: list[str], comma: int, point: int) -> InputError:
    problem = tr(
        "“{comma}” in the field “{field}” has a decimal comma, but “{point}” in row {row} has a "
        "decimal point. Write all its numbers one way."
    )
    figures = {"comma": texts[comma], "point": texts[point], "row": table.rows[point]}
    return table.row_error(comma, problem.format(field=field, **figures))


def _parse_all(texts: list[str], mark: str) -> np.ndarray:
    return np.array([_parse(text, _FORMS[mark]) for text in texts], dtype=float)


def _parse(text: str, form: re.Pattern[str]) -> float:
    text = plain_text(text.strip())
    match = form.fullmatch(text)
    if not match or not (match[2] or match[4]):
        return math.nan if text.casefold() in _BLANKS else _NO_NUMBER
    sign, whole, group, fraction, exponent = match.groups("")
    return float(f"{sign}{whole.replace(group, '')}.{fraction}{exponent}")
