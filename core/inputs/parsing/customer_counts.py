"""Reads how many customers stand behind each row of a layer."""

from __future__ import annotations

import numpy as np

from ....i18n import tr
from ...common.formatting import abbreviated_list
from .numbers import read_numbers
from .table import Table

_MOST_CUSTOMERS = 10_000_000


def read_counts(table: Table, field: str | None) -> np.ndarray | int:
    """Return each row's number of customers, which is 1 for a blank."""
    if not field:
        return 1
    counts = read_numbers(table, field)
    is_wrong = (counts < 0) | (counts > _MOST_CUSTOMERS) | (abs(counts - counts.round()) > 1e-6)
    for position in np.flatnonzero(is_wrong):
        problem = tr(
            "“{value}” in the field “{field}” is no number of customers. Give a whole number from "
            "0 up, or leave it blank."
        )
        cell = table.fields[field].iloc[position]
        raise table.row_error(position, problem.format(value=cell, field=field))
    if len(blank := table.rows[np.isnan(counts)]):
        text = tr("rows without a value in “{field}” count as one customer each (rows {rows}).")
        table.warn(text.format(field=field, rows=abbreviated_list(blank.tolist())))
    return np.nan_to_num(counts, nan=1).round().astype(int)
