"""The layers that draw a table of customers or sites, which QGIS by itself only lists.

Such a "drawing" is there to check the positions. Plans are made from the table itself.
"""

from __future__ import annotations

from collections.abc import Collection

from qgis.core import QgsMapLayer, QgsMarkerSymbol, QgsProject, QgsVectorLayer

from ...i18n import tr
from ..sources.table_points import TablePoints
from .symbols import NEAR_BLACK, label_points, single_symbol_style, text_format

# These custom properties hold a drawing's key, which names its role and table, and its digest.
_KEY_PROPERTY = "substation_planner/drawing"
_DIGEST_PROPERTY = "substation_planner/digest"
_MARKS = {
    "customers": {"color": "68,119,170,170", "size": "1", "outline_style": "no"},
    "sites": {"name": "triangle", "color": "#EE7733", "size": "3.6", "outline_color": NEAR_BLACK},
}


def is_drawing(layer: QgsMapLayer) -> bool:
    """Return whether the layer draws a table."""
    return bool(layer.customProperty(_KEY_PROPERTY))


def drawings() -> dict[str, QgsVectorLayer]:
    """Return the project's drawings by their keys."""
    layers = QgsProject.instance().mapLayers().values()
    return {layer.customProperty(_KEY_PROPERTY): layer for layer in layers if is_drawing(layer)}


def draw(key: str, role: str, table_name: str, points: TablePoints, is_ticked: bool = True) -> bool:
    """Put the points on the map in place of the drawing `key`. Return whether they are new."""
    old = drawings().get(key)
    if old and old.isValid() and old.customProperty(_DIGEST_PROPERTY) == points.digest:
        return False
    remove_drawings([key])
    title = tr("{table} (positions)")
    if points.step > 1:
        title = tr("{table} (positions of 1 row in {step})")
    layer = QgsVectorLayer(str(points.file), title.format(table=table_name, step=points.step))
    layer.setReadOnly(True)
    layer.setCustomProperty(_KEY_PROPERTY, key)
    layer.setCustomProperty(_DIGEST_PROPERTY, points.digest)
    single_symbol_style(QgsMarkerSymbol, **_MARKS[role])(layer)
    if role == "sites":
        label_points(layer, "name", text_format(8.5, bold=True), priority=8)
    project = QgsProject.instance()
    nodes = project.layerTreeRoot().children()
    # The many customers go beneath the other drawings, or they would hide the sites.
    others = [project.layerTreeRoot().findLayer(other) for other in drawings().values()]
    beneath = [at for at, node in enumerate(nodes, 1) if node in others and role == "customers"]
    position = max(beneath, default=0)
    node = project.layerTreeRoot().insertLayer(position, project.addMapLayer(layer, False))
    node.setItemVisibilityChecked(is_ticked)
    return True


def remove_drawings(keys: Collection[str]) -> None:
    """Take these drawings out of the project, if they are in it."""
    if ids := [layer.id() for key, layer in drawings().items() if key in keys]:
        QgsProject.instance().removeMapLayers(ids)


def tick_drawings(is_ticked: bool) -> None:
    """Show or hide every drawing."""
    for layer in drawings().values():
        if node := QgsProject.instance().layerTreeRoot().findLayer(layer):
            node.setItemVisibilityChecked(is_ticked)
