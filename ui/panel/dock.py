"""The plugin's docked panel, which builds the widgets and keeps their state in the project."""

from __future__ import annotations

from typing import Any, Callable

from qgis.core import QgsProject
from qgis.gui import QgisInterface, QgsDockWidget, QgsScrollArea
from qgis.PyQt.QtCore import QPoint
from qgis.PyQt.QtWidgets import QFrame, QTabWidget, QWidget

from ...core.common.errors import NoFeasiblePlan, PlannerError
from ...i18n import tr
from ..commands.connect_load import ConnectLoad
from ..commands.edit_network import EditNetwork
from ..commands.feeders import show_clicked_feeder
from ..commands.session import WHAT_IF_TAB, Session
from ..common.messages import Messages
from ..common.widgets import debounce_timer, stack
from ..form.study_form import StudyForm
from ..maps.candidate_tool import CandidateTool
from ..maps.feeder_clicks import MapClicks
from ..maps.highlight import Highlight
from ..maps.result_folder import read_run
from ..views.result_tab import ResultTab
from ..views.run_bar import RunBar
from ..views.study_bar import StudyBar
from ..views.what_if_pages import WhatIfPages
from ..views.what_if_tab import WhatIfTab
from .counters import counters_of
from .project_state import PanelState, read_state, write_state
from .table_drawer import TableDrawer
from .wiring import connect_commands

_DEBOUNCE_MS = 50


