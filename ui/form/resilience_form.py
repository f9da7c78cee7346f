"""The form for firm capacity, build years and alternatives in a study (the settings of a run).

With firm capacity (N-1), a substation must carry its load with its largest transformer out. With
build years, which the study calls `staging`, each added transformer gets the year it is needed,
but none before its lead time. Alternatives are the next best plans.
"""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QCheckBox, QWidget

from ...core.study.assumptions import FirmCapacity, LeadYears
from ...core.study.schema import Study
from ...i18n import tr
from ..common.widgets import stack
from .settings_form import SettingsForm


class ResilienceForm(QWidget):
    """Edits the study's `network.firm`, `staging`, `economics.lead_years` and `alternatives`.

    Labels are `label_chars` characters wide.
    """

    changed = pyqtSignal()

    def __init__(self, label_chars: int) -> None:
        super().__init__()
        self.is_firm = QCheckBox(tr("Firm capacity (N-1)"))
        self.is_firm.setToolTip(tr("Each substation must carry its load without its largest unit."))
        self.firm = SettingsForm(FirmCapacity, label_chars=label_chars)
        self.years = SettingsForm(Study, [("staging",)], label_chars)
        self.lead_years = SettingsForm(LeadYears, label_chars=label_chars)
        self.alternatives = SettingsForm(Study, [("alternatives",)], label_chars)
        forms = (self.firm, self.years, self.lead_years, self.alternatives)
        stack(self, self.is_firm, *forms)
        self.lead_years.setEnabled(False)
        self.years.editors["staging"].changed.connect(self.lead_years.setEnabled)
        self.firm.setEnabled(False)
        self.is_firm.toggled.connect(self.firm.setEnabled)
        for signal in (self.is_firm.toggled, *(form.changed for form in forms)):
            signal.connect(self.changed)

    def add_to(self, state: dict[str, Any]) -> dict[str, Any]:
        """Return a copy of a whole study's settings, with those of this form added."""
        firm = {"firm": self.firm.state()} if self.is_firm.isChecked() else {}
        return {
            **state,
            **self.years.state(),
            **self.alternatives.state(),
            "network": {**state["network"], **firm},
            "economics": {**state["economics"], "lead_years": self.lead_years.state()},
        }

    def restore(self, state: dict[str, Any]) -> None:
        """Show this form's part of a whole study's settings."""
        firm = state.get("network", {}).get("firm")
        self.is_firm.setChecked(firm is not None)
        self.firm.restore(firm or {})
        self.years.restore(state)
        self.lead_years.restore(state.get("economics", {}).get("lead_years", {}))
        self.alternatives.restore(state)
