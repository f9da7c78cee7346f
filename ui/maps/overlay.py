"""Draw layers that are in no project over the map, and fade what lies below them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Callable

from qgis.core import QgsMapRendererSequentialJob, QgsMapSettings, QgsVectorLayer
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import QObject
from qgis.PyQt.QtGui import QColor, QPixmap
from qgis.PyQt.QtWidgets import QGraphicsPixmapItem

from ..common.widgets import debounce_timer

VEIL = "#E0FFFFFF"
# QGIS has its map at −10, and rubber bands at 0.
_HEIGHT = -5


class Overlay(QObject):
    """A `picture` on the canvas, which is drawn again whenever the view changes."""

    def __init__(self, canvas: QgsMapCanvas, parent: QObject) -> None:
        super().__init__(parent)
        self._canvas = canvas
        self.picture: QGraphicsPixmapItem | None = None
        self._layers_at: Callable[[float], Sequence[QgsVectorLayer]] = lambda _: ()
        self._timer = debounce_timer(self, self._draw, 0)

    def show(self, layers_at: Callable[[float], Sequence[QgsVectorLayer]]) -> None:
        """Draw the layers, top first, that a function gives for the map's scale."""
        self._layers_at = layers_at
        if self.picture is None:
            self.picture = QGraphicsPixmapItem()
            self.picture.setZValue(_HEIGHT)
            self._canvas.scene().addItem(self.picture)
            self._canvas.extentsChanged.connect(self._timer.start)
            self._canvas.destinationCrsChanged.connect(self._timer.start)
        self._draw()

    def clear(self) -> None:
        """Take the picture off the map, and let go of its layers."""
        if self.picture is not None:
            self._canvas.extentsChanged.disconnect(self._timer.start)
            self._canvas.destinationCrsChanged.disconnect(self._timer.start)
            self._canvas.scene().removeItem(self.picture)
        self.picture, self._layers_at = None, lambda _: ()

    def _draw(self) -> None:
        if self.picture is None:
            return
        settings = QgsMapSettings(self._canvas.mapSettings())
        layers = self._layers_at(settings.scale())
        settings.setLayers(layers)
        settings.setBackgroundColor(QColor(VEIL))
        job = QgsMapRendererSequentialJob(settings)
        job.start()
        job.waitForFinished()
        self.picture.setPixmap(QPixmap.fromImage(job.renderedImage()))
