"""Turns rows of cells, from a text file or a spreadsheet, into a `Table` of raw rows.

Such files are laid out for people, so below the header they may have a row of units, empty rows,
notes, the header again, and rows of totals. None of these is data.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Any

import numpy as np
import pandas as pd

from ....i18n import tr
from ...common import limits
from ...common.formatting import abbreviated_list
from ...common.progress import Monitor
from ...common.remarks import NOTES_PASSED_OVER, TOTALS_PASSED_OVER
from ...study.layers import Layer
from ..parsing.blanks import is_blank
from ..parsing.shapes import is_shape, with_shapes
from ..parsing.table import Table, match_fields, refuse_too_many_rows, row_error
from ..parsing.units import is_unit, unit_key
from .header import HEADER_SEARCH_ROWS, find_shape_column
from .totals import find_totals, label_of

Line = tuple[int, Sequence[Any]]  # a row's number, as the user sees it, and its cells

_CHECKPOINT_ROWS = 10_000  # how often to check whether the run was cancelled
_RULE = re.compile(r"[\s=+|:_`~-]*")  # an empty row, or a line drawn with dashes
# A lone cell is a note if it is marked as one, has a colon, counts the rows, or is a sentence.
_NOTE = re.compile(r"[#*]|//|.*:(\s|$)|\(?\d+ [^\W\d]{3}|(\S+\s+){3}\S")
_SHAPES = "\0shapes"  # the name of the column of shapes, which no field can have


def table_from_cells(
    layer: Layer, header: Sequence[str], lines: Iterable[Line], monitor: Monitor, sample: int | None
) -> Table:
    """Return a table of the fields that the layer's settings name, with any column of shapes.

    `lines` gives the rows below the header. With a `sample`, the table has only that many rows, but
    every field.
    """
    indexes = match_fields(layer, header, every=bool(sample))
    notes: list[int] = []
    lines = islice(_data_lines(layer, header, lines, notes, monitor), sample and sample + 1)
    head = list(islice(lines, HEADER_SEARCH_ROWS))
    units = {}
    if head and _holds_units(head[0][1], head[1:]):
        cells = head.pop(0)[1]
        units = {name: unit_key(str(cells[index])) for name, index in indexes.items()}
    shape_index = None
    if not layer.x_field:
        shape_index = find_shape_column(header, [cells[: len(header)] for _, cells in head])
    columns = {**indexes, _SHAPES: shape_index} if shape_index is not None else indexes
    rows, frame, labels = _gather(islice(chain(head, lines), sample), columns)
    totals = _totals_in(layer, frame, labels)
    if totals:
        frame = frame.drop(index=totals).reset_index(drop=True)
    table = Table(layer, np.delete(rows, totals), frame[list(indexes)], units=units)
    passed_over = {TOTALS_PASSED_OVER: rows[totals].tolist(), NOTES_PASSED_OVER: notes}
    for text, concerned in passed_over.items():
        if concerned:
            table.warn(text.format(rows=abbreviated_list(concerned)))
    return with_shapes(table, frame[_SHAPES].tolist()) if _SHAPES in frame else table


def _gather(
    lines: Iterable[Line], indexes: dict[str, int]
) -> tuple[np.ndarray, pd.DataFrame, dict[int, int]]:
    """Return the rows' numbers, their cells at `indexes`, and any labels of totals by position."""
    rows: list[int] = []
    labels = {}
    columns: list[tuple[int, list[Any]]] = [(index, []) for index in indexes.values()]
    for number, cells in lines:
        if label := label_of(cells):
            labels[len(rows)] = label
        rows.append(number)
        for index, column in columns:
            column.append(cells[index])
    named = {name: column for name, (_, column) in zip(indexes, columns)}
    return np.array(rows, int), pd.DataFrame(named, index=range(len(rows)), dtype=object), labels


def _totals_in(layer: Layer, frame: pd.DataFrame, labels: dict[int, int]) -> list[int]:
    places = (layer.x_field, layer.y_field, _SHAPES)
    texts = (layer.id_field, getattr(layer, "name_field", None))
    return find_totals(
        labels,
        coordinates=[frame[name].tolist() for name in frame if name in places],
        figures=[frame[name].tolist() for name in frame if name not in (*places, *texts)],
    )


def _data_lines(
    layer: Layer, header: Sequence[str], lines: Iterable[Line], notes: list[int], monitor: Monitor
) -> Iterator[Line]:
    """Yield the rows that hold data, as wide as the header, and list those of notes in `notes`."""
    width = len(header)
    count = 0
    after_gap = False
    for number, cells in lines:
        if number % _CHECKPOINT_ROWS == 0:
            monitor.checkpoint()
        # Most rows are whole, with a value at each end, and need no further look.
        first = str(cells[0]) if len(cells) == width > 0 else ""
        if not (first[:1].isalnum() and first != header[0] and str(cells[-1]).strip()):
            texts = [str(cell).strip() for cell in cells]
            filled = [text for text in texts if text]
            if _RULE.fullmatch("".join(filled)) or texts == header:
                after_gap = True
                continue
            if width > 2 and _is_note(filled, after_gap):
                notes.append(number)
                continue
            if any(texts[width:]):
                problem = tr(
                    "it has more cells than the header. Put texts with a separator in quotes."
                )
                raise row_error(layer.title, number, problem)
            cells = [*cells, *[""] * (width - len(cells))]
        after_gap = False
        count += 1
        if count > limits.ROWS:
            refuse_too_many_rows(layer, count)
        yield number, cells


def _is_note(filled: Sequence[str], after_gap: bool) -> bool:
    """Return whether a row whose filled cells are these is a comment, a footnote or a heading."""
    if filled[0].startswith("# "):
        return True
    return (
        len(filled) == 1 and (after_gap or bool(_NOTE.match(filled[0]))) and not is_shape(filled[0])
    )


def _holds_units(cells: Sequence[Any], below: Sequence[Line]) -> bool:
    """Return whether a row has no number, and has a unit above some column of numbers."""
    if not all(isinstance(cell, str) for cell in cells):
        return False
    if any(re.match(r"\W*\d", cell) and not is_unit(cell) for cell in cells):
        return False
    above_numbers = [
        cell
        for index, cell in enumerate(cells)
        if not is_blank(cell) and any(re.match(r"\W*\d", str(row[index])) for _, row in below)
    ]
    return any(map(is_unit, above_numbers))
