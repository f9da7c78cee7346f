"""Fields that hold numbers, also where they are stored as text."""

from __future__ import annotations

import math
import re

import numpy as np
import pandas as pd

from ...i18n import tr
from .table import Table
from .texts import read_texts

_BLANKS = {"", "-", "n/a", "n/d", "na", "nan", "null", "none"}
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE)


def is_blank(text: str) -> bool:
    return text.casefold() in _BLANKS


def read_numbers(table: Table, field: str) -> np.ndarray:
    """The field as floats, with NaN for a blank. Any other text is an error."""
    column = table.column(field)
    if pd.api.types.is_numeric_dtype(column) and not pd.api.types.is_bool_dtype(column):
        numbers = column.to_numpy(dtype=float, na_value=np.nan)
    else:
        texts = read_texts(table, field)
        numbers = np.array([_parse(text) for text in texts], dtype=float)
    for position in np.flatnonzero(np.isinf(numbers))[:1]:
        problem = tr(
            "“{value}” in the field “{field}” is not a number. Correct it, or leave it blank."
        )
        raise table.row_error(position, problem.format(value=column.iloc[position], field=field))
    return numbers


def _parse(text: str) -> float:
    """NaN for a blank, and infinity for what is no number."""
    if is_blank(text):
        return math.nan
    return float(text) if _NUMBER.fullmatch(text) else math.inf
