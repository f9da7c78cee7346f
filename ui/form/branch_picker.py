"""A picker for lines or switches, which also asks what those of its codes mean that are unclear."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.PyQt.QtWidgets import QComboBox, QWidget

from ...core.inputs.parsing.switch_values import kind_of, state_meanings
from ...core.inputs.parsing.texts import cell_text
from ...i18n import tr
from ..common.widgets import choice, plain_label, row, stack
from .layer_picker import LayerPicker

# The setting that says what a field's codes mean, by the setting that names the field.
_MEANINGS = {"open_field": "states", "kind_field": "kinds"}
# A field with more values than this is not one of codes.
_MOST_CODES = 16


class BranchPicker(LayerPicker):
    """`codes` has a list of meanings for each unclear code, by the setting and the code."""

    def __init__(self, role: str) -> None:
        super().__init__(role)
        self.codes: dict[tuple[str, str], QComboBox] = {}
        self._meanings: dict[str, dict[str, str]] = {name: {} for name in _MEANINGS.values()}
        self._asked_about: dict[str, object] = {}
        self._rows = QWidget()
        self.layout().addWidget(self._rows)
        self._rows.hide()
        self.changed.connect(self._follow_fields)

    def state(self) -> dict[str, Any]:
        """Return the layer's settings, with the meanings that the planner has given."""
        return {**super().state(), **{key: dict(x) for key, x in self._meanings.items() if x}}

    def restore(self, state: dict[str, Any], mark_layers_seen: bool = True) -> list[str]:
        """Show a state, and return a warning for each field that it names and the layer lacks."""
        warnings = super().restore(state, mark_layers_seen)
        self._meanings = {name: dict(state.get(name) or {}) for name in _MEANINGS.values()}
        self._ask()
        self.changed.emit()
        return warnings

    def _follow_fields(self) -> None:
        """Forget the meanings of a field that is no longer chosen, and ask about the new one."""
        layer, fields = self.layers.currentLayer(), self.form.state()
        now: dict[str, object] = {x: (layer and layer.id(), fields.get(x)) for x in _MEANINGS}
        if now != self._asked_about:
            for field, name in _MEANINGS.items():
                if now[field] != self._asked_about.get(field):
                    self._meanings[name] = {}
            self._asked_about = now
            self._ask()

    def _ask(self) -> None:
        rows, self.codes = [], {}
        for field, name in _MEANINGS.items():
            for code in self._unclear_codes(field, name):
                box = self.codes[name, code] = choice(tr("What this code means in your layer."))
                box.addItem(tr("⚠ Choose…"))
                rule = self.form.field_of(name).metadata["rule"]
                for key, label in rule.rule.labels.items():
                    box.addItem(label, key)
                box.setCurrentIndex(max(box.findData(self._meanings[name].get(code)), 0))
                box.activated.connect(partial(self._on_chosen, name, code))
                text = tr("“{code}” in {field} means")
                label = plain_label(text.format(code=code, field=self.form.state()[field]))
                rows.append(line := row(label, box))
                line.layout().setStretchFactor(box, 1)
        old, self._rows = self._rows, QWidget()
        stack(self._rows, *rows)
        self.layout().replaceWidget(old, self._rows)
        old.hide()
        old.deleteLater()
        self._rows.setVisible(bool(rows))

    def _unclear_codes(self, field: str, name: str) -> list[str]:
        layer, chosen = self.layers.currentLayer(), self.form.state().get(field)
        if layer is None or not chosen:
            return []
        column = self.sample().column(chosen)
        codes = {text.strip() for text in column.texts} if column else set()
        if (index := layer.fields().indexOf(chosen)) >= 0:  # A rare code may lie past the sample.
            values = layer.uniqueValues(index, _MOST_CODES + 1)
            codes |= {cell_text(x) for x in values if isinstance(x, (str, int, float))}
        if name == "states":
            unclear = {x for x, state in state_meanings(codes, chosen).items() if state is None}
        else:
            unclear = {code for code in codes if code and not kind_of(code)}
        return sorted({*(unclear if len(codes) <= _MOST_CODES else ()), *self._meanings[name]})

    def _on_chosen(self, name: str, code: str, _index: int) -> None:
        self._meanings[name].pop(code, None)
        if meaning := self.codes[name, code].currentData():
            self._meanings[name][code] = meaning
        self.changed.emit()