class Panel(QgsDockWidget):
    """The dock with the Study, Result and What if tabs. It follows the open QGIS project."""

    def __init__(self, iface: QgisInterface) -> None:
        super().__init__(tr("Substation Planner"), iface.mainWindow())
        self.setObjectName("SubstationPlannerPanel")
        self.iface = iface
        self.messages = Messages(iface.messageBar())
        self.form = StudyForm()
        self.result_tab = ResultTab()
        self.run_bar = RunBar(self.messages)
        self.what_if = WhatIfTab(self.form.overrides, self.run_bar.guarded)
        self.what_if_pages = WhatIfPages(self.what_if)
        self.candidate_tool = CandidateTool(iface.mapCanvas(), self.run_bar.guarded)
        self.highlight = Highlight(iface.mapCanvas())
        self.run_bar.planner_error_raised.connect(self._highlight_infeasibility)
        self.study_bar = StudyBar()
        self.tabs = QTabWidget()
        self._lay_out()
        self.session = Session(
            iface,
            self.messages,
            self.tabs,
            self.form,
            self.result_tab,
            self.what_if_pages,
            self.run_bar,
            self.candidate_tool,
            self.highlight,
        )
        connect_commands(self.session, self.study_bar, self.run_command)
        self.connect_load = ConnectLoad(self.session, self.result_tab.connect_load)
        self.connect_today = ConnectLoad(self.session, self.result_tab.connect_today)
        self.edit_network = EditNetwork(self.session)
        self._map_clicks = MapClicks(iface.mapCanvas(), self)
        self._map_clicks.clicked.connect(self._on_map_clicked)

        # Both wait for a pause, because layers arrive and settings change in bursts.
        self._survey_timer = debounce_timer(self, self.form.refresh_layers, _DEBOUNCE_MS)
        self._change_timer = debounce_timer(self, self._mark_project_changed, _DEBOUNCE_MS)
        self._counters = counters_of(self.form)
        self.table_drawer = TableDrawer(self.session)
        self._saved_state = PanelState()
        self.form.changed.connect(self._change_timer.start)
        project = QgsProject.instance()
        self._project_signals = (
            (project.cleared, self._read_from_project),
            (project.readProject, self._read_from_project),
            (project.writeProject, self._write_to_project),
            (project.layersAdded, self._layers_added),
        )
        for signal, slot in self._project_signals:
            signal.connect(slot)
        self._read_from_project()

    def shut_down(self) -> None:
        """Let go of the project and of any work under way, as the plugin is unloaded."""
        if self._state() != self._saved_state:
            self._write_to_project()
        for signal, slot in self._project_signals:
            signal.disconnect(slot)
        self.run_bar.abandon()
        self.highlight.clear()
        self.highlight.mark_site(None)
        self.iface.mapCanvas().unsetMapTool(self.candidate_tool)
        self._map_clicks.stop()
        self.connect_load.shut_down()
        self.connect_today.shut_down()
        self.edit_network.shut_down()
        for counter in self._counters:
            counter.abandon()
        self.table_drawer.abandon()
        self._survey_timer.stop()
        self._change_timer.stop()
        self.form.blockSignals(True)

    def _lay_out(self) -> None:
        self.tabs.addTab(_ScrollArea(self.form), tr("Study"))
        self.tabs.addTab(_ScrollArea(self.result_tab), tr("Result"))
        self.tabs.addTab(_ScrollArea(self.what_if_pages), tr("What if"))
        self.tabs.setMinimumWidth(self.fontMetrics().horizontalAdvance("0" * 50))
        self.setWidget(QWidget())
        stack(self.widget(), self.study_bar, self.tabs, self.run_bar, margin=3)

    def run_command(self, command: Callable[..., None], *arguments: Any) -> None:
        """Call a command with the session and `arguments`, and show any error as a message."""
        self.setFocus()  # which makes an editor commit what was typed into it
        shows_feeder = any(page.profile.isVisible() for page in self.result_tab.feeder_pages)
        if self.tabs.currentIndex() != WHAT_IF_TAB and not shows_feeder:
            self.highlight.clear()
        with self.run_bar.guarded():
            command(self.session, *arguments)

    def _on_map_clicked(self, pixel: QPoint) -> None:
        with self.run_bar.guarded():
            if not self.isHidden():
                show_clicked_feeder(self.session, pixel)

    def _highlight_infeasibility(self, error: PlannerError) -> None:
        """If no plan meets the limits, ring the places on the map that the error blames."""
        if isinstance(error, NoFeasiblePlan):
            self.highlight.show(error.places, error.crs)

    def _state(self) -> PanelState:
        run = self.session.result or self.session.needs or self.session.flow
        return PanelState(
            self.form.state(),
            self.form.results_folder.filePath(),
            run.folder if run else None,
            tuple(self.result_tab.folders),
            tuple(map(self.result_tab.name_of, self.result_tab.folders)),
        )

    def _read_from_project(self, *_: object) -> None:
        """Drop any work under way, and show the state that the open project has stored."""
        self.run_bar.abandon()
        self.table_drawer.abandon()
        self.result_tab.folders = []
        self.session.overruled_doubts.clear()
        self.session.comparison_folder = None
        self.form.scenarios.report_button.setEnabled(False)
        self.session.show_result(None)
        with self.run_bar.guarded():
            state = read_state(QgsProject.instance())
            self.form.results_folder.setFilePath(state.results_folder)
            if warnings := self.form.restore(state.form):
                self.messages.warning("\n".join(warnings))
            self.result_tab.folders = list(state.runs)
            self.result_tab.names = dict(zip(state.runs, state.run_names))
            if state.result and state.result.exists():
                self.session.show_run(read_run(state.result))
            else:
                self.session.show_result(None)
        self.form.refresh_layers()
        self._saved_state = self._state()

    def _layers_added(self, *_: object) -> None:
        self._survey_timer.start()

    def _write_to_project(self, *_: object) -> None:
        # An untouched panel writes nothing, and so does not overwrite a state it could not read.
        project = QgsProject.instance()
        state = self._state()
        if state != self._saved_state or state.runs:
            write_state(state, project)
            self._saved_state = state

    def _mark_project_changed(self) -> None:
        if self._state() != self._saved_state:
            QgsProject.instance().setDirty(True)


class _ScrollArea(QgsScrollArea):
    def __init__(self, content: QWidget) -> None:
        super().__init__()
        self.setWidget(content)
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
