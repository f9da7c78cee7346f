"""A few rows of text under their headings, and the legend of marks that belong to no layer."""

from __future__ import annotations

import html
from collections.abc import Iterable, Sequence

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QGridLayout, QLabel, QWidget

from ...core.outputs.formats.columns import ResultTable
from ..common.widgets import plain_label, set_italic
from ..maps.trial_marks import Key


class KeyLabel(QLabel):
    """A legend in running text."""

    def __init__(self) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.RichText)
        self.setWordWrap(True)

    def show_keys(self, keys: Iterable[Key]) -> None:
        """Show each sign in its colour, before its meaning."""
        entry = '<span style="color:{}">{}</span>&nbsp;{}'
        entries = (
            entry.format(x.colour, x.sign, html.escape(x.text).replace(" ", "&nbsp;")) for x in keys
        )
        self.setText(" &nbsp; ".join(entries))


class TextGrid(QWidget):
    """A few rows of text under their headings, as tall as they need. `rows` has their texts."""

    def __init__(self) -> None:
        super().__init__()
        self.rows: list[list[str]] = []
        self._labels: dict[tuple[int, int], QLabel] = {}
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 2, 0, 2)
        self._grid.setVerticalSpacing(0)
        self._grid.setHorizontalSpacing(12)
        self._grid.setColumnStretch(0, 1)

    def show_table(self, table: ResultTable, colours: Sequence[str] = ()) -> None:
        """Show a table of texts, or hide if it has no rows. Each row may begin with a colour."""
        self.rows = [list(cells) for cells in table.rows]
        self.setVisible(bool(self.rows))
        for label in self._labels.values():
            label.hide()
        for line, cells in enumerate([[x.label for x in table.columns], *self.rows]):
            for column, text in enumerate(cells):
                if (line, column) not in self._labels:
                    self._add_label(line, column)
                self._labels[line, column].setText(text)
                self._labels[line, column].show()
        for line, colour in enumerate(colours, 1):
            swatch = f"border: solid {colour}; border-width: 0 0 0 14px; margin: 1px 0"
            self._labels[line, 0].setStyleSheet(swatch)

    def _add_label(self, line: int, column: int) -> None:
        label = self._labels[line, column] = plain_label()
        label.setWordWrap(False)
        set_italic(label, line == 0)
        if column:
            label.setAlignment(Qt.AlignmentFlag.AlignRight)
        else:
            label.setMinimumWidth(1)  # A long name is cut, so that it does not widen the panel.
        self._grid.addWidget(label, line, column)
