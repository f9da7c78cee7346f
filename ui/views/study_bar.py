"""The buttons above the tabs, which open the sample town, and open or save a study.

A study is the settings of a run, and the sample town is a generated example.
"""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QHBoxLayout, QMenu, QToolButton, QWidget

from ...i18n import tr
from ..common.widgets import tool_button


class StudyBar(QWidget):
    """Holds the buttons only. `ui/panel/wiring.py` connects them to their commands."""

    def __init__(self) -> None:
        super().__init__()
        self.sample_button = tool_button("/mIconPolygonLayer.svg", tr("Try the sample town"))
        self.sample_button.setMenu(samples := QMenu(self))
        self.sample_button.setPopupMode(QToolButton.ToolButtonPopupMode.MenuButtonPopup)
        self.design_sample_action = samples.addAction(tr("Feeders designed from nothing"))
        self.map_sample_action = samples.addAction(tr("With streets, barriers and proposed sites"))
        self.siting_sample_action = samples.addAction(tr("Sites only, without designed feeders"))
        self.open_button = tool_button(
            "/mActionFileOpen.svg", tr("Open study"), tr("Open a study file.")
        )
        self.save_button = tool_button(
            "/mActionFileSave.svg", tr("Save"), tr("Save the study as a file.")
        )
        tools = QHBoxLayout(self)
        tools.setContentsMargins(0, 0, 0, 0)
        tools.setSpacing(0)
        for button in (self.sample_button, self.open_button, self.save_button):
            tools.addWidget(button)
        tools.addStretch()
