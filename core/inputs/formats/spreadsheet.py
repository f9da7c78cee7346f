"""Reads a sheet of an Excel or OpenDocument workbook, and finds the sheet that holds the data."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any, Protocol

from ...common.progress import NO_MONITOR, Monitor
from ...study.layers import Layer
from ..parsing.shapes import is_shape
from ..parsing.table import Table
from .archives import opened_archive
from .cell_rows import Line, table_from_cells
from .choice import choose_layer
from .gdal import GdalLayer, gdal_errors, layer_names
from .header import HEADER_SEARCH_ROWS, find_header
from .ods import OdsBook
from .xlsx import XlsxBook


class _Book(Protocol):
    """A workbook of any format. `sheets` says for each name whether the sheet is visible."""

    sheets: dict[str, bool]

    def lines(self, sheet: str) -> Iterator[Line]:
        """Yield the sheet's rows with their numbers."""


def read_spreadsheet(layer: Layer, path: Path, monitor: Monitor, sample: int | None) -> Table:
    """Return the rows below the sheet's header, numbered as a spreadsheet program shows them."""
    if path.suffix.lower() == ".xls":
        return _read_book(layer, _XlsBook(layer, path), monitor, sample)
    with opened_archive(layer, path) as archive:
        book = OdsBook(archive) if path.suffix.lower() == ".ods" else XlsxBook(archive)
        return _read_book(layer, book, monitor, sample)


def _read_book(layer: Layer, book: _Book, monitor: Monitor, sample: int | None) -> Table:
    sheet = _choose_sheet(layer, book)
    header = find_header(layer, _head(book, sheet))
    lines = islice(book.lines(sheet), header.index_of_row + 1, None)
    # A cell beyond the header is a remark in the margin. In a text file it would be a fault.
    width = len(header.names)
    lines_within = ((number, cells[:width]) for number, cells in lines)
    return table_from_cells(layer, header.names, lines_within, monitor, sample)


def _choose_sheet(layer: Layer, book: _Book) -> str:
    """Return the sheet that the settings name, or else the only one that can hold the data.

    That is the one with the most of the layer's fields. Next a table of figures counts for more
    than a read-me, and then a visible sheet for more than a hidden one.
    """
    ranks = {}
    for sheet, is_visible in book.sheets.items() if not layer.layer else ():
        rows = _head(book, sheet)
        header = find_header(layer, rows)
        has_figures = header.words > 1 and any(map(_is_data, rows[header.index_of_row + 1 :]))
        ranks[sheet] = header.named_fields, has_figures, is_visible
    return choose_layer(layer, list(book.sheets), lambda name: ranks[name] == max(ranks.values()))


def _head(book: _Book, sheet: str) -> list[Any]:
    return [cells for _, cells in islice(book.lines(sheet), HEADER_SEARCH_ROWS + 1)]


def _is_data(cells: list[Any]) -> bool:
    """Return whether a row has what a position needs: two numbers, or a shape."""
    figures = [str(cell) for cell in cells if re.match(r"\W*[NSEW]? ?\d", str(cell))]
    is_pair = any(len(re.findall(r"\d[.,]\d{3}", text)) > 1 for text in figures)
    return len(figures) > 1 or is_pair or any(map(is_shape, cells))


class _XlsBook:
    """A workbook in the format of Excel 97, which only GDAL can read."""

    def __init__(self, layer: Layer, path: Path) -> None:
        self._layer = layer
        self._path = path
        with gdal_errors(layer):
            self.sheets = dict.fromkeys(layer_names(path), True)

    def lines(self, sheet: str) -> Iterator[Line]:
        """Yield the sheet's rows with their numbers."""
        source = GdalLayer(replace(self._layer, layer=sheet), self._path)
        frame = source.read(source.names, NO_MONITOR)[source.names].astype(object)
        rows = frame.where(frame.notna(), "").to_numpy().tolist()
        # GDAL takes the first row for the header only in the simplest sheets, and otherwise names
        # the columns Field1, Field2 and so on. A row that it has taken is put back.
        if not all(re.fullmatch(r"Field\d+", name) for name in source.names):
            rows.insert(0, source.names)
        for number, cells in enumerate(rows, 1):
            yield number, [*map(_true_number, cells)]


def _true_number(cell: Any) -> Any:
    """Return a number that GDAL has made text of, because its column also has text, as a number."""
    is_as_gdal_writes = isinstance(cell, str) and re.fullmatch(r"-?(0|[1-9]\d*)\.\d*[1-9]", cell)
    return float(cell) if is_as_gdal_writes else cell
