"""Builds rows of labelled editors for one part of a study, which holds the settings of a run."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from typing import Any

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QHBoxLayout, QLabel, QWidget

from ...core.study.fields import Section, Settings
from ..common.widgets import LABEL_CHARS, stack
from .editors import Editor, make_editor


class SettingsForm(QWidget):
    """A form for the settings of the class `kind`, with an editor for each in `editors`.

    `rows` names the settings in each row. By default every setting, except a nested section, has a
    row of its own. The first label of a row is at least `label_chars` characters wide.
    """

    changed = pyqtSignal()

    def __init__(
        self,
        kind: type[Settings],
        rows: Sequence[Sequence[str]] = (),
        label_chars: int = LABEL_CHARS,
    ) -> None:
        super().__init__()
        self._fields = {field.name: field for field in dataclasses.fields(kind)}
        self.editors: dict[str, Editor] = {}
        self._rows: dict[str, QWidget] = {}
        column = stack(self)
        if not rows:
            rows = [
                (name,)
                for name, field in self._fields.items()
                if not isinstance(field.metadata["rule"], Section)
            ]
        for names in rows:
            column.addWidget(self._make_row(names, label_chars))

    def _make_row(self, names: Sequence[str], label_chars: int) -> QWidget:
        """Return a row with a label and an editor for each setting, and register the editors."""
        row = QWidget()
        line = QHBoxLayout(row)
        line.setContentsMargins(0, 0, 0, 0)
        for name in names:
            editor = make_editor(self._fields[name])
            editor.changed.connect(self.changed)
            label = QLabel(self.label_of(name))
            label.setToolTip(editor.widget.toolTip())
            label.setBuddy(editor.widget)
            if name == names[0]:
                label.setMinimumWidth(label_chars * self.fontMetrics().averageCharWidth())
            line.addWidget(label)
            line.addWidget(editor.widget, 1)
            self.editors[name] = editor
            self._rows[name] = row
        return row

    def state(self) -> dict[str, Any]:
        """Return the value of each setting by name, without those that are None."""
        values = {name: editor.get() for name, editor in self.editors.items()}
        return {name: value for name, value in values.items() if value is not None}

    def restore(self, state: dict[str, Any]) -> None:
        """Show the values in `state`, and the default of each setting that it lacks."""
        for name, editor in self.editors.items():
            editor.set(state.get(name, self._fields[name].default))

    def label_of(self, name: str) -> str:
        """Return the text that labels the setting `name`."""
        return str(self._fields[name].metadata["label"])

    def field_of(self, name: str) -> dataclasses.Field:
        """Return the declaration of a setting, whether or not it has an editor."""
        return self._fields[name]

    def row_of(self, name: str) -> QWidget:
        """Return a setting's row. It can be shown elsewhere, and still belongs to this form."""
        return self._rows[name]

    def show_row(self, name: str, visible: bool) -> None:
        """Show or hide the whole row that holds the setting `name`."""
        self._rows[name].setVisible(visible)
