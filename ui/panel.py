"""The docked panel: its widgets, their wiring, and its life within a project."""

from __future__ import annotations

from typing import Any, Callable

from qgis.core import QgsApplication, QgsProject
from qgis.gui import QgisInterface, QgsDockWidget, QgsScrollArea
from qgis.PyQt.QtCore import QSize, Qt, QTimer
from qgis.PyQt.QtWidgets import QFrame, QHBoxLayout, QTabWidget, QToolButton, QWidget

from ..core.errors import NoFeasiblePlan, PlannerError
from ..i18n import tr
from . import commands
from .demand_counter import DemandCounter
from .form.settings_form import stack
from .form.study_form import StudyForm
from .maps.highlight import Highlight
from .messages import Messages
from .project_state import PanelState, read_state, write_state
from .result import Result
from .result_view import ResultView
from .runner import Runner

_RESULT_TAB = 1


class Panel(QgsDockWidget):
    def __init__(self, iface: QgisInterface) -> None:
        super().__init__(tr("Substation Planner"), iface.mainWindow())
        self.setObjectName("SubstationPlannerPanel")
        self.iface = iface
        self.result: Result | None = None
        self.messages = Messages(iface.messageBar())
        self.form, self.result_view, self.runner = StudyForm(), ResultView(), Runner(self.messages)
        self.highlight = Highlight(iface.mapCanvas())
        self.runner.refused.connect(self._show_culprits)
        self.sample_button = _tool_button("/mIconPolygonLayer.svg", tr("Try the sample town"))
        self.open_button = _tool_button("/mActionFileOpen.svg", tr("Open study"))
        self.save_button = _tool_button("/mActionFileSave.svg", tr("Save study"))
        self.tabs = QTabWidget()
        self._lay_out()
        self._connect_buttons()

        # Both wait for a pause, because layers arrive and settings change in bursts.
        self._surveyor = self._after_a_pause(self.form.survey_project)
        self._change_watch = self._after_a_pause(self._mark_project_changed)
        self._counter = DemandCounter(self.form)
        self.form.changed.connect(self._change_watch.start)
        project = QgsProject.instance()
        self._project_signals = (
            (project.cleared, self._follow_project),
            (project.readProject, self._follow_project),
            (project.writeProject, self._write_to_project),
            (project.layersAdded, self._layers_added),
        )
        for signal, slot in self._project_signals:
            signal.connect(slot)
        self._follow_project()

    def show_result(self, result: Result | None) -> None:
        self.result = result
        self.tabs.setTabEnabled(_RESULT_TAB, result is not None)
        if result:
            self.result_view.show_result(result)
            self.tabs.setCurrentIndex(_RESULT_TAB)

    def shut_down(self) -> None:
        """Let go of the project and of any work under way, as the plugin is unloaded."""
        if self._state() != self._stored:
            self._write_to_project()
        for signal, slot in self._project_signals:
            signal.disconnect(slot)
        self.runner.abandon()
        self.highlight.clear()
        self._counter.abandon()
        self._surveyor.stop()
        self._change_watch.stop()
        self.form.blockSignals(True)

    def _lay_out(self) -> None:
        self.tabs.addTab(_Scroller(self.form), tr("Study"))
        self.tabs.addTab(_Scroller(self.result_view), tr("Result"))
        tools = QHBoxLayout()
        tools.setSpacing(0)
        for button in (self.sample_button, self.open_button, self.save_button):
            tools.addWidget(button)
        tools.addStretch()
        self.setWidget(QWidget())
        stack(self.widget(), self.tabs, self.runner, margin=3).insertLayout(0, tools)

    def _connect_buttons(self) -> None:
        view = self.result_view
        one_at_a_time = {
            self.runner.plan_button: commands.plan,
            self.form.preview_button: commands.preview,
            self.sample_button: commands.try_sample,
            self.open_button: commands.open_study,
            self.save_button: commands.save_study_as,
        }
        any_time = {
            view.export_button: commands.export_map,
            view.layout_button: commands.edit_map,
            view.folder_button: commands.show_files,
        }
        for button, command in {**one_at_a_time, **any_time}.items():
            button.clicked.connect(lambda _=False, command=command: self._do(command))
        for button in one_at_a_time:
            self.runner.busy_changed.connect(button.setDisabled)
        view.substation_clicked.connect(lambda site: self._do(commands.show_substation, site))

    def _do(self, command: Callable[..., None], *arguments: Any) -> None:
        self.setFocus()  # which makes an editor commit what was typed into it
        self.highlight.clear()
        with self.runner.guarded():
            command(self, *arguments)

    def _show_culprits(self, error: PlannerError) -> None:
        if isinstance(error, NoFeasiblePlan):
            self.highlight.show(error.places, error.crs)

    def _after_a_pause(self, action: Callable[[], None]) -> QTimer:
        timer = QTimer(self)
        timer.setSingleShot(True)
        timer.setInterval(50)
        timer.timeout.connect(action)
        return timer

    def _state(self) -> PanelState:
        folder = self.result.folder if self.result else None
        return PanelState(self.form.state(), self.form.results_folder.filePath(), folder)

    def _follow_project(self, *_: object) -> None:
        self.runner.abandon()
        self.highlight.clear()
        self.show_result(None)
        with self.runner.guarded():
            state = read_state(QgsProject.instance())
            self.form.results_folder.setFilePath(state.results_folder)
            if warnings := self.form.restore(state.form):
                self.messages.warning("\n".join(warnings))
            if state.result and state.result.exists():
                self.show_result(Result.read(state.result))
        self.form.survey_project()
        self._stored = self._state()

    def _layers_added(self, *_: object) -> None:
        self._surveyor.start()

    def _write_to_project(self, *_: object) -> None:
        # An untouched panel writes nothing, and so spares a state that it could not read.
        project, state = QgsProject.instance(), self._state()
        if state != self._stored or state.result:
            write_state(state, project)
            self._stored = state

    def _mark_project_changed(self) -> None:
        if self._state() != self._stored:
            QgsProject.instance().setDirty(True)


class _Scroller(QgsScrollArea):
    def __init__(self, content: QWidget) -> None:
        super().__init__()
        self.setWidget(content)
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)

    def sizeHint(self) -> QSize:
        return QSize(58 * self.fontMetrics().averageCharWidth(), 300)


def _tool_button(icon: str, text: str) -> QToolButton:
    button = QToolButton()
    button.setIcon(QgsApplication.getThemeIcon(icon))
    button.setText(text)
    button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    button.setAutoRaise(True)
    return button
