"""The session gives each command the panel's widgets and the result that is shown."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from qgis.core import QgsVectorLayer
from qgis.gui import QgisInterface
from qgis.PyQt.QtWidgets import QTabWidget

from ...core.common.errors import InputError
from ...i18n import tr
from ..common.folders import results_root
from ..common.messages import Messages
from ..form.study_form import StudyForm
from ..maps.candidate_tool import CandidateTool
from ..maps.highlight import Highlight
from ..maps.result_folder import FlowFolder, NeedsFolder, ResultFolder, Run
from ..maps.result_layers import layers_of
from ..maps.years import show_years
from ..views.result_tab import ResultTab
from ..views.run_bar import RunBar
from ..views.what_if_pages import WhatIfPages
from ..views.what_if_tab import WhatIfTab

STUDY_TAB, RESULT_TAB, WHAT_IF_TAB = range(3)


@dataclass
class Session:
    """The parts of the panel that commands work with.

    The dock makes one session and hands it to every command, so no command imports the dock.
    `result` is the run that is shown, and `comparison_folder` holds the latest comparison of
    scenarios. `overruled_doubts` are those about the figures that the planner has answered.
    """

    iface: QgisInterface
    messages: Messages
    tabs: QTabWidget
    form: StudyForm
    result_tab: ResultTab
    what_if_pages: WhatIfPages
    run_bar: RunBar
    candidate_tool: CandidateTool
    highlight: Highlight
    result: ResultFolder | None = None
    needs: NeedsFolder | None = None  # a run without a plan, shown in place of `result`
    flow: FlowFolder | None = None  # and so is a power flow of the existing lines
    comparison_folder: Path | None = None
    data_folder: Path | None = None  # where the planner has last chosen a layer's file
    overruled_doubts: set[str] = field(default_factory=set)

    @property
    def what_if(self) -> WhatIfTab:
        """The page of the What if tab that changes sites and pins."""
        return self.what_if_pages.sites

    @property
    def home(self) -> Path:
        """The folder in which the panel makes a new folder for each run."""
        return results_root(self.form.results_folder.filePath())

    @property
    def shown(self) -> ResultFolder:
        """The result that is shown. Raises InputError if there is none."""
        if self.result is None:
            raise InputError(tr("Plan first, or open a result."))
        return self.result

    @property
    def run(self) -> Run:
        """The run that is shown, with or without a plan. Raises InputError if there is none."""
        return self.needs or self.flow or self.shown

    def name_run(self, folder: Path, name: str) -> str:
        """Give a new run its name, and return that after the number that the run will have."""
        self.result_tab.names[folder] = name
        return f"{len(self.result_tab.folders) + 1}. {name}"

    @property
    def awaits_what_if(self) -> bool:
        """Whether the What if tab is open and should now read the shown run's input layers."""
        is_open = self.tabs.currentIndex() == WHAT_IF_TAB and self.result is not None
        is_wanted = is_open and self.what_if_pages.shows_sites
        return is_wanted and not self.what_if.is_loaded and not self.run_bar.busy

    def show_years(self, result: ResultFolder, layers: Mapping[str, QgsVectorLayer]) -> None:
        """Turn the animation of a result's `layers` on or off, as the Play button now stands."""
        first_year, count = result.study.economics.calendar_year(1), len(result.plan.stages)
        show_years(self.iface, layers, first_year, count, self.result_tab.play_button.isChecked())

    def show_run(self, run: Run) -> None:
        """Show a run of any kind on the Result tab."""
        if isinstance(run, ResultFolder):
            self.show_result(run)
            return
        self.show_result(None)
        if isinstance(run, FlowFolder):
            self.flow = run
            self.result_tab.show_flow(run)
        else:
            self.needs = run
            self.result_tab.show_needs(run)
        self._offer_what_if(run)
        self.tabs.setCurrentIndex(RESULT_TAB)

    def show_result(self, result: ResultFolder | None) -> None:
        """Show a result on the Result tab. With None, go back to the Study tab."""
        if self.result and self.result_tab.play_button.isChecked():
            self.result_tab.play_button.setChecked(False)
            self.show_years(self.result, layers_of(self.result.geopackage))
        self.result, self.needs, self.flow = result, None, None
        self.tabs.setCurrentIndex(RESULT_TAB if result else STUDY_TAB)
        self._offer_what_if(result)
        self.result_tab.show_result(result)
        self.what_if.forget()
        self.highlight.clear()

    def _offer_what_if(self, run: Run | None) -> None:
        has_page = self.what_if_pages.offer(run.study if run else None, self.result is not None)
        self.tabs.setTabEnabled(WHAT_IF_TAB, has_page)
