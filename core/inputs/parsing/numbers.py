"""Reads a layer's fields as numbers, also where they are stored as text or carry a unit."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from ....i18n import tr
from ...common.errors import InputError
from .blanks import NO_DATA_NUMBERS
from .decimal_mark import choose_reading
from .number_cells import NOT_A_NUMBER, parse_cell
from .table import Table

_NOT_PLAIN = re.compile(r"[^0-9. -]")
_DECIMAL_POINT = re.compile(r"\.(\d\d?\b|\d{4})")  # which cannot be a thousands separator
_CELL = np.dtype([("point", float), ("comma", float), ("unit", object)])


class Quantities(NamedTuple):
    """A field's values, NaN for a blank, and the key of the unit in each cell, "" for none."""

    values: np.ndarray
    units: np.ndarray


def read_numbers(table: Table, field: str) -> np.ndarray:
    """Return the field as a float for each row, NaN for a blank. Other text raises InputError."""
    return read_quantities(table, field, {"": 1.0}.get).values


def read_quantities(
    table: Table,
    field: str,
    size_of: Callable[[str], float | None],
    typical: float | None = None,
    no_data: tuple[float, ...] = NO_DATA_NUMBERS,
) -> Quantities:
    """Return the field's numbers, each multiplied by the size of its unit.

    `size_of` gives that size for a `unit_key`, which is "" for a bare number. It gives None for a
    unit that the field may not have, and such a cell raises an InputError like any other text.
    `typical` is a usual result, which helps to read 1.250. The numbers in `no_data` are blanks.
    """
    column = table.fields[field]
    if (plain := _plain_numbers(column, table.layer.decimal)) is not None:
        readings = np.column_stack([plain, plain])
        units = np.full(len(column), "", dtype=object)
    else:
        cells = np.array([parse_cell(cell) for cell in column.tolist()], dtype=_CELL)
        readings = np.column_stack([cells["point"], cells["comma"]])
        units = cells["unit"]
    readings[np.isin(readings, no_data).any(axis=1)] = np.nan
    for unit in set(units):
        size = size_of(unit)
        rows = units == unit
        readings[rows] = NOT_A_NUMBER if size is None else readings[rows] * size
    values = choose_reading(table, field, readings, typical)
    for position in np.flatnonzero(np.isinf(values))[:1]:
        raise not_a_number(table, field, position)
    return Quantities(values, units)


def _plain_numbers(column: pd.Series, decimal: str) -> np.ndarray | None:
    """Return at once a column of true numbers, or of texts such as 12.5 that leave no doubt."""
    if pd.api.types.is_numeric_dtype(column) and not pd.api.types.is_bool_dtype(column):
        return column.to_numpy(dtype=float, na_value=np.nan)
    try:
        cells = column.tolist()
        text = " ".join(cells)
        has_one_reading = "." not in text or (decimal != "comma" and _DECIMAL_POINT.search(text))
        if has_one_reading and not _NOT_PLAIN.search(text):
            return np.array([float(cell or "nan") for cell in cells])
    except (TypeError, ValueError):  # some cell is no text, or no number
        pass
    return None


def not_a_number(table: Table, field: str, position: int) -> InputError:
    """Return the error for the field's cell at the index `position`, which cannot be parsed."""
    cell = table.fields[field].iloc[position]
    problem = tr("“{value}” in the field “{field}” is not a number. Correct it, or leave it blank.")
    if str(cell).startswith("="):
        problem = tr(
            "the formula “{value}” in the field “{field}” has no stored result. Open the file in a "
            "spreadsheet program, and save it again."
        )
    return table.row_error(position, problem.format(value=cell, field=field))
