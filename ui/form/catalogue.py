"""An editable table for a catalogue: the transformers or conductors that a plan may use."""

from __future__ import annotations

import dataclasses
from typing import Any

from qgis.PyQt.QtCore import QLocale, Qt, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QHBoxLayout,
    QHeaderView,
    QPushButton,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from ...core.study.fields import Flag, Number, Settings
from ...i18n import tr
from ..common.widgets import stack
from .typed_numbers import number_text, typed_number

_MIN_HEIGHT_LINES = 13
# A float holds this many decimal digits, so a typed value is shown without rounding noise.
_SIGNIFICANT_DIGITS = 15


class CatalogueTable(QWidget):
    """A table with a row for each item of a catalogue, and a column for each of its settings.

    `defaults` are the rows that it shows at first, and that the Defaults button brings back.
    """

    changed = pyqtSignal()

    def __init__(self, defaults: tuple[Settings, ...]) -> None:
        super().__init__()
        self._defaults = [row.to_document() for row in defaults]
        self._fields = dataclasses.fields(defaults[0])
        self._locale = QLocale()
        self.table = QTableWidget(0, len(self._fields))
        for column, field in enumerate(self._fields):
            header = QTableWidgetItem(f"{field.metadata['label']}\n{field.metadata['unit']}")
            header.setToolTip(field.metadata["tip"])
            self.table.setHorizontalHeaderItem(column, header)
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.table.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.table.setMinimumHeight(_MIN_HEIGHT_LINES * self.fontMetrics().height())
        self.table.itemChanged.connect(self._on_cell_edited)

        buttons = QHBoxLayout()
        for text, action in (
            (tr("Add"), self._add_row),
            (tr("Remove"), self._remove_selected_rows),
            (tr("Defaults"), lambda: self.restore(None)),
        ):
            button = QPushButton(text)
            buttons.addWidget(button)
            button.clicked.connect(action)
        stack(self, self.table).addLayout(buttons)
        self.restore(None)

    def state(self) -> list[dict[str, Any]]:
        """Return the rows that are not blank, each as a dictionary of its settings.

        A cell that should be a number but is not stays text, so that validation can refuse it.
        """
        rows = []
        for row in range(self.table.rowCount()):
            items = (self.table.item(row, column) for column in range(len(self._fields)))
            texts = [item.text().strip() if item else "" for item in items]
            if any(texts):
                values = {}
                for column, (field, text) in enumerate(zip(self._fields, texts)):
                    if not _is_flag(field):
                        values[field.name] = self._parse_cell(field, text)
                    elif self.table.item(row, column).checkState() == Qt.CheckState.Checked:
                        values[field.name] = True
                rows.append(values)
        return rows

    def restore(self, rows: list[dict[str, Any]] | None) -> None:
        """Show these rows, or the default ones if `rows` is None."""
        rows = self._defaults if rows is None else rows
        self.table.blockSignals(True)
        self.table.setRowCount(len(rows))
        for row, values in enumerate(rows):
            self._fill_row(row, values)
        self.table.blockSignals(False)
        self.changed.emit()

    def merge(self, texts: list[dict[str, str]]) -> None:
        """Take these rows of cells as if they were typed. Each updates any row of its name."""
        rows, fields = self.state(), {field.name: field for field in self._fields}
        for cells in texts:
            values = {name: self._parse_cell(fields[name], text) for name, text in cells.items()}
            if known := next((row for row in rows if row["name"] == values["name"]), None):
                known.update(values)
            else:
                rows.append(values)
        self.restore(rows)
        self.table.setCurrentCell(len(rows) - 1, 1)

    def _fill_row(self, row: int, values: dict[str, Any]) -> None:
        for column, field in enumerate(self._fields):
            value = values.get(field.name)
            item = QTableWidgetItem(value if isinstance(value, str) else "")
            if _is_flag(field):
                item.setFlags(item.flags() & ~Qt.ItemFlag.ItemIsEditable)
                item.setCheckState(Qt.CheckState.Checked if value else Qt.CheckState.Unchecked)
            else:
                self._show_number(item, value)
            self.table.setItem(row, column, item)

    def _on_cell_edited(self, item: QTableWidgetItem) -> None:
        """Rewrite a typed number as it was understood, so that the cell shows what is used."""
        self._show_number(item, self._parse_cell(self._fields[item.column()], item.text().strip()))
        self.changed.emit()

    def _show_number(self, item: QTableWidgetItem, value: Any) -> None:
        if isinstance(value, (int, float)):
            item.setText(number_text(value, self._locale, _SIGNIFICANT_DIGITS))
            item.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)

    def _parse_cell(self, field: dataclasses.Field, text: str) -> Any:
        """Return a cell's value. A blank cell in a column of numbers is None."""
        rule = field.metadata["rule"]
        if not isinstance(rule, Number):
            return text
        number = typed_number(text, self._locale, rule.high)
        return (text or None) if number is None else number

    def _add_row(self) -> None:
        self.restore([*self.state(), {}])
        self.table.setCurrentCell(self.table.rowCount() - 1, 0)
        self.table.setFocus()

    def _remove_selected_rows(self) -> None:
        for row in sorted({index.row() for index in self.table.selectedIndexes()}, reverse=True):
            self.table.removeRow(row)
        self.changed.emit()


def _is_flag(field: dataclasses.Field) -> bool:
    return isinstance(field.metadata["rule"], Flag)
