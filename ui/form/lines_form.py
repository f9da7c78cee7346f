"""The row for a layer of existing lines, and all that appears once one is chosen."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox, QWidget

from ...core.common.errors import InputError
from ...core.inputs.existing.count import LineFigures
from ...core.study.assumptions import Economics, NetworkSettings
from ...i18n import tr
from ..common.widgets import push_button, row, stack
from .branch_picker import BranchPicker
from .feeder_form import FeederForm
from .figures_label import FiguresLabel
from .layer_list import LayerList
from .layer_picker import LayerPicker
from .settings_form import SettingsForm

_VOLTAGE, _NAMES = "voltage_kv", "conductor_names"


class LinesForm(QWidget):
    """Edits the study's `lines` and `switches`.

    It also shows the voltage of the `network` form and the works that `feeders` allows, and offers
    the years of the `economics` form. `conductor_names` has the catalogue's conductor for each name
    that the layer spells differently.
    """

    changed = pyqtSignal()

    def __init__(self, network: SettingsForm, economics: SettingsForm, feeders: FeederForm) -> None:
        super().__init__()
        self._economics, self._feeders = economics, feeders
        self.conductor_names: dict[str, str] = {}
        self.picker = BranchPicker("lines")
        self.label = FiguresLabel()
        self.conductors_button = push_button(
            tr("Match the conductors…"),
            tr("Map each name to the catalogue, add it, or load your own table of conductors."),
        )
        self.conductors_button.hide()
        self.switches = LayerList("switches", BranchPicker)
        self.voltage = SettingsForm(NetworkSettings, [(_VOLTAGE,)])
        self.flow_button = push_button(
            tr("Show the network as it stands"),
            tr("Trace the feeders, run the power flow, and find what is wrong with the data."),
            "/mIconLineLayer.svg",
        )
        self.years = QComboBox()
        self.years.setToolTip(tr("The year whose peak demand the lines carry."))
        self._details = QWidget()
        works = feeders.settings.row_of("works")
        flow = row(self.flow_button, self.years)
        flow.layout().setStretchFactor(self.years, 0)
        stack(
            self._details,
            self.label,
            self.conductors_button,
            self.switches,
            self.voltage,
            works,
            flow,
        )
        stack(self, self.picker, self._details)

        own, shared = self.voltage.editors[_VOLTAGE], network.editors[_VOLTAGE]
        own.changed.connect(lambda: shared.set(own.get()))
        shared.changed.connect(lambda: own.set(shared.get()))
        economics.changed.connect(self._offer_years)
        self.picker.changed.connect(self._update)
        self.label.counted.connect(
            lambda: self.conductors_button.setVisible(bool(self.km_to_match))
        )
        for part in (self.picker, self.switches):
            part.changed.connect(self.changed)
        self._offer_years()
        self._update()

    @property
    def has_lines(self) -> bool:
        """Whether a layer of lines is chosen."""
        return self.picker.layers.currentLayer() is not None

    @property
    def pickers(self) -> list[LayerPicker]:
        """The picker of the lines, and then those of the switches."""
        return [self.picker, *self.switches.pickers]

    @property
    def km_to_match(self) -> dict[str, float]:
        """The length of the lines by each conductor that is unknown or mapped, as last counted."""
        figures = self.label.figures
        if not isinstance(figures, LineFigures):
            return {}
        names = {*figures.unknown, *self.conductor_names}
        return {name: km for name, km in figures.km.items() if name in names}

    @property
    def year(self) -> int:
        """The year that is chosen for the power flow, counted from today's, which is 0."""
        return int(self.years.currentIndex())

    def state(self) -> dict[str, Any]:
        """Return the study's keys for the lines and any switches, or nothing without lines."""
        if not self.has_lines:
            return {}
        names = {_NAMES: dict(self.conductor_names)} if self.conductor_names else {}
        switches = [layer for layer in self.switches.state() if layer["source"]]
        lines = {**self.picker.state(), **names}
        return {"lines": lines, "switches": switches} if switches else {"lines": lines}

    def restore(self, state: dict[str, Any]) -> list[str]:
        """Show this form's part of a whole study. Return a warning for each field that is gone."""
        lines = state.get("lines") or {}
        self.conductor_names = dict(lines.get(_NAMES) or {})
        return [
            *self.picker.restore(lines),
            *self.switches.restore(state.get("switches") or [], mark_layers_seen=True),
        ]

    def _update(self) -> None:
        self._details.setVisible(self.has_lines)
        self._feeders.follow_lines(self.has_lines)

    def _offer_years(self) -> None:
        with suppress(InputError):  # A run says what is wrong with the economics.
            economics, chosen = Economics.from_document(self._economics.state()), self.year
            self.years.clear()
            self.years.addItems(
                [str(economics.calendar_year(n)) for n in range(economics.years + 1)]
            )
            self.years.setCurrentIndex(min(max(chosen, 0), economics.years))
