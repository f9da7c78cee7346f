"""Finds the header among the first rows of a text file or a sheet, which may start with titles."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from ...study.layers import Layer
from ..parsing.blanks import is_blank
from ..parsing.shapes import is_shape
from ..parsing.table import find_field
from ..parsing.texts import cell_text

HEADER_SEARCH_ROWS = 50  # the header must be one of this many first rows
# A column with one of these names holds each row's shape as text.
_SHAPE_COLUMNS = ("wkt", "geometry", "geom", "the_geom")
_LONGEST_NAME = 200
_STARTS_WITH_A_LETTER = re.compile(r"\W*[^\W\d]")


class Header(NamedTuple):
    """A row that may be the header: its index among the rows, its cells, and how well it fits.

    `named_fields` counts the fields of the layer's settings that it names, and `words` its
    different cells that read as a name and not as a value.
    """

    index_of_row: int
    names: list[str]
    named_fields: int
    words: int


def find_header(layer: Layer, rows: Sequence[Sequence[Any]]) -> Header:
    """Return the first row that names the most of the layer's fields, and then the most words."""
    headers = [_as_header(layer, index, cells) for index, cells in enumerate(rows or [[]])]
    best = max(headers[:HEADER_SEARCH_ROWS], key=lambda row: (row.named_fields, row.words))
    # A name in a cell that is merged over two rows is stored in the upper one.
    if best.index_of_row and best.named_fields < len(layer.field_names):
        joined = _joined(layer, headers[best.index_of_row - 1], best)
        best = joined if joined.named_fields > best.named_fields else best
    if best.index_of_row + 1 < len(headers) and best.named_fields < len(layer.field_names):
        joined = _joined(layer, best, headers[best.index_of_row + 1])
        best = joined if joined.named_fields > best.named_fields else best
    return best


def find_shape_column(names: Sequence[str], rows: Sequence[Sequence[Any]]) -> int | None:
    """Return the index of the column of shapes, by its name or else by the first `rows`."""
    holding = sorted({index for row in rows for index, cell in enumerate(row) if is_shape(cell)})
    named = [names.index(found) for name in _SHAPE_COLUMNS if (found := find_field(name, names))]
    columns = [index for index in named if index in holding] or holding or named
    return columns[0] if columns else None


def _as_header(layer: Layer, index: int, cells: Sequence[Any]) -> Header:
    names = [cell_text(cell)[:_LONGEST_NAME] for cell in cells]
    if names and not find_field(names[0], layer.field_names):
        names[0] = re.sub(r"^# ?(?=\w)", "", names[0])  # some programs mark the header as a comment
    named = sum(
        find_field(name, list(dict.fromkeys(names))) is not None for name in layer.field_names
    )
    words = {
        name
        for name in names
        if _STARTS_WITH_A_LETTER.match(name) and not is_blank(name) and not is_shape(name)
    }
    return Header(index, names, named, len(words))


def _joined(layer: Layer, upper: Header, lower: Header) -> Header:
    """Return the lower row, with its gaps filled from the upper one."""
    width = max(len(upper.names), len(lower.names))
    above, below = ([*row.names, *[""] * width][:width] for row in (upper, lower))
    return _as_header(layer, lower.index_of_row, [low or up for up, low in zip(above, below)])
