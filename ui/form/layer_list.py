"""One or more layers with the same role."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsVectorLayer
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QWidget

from ...i18n import tr
from ..common.widgets import stack
from .layer_picker import LayerPicker


class LayerList(QWidget):
    changed = pyqtSignal()

    def __init__(self, role: str) -> None:
        super().__init__()
        self._role = role
        self.pickers: list[LayerPicker] = []
        stack(self).setSpacing(12)
        self.add()

    def add(self) -> None:
        picker = LayerPicker(self._role)
        if self.pickers:
            button = picker.add_button(
                "/symbologyRemove.svg", tr("Take this layer out of the study")
            )
            button.clicked.connect(lambda: self._remove(picker))
        else:
            picker.add_button("/symbologyAdd.svg", tr("Add another layer")).clicked.connect(
                self.add
            )
        picker.survey_project(suggest=False)
        picker.changed.connect(self.changed)
        self.pickers.append(picker)
        self.layout().addWidget(picker)
        self.changed.emit()

    def include(self, layer: QgsVectorLayer) -> LayerPicker | None:
        """Add the layer, in a blank place if there is one. Returns None if it is there already."""
        chosen = [picker.layers.currentLayer() for picker in self.pickers]
        if layer in chosen:
            return None
        if None not in chosen:
            self.add()
        picker = self.pickers[[*chosen, None].index(None)]
        picker.layers.setLayer(layer)
        return picker

    def state(self) -> list[dict[str, Any]]:
        return [picker.state() for picker in self.pickers]

    def restore(self, states: list[dict[str, Any]], surveyed: bool) -> list[str]:
        states = states or [{}]
        while len(self.pickers) > len(states):
            self._remove(self.pickers[-1])
        while len(self.pickers) < len(states):
            self.add()
        return [
            text
            for picker, state in zip(self.pickers, states)
            for text in picker.restore(state, surveyed)
        ]

    def _remove(self, picker: LayerPicker) -> None:
        self.pickers.remove(picker)
        picker.hide()
        picker.deleteLater()
        self.changed.emit()
