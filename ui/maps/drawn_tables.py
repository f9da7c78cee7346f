"""The layers that draw a table of customers or sites, which QGIS by itself only lists.

Such a "drawing" is there to check the positions. Plans are made from the table itself.
"""

from __future__ import annotations

from collections.abc import Collection

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsMapLayer,
    QgsMarkerSymbol,
    QgsProject,
    QgsRendererCategory,
    QgsVectorLayer,
)

from ...i18n import tr
from ..sources.table_points import TablePoints
from .symbols import NEAR_BLACK, label_points, single_symbol_style, text_format

# These custom properties hold a drawing's key, which names its role and table, and its digest.
_KEY_PROPERTY = "substation_planner/drawing"
_DIGEST_PROPERTY = "substation_planner/digest"
_CUSTOMER_MARK = {"color": "68,119,170,170", "size": "1", "outline_style": "no"}
# The legend's entry, the shape, the colour and the size of a site, by its status.
_SITE_MARKS = {
    "existing": (tr("Existing substation"), "square", "#FFFFFF", "3"),
    "candidate": (tr("Candidate site"), "triangle", "#EE7733", "3.6"),
    "unknown": (tr("Site"), "circle", "#BBBBBB", "3"),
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
    if role == "sites":
        _style_sites(layer)
    else:
        single_symbol_style(QgsMarkerSymbol, **_CUSTOMER_MARK)(layer)
    project = QgsProject.instance()
    nodes = project.layerTreeRoot().children()
    # The many customers go beneath the other drawings, or they would hide the sites.
    others = [project.layerTreeRoot().findLayer(other) for other in drawings().values()]
    beneath = [at for at, node in enumerate(nodes, 1) if node in others and role == "customers"]
    position = max(beneath, default=0)
    node = project.layerTreeRoot().insertLayer(position, project.addMapLayer(layer, False))
    node.setItemVisibilityChecked(is_ticked)
    return True


def _style_sites(layer: QgsVectorLayer) -> None:
    """Name the sites, and tell the existing substations from the candidates by shape and colour."""
    present, categories = layer.uniqueValues(layer.fields().indexOf("status")), []
    for status, (label, shape, colour, size) in _SITE_MARKS.items():
        if status in present:
            mark = {"name": shape, "color": colour, "size": size, "outline_color": NEAR_BLACK}
            symbol = QgsMarkerSymbol.createSimple({**mark, "outline_width": "0.35"})
            categories.append(QgsRendererCategory(status, symbol, label))
    layer.setRenderer(QgsCategorizedSymbolRenderer("status", categories))
    label_points(layer, "name", text_format(8.5, bold=True), priority=8)


def remove_drawings(keys: Collection[str]) -> None:
    """Take these drawings out of the project, if they are in it."""
    if ids := [layer.id() for key, layer in drawings().items() if key in keys]:
        QgsProject.instance().removeMapLayers(ids)


def tick_drawings(is_ticked: bool) -> None:
    """Show or hide every drawing."""
    for layer in drawings().values():
        if node := QgsProject.instance().layerTreeRoot().findLayer(layer):
            node.setItemVisibilityChecked(is_ticked)
