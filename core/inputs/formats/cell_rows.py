"""Turns rows of cells, from a text file or a spreadsheet, into a `Table` of raw rows.

Such files are laid out for people, so they may have titles above the header, empty rows, and rows
of totals. None of these is data.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely

from ....i18n import tr
from ...common.formatting import abbreviated_list
from ...common.progress import Monitor
from ...study.layers import Layer
from ..parsing.table import Table, find_field, match_fields, row_error

HEADER_SEARCH_ROWS = 50  # the header must be one of this many first rows
_CHECKPOINT_ROWS = 10_000  # how often to check whether the run was cancelled
# A row whose first filled cell is one of these words is a row of totals.
_TOTALS = ("total", "totals", "subtotal", "grand total", "sum")
# A column with one of these names holds each row's geometry as well-known text (WKT).
_SHAPE_COLUMNS = ("wkt", "geometry", "geom", "the_geom")


class HeaderScore(NamedTuple):
    """How much a row looks like the header. The header is the first row with the highest score.

    `named_fields` counts the fields of the layer's settings that the row names. `worded_cells`
    ranks the rows that name none, by their cells that hold a letter, and is 0 for the others.
    """

    named_fields: int
    worded_cells: int


def header_score(layer: Layer, cells: Sequence[str]) -> HeaderScore:
    """Return how much this row of cells looks like the layer's header."""
    named = sum(find_field(name, cells) is not None for name in layer.field_names)
    filled = 0 if named else sum(any(map(str.isalpha, cell)) for cell in cells)
    return HeaderScore(named, filled)


def table_from_cells(
    layer: Layer,
    header: Sequence[str],
    lines: Iterable[tuple[int, Sequence[Any]]],
    monitor: Monitor,
    sample: int | None,
) -> Table:
    """Return a table of the fields that the layer's settings name, with any WKT geometry.

    `lines` gives the number and the cells of each row below the header. Empty rows and rows of
    totals are passed over.
    """
    field_indexes = match_fields(layer, header, every=bool(sample))
    wkt_index = None if layer.x_field else _find_wkt_column(header)
    columns: dict[str, list[Any]] = {name: [] for name in field_indexes}
    wkt_texts = []
    rows = []
    totals = []
    for number, cells in islice(lines, sample):
        if number % _CHECKPOINT_ROWS == 0:
            monitor.checkpoint()
        if not any(map(_is_filled, cells)):
            continue
        if any(map(_is_filled, cells[len(header) :])):
            problem = tr("it has more cells than the header. Put texts with a separator in quotes.")
            raise row_error(layer.title, number, problem)
        first_filled = next(filter(_is_filled, cells))
        if str(first_filled).strip(" :").casefold() in _TOTALS:
            totals.append(number)
            continue
        rows.append(number)
        for name, index in field_indexes.items():
            columns[name].append(cells[index] if index < len(cells) else "")
        if wkt_index is not None:
            wkt_texts.append(str(cells[wkt_index]) if wkt_index < len(cells) else "")
    fields = pd.DataFrame(columns, index=range(len(rows)), dtype=object)
    geometry = None
    if wkt_index is not None:
        geometry = shapely.from_wkt(np.array(wkt_texts, object), on_invalid="ignore")
    table = Table(layer, np.array(rows, dtype=int), fields, geometry)
    if totals:
        table.warn(
            tr("rows of totals are passed over (rows {rows}).").format(
                rows=abbreviated_list(totals)
            )
        )
    return table


def _find_wkt_column(header: Sequence[str]) -> int | None:
    for name in _SHAPE_COLUMNS:
        if found := find_field(name, header):
            return header.index(found)
    return None


def _is_filled(cell: Any) -> bool:
    return not isinstance(cell, str) or bool(cell.strip())
