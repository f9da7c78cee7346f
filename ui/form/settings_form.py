"""Rows of labelled editors for the settings of one part of a study."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from typing import Any

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QHBoxLayout, QLabel, QWidget

from ...core.study.fields import Section, Settings
from ..common.widgets import stack
from .editors import Editor, make_editor


class SettingsForm(QWidget):
    """`rows` names the settings in each row; by default each has a row of its own."""

    changed = pyqtSignal()

    def __init__(
        self, kind: type[Settings], rows: Sequence[Sequence[str]] = (), label_chars: int = 11
    ) -> None:
        super().__init__()
        self._fields = {field.name: field for field in dataclasses.fields(kind)}
        self.editors: dict[str, Editor] = {}
        self._rows: dict[str, QWidget] = {}
        column = stack(self)
        for names in rows or [
            (name,)
            for name, field in self._fields.items()
            if not isinstance(field.metadata["rule"], Section)
        ]:
            row = QWidget()
            line = QHBoxLayout(row)
            line.setContentsMargins(0, 0, 0, 0)
            for name in names:
                editor = self.editors[name] = make_editor(self._fields[name])
                editor.changed.connect(self.changed)
                label = QLabel(self._fields[name].metadata["label"])
                label.setToolTip(editor.widget.toolTip())
                label.setBuddy(editor.widget)
                if name == names[0]:
                    label.setMinimumWidth(label_chars * self.fontMetrics().averageCharWidth())
                line.addWidget(label)
                line.addWidget(editor.widget, 1)
                self._rows[name] = row
            column.addWidget(row)

    def state(self) -> dict[str, Any]:
        values = {name: editor.get() for name, editor in self.editors.items()}
        return {name: value for name, value in values.items() if value is not None}

    def restore(self, state: dict[str, Any]) -> None:
        for name, editor in self.editors.items():
            editor.set(state.get(name, self._fields[name].default))

    def row_of(self, name: str) -> QWidget:
        """The row can be shown elsewhere in the panel. It still belongs to this form."""
        return self._rows[name]

    def show_row(self, name: str, visible: bool) -> None:
        self._rows[name].setVisible(visible)
