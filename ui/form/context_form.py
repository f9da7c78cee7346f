"""Streets, barriers, connected areas and proposed sites. All are off until a planner asks."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QLabel, QWidget

from ...core.study.layers import Candidates
from ...i18n import tr
from ..common.widgets import push_button, stack
from .layer_picker import LayerPicker
from .settings_form import SettingsForm

_CAPTIONS = {
    "streets": tr("Streets that feeders follow"),
    "barriers": tr("Barriers: rivers, railways, parks"),
    "allowed": tr("Plots where sites may be proposed"),
    "excluded": tr("Land where they may not"),
}
_LAND = ("allowed", "excluded")


class ContextForm(QWidget):
    changed = pyqtSignal()

    def __init__(self, network: SettingsForm) -> None:
        super().__init__()
        self._distance = network.editors["distance"]
        self.pickers = {role: LayerPicker(role) for role in _CAPTIONS}
        self.candidates = SettingsForm(Candidates, [("count",), ("site_cost",)])
        self.propose_button = push_button(
            tr("Propose now, to edit"), tr("Add the proposals to your own candidates on the map.")
        )
        column = stack(self, network.row_of("connected_areas"))
        for role, picker in self.pickers.items():
            if role == _LAND[0]:
                column.addSpacing(8)
                column.addWidget(self.candidates)
            column.addWidget(QLabel(_CAPTIONS[role]))
            column.addWidget(picker)
            picker.changed.connect(self.changed)
        column.addWidget(self.propose_button)
        self.candidates.changed.connect(self.changed)
        self.pickers["streets"].layers.activated.connect(self._follow_streets)

    def state(self) -> dict[str, Any]:
        states = {role: picker.state() for role, picker in self.pickers.items()}
        chosen = {role: state for role, state in states.items() if state["source"]}
        candidates = {**self.candidates.state(), **{k: chosen.pop(k) for k in _LAND if k in chosen}}
        is_blank = candidates == Candidates().to_document()
        return chosen if is_blank else {**chosen, "candidates": candidates}

    def restore(self, state: dict[str, Any]) -> None:
        self.candidates.restore(candidates := state.get("candidates", {}))
        for role, picker in self.pickers.items():
            picker.restore((candidates if role in _LAND else state).get(role, {}))

    def _follow_streets(self) -> None:
        if self.pickers["streets"].layers.currentLayer():
            self._distance.set("streets")
        elif self._distance.get() == "streets":
            self._distance.set("manhattan")
