"""Notice a click on a designed feeder, without a map tool that the planner must first choose."""

from __future__ import annotations

from qgis.core import QgsFeatureRequest, QgsGeometry, QgsRectangle, QgsVectorLayer
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import QEvent, QObject, QPoint, Qt, QTimer, pyqtSignal
from qgis.PyQt.QtWidgets import QApplication

_REACH_PIXELS = 7
_LOOKING_TOOLS = ("QgsMapToolPan", "QgsMapToolSelect", "QgsMapToolIdentify")


class MapClicks(QObject):
    """`clicked` carries the pixel of each left click with a tool that only looks at the map."""

    clicked = pyqtSignal(QPoint)

    def __init__(self, canvas: QgsMapCanvas, parent: QObject) -> None:
        super().__init__(parent)
        self._canvas = canvas
        self._pressed = QPoint()
        canvas.viewport().installEventFilter(self)

    def stop(self) -> None:
        """Watch the map no longer."""
        self._canvas.viewport().removeEventFilter(self)

    def eventFilter(self, _viewport: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.MouseButtonPress:
            self._pressed = event.pos()
        elif event.type() == QEvent.Type.MouseButtonRelease:
            tool, moved = self._canvas.mapTool(), (event.pos() - self._pressed).manhattanLength()
            if (
                event.button() == Qt.MouseButton.LeftButton
                and moved < QApplication.startDragDistance()
                and (tool is None or any(map(tool.inherits, _LOOKING_TOOLS)))
            ):
                self.clicked.emit(event.pos())
        return False


def hold_view(canvas: QgsMapCanvas) -> None:
    """Undo the move with which the pan tool is about to answer the present click."""
    centre = canvas.center()

    def move_back() -> None:
        if canvas.center() != centre:
            canvas.setCenter(centre)
            canvas.refresh()

    QTimer.singleShot(0, move_back)


def feeder_at(canvas: QgsMapCanvas, sections: QgsVectorLayer, pixel: QPoint) -> str | None:
    """Return the id of the feeder whose line is nearest to a pixel, or None if none is near."""
    settings = canvas.mapSettings()
    centre = settings.mapToPixel().toMapCoordinates(pixel)
    side = 2 * _REACH_PIXELS * settings.mapUnitsPerPixel()
    box = settings.mapToLayerCoordinates(
        sections, QgsRectangle.fromCenterAndSize(centre, side, side)
    )
    request = QgsFeatureRequest(box).setFlags(QgsFeatureRequest.Flag.ExactIntersect)
    place = QgsGeometry.fromPointXY(box.center())
    near = sorted(
        (x.geometry().distance(place), x["feeder"]) for x in sections.getFeatures(request)
    )
    return str(near[0][1]) if near else None
