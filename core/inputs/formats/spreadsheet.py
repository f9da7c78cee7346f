"""Excel and OpenDocument sheets, read through GDAL."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path

from ...common.progress import Monitor
from ...study.layers import Layer
from ..parsing.table import Table
from .cell_rows import HEADER_WITHIN, grid_table, header_merit
from .gdal import GdalLayer


def read_spreadsheet(layer: Layer, path: Path, monitor: Monitor) -> Table:
    sheet = GdalLayer(layer, path)
    frame = sheet.read(sheet.names, monitor)[sheet.names].astype(object)
    grid = frame.where(frame.notna(), "").to_numpy().tolist()
    # GDAL takes the first row for the header only in the simplest sheets.
    if not all(re.fullmatch(r"Field\d+", name) for name in sheet.names):
        grid.insert(0, sheet.names)
    head = [[*map(str, cells)] for cells in grid[:HEADER_WITHIN]] or [[]]
    above = max(range(len(head)), key=lambda row: header_merit(layer, head[row]))
    lines = enumerate(grid[above + 1 :], above + 2)
    return replace(grid_table(layer, head[above], lines, monitor), typed=True)
