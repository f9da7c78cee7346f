"""The map tool with which a planner points at one place."""

from __future__ import annotations

from qgis.core import QgsReferencedPointXY
from qgis.gui import QgsMapCanvas, QgsMapMouseEvent, QgsMapTool
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt, pyqtSignal


class PlaceTool(QgsMapTool):
    """A click emits `picked` with the place and its CRS. A right click ends the tool.

    `hovered` carries the place under the mouse.
    """

    picked = pyqtSignal(object)
    hovered = pyqtSignal(object)

    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__(canvas)
        self.setCursor(Qt.CursorShape.CrossCursor)
        self._previous: QgsMapTool | None = None

    def set_in_use(self, is_wanted: bool) -> None:
        """Take over the map's clicks, or hand them back to the tool that had them before."""
        canvas = self.canvas()
        if is_wanted and canvas.mapTool() is not self:
            self._previous = canvas.mapTool()
            canvas.setMapTool(self)
        elif not is_wanted and canvas.mapTool() is self:
            canvas.unsetMapTool(self)
            if self._previous is not None and not sip.isdeleted(self._previous):
                canvas.setMapTool(self._previous)

    def canvasReleaseEvent(self, event: QgsMapMouseEvent) -> None:
        if event.button() == Qt.MouseButton.RightButton:
            self.set_in_use(False)
        elif event.button() == Qt.MouseButton.LeftButton:
            self.picked.emit(self._place(event))

    def canvasMoveEvent(self, event: QgsMapMouseEvent) -> None:
        self.hovered.emit(self._place(event))

    def _place(self, event: QgsMapMouseEvent) -> QgsReferencedPointXY:
        return QgsReferencedPointXY(event.mapPoint(), self.canvas().mapSettings().destinationCrs())
