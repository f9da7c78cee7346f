"""The plugin's own layer of candidate sites, and the map tool that edits it."""

from __future__ import annotations

import itertools
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Callable

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsGeometry,
    QgsMarkerSymbol,
    QgsPointXY,
    QgsProject,
    QgsVectorFileWriter,
    QgsVectorLayer,
)
from qgis.gui import QgsMapCanvas, QgsMapMouseEvent, QgsMapTool
from qgis.PyQt.QtCore import Qt

from ...core.common.atomic_files import new_folder
from ...core.common.errors import InputError
from ...i18n import tr
from ..common.folders import fresh_folder
from ..sources.layer_files import CANDIDATES_PROPERTY
from .styles import label_points, plain, text_format

_GRIP_PIXELS = 10


def candidates_layer(home: Path, crs: QgsCoordinateReferenceSystem) -> QgsVectorLayer:
    """The project's layer of candidates. The first call makes it, as a file in `home`."""
    project = QgsProject.instance()
    for layer in project.mapLayers().values():
        if layer.customProperty(CANDIDATES_PROPERTY) and layer.isValid():
            return layer
    blank = QgsVectorLayer(
        "Point?field=id:string&field=name:string&field=site_cost:double", "", "memory"
    )
    blank.setCrs(crs)
    folder, options = (
        fresh_folder(home, tr("My candidates")),
        QgsVectorFileWriter.SaveVectorOptions(),
    )
    with new_folder(folder) as draft:
        error, cause, *_ = QgsVectorFileWriter.writeAsVectorFormatV3(
            blank, str(draft / "candidates.gpkg"), project.transformContext(), options
        )
        if error != QgsVectorFileWriter.WriterError.NoError:
            raise OSError(cause)
    layer = QgsVectorLayer(str(folder / "candidates.gpkg"), tr("My candidates"))
    layer.setCustomProperty(CANDIDATES_PROPERTY, True)
    plain(QgsMarkerSymbol, name="triangle", color="#EE7733", size="3.4", outline_color="#222222")(
        layer
    )
    label_points(layer, "name", text_format(7.5), priority=1)
    project.layerTreeRoot().insertLayer(0, project.addMapLayer(layer, False))
    return layer


def add_candidate(layer: QgsVectorLayer, point: QgsPointXY, site_cost: float | None = None) -> None:
    taken = {row["id"] for row in layer.getFeatures()}
    number = next(n for n in itertools.count(1) if f"M{n}" not in taken)
    feature = QgsFeature(layer.fields())
    feature["id"], feature["name"] = f"M{number}", tr("My site {number}").format(number=number)
    feature["site_cost"] = site_cost
    feature.setGeometry(QgsGeometry.fromPointXY(point))
    _edit(layer, lambda: layer.addFeature(feature))


def _edit(layer: QgsVectorLayer, change: Callable[[], bool]) -> None:
    """Save the change at once, unless the planner is in the middle of edits of their own."""
    if layer.isEditable():
        change()
    elif not (layer.startEditing() and change() and layer.commitChanges()):
        layer.rollBack()
        raise InputError(tr("The layer of candidates cannot be written. Is its file locked?"))
    layer.triggerRepaint()


class CandidateTool(QgsMapTool):
    """A click adds a candidate, a drag moves one, and a right click removes one."""

    def __init__(self, canvas: QgsMapCanvas, guarded: Callable[[], AbstractContextManager]) -> None:
        super().__init__(canvas)
        self.setCursor(Qt.CursorShape.CrossCursor)
        self.layer_id, self._guarded = "", guarded
        self._held: int | None = None

    def canvasPressEvent(self, event: QgsMapMouseEvent) -> None:
        self._held = None
        if (layer := QgsProject.instance().mapLayer(self.layer_id)) is None:
            return
        reach = _GRIP_PIXELS * self.canvas().mapUnitsPerPixel()
        for row in layer.getFeatures():
            if row.hasGeometry():
                distance = self.toMapCoordinates(layer, row.geometry().asPoint()).distance(
                    event.mapPoint()
                )
                if distance <= reach:
                    self._held, reach = row.id(), distance

    def canvasReleaseEvent(self, event: QgsMapMouseEvent) -> None:
        layer, held = QgsProject.instance().mapLayer(self.layer_id), self._held
        is_right = event.button() == Qt.MouseButton.RightButton
        if layer is None or (is_right and held is None):
            self.canvas().unsetMapTool(self)
            return
        point = self.toLayerCoordinates(layer, event.mapPoint())
        with self._guarded():
            if is_right:
                _edit(layer, lambda: layer.deleteFeature(held))
            elif held is None:
                add_candidate(layer, point)
            else:
                _edit(layer, lambda: layer.changeGeometry(held, QgsGeometry.fromPointXY(point)))
