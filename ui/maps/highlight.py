"""Draw temporary marks on the map: places in error, single feeders, and the chosen site."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsGeometry,
    QgsPointXY,
    QgsRectangle,
    QgsReferencedRectangle,
    QgsWkbTypes,
)
from qgis.gui import QgsMapCanvas, QgsRubberBand
from qgis.PyQt.QtGui import QColor

Place = tuple[float, float]  # x and y
CHOSEN_COLOUR = "#FFC400"
_LEAST_VIEW_M = 400
# A feeder with more is outlined as a whole, as following each branch would stall the window.
_MOST_OUTLINED_VERTICES = 2000
_MARGIN_M = 0.0016  # on the screen, between a feeder and its outline


class ChosenSite(NamedTuple):
    """The site that is chosen on the What if tab. It `is_picked` if the planner chose it there."""

    id: str
    name: str
    place: Place
    is_picked: bool = True


class Highlight:
    """The marks now on the canvas. They are QGIS rubber bands, and belong to no layer."""

    def __init__(self, canvas: QgsMapCanvas) -> None:
        self._canvas = canvas
        self.bands: list[QgsRubberBand] = []
        self.site: ChosenSite | None = None
        self._site_ring: QgsRubberBand | None = None

    def mark_site(self, site: ChosenSite | None, crs: str = "") -> None:
        """Ring one site in yellow, or none. `clear` leaves this ring alone."""
        if self._site_ring is not None:
            self._canvas.scene().removeItem(self._site_ring)
        self.site, self._site_ring = site, None
        if site:
            self._add(QgsGeometry.fromPointXY(QgsPointXY(*site.place)), crs, CHOSEN_COLOUR)
            self._site_ring = self.bands.pop()
            self._site_ring.setIconSize(32)
            self._site_ring.setFillColor(QColor(0, 0, 0, 0))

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

    def show_feeder(
        self, routes: QgsGeometry, place: QgsGeometry | None, crs: str, keeps_view: bool
    ) -> None:
        """Replace the marks with an outline around a feeder's routes, and a ring at one `place`.

        The view moves to a feeder that is not wholly in it, unless it `keeps_view`.
        """
        self.clear()
        # A band over the feeder would change the colours that tell its loading or voltage.
        size = max(routes.boundingBox().width(), routes.boundingBox().height(), 1)
        margin = min(_MARGIN_M * self._canvas.scale(), size / 25)  # close to it after zooming in
        routes = routes.mergeLines().simplify(margin / 3)
        if routes.constGet().nCoordinates() > _MOST_OUTLINED_VERTICES:
            routes = routes.convexHull()
        outline = self._add(routes.buffer(margin, 4), crs, CHOSEN_COLOUR)
        outline.setFillColor(QColor(0, 0, 0, 0))
        if place is not None:
            self._add(place, crs, "#CC3311").setIconSize(14)
        box, view = outline.asGeometry().boundingBox(), self._canvas.extent()
        if not keeps_view and not view.contains(box):
            view = QgsRectangle.fromCenterAndSize(box.center(), view.width(), view.height())
            view.combineExtentWith(box.scaled(1.2))
            self._canvas.setExtent(view)
            self._canvas.refresh()

    def zoom_to(self, shapes: Sequence[QgsGeometry], crs: str) -> None:
        """Replace the marks with a glow along these lines and rings at these points, and zoom in.

        `crs` is in metres.
        """
        self.clear()
        if not (shapes := [shape for shape in shapes if not shape.isEmpty()]):
            return
        box = shapes[0].boundingBox()
        for shape in shapes:
            box.combineExtentWith(shape.boundingBox())
            if shape.type() == QgsWkbTypes.GeometryType.LineGeometry:
                glow = self._add(shape, crs, CHOSEN_COLOUR)
                glow.setWidth(11)
                glow.setOpacity(0.45)
            else:
                self._add(shape, crs, "#CC3311").setFillColor(QColor(0, 0, 0, 0))
        sides = (max(1.3 * side, _LEAST_VIEW_M) for side in (box.width(), box.height()))
        view = QgsRectangle.fromCenterAndSize(box.center(), *sides)
        self._canvas.setReferencedExtent(
            QgsReferencedRectangle(view, QgsCoordinateReferenceSystem(crs))
        )
        self._canvas.refresh()

    def clear(self) -> None:
        """Remove all the marks but the ring of the chosen site."""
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
