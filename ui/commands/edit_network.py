"""Lets a planner switch lines, draw them and try outages, on a run's network or on today's."""

from __future__ import annotations

from functools import partial
from typing import Callable

import shapely
from qgis.core import QgsCoordinateReferenceSystem, QgsPointXY, QgsReferencedPointXY
from qgis.PyQt.QtCore import QObject, QTimer
from qgis.PyQt.QtWidgets import QPushButton

from ...core.common.atomic_files import new_folder
from ...core.common.errors import InputError, PlannerError
from ...core.common.progress import Monitor
from ...core.model.network_evaluation import NetworkEvaluation
from ...core.outputs.formats.network_json import NETWORK_FILE
from ...core.workflow.edit_network import NetworkEditor, editors_of
from ...i18n import tr
from ..common.folders import unused_folder_path
from ..common.task_queue import TaskQueue
from ..maps.kept_loads import place_in
from ..maps.place_tool import PlaceTool
from ..maps.trial_marks import TrialMarks
from ..views.trial_texts import pointer_text
from .session import WHAT_IF_TAB, Session
from .try_outage import TryOutage

_REACH_PIXELS = 10


class EditNetwork(QObject):
    """Works the page of switches and lines. While that is in sight, the map shows its network.

    The run's layers are read once. That, each edit and each outage are worked out in the background
    by the `queue`. The edits last until another run is shown.
    """

    def __init__(self, session: Session) -> None:
        view = session.what_if_pages.lines
        super().__init__(view)
        self._session, self._view, self._canvas = session, view, session.iface.mapCanvas()
        self.queue = TaskQueue(self._show_error)
        self._editors: dict[bool, NetworkEditor] = {}  # by whether the network is today's
        self._start_node: int | None = None  # of the line that is being drawn
        self._tries_outages = False  # It stays so while another of QGIS's tools has the map.
        self.tool, self.marks = PlaceTool(self._canvas), TrialMarks(self._canvas)
        self.outages = TryOutage(session, self.queue, self.marks)
        # A new run changes the tab and the page at once.
        self._show_timer = QTimer(self)
        self._show_timer.setSingleShot(True)
        self._show_timer.timeout.connect(self._in_turn(self._come_into_sight))
        view.shown_changed.connect(self._follow_sight)
        session.what_if_pages.run_changed.connect(self._forget)
        session.result_tab.outage_button.clicked.connect(self._open_outages)
        self.tool.picked.connect(self._on_click)
        self.tool.hovered.connect(self._on_move)
        self.tool.deactivated.connect(self._show_no_tool)
        for button in view.tool_buttons:
            button.clicked.connect(partial(self._use_tool, button))
        for box in (view.networks, view.years, view.colourings):
            box.activated.connect(self._in_turn(self._show))
        view.outage.unit_choice.toggled.connect(self._in_turn(self._show))
        for button, change in (
            (view.undo_button, NetworkEditor.undo),
            (view.reset_button, NetworkEditor.reset),
            (view.tie_button, NetworkEditor.keep_as_tie),
        ):
            button.clicked.connect(self._in_turn(partial(self._edit, change)))
        view.save_button.clicked.connect(self._in_turn(self._save))
        session.run_bar.busy_changed.connect(view.setDisabled)
        self._canvas.destinationCrsChanged.connect(self._show_timer.start)

    @property
    def editor(self) -> NetworkEditor:
        """The editor of the network that is chosen."""
        return self._editors[self._view.networks.currentData()]

    def shut_down(self) -> None:
        """Let go of the map and of any work under way, as the plugin is unloaded."""
        self._view.blockSignals(True)
        self._canvas.destinationCrsChanged.disconnect(self._show_timer.start)
        self._forget()
        self._show_timer.stop()

    def _open_outages(self) -> None:
        self._tries_outages = True
        self._session.what_if_pages.turn_to_lines()
        self._session.tabs.setCurrentIndex(WHAT_IF_TAB)

    def _forget(self) -> None:
        self.queue.abandon()
        self.outages.forget()
        self._editors, self._tries_outages = {}, False
        self._follow_sight(self._view.isVisible())

    def _follow_sight(self, is_in_sight: bool) -> None:
        self.tool.set_in_use(False)
        self.marks.clear()
        self.outages.hide()
        if is_in_sight:
            self._show_timer.start()

    def _come_into_sight(self) -> None:
        view = self._view
        if not view.isVisible():
            return
        if self._editors:
            self._use_tool(view.outage_button if self._tries_outages else view.switch_button, True)
            self._show()
            return
        study, result = self._session.run.study, self._session.result
        view.offer(study, has_plan=result is not None)
        if flow := self._session.flow:
            view.years.setCurrentIndex(flow.flow.year)
        view.show_status(tr("Reading the layers…"))

        def present(editors: dict[bool, NetworkEditor]) -> None:
            self._editors = editors
            self.marks.use_crs(self.editor.crs)
            self._come_into_sight()

        work = partial(editors_of, study, result.plan if result else None)
        self.queue.start(tr("Reading the layers"), work, present)

    def _show_error(self, error: BaseException) -> None:
        if self._editors:
            self._show_hint()
        else:
            self._view.show_status(str(error) if isinstance(error, PlannerError) else "")
        if self._editors or not isinstance(error, PlannerError):
            self._session.run_bar.show_error(error)

    def _show(self) -> None:
        if not (self._editors and self._view.isVisible()):
            return
        view, editor, self._start_node = self._view, self.editor, None
        if editor.year != (year := view.years.currentIndex()):
            self._edit(lambda one: one.show_year(year))
            return
        view.show_part(self._tries_outages)
        if not (self._tries_outages and self.outages.start(editor, self._show_hint)):
            self.outages.hide()
            view.show_trial(editor, self.marks.show(editor, view.colourings.currentData()))
        self._show_hint()

    def _use_tool(self, button: QPushButton, is_wanted: bool) -> None:
        self.tool.set_in_use(is_wanted)
        self._show_no_tool()
        self._view.show_tool(button if is_wanted else None)
        self._show_hint()
        if self._tries_outages != (button is self._view.outage_button):
            self._tries_outages = not self._tries_outages
            self.queue.in_turn(self._show)

    def _show_no_tool(self) -> None:
        self._start_node = None
        self.marks.point_at([], None)
        self._view.show_tool(None)
        self._show_hint()

    def _show_hint(self) -> None:
        text = tr("Choose a tool above.")
        if self.queue.busy:
            text = tr("Working it out…")
        elif self._view.switch_button.isChecked():
            text = tr("Click a switch or a line on the map.")
        elif self._view.outage_button.isChecked():
            text = tr("Click the line or the substation that fails.")
        elif self._start_node is not None:
            text = tr("Click the node where the line ends.")
        elif self._view.draw_button.isChecked():
            text = tr("Click the node where the line starts.")
        self._view.hint.setText(text)

    def _on_click(self, place: QgsReferencedPointXY) -> None:
        tool = next((x for x in self._view.tool_buttons if x.isChecked()), None)
        self.queue.in_turn(self._at_place(partial(self._click, tool), place))

    def _on_move(self, place: QgsReferencedPointXY) -> None:
        if not self.queue.busy:
            self.queue.in_turn(self._at_place(self._point, place))

    def _at_place(
        self, action: Callable[[float, float, float], None], place: QgsReferencedPointXY
    ) -> Callable[[], None]:
        """Return a call of `action` with a place's x and y, and the mouse's reach in metres."""
        step = _REACH_PIXELS * self._canvas.mapUnitsPerPixel()
        beside = QgsReferencedPointXY(QgsPointXY(place.x() + step, place.y()), place.crs())

        def act() -> None:
            crs = QgsCoordinateReferenceSystem(self.editor.crs)
            try:
                point, other = place_in(place, crs), place_in(beside, crs)
            except InputError as error:
                self._view.hint.setText(str(error))
            else:
                action(point.x(), point.y(), point.distance(other))

        return act

    def _point(self, x: float, y: float, reach_m: float) -> None:
        """Show what a click here would be about."""
        editor = self.editor
        self._show_hint()
        if self._tries_outages:
            if text := self.outages.point(editor, x, y, reach_m):
                self._view.hint.setText(text)
        elif self._view.draw_button.isChecked():
            nodes = (self._start_node, editor.node_at(x, y, reach_m))
            places = [(n.x, n.y) for n in (editor.network.nodes[i] for i in nodes if i is not None)]
            course = [] if self._start_node is None else [*places, (x, y)][:2]
            self.marks.point_at(places, shapely.LineString(course) if course else None)
        elif (index := editor.section_at(x, y, reach_m)) is None:
            self.marks.point_at([], None)
        else:
            middle = editor.lines[index].interpolate(0.5, normalized=True)
            self.marks.point_at([(middle.x, middle.y)], editor.lines[index])
            self._view.hint.setText(pointer_text(editor.now.sections[index]))

    def _click(self, tool: QPushButton | None, x: float, y: float, reach_m: float) -> None:
        editor, view, start = self.editor, self._view, self._start_node
        if tool is view.outage_button:
            if self.outages.pick(editor, x, y, reach_m):
                self._show()
            else:
                view.hint.setText(tr("No line with supply is there, and no substation."))
        elif tool is not view.draw_button:
            if (index := editor.section_at(x, y, reach_m)) is None:
                view.hint.setText(tr("No switch or line is there. Click nearer to one."))
            else:
                self._edit(lambda one: one.switch(index))
        elif (node := editor.node_at(x, y, reach_m)) is None:
            view.hint.setText(tr("No node is there. Click an end of a line, or a substation."))
        elif start is None or start == node:  # A second click on the start lets go of it.
            self._start_node = node if start is None else None
            self._point(x, y, reach_m)
        else:
            conductor = view.conductors.currentData()
            self._edit(lambda one: one.draw(start, node, conductor))

    def _edit(self, change: Callable[[NetworkEditor], None]) -> None:
        editor = self.editor
        self.queue.start(
            tr("Checking the network"), lambda _: change(editor), lambda _: self._show()
        )
        self._show_hint()

    def _save(self) -> None:
        session, editor = self._session, self.editor
        network = editor.now.edited.network
        folder = unused_folder_path(
            session.home, tr("{title} edited").format(title=editor.study.title)
        )

        def work(_monitor: Monitor) -> NetworkEvaluation:
            with new_folder(folder) as draft:
                return editor.save(network, draft)

        def present(checked: NetworkEvaluation) -> None:
            text = tr("The edited network is saved as {file}").format(file=folder / NETWORK_FILE)
            if not checked.violations:
                session.messages.success(text)
                return
            caveat = tr("As a plan for {year}, it breaks these limits or rules:")
            year = editor.study.economics.calendar_year(editor.study.economics.years)
            lines = [text, caveat.format(year=year), *(x.text for x in checked.violations)]
            session.messages.warning("\n".join(lines))

        session.run_bar.run(tr("Saving the network"), work, present)

    def _in_turn(self, action: Callable[[], None]) -> Callable[..., None]:
        """Return a slot that calls `action` once no work is under way."""
        return lambda *_: self.queue.in_turn(action)
