"""Put OpenStreetMap under a result on request, and name whom a map must credit."""

from __future__ import annotations

from collections.abc import Iterable
from urllib.parse import quote

from qgis.core import QgsLayerTreeLayer, QgsMapLayer, QgsProject, QgsRasterLayer

from ...i18n import tr

# This is the address of the entry "OpenStreetMap" in QGIS's browser.
TILES_URL = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
_CREDIT = tr("© OpenStreetMap contributors, openstreetmap.org/copyright")
_PROPERTY = "substation_planner/base_map"


def toggle_base_map(above: QgsMapLayer) -> None:
    """Add OpenStreetMap under the group of the layer `above`, or remove it if it is showing."""
    project = QgsProject.instance()
    nodes = _own_nodes()
    was_showing = any(node.isVisible() for node in nodes)
    project.removeMapLayers([node.layerId() for node in nodes])
    if was_showing:
        return
    # With the ratio stated, a page takes as few tiles as a screen, and its names stay legible.
    source = f"type=xyz&url={quote(TILES_URL, safe=':/')}&zmin=0&zmax=19&tilePixelRatio=1"
    layer = QgsRasterLayer(source, tr("Map © OpenStreetMap contributors"), "wms")
    metadata = layer.metadata()
    metadata.setRights([_CREDIT])
    layer.setMetadata(metadata)
    layer.setCustomProperty(_PROPERTY, True)
    layer.hueSaturationFilter().setSaturation(-80)  # so that the service areas keep their colours
    project.layerTreeRoot().insertLayer(_place_under(above), project.addMapLayer(layer, False))


def lower_base_map(above: QgsMapLayer) -> None:
    """Move the plugin's OpenStreetMap under the group of the layer `above`, if it hides that."""
    root = QgsProject.instance().layerTreeRoot()
    for node in _own_nodes():
        if node in root.children()[: _place_under(above)]:
            root.insertChildNode(_place_under(above), node.clone())
            root.removeChildNode(node)


def _own_nodes() -> list[QgsLayerTreeLayer]:
    nodes = QgsProject.instance().layerTreeRoot().findLayers()
    return [x for x in nodes if x.layer() and x.layer().customProperty(_PROPERTY)]


def _place_under(layer: QgsMapLayer) -> int:
    """Return the position at the top level of the layer tree that follows the layer's group."""
    root = QgsProject.instance().layerTreeRoot()
    top = root.findLayer(layer)
    while top.parent().parent():
        top = top.parent()
    return int(root.children().index(top)) + 1


def is_base_map(layer: QgsMapLayer) -> bool:
    """Tell whether a layer is OpenStreetMap's tiles, whoever added it."""
    return bool(layer.customProperty(_PROPERTY)) or (
        isinstance(layer, QgsRasterLayer) and "tile.openstreetmap.org" in layer.source()
    )


def credits_of(layers: Iterable[QgsMapLayer]) -> list[str]:
    """Return the credit of OpenStreetMap, and the rights that the other layers' metadata state."""
    lists = ([_CREDIT] if is_base_map(layer) else layer.metadata().rights() for layer in layers)
    return list(dict.fromkeys(text for texts in lists for text in texts if text))
