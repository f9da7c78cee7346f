"""Shows one of the report's tables in the narrow panel."""

from __future__ import annotations

import html
import textwrap
from collections.abc import Sequence

from qgis.PyQt.QtCore import QSize, Qt, QTimer, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QHeaderView,
    QTableWidget,
    QTableWidgetItem,
)

from ...core.outputs.formats.columns import ResultTable

_HEADING_CHARS, _MOST_TEXT_CHARS = 10, 18
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class TableView(QTableWidget):
    """A read-only table that wraps its texts. `row_chosen` carries the number of a row.

    With `fits_width`, the first column takes the width that the others leave. Otherwise a wide
    table scrolls sideways. A short table that `shows_all` is as tall as its rows.
    """

    row_chosen = pyqtSignal(int)

    def __init__(self, fits_width: bool = False, shows_all: bool = False) -> None:
        super().__init__()
        self._fits_width, self._shows_all = fits_width, shows_all
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setVerticalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setAlternatingRowColors(True)
        self.setShowGrid(False)
        self.verticalHeader().hide()
        self.horizontalHeader().setHighlightSections(False)
        # A stretched column signals before it has its new width, so the rows are fitted afterwards.
        refit = QTimer(self)
        refit.setSingleShot(True)
        refit.timeout.connect(self._fit_rows)
        self.horizontalHeader().sectionResized.connect(lambda: refit.start(0))
        self.setMinimumHeight(8 * self.fontMetrics().height())
        self.currentCellChanged.connect(self._emit_row_chosen)

    def sizeHint(self) -> QSize:
        """Ask for the least height only, so that the tab scrolls no sooner than it must."""
        return QSize(super().sizeHint().width(), self.minimumHeight())

    def show_table(self, table: ResultTable, columns: Sequence[int] = ()) -> None:
        """Show the table, or only its `columns` with these numbers, in that order."""
        columns = columns or range(len(table.columns))
        self.setRowCount(0)
        self.setRowCount(len(table.rows))
        self.setColumnCount(len(columns))
        labels = [table.columns[number].label for number in columns]
        self.setHorizontalHeaderLabels(
            [textwrap.fill(label, _HEADING_CHARS, break_long_words=False) for label in labels]
        )
        total_font = self.font()
        total_font.setBold(True)
        for line, values in enumerate(table.rows):
            for place, number in enumerate(columns):
                item = QTableWidgetItem(table.columns[number].show(values[number]))
                item.setToolTip(f"<p>{html.escape(item.text())}</p>")
                if table.columns[number].form:
                    item.setTextAlignment(_RIGHT)
                if table.ends_in_total and line == len(table.rows) - 1:
                    item.setFont(total_font)
                self.setItem(line, place, item)
        self.resizeColumnsToContents()
        widest = _MOST_TEXT_CHARS * self.fontMetrics().averageCharWidth()
        for place in range(len(columns)):
            self.setColumnWidth(place, min(self.columnWidth(place), widest))
        if self._fits_width and columns:  # Qt crashes on a column that does not exist.
            self.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self._fit_rows()

    def _fit_rows(self) -> None:
        self.resizeRowsToContents()
        if self._shows_all:
            height = self.horizontalHeader().sizeHint().height() + self.verticalHeader().length()
            self.setFixedHeight(height + 2 * self.frameWidth())

    def _emit_row_chosen(self, row: int, _column: int, row_before: int, *_: int) -> None:
        if row >= 0 and row != row_before:
            self.row_chosen.emit(row)
