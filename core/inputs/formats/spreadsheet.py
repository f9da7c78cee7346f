"""Reads a sheet of an Excel or OpenDocument workbook, through GDAL."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path

from ...common.progress import Monitor
from ...study.layers import Layer
from ..parsing.table import Table
from .cell_rows import HEADER_SEARCH_ROWS, header_score, table_from_cells
from .gdal import GdalLayer


def read_spreadsheet(layer: Layer, path: Path, monitor: Monitor, sample: int | None) -> Table:
    """Return the rows below the sheet's header, numbered as a spreadsheet program shows them."""
    sheet = GdalLayer(layer, path)
    frame = sheet.read(sheet.names, monitor)[sheet.names].astype(object)
    rows = frame.where(frame.notna(), "").to_numpy().tolist()
    # GDAL takes the first row for the header only in the simplest sheets, and otherwise names the
    # columns Field1, Field2 and so on. A row that it has taken is put back.
    if not all(re.fullmatch(r"Field\d+", name) for name in sheet.names):
        rows.insert(0, sheet.names)
    head = [[*map(str, cells)] for cells in rows[:HEADER_SEARCH_ROWS]] or [[]]
    header_index = max(range(len(head)), key=lambda row: header_score(layer, head[row]))
    lines = enumerate(rows[header_index + 1 :], header_index + 2)
    return replace(
        table_from_cells(layer, head[header_index], lines, monitor, sample), machine_written=True
    )
