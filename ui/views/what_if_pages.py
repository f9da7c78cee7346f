"""The two pages of the What if tab: one changes sites and pins, and the other the lines."""

from __future__ import annotations

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QWidget

from ...core.study.schema import Study
from ...i18n import tr
from ..common.widgets import choice, row, stack
from .network_edit_view import NetworkEditView
from .what_if_tab import WhatIfTab


class WhatIfPages(QWidget):
    """Shows one page at a time. The list `box` appears only for a run that has both.

    `turned` follows the planner's choice of a page, and `run_changed` each call of `offer`.
    """

    turned = pyqtSignal()
    run_changed = pyqtSignal()

    def __init__(self, sites: WhatIfTab) -> None:
        super().__init__()
        self.sites, self.lines = sites, NetworkEditView()
        self.box = choice(tr("What you want to change."))
        self.box.addItems([tr("Sites and pins"), tr("Switches and lines")])
        self._chooser = row(self.box, label=tr("Change"))
        self._chooser.layout().setContentsMargins(4, 4, 4, 0)
        stack(self, self._chooser, self.sites, self.lines)
        self.box.activated.connect(self._turn)
        self.offer(None, has_plan=False)

    @property
    def shows_sites(self) -> bool:
        """Whether the page of sites and pins is the chosen one."""
        return bool(self.box.currentIndex() == 0)

    def offer(self, study: Study | None, has_plan: bool) -> bool:
        """Offer the pages that suit a run of this study, and tell whether there is any."""
        has_lines = bool(study and study.lines)
        self._chooser.setVisible(has_plan and bool(study and study.feeder_design))
        self.box.setCurrentIndex(int(has_lines))
        self._show_page()
        self.run_changed.emit()
        return has_plan or has_lines

    def turn_to_lines(self) -> None:
        """Choose the page of switches and lines."""
        self.box.setCurrentIndex(1)
        self._turn()

    def _turn(self) -> None:
        self._show_page()
        self.turned.emit()

    def _show_page(self) -> None:
        hidden, shown = (self.lines, self.sites) if self.shows_sites else (self.sites, self.lines)
        hidden.hide()
        shown.show()
