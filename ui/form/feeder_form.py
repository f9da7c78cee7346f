"""The tick that has the feeders designed, and the settings that appear with it.

A supply point is where a feeder delivers, such as a distribution transformer. Each customer is one,
unless the customers are merged.
"""

from __future__ import annotations

import dataclasses
from typing import Any

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QCheckBox, QFrame, QWidget

from ...core.inputs.figures import DemandFigures
from ...core.study.feeder_design import FeederDesign
from ...core.study.schema import Study
from ...core.study.solver_settings import SolverSettings
from ...i18n import tr
from ..common.widgets import bold, plain_label, push_button, row, set_italic, stack, tool_button
from .settings_form import SettingsForm

_MERGE, _LIMIT = "supply_point_mva", "time_limit_s"
# These settings stay in sight, outside the box of the others.
_OF_TIES = ("backfeed", "tie_cost", "max_spur_mva", "compare_backfeed")
# The seconds that are suggested for a design of up to so many supply points, and for any more.
_SECONDS_UP_TO = {100: 10, 1000: 30, 5000: 120}
_MOST_SECONDS = 300


class FeederForm(QWidget):
    """Edits the study's `feeder_design`.

    It also shows the busbar voltage of the `network` form, and the time limit of the `solver` form.
    Where the planner has set no time limit, the tick suggests one, in italics.
    """

    changed = pyqtSignal()

    def __init__(self, network: SettingsForm, solver: SettingsForm, label_chars: int) -> None:
        super().__init__()
        self._demand: DemandFigures | None = None
        self._suggested_s: float | None = None
        self._has_lines = self._is_ticked_by_lines = False
        self._distance, self._limit = network.editors["distance"], solver.editors[_LIMIT]
        declared = Study.__dataclass_fields__["feeder_design"].metadata
        self.is_on = bold(QCheckBox(declared["label"]))
        self.is_on.setToolTip(declared["tip"])
        self.settings = SettingsForm(FeederDesign, label_chars=label_chars)
        self.time_limit = SettingsForm(SolverSettings, [(_LIMIT,)], label_chars)
        self.proposal = plain_label()
        set_italic(self.proposal, True)
        self.merge_button = push_button("", tr("You can change this under Feeder settings."))
        self.ties = QWidget()
        stack(self.ties, *map(self.settings.row_of, _OF_TIES))
        rows = (self.time_limit, self.settings, network.row_of("source_voltage_pu"))
        self.box = QFrame()
        self.box.setFrameShape(QFrame.Shape.StyledPanel)
        stack(self.box, *rows, margin=4)
        self.more = tool_button("/mActionOptions.svg", tr("Feeder settings"))
        self.more.setCheckable(True)
        tick = row(self.is_on, self.more)
        stack(self, tick, self.proposal, self.merge_button, self.ties, self.box)

        own_limit = self.time_limit.editors[_LIMIT]
        own_limit.changed.connect(lambda: self._limit.set(own_limit.get()))
        self._limit.changed.connect(self._follow_time_limit)
        self.more.toggled.connect(self._update)
        self.is_on.clicked.connect(self._suggest_time_limit)
        self.merge_button.clicked.connect(
            lambda: self.settings.editors[_MERGE].set(self.proposed_mva)
        )
        for signal in (self.is_on.toggled, self.settings.changed, self._distance.changed):
            signal.connect(self._update)
            signal.connect(self.changed)

    @property
    def proposed_mva(self) -> float | None:
        """The size up to which the customers had better be merged, if they are not merged yet."""
        is_unmerged = self.is_on.isChecked() and _MERGE not in self.settings.state()
        is_unmerged = is_unmerged and not self._has_lines  # Existing lines supply any row.
        return self._demand.merge_mva if self._demand and is_unmerged else None

    def state(self) -> dict[str, Any]:
        """Return the study's key for the design, or nothing if it is not ticked."""
        design = self.settings.state()
        if not self._has_lines:
            del design["works"]
        return {"feeder_design": design} if self.is_on.isChecked() else {}

    def restore(self, state: dict[str, Any]) -> None:
        """Show this form's part of a whole study's settings."""
        design = state.get("feeder_design")
        self._suggested_s = None
        self._is_ticked_by_lines = False
        self.is_on.setChecked(design is not None)
        self.settings.restore(design or {})
        self._follow_time_limit()
        self._update()

    def follow_lines(self, has_lines: bool) -> None:
        """Hold the tick while there are existing lines, which imply the design."""
        if has_lines != self.is_on.isChecked() and (has_lines or self._is_ticked_by_lines):
            self.is_on.setChecked(has_lines)
            self._is_ticked_by_lines = has_lines
            self._suggest_time_limit()
        self.is_on.setEnabled(not has_lines)
        self._has_lines = has_lines
        self._update()

    def show_demand(self, demand: DemandFigures) -> None:
        """Take the latest count of the customers, on which the proposals rest."""
        self._demand = demand
        self._update()

    def _update(self, *_: object) -> None:
        """Show only the settings that have an effect, and any proposal to merge."""
        self.more.setVisible(self.is_on.isChecked())
        self.box.setVisible(self.is_on.isChecked() and self.more.isChecked())
        self.ties.setVisible(self.is_on.isChecked())
        deciding = ("transformer_failures_per_year", "backfeed", "compare_backfeed")
        design = FeederDesign(**{name: self.settings.editors[name].get() for name in deciding})
        for field in dataclasses.fields(design):
            self.settings.show_row(field.name, design.uses(field.name))
        self.settings.show_row("junction_cost", self._distance.get() == "streets")
        self.settings.show_row("works", self._has_lines)
        builds_ties = design.backfeed != "none" or design.compare_backfeed
        self.settings.show_row("tie_cost", builds_ties)
        self.settings.show_row("emergency_voltage_drop", builds_ties or self._has_lines)
        if mva := self.proposed_mva:
            self.proposal.setText(
                tr(
                    "A guess: your customers are meters or buildings, not distribution "
                    "transformers. Unless they are merged, each gets a medium-voltage line."
                )
            )
            self.merge_button.setText(tr("Merge them up to {mva:g} MVA").format(mva=mva))
        for widget in (self.proposal, self.merge_button):
            widget.setVisible(bool(mva))
        if self._suggested_s:
            self._suggest_time_limit()

    def _suggest_time_limit(self, *_: object) -> None:
        """Fit the time limit to the design, or take it away with it, unless it is the planner's."""
        if self._limit.get() == self._suggested_s:
            self._suggested_s = self._seconds_needed() if self.is_on.isChecked() else None
            self._limit.set(self._suggested_s)

    def _seconds_needed(self) -> float:
        count = float(self._demand.customers if self._demand else max(_SECONDS_UP_TO))
        if self._demand and (mva := self.settings.state().get(_MERGE)):
            count = min(count, self._demand.mva / mva)
        seconds = next((x for most, x in _SECONDS_UP_TO.items() if count <= most), _MOST_SECONDS)
        return 2 * seconds if self._distance.get() == "streets" else seconds

    def _follow_time_limit(self, *_: object) -> None:
        if self._limit.get() != self._suggested_s:
            self._suggested_s = None
        own_limit = self.time_limit.editors[_LIMIT]
        own_limit.set(self._limit.get())
        for editor in (own_limit, self._limit):
            set_italic(editor.widget, bool(self._suggested_s))
