"""Lets a planner switch and draw lines on the shown run's network, or on today's."""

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
from ..common.task import Task
from ..maps.kept_loads import place_in
from ..maps.place_tool import PlaceTool
from ..maps.trial_marks import TrialMarks
from ..views.trial_texts import pointer_text
from .session import Session

_REACH_PIXELS = 10


class EditNetwork(QObject):
    """Works the page of switches and lines. While that is in sight, the map shows its network.

    The run's layers are read once, in the background. The edits last until another run is shown.
    """

    def __init__(self, session: Session) -> None:
        view = session.what_if_pages.lines
        super().__init__(view)
        self._session, self._view, self._canvas = session, view, session.iface.mapCanvas()
        self._task: Task | None = None
        self._editors: dict[bool, NetworkEditor] = {}  # by whether the network is today's
        self._start_node: int | None = None  # of the line that is being drawn
        self.tool, self.marks = PlaceTool(self._canvas), TrialMarks(self._canvas)
        # A new run changes the tab and the page at once.
        self._show_timer = QTimer(self)
        self._show_timer.setSingleShot(True)
        self._show_timer.timeout.connect(self._guarded(self._come_into_sight))
        view.shown_changed.connect(self._follow_sight)
        session.what_if_pages.run_changed.connect(self._forget)
        self.tool.picked.connect(partial(self._at_place, self._click))
        self.tool.hovered.connect(partial(self._at_place, self._point))
        self.tool.deactivated.connect(self._show_no_tool)
        for button in (view.switch_button, view.draw_button):
            button.clicked.connect(partial(self._use_tool, button))
        for box in (view.networks, view.years, view.colourings):
            box.activated.connect(self._guarded(self._show))
        view.undo_button.clicked.connect(self._guarded(partial(self._edit, NetworkEditor.undo)))
        view.reset_button.clicked.connect(self._guarded(partial(self._edit, NetworkEditor.reset)))
        view.save_button.clicked.connect(self._guarded(self._save))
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

    def _forget(self) -> None:
        if self._task is not None:
            self._task.abandon()
        self._task, self._editors = None, {}
        self._follow_sight(self._view.isVisible())

    def _follow_sight(self, is_in_sight: bool) -> None:
        self.tool.set_in_use(False)
        self.marks.clear()
        if is_in_sight:
            self._show_timer.start()

    def _come_into_sight(self) -> None:
        if not self._view.isVisible() or self._task is not None:
            return
        if self._editors:
            self._show()
            self._use_tool(self._view.switch_button, True)
            return
        study, result = self._session.run.study, self._session.result
        self._view.offer(study, has_plan=result is not None)
        if flow := self._session.flow:
            self._view.years.setCurrentIndex(flow.flow.year)
        self._view.show_status(tr("Reading the layers…"))

        def succeeded(editors: dict[bool, NetworkEditor]) -> None:
            self._task, self._editors = None, editors
            self._show_timer.start()

        def failed(error: BaseException) -> None:
            self._task = None
            self._view.show_status(str(error) if isinstance(error, PlannerError) else "")
            if not isinstance(error, PlannerError):
                self._session.messages.fault(error)

        work = partial(editors_of, study, result.plan if result else None)
        self._task = Task(tr("Reading the layers"), work, succeeded, failed, quiet=True).start()

    def _show(self) -> None:
        if not self._editors:
            return
        view, editor, self._start_node = self._view, self.editor, None
        if editor.year != view.years.currentIndex():
            editor.show_year(view.years.currentIndex())
        view.show_trial(editor, self.marks.show(editor, view.colourings.currentData()))
        self._show_hint()

    def _use_tool(self, button: QPushButton, is_wanted: bool) -> None:
        self.tool.set_in_use(is_wanted)
        self._show_no_tool()
        self._view.show_tool(button if is_wanted else None)
        self._show_hint()

    def _show_no_tool(self) -> None:
        self._start_node = None
        self.marks.point_at([], None)
        self._view.show_tool(None)
        self._show_hint()

    def _show_hint(self) -> None:
        text = tr("Choose a tool above.")
        if self._view.switch_button.isChecked():
            text = tr("Click a switch or a line on the map.")
        elif self._start_node is not None:
            text = tr("Click the node where the line ends.")
        elif self._view.draw_button.isChecked():
            text = tr("Click the node where the line starts.")
        self._view.hint.setText(text)

    def _at_place(
        self, action: Callable[[float, float, float], None], place: QgsReferencedPointXY
    ) -> None:
        """Call `action` with the x and y of a place of the map, and the mouse's reach in metres."""
        with self._session.run_bar.guarded():
            step = _REACH_PIXELS * self._canvas.mapUnitsPerPixel()
            beside = QgsReferencedPointXY(QgsPointXY(place.x() + step, place.y()), place.crs())
            crs = QgsCoordinateReferenceSystem(self.editor.crs)
            try:
                point, other = place_in(place, crs), place_in(beside, crs)
            except InputError as error:
                self._view.hint.setText(str(error))
            else:
                action(point.x(), point.y(), point.distance(other))

    def _point(self, x: float, y: float, reach_m: float) -> None:
        """Show what a click here would be about."""
        editor = self.editor
        self._show_hint()
        if self._view.draw_button.isChecked():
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

    def _click(self, x: float, y: float, reach_m: float) -> None:
        editor, view, start = self.editor, self._view, self._start_node
        if not view.draw_button.isChecked():
            if (index := editor.section_at(x, y, reach_m)) is None:
                view.hint.setText(tr("No switch or line is there. Click nearer to one."))
            else:
                editor.switch(index)
                self._show()
        elif (node := editor.node_at(x, y, reach_m)) is None:
            view.hint.setText(tr("No node is there. Click an end of a line, or a substation."))
        elif start is None or start == node:  # A second click on the start lets go of it.
            self._start_node = node if start is None else None
            self._point(x, y, reach_m)
        else:
            editor.draw(start, node, view.conductors.currentData())
            self._show()

    def _edit(self, change: Callable[[NetworkEditor], None]) -> None:
        change(self.editor)
        self._show()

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

    def _guarded(self, action: Callable[[], None]) -> Callable[..., None]:
        """Return a slot that calls `action`, and shows any error as a message."""

        def slot(*_: object) -> None:
            with self._session.run_bar.guarded():
                action()

        return slot
