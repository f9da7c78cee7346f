"""The form for streets, barriers, HV lines, connected service areas and proposed sites.

All are off until a planner asks for them. Proposed sites are candidates that the plugin places
itself, within any allowed plots and outside any excluded land. A layer's "role" is its key in the
study (the settings of a run), such as "streets".
"""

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
    "hv_lines": tr("HV lines that a new site must reach"),
    "allowed": tr("Plots where sites may be proposed"),
    "excluded": tr("Land where they may not"),
}
# The layers that limit where sites are proposed. The study keeps them under "candidates".
_SITING_ROLES = ("allowed", "excluded")


class ContextForm(QWidget):
    """Edits the study's streets, barriers, HV lines and proposed sites.

    It also shows the "connected areas" row of the `network` form, and sets that form's kind of
    distance when the planner chooses or clears the streets.
    """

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
            if role == "allowed":  # the settings of the proposed sites begin here
                column.addSpacing(8)
                column.addWidget(self.candidates)
            column.addWidget(QLabel(_CAPTIONS[role]))
            column.addWidget(picker)
            picker.changed.connect(self.changed)
        column.addWidget(self.propose_button)
        self.candidates.changed.connect(self.changed)
        self.pickers["streets"].layers.activated.connect(self._match_distance_to_streets)

    def state(self) -> dict[str, Any]:
        """Return the study's keys for these layers and `candidates`, without those left blank."""
        states = {role: picker.state() for role, picker in self.pickers.items()}
        chosen = {role: state for role, state in states.items() if state["source"]}
        candidates = self.candidates.state()
        for role in _SITING_ROLES:
            if role in chosen:
                candidates[role] = chosen.pop(role)
        if candidates != Candidates().to_document():
            chosen["candidates"] = candidates
        return chosen

    def restore(self, state: dict[str, Any]) -> None:
        """Show this form's part of a whole study's settings."""
        candidates = state.get("candidates", {})
        self.candidates.restore(candidates)
        for role, picker in self.pickers.items():
            section = candidates if role in _SITING_ROLES else state
            picker.restore(section.get(role, {}))

    def _match_distance_to_streets(self) -> None:
        """Measure along the streets if a layer of them is chosen, and stop if it is cleared."""
        if self.pickers["streets"].layers.currentLayer():
            self._distance.set("streets")
        elif self._distance.get() == "streets":
            self._distance.set("manhattan")
