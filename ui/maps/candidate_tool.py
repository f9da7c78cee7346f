"""The layer in which a planner draws candidate substation sites, and the map tool to edit it."""

from __future__ import annotations

import itertools
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Callable

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
    QgsVectorLayer,
)
from qgis.gui import QgsMapCanvas, QgsMapMouseEvent, QgsMapTool
from qgis.PyQt.QtCore import Qt

from ...i18n import tr
from ..sources.layer_files import CANDIDATES_PROPERTY
from .own_layers import add_to_map, edit, new_point_layer

_PICK_RADIUS_PIXELS = 10


def candidates_layer(home: Path, crs: QgsCoordinateReferenceSystem) -> QgsVectorLayer:
    """Return the project's layer of drawn candidates. The first call makes its file in `home`."""
    project = QgsProject.instance()
    for layer in project.mapLayers().values():
        if layer.customProperty(CANDIDATES_PROPERTY) and layer.isValid():
            return layer
    fields = {"id": "string", "name": "string", "site_cost": "double"}
    layer = new_point_layer(home, tr("My candidates"), "candidates.gpkg", fields, crs)
    layer.setCustomProperty(CANDIDATES_PROPERTY, True)
    add_to_map(layer, "triangle", "#EE7733")
    return layer


def add_candidate(layer: QgsVectorLayer, point: QgsPointXY, site_cost: float | None = None) -> None:
    """Add a candidate at `point`, in the layer's CRS. Its id is the first free of M1, M2, ..."""
    taken = {row["id"] for row in layer.getFeatures()}
    number = next(n for n in itertools.count(1) if f"M{n}" not in taken)
    feature = QgsFeature(layer.fields())
    feature["id"] = f"M{number}"
    feature["name"] = tr("My site {number}").format(number=number)
    feature["site_cost"] = site_cost
    feature.setGeometry(QgsGeometry.fromPointXY(point))
    edit(layer, lambda: layer.addFeature(feature))


class CandidateTool(QgsMapTool):
    """A click adds a candidate, a drag moves one, and a right click removes one.

    A right click away from any candidate ends the tool. Set `layer_id` before using it. `guarded`
    gives a context in which errors become messages.
    """

    def __init__(self, canvas: QgsMapCanvas, guarded: Callable[[], AbstractContextManager]) -> None:
        super().__init__(canvas)
        self.setCursor(Qt.CursorShape.CrossCursor)
        self.layer_id = ""
        self._guarded = guarded
        self._pressed_id: int | None = None  # the feature nearest to where the button went down

    def canvasPressEvent(self, event: QgsMapMouseEvent) -> None:
        self._pressed_id = None
        if (layer := QgsProject.instance().mapLayer(self.layer_id)) is None:
            return
        radius = _PICK_RADIUS_PIXELS * self.canvas().mapUnitsPerPixel()
        for row in layer.getFeatures():
            if row.hasGeometry():
                position = self.toMapCoordinates(layer, row.geometry().asPoint())
                distance = position.distance(event.mapPoint())
                if distance <= radius:
                    self._pressed_id = row.id()
                    radius = distance

    def canvasReleaseEvent(self, event: QgsMapMouseEvent) -> None:
        layer = QgsProject.instance().mapLayer(self.layer_id)
        pressed_id = self._pressed_id
        is_right_click = event.button() == Qt.MouseButton.RightButton
        if layer is None or (is_right_click and pressed_id is None):
            self.canvas().unsetMapTool(self)
            return
        point = self.toLayerCoordinates(layer, event.mapPoint())
        with self._guarded():
            if is_right_click:
                edit(layer, lambda: layer.deleteFeature(pressed_id))
            elif pressed_id is None:
                add_candidate(layer, point)
            else:
                edit(
                    layer, lambda: layer.changeGeometry(pressed_id, QgsGeometry.fromPointXY(point))
                )
