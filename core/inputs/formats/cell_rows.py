"""Rows of cells, from a text file or a spreadsheet, as a table."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
import shapely

from ....i18n import tr
from ...common.formatting import abbreviated_list
from ...common.progress import Monitor
from ...study.layers import Layer
from ..parsing.table import Table, find_field, match_fields, row_error

HEADER_WITHIN = 50
_TOTALS = ("total", "totals", "subtotal", "grand total", "sum")
_SHAPE_COLUMNS = ("wkt", "geometry", "geom", "the_geom")


def header_merit(layer: Layer, cells: Sequence[str]) -> tuple[int, int]:
    """The header is the first row that names most of the study's fields, and then the widest."""
    named = sum(find_field(name, cells) is not None for name in layer.field_names)
    return named, 0 if named else sum(bool(cell.strip()) for cell in cells)


def grid_table(
    layer: Layer,
    header: Sequence[str],
    lines: Iterable[tuple[int, Sequence[Any]]],
    monitor: Monitor,
) -> Table:
    """`lines` are the numbered rows below the header. Empty ones are passed over."""
    places = match_fields(layer, header)
    shapes = next(filter(None, (find_field(name, header) for name in _SHAPE_COLUMNS)), None)
    kept = [*places.values(), *([header.index(shapes)] if shapes and not layer.x_field else [])]
    columns: list[list[Any]] = [[] for _ in kept]
    rows, totals, width = [], [], len(header)
    for number, cells in lines:
        if number % 10_000 == 0:
            monitor.checkpoint()
        if not any(map(_is_filled, cells)):
            continue
        if any(map(_is_filled, cells[width:])):
            problem = tr("it has more cells than the header. Put texts with a separator in quotes.")
            raise row_error(layer.title, number, problem)
        if str(next(filter(_is_filled, cells))).strip(" :").casefold() in _TOTALS:
            totals.append(number)
            continue
        rows.append(number)
        for column, place in zip(columns, kept):
            column.append(cells[place] if place < len(cells) else "")
    fields = pd.DataFrame(dict(zip(places, columns)), index=range(len(rows)), dtype=object)
    geometry = None
    if len(columns) > len(places):
        geometry = shapely.from_wkt(np.array([*map(str, columns[-1])], object), on_invalid="ignore")
    table = Table(layer, np.array(rows, dtype=int), fields, geometry)
    if totals:
        table.warn(
            tr("rows of totals are passed over (rows {rows}).").format(
                rows=abbreviated_list(totals)
            )
        )
    return table


def _is_filled(cell: Any) -> bool:
    return not isinstance(cell, str) or bool(cell.strip())
