"""Passing marks on the map: red rings around what a message blames, and feeders moved by hand."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import QgsCoordinateReferenceSystem, QgsGeometry, QgsPointXY
from qgis.gui import QgsMapCanvas, QgsRubberBand
from qgis.PyQt.QtGui import QColor

Place = tuple[float, float]


class Highlight:
    def __init__(self, canvas: QgsMapCanvas) -> None:
        self._canvas = canvas
        self.bands: list[QgsRubberBand] = []

    def show(
        self, places: Sequence[Place], crs: str, links: Sequence[Sequence[Place]] = ()
    ) -> None:
        """The view widens if some places lie outside it."""
        self.clear()
        if links:
            lines = [[QgsPointXY(*end) for end in link] for link in links]
            self._add(QgsGeometry.fromMultiPolylineXY(lines), crs, "#004488")
        if not places:
            return
        points = QgsGeometry.fromMultiPointXY([QgsPointXY(*place) for place in places])
        box, view = (
            self._add(points, crs, "#CC3311").asGeometry().boundingBox(),
            self._canvas.extent(),
        )
        if not view.contains(box):
            view.combineExtentWith(box)
            view.scale(1.2)
            self._canvas.setExtent(view)
            self._canvas.refresh()

    def clear(self) -> None:
        while self.bands:
            self._canvas.scene().removeItem(self.bands.pop())

    def _add(self, shape: QgsGeometry, crs: str, colour: str) -> QgsRubberBand:
        self.bands.append(band := QgsRubberBand(self._canvas, shape.type()))
        band.setIcon(QgsRubberBand.IconType.ICON_CIRCLE)
        band.setIconSize(22)
        band.setWidth(3)
        band.setStrokeColor(QColor(colour))
        band.setFillColor(QColor(204, 51, 17, 50))
        band.setToGeometry(shape, QgsCoordinateReferenceSystem(crs))
        return band
