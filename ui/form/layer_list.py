"""A list in which the planner chooses one or more layers with the same role.

A layer's "role" is its key in the study (the settings of a run), here "customers" or "sites".
"""

from __future__ import annotations

from typing import Any

from qgis.core import QgsVectorLayer
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QWidget

from ...i18n import tr
from ..common.widgets import stack
from .layer_picker import LayerPicker


class LayerList(QWidget):
    """A column of layer pickers. The first has a button to add another, and cannot be removed."""

    changed = pyqtSignal()
    file_wanted = pyqtSignal(object)  # see `LayerPicker`

    def __init__(self, role: str, picker_class: type[LayerPicker] = LayerPicker) -> None:
        super().__init__()
        self._role, self._picker_class = role, picker_class
        self.pickers: list[LayerPicker] = []
        stack(self).setSpacing(12)
        self.add()

    def add(self) -> None:
        """Add a blank picker at the end."""
        picker = self._picker_class(self._role)
        if self.pickers:
            button = picker.add_button(
                "/symbologyRemove.svg", tr("Take this layer out of the study")
            )
            button.clicked.connect(lambda: self._remove(picker))
        else:
            button = picker.add_button("/symbologyAdd.svg", tr("Add another layer"))
            button.clicked.connect(self.add)
        picker.refresh_layers(suggest=False)
        picker.changed.connect(self.changed)
        picker.file_wanted.connect(self.file_wanted)
        self.pickers.append(picker)
        self.layout().addWidget(picker)
        self.changed.emit()

    def include(self, layer: QgsVectorLayer) -> LayerPicker | None:
        """Choose the layer in the first blank picker, or in a new one, and return that picker.

        Return None if the layer is in the list already.
        """
        chosen = [picker.layers.currentLayer() for picker in self.pickers]
        if layer in chosen:
            return None
        if None in chosen:
            picker = self.pickers[chosen.index(None)]
        else:
            self.add()
            picker = self.pickers[-1]
        picker.layers.setLayer(layer)
        return picker

    def state(self) -> list[dict[str, Any]]:
        """Return the settings of each picker, the blank ones included."""
        return [picker.state() for picker in self.pickers]

    def restore(self, states: list[dict[str, Any]], mark_layers_seen: bool) -> list[str]:
        """Show one picker for each state, and return the warnings of `LayerPicker.restore`."""
        states = states or [{}]
        while len(self.pickers) > len(states):
            self._remove(self.pickers[-1])
        while len(self.pickers) < len(states):
            self.add()
        warnings = []
        for picker, state in zip(self.pickers, states):
            warnings += picker.restore(state, mark_layers_seen)
        return warnings

    def _remove(self, picker: LayerPicker) -> None:
        self.pickers.remove(picker)
        picker.hide()
        picker.deleteLater()
        self.changed.emit()
