"""Red rings on the map, around what a message blames."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import QgsCoordinateReferenceSystem, QgsGeometry, QgsPointXY, QgsWkbTypes
from qgis.gui import QgsMapCanvas, QgsRubberBand
from qgis.PyQt.QtGui import QColor


class Highlight:
    def __init__(self, canvas: QgsMapCanvas) -> None:
        self._canvas = canvas
        self.band: QgsRubberBand | None = None

    def show(self, places: Sequence[tuple[float, float]], crs: str) -> None:
        """Ring the places, and widen the view if some lie outside it."""
        self.clear()
        if not places:
            return
        self.band = band = QgsRubberBand(self._canvas, QgsWkbTypes.GeometryType.PointGeometry)
        band.setIcon(QgsRubberBand.IconType.ICON_CIRCLE)
        band.setIconSize(22)
        band.setWidth(3)
        band.setStrokeColor(QColor("#CC3311"))
        band.setFillColor(QColor(204, 51, 17, 50))
        points = QgsGeometry.fromMultiPointXY([QgsPointXY(*place) for place in places])
        band.setToGeometry(points, QgsCoordinateReferenceSystem(crs))
        box, view = band.asGeometry().boundingBox(), self._canvas.extent()
        if not view.contains(box):
            view.combineExtentWith(box)
            view.scale(1.2)
            self._canvas.setExtent(view)
            self._canvas.refresh()

    def clear(self) -> None:
        if self.band is not None:
            self._canvas.scene().removeItem(self.band)
        self.band = None
