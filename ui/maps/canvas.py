"""Zoom the map canvas to layers, or to one substation."""

from __future__ import annotations

from collections.abc import Iterable

from qgis.core import QgsCoordinateReferenceSystem, QgsProject, QgsRectangle, QgsVectorLayer
from qgis.gui import QgsMapCanvas


def zoom_to_layers(canvas: QgsMapCanvas, layers: Iterable[QgsVectorLayer]) -> None:
    """Zoom to the combined extent of these layers, ignoring any that have no geometry."""
    _zoom(canvas, [(layer, layer.extent()) for layer in layers if layer.isSpatial()])


def zoom_to_substation(
    canvas: QgsMapCanvas, layers: Iterable[QgsVectorLayer], site_id: str
) -> None:
    """Show the features of these layers that belong to the substation, and flash them."""
    found = [
        (layer, feature.geometry())
        for layer in layers
        for feature in layer.getFeatures()
        if feature["substation"] == site_id and not feature.geometry().isEmpty()
    ]
    _zoom(canvas, [(layer, shape.boundingBox()) for layer, shape in found])
    for layer, shape in found:
        canvas.flashGeometries([shape], layer.crs(), flashes=2)


def _zoom(canvas: QgsMapCanvas, extents: list[tuple[QgsVectorLayer, QgsRectangle]]) -> None:
    """Show all the extents, each in its layer's CRS. A map with no CRS takes the first layer's."""
    if not extents:
        return
    if not canvas.mapSettings().destinationCrs().isValid():
        first_layer, _ = extents[0]
        crs: QgsCoordinateReferenceSystem = first_layer.crs()
        QgsProject.instance().setCrs(crs)
        canvas.setDestinationCrs(crs)
    boxes = [
        canvas.mapSettings().layerExtentToOutputExtent(layer, extent) for layer, extent in extents
    ]
    whole = QgsRectangle(boxes[0])
    for box in boxes[1:]:
        whole.combineExtentWith(box)
    if whole.isEmpty():
        canvas.setCenter(whole.center())
    else:
        whole.scale(1.1)
        canvas.setExtent(whole)
    canvas.refresh()
