"""Draw temporary marks on the map: red rings at places in error, and feeders moved by hand."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import QgsCoordinateReferenceSystem, QgsGeometry, QgsPointXY
from qgis.gui import QgsMapCanvas, QgsRubberBand
from qgis.PyQt.QtGui import QColor

Place = tuple[float, float]  # x and y


class Highlight:
    """The marks now on the canvas. They are QGIS rubber bands, and belong to no layer."""

    def __init__(self, canvas: QgsMapCanvas) -> None:
        self._canvas = canvas
        self.bands: list[QgsRubberBand] = []

    def show(
        self, places: Sequence[Place], crs: str, feeders: Sequence[Sequence[Place]] = ()
    ) -> None:
        """Replace the marks with a ring at each place, and a line between each feeder's ends.

        Coordinates are in `crs`. The view widens if some places lie outside it.
        """
        self.clear()
        if feeders:
            lines = [[QgsPointXY(*end) for end in feeder] for feeder in feeders]
            self._add(QgsGeometry.fromMultiPolylineXY(lines), crs, "#004488")
        if not places:
            return
        points = QgsGeometry.fromMultiPointXY([QgsPointXY(*place) for place in places])
        rings = self._add(points, crs, "#CC3311")
        box = rings.asGeometry().boundingBox()
        view = self._canvas.extent()
        if not view.contains(box):
            view.combineExtentWith(box)
            view.scale(1.2)
            self._canvas.setExtent(view)
            self._canvas.refresh()

    def clear(self) -> None:
        """Remove every mark from the canvas."""
        while self.bands:
            self._canvas.scene().removeItem(self.bands.pop())

    def _add(self, shape: QgsGeometry, crs: str, colour: str) -> QgsRubberBand:
        band = QgsRubberBand(self._canvas, shape.type())
        self.bands.append(band)
        band.setIcon(QgsRubberBand.IconType.ICON_CIRCLE)
        band.setIconSize(22)
        band.setWidth(3)
        band.setStrokeColor(QColor(colour))
        band.setFillColor(QColor(204, 51, 17, 50))
        band.setToGeometry(shape, QgsCoordinateReferenceSystem(crs))
        return band
