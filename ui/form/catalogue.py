"""An editable table of transformers or conductors."""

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

from ...core.study.fields import Number, Settings
from ...i18n import tr
from ..common.widgets import stack


class CatalogueTable(QWidget):
    changed = pyqtSignal()

    def __init__(self, defaults: tuple[Settings, ...]) -> None:
        super().__init__()
        self._defaults = [row.to_document() for row in defaults]
        self._fields = dataclasses.fields(defaults[0])
        self._locale = QLocale()
        self._locale.setNumberOptions(QLocale.NumberOption.OmitGroupSeparator)
        self.table = QTableWidget(0, len(self._fields))
        for column, field in enumerate(self._fields):
            header = QTableWidgetItem(f"{field.metadata['label']}\n{field.metadata['unit']}")
            header.setToolTip(field.metadata["tip"])
            self.table.setHorizontalHeaderItem(column, header)
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.table.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.table.setMinimumHeight(13 * self.fontMetrics().height())
        self.table.itemChanged.connect(self.changed)

        buttons = QHBoxLayout()
        for text, action in (
            (tr("Add"), self._add),
            (tr("Remove"), self._remove),
            (tr("Defaults"), lambda: self.restore(None)),
        ):
            buttons.addWidget(button := QPushButton(text))
            button.clicked.connect(action)
        stack(self, self.table).addLayout(buttons)
        self.restore(None)

    def state(self) -> list[dict[str, Any]]:
        """The rows that are not blank. What is no number stays text, for the study to refuse."""
        rows = []
        for row in range(self.table.rowCount()):
            items = (self.table.item(row, column) for column in range(len(self._fields)))
            texts = [item.text().strip() if item else "" for item in items]
            if any(texts):
                rows.append({f.name: self._value(f, text) for f, text in zip(self._fields, texts)})
        return rows

    def restore(self, rows: list[dict[str, Any]] | None) -> None:
        rows = self._defaults if rows is None else rows
        self.table.setRowCount(len(rows))
        for row, values in enumerate(rows):
            for column, field in enumerate(self._fields):
                value = values[field.name]
                item = QTableWidgetItem(value if isinstance(value, str) else "")
                if isinstance(value, (int, float)):
                    item.setText(self._locale.toString(float(value), "g", 15))
                    item.setTextAlignment(
                        Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
                    )
                self.table.setItem(row, column, item)

    def _value(self, field: dataclasses.Field, text: str) -> Any:
        if not isinstance(field.metadata["rule"], Number):
            return text
        number, is_number = self._locale.toDouble(text)
        return number if is_number else text or None

    def _add(self) -> None:
        self.table.insertRow(self.table.rowCount())
        self.table.setCurrentCell(self.table.rowCount() - 1, 0)
        self.table.setFocus()

    def _remove(self) -> None:
        for row in sorted({index.row() for index in self.table.selectedIndexes()}, reverse=True):
            self.table.removeRow(row)
        self.changed.emit()
