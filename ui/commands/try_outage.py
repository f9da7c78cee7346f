"""Lets a planner fail a line or a substation of the network that the What if tab shows."""

from __future__ import annotations

from typing import Callable

from qgis.core import QgsGeometry, QgsPointXY

from ...core.common.formatting import bare_id, whole_id
from ...core.common.progress import Monitor
from ...core.model.restoration import LINE_FAULT, SUBSTATION_OUTAGE, UNIT_OUTAGE
from ...core.workflow.edit_network import NetworkEditor
from ...core.workflow.try_outage import OutageTrials, TriedOutage
from ...i18n import tr
from ..common.task_queue import TaskQueue
from ..maps.highlight import Highlight
from ..maps.outage_layers import OutageLayers, OutageShapes
from ..maps.overlay import Overlay
from ..maps.trial_marks import TrialMarks
from .printing import export_outage
from .session import Session

# The lines at a substation are within easy reach too, so it takes only a part of the mouse's.
_SUBSTATION_REACH = 0.8


class TryOutage:
    """Works the view of an outage. `shown` is the one on the map, and `failed` what was clicked.

    `marks` are those of the network without an outage, and the mouse's.
    """

    def __init__(self, session: Session, queue: TaskQueue, marks: TrialMarks) -> None:
        self._session, self._queue, self._marks = session, queue, marks
        self._page = session.what_if_pages.lines
        self._view = view = self._page.outage
        canvas = session.iface.mapCanvas()
        self.overlay, self.ring = Overlay(canvas, view), Highlight(canvas)
        self._trials: OutageTrials | None = None
        self._network_text = ""
        self.failed: tuple[bool, str] | None = None  # whether it is a line, and its id
        self.shown: tuple[TriedOutage, OutageLayers] | None = None
        view.steps.row_chosen.connect(self._zoom_to_step)
        view.steps.cellClicked.connect(lambda row, _: self._zoom_to_step(row))  # to zoom back to it
        view.zoom_button.clicked.connect(self._zoom_to_outage)
        view.export_button.clicked.connect(lambda: queue.in_turn(self._export))

    def hide(self) -> None:
        """Take the outage off the map and the panel."""
        self.overlay.clear()
        self.ring.clear()
        self._view.show_outage(None)
        self.shown = None

    def forget(self) -> None:
        """Let go of the network, and of what has failed in it."""
        self.hide()
        self._trials = self.failed = None

    def point(self, editor: NetworkEditor, x: float, y: float, reach_m: float) -> str:
        """Mark what a click here would fail. Return a text that names it, if there is anything."""
        if site := editor.substation_at(x, y, _SUBSTATION_REACH * reach_m):
            self._marks.point_at([(site.x, site.y)], None)
            return tr("Click to fail this substation.")
        index = editor.live_line_at(x, y, reach_m)
        self._marks.point_at([], None if index is None else editor.lines[index])
        if index is None:
            return ""
        line = editor.now.sections[index]
        return tr("Click to fail line {id}.").format(id=bare_id(whole_id(line.replaces or line.id)))

    def pick(self, editor: NetworkEditor, x: float, y: float, reach_m: float) -> bool:
        """Choose what is at this place to fail, and tell whether there is anything."""
        if site := editor.substation_at(x, y, _SUBSTATION_REACH * reach_m):
            self.failed = False, site.id
        elif (index := editor.live_line_at(x, y, reach_m)) is not None:
            self.failed = True, editor.now.sections[index].id
        else:
            return False
        return True

    def start(self, editor: NetworkEditor, then: Callable[[], None]) -> bool:
        """Work out the chosen outage in the background, show it, and `then` go on.

        Return False, with nothing shown, if the editor's network has nothing that was chosen.
        """
        if self._trials is None or self._trials.trial is not editor.now:
            self._trials = OutageTrials(editor)
        trials, (is_line, failed) = self._trials, self.failed or (True, "")
        kind = UNIT_OUTAGE if self._view.unit_choice.isChecked() else SUBSTATION_OUTAGE
        kind = LINE_FAULT if is_line else kind
        if not (self.failed and trials.can_fail(kind, failed)):
            self.hide()
            return False
        self._network_text = _network_text(editor)

        def work(monitor: Monitor) -> tuple[TriedOutage, OutageShapes]:
            outage = trials.outage(kind, failed, monitor)
            return outage, OutageShapes.of(outage)

        def present(found: tuple[TriedOutage, OutageShapes]) -> None:
            if self._view.isVisible():
                self.shown = found[0], OutageLayers(*found)
                self._marks.clear()
                self.ring.clear()
                self.overlay.show(self.shown[1].at_scale)
                self._view.show_outage(found[0])
            then()

        self._queue.start(tr("Finding the switching"), work, present)
        return True

    def _zoom_to_step(self, row: int) -> None:
        if self.shown:
            outage, switch = self.shown[0], self.shown[0].switches[row]
            self.ring.zoom_to([QgsGeometry.fromPointXY(QgsPointXY(switch.x, switch.y))], outage.crs)

    def _zoom_to_outage(self) -> None:
        if self.shown:
            self.ring.zoom_to([QgsGeometry.fromRect(self.shown[1].extent)], self.shown[0].crs)
            self.ring.clear()

    def _export(self) -> None:
        if self.shown:
            export_outage(self._session, *self.shown, self._network_text)


def _network_text(editor: NetworkEditor) -> str:
    text = tr("This is today's network.") if editor.is_today else tr("This is the plan's network.")
    if editor.edits:
        text += " " + tr("Edits by hand: {count}.").format(count=len(editor.edits))
    return text
