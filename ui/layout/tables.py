"""Add a table to a print layout, as a fixed table that the planner can edit in the designer."""

from __future__ import annotations

import textwrap
from functools import cache

from qgis.core import (
    QgsLayoutFrame,
    QgsLayoutItemManualTable,
    QgsPrintLayout,
    QgsTableCell,
)
from qgis.PyQt.QtCore import QRectF, Qt
from qgis.PyQt.QtGui import QColor

from ..maps.symbols import text_format
from .content import Cell
from .typesetting import CELL_MARGIN, RULE_WIDTH, SetTable


def add_table(
    layout: QgsPrintLayout, table: SetTable, box: QRectF, stretch: float = 1, ruled: bool = True
) -> None:
    """Add a table at the top of `box`, with rows that are `stretch` times their least height."""
    formats = cache(text_format)

    def table_cell(column: int, cell: Cell) -> QgsTableCell:
        # A name keeps clear of the colour or the figure to its left.
        indent = " " if column and column in table.text_columns else ""
        made = QgsTableCell(textwrap.indent(cell.text, indent))
        made.setTextFormat(formats(table.points * cell.size, cell.bold, cell.colour))
        align = Qt.AlignmentFlag
        figures = align.AlignRight if column else align.AlignHCenter  # The first numbers the rows.
        made.setHorizontalAlignment(align.AlignLeft if column in table.text_columns else figures)
        if cell.fill:
            made.setBackgroundColor(QColor(cell.fill))
        return made

    item = QgsLayoutItemManualTable.create(layout)
    layout.addMultiFrame(item)
    item.setIncludeTableHeader(False)
    item.setCellMargin(CELL_MARGIN)
    item.setVerticalGrid(False)
    item.setGridColor(QColor("#C8CCD0" if ruled else "#FFFFFF"))
    item.setGridStrokeWidth(RULE_WIDTH)
    rows = [*table.header, *table.rows]
    inset = 2 * CELL_MARGIN
    item.setRowHeights([stretch * table.row_height(row) - inset - RULE_WIDTH for row in rows])
    item.setColumnWidths([width - inset for width in table.widths])
    item.setTableContents([[table_cell(*pair) for pair in enumerate(row)] for row in rows])
    frame = QgsLayoutFrame(layout, item)
    frame.setId("table")
    # QGIS leaves out any row that the frame is too low for, so the frame has some room to spare.
    frame.attemptSetSceneRect(box.adjusted(0, 0, 0, 2 + 0.02 * box.height()))
    item.addFrame(frame)
