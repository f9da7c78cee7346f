"""Add the items of a printed map to a layout: texts, scale bar, north arrow and legend.

Positions and sizes are in millimetres, and font sizes in points.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeVar

from qgis.core import (
    QgsExpressionContextUtils,
    QgsLayoutItem,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemPicture,
    QgsLayoutItemScaleBar,
    QgsLegendRenderer,
    QgsLegendStyle,
    QgsMapLayerLegendUtils,
    QgsPrintLayout,
    QgsUnitTypes,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QRectF, Qt
from qgis.PyQt.QtGui import QColor, QFont

from ...core.common.formatting import round_down
from ...i18n import tr
from ..maps.result_layers import ROLE_PROPERTY
from ..maps.symbols import text_format

_MAX_LEGEND_NAME_CHARS = 18
Item = TypeVar("Item", bound=QgsLayoutItem)


def place(layout: QgsPrintLayout, item: Item, name: str, box: QRectF) -> Item:
    """Add an item to the layout with the id `name`, fit it to `box`, and return it."""
    item.setId(name)
    layout.addLayoutItem(item)
    item.attemptSetSceneRect(box)
    return item


def add_text(
    layout: QgsPrintLayout, name: str, text: str, box: QRectF, points: float, bold: bool = False
) -> QgsLayoutItemLabel:
    """Add a label that shows `text` literally, and return it.

    A label evaluates [% … %] and $CURRENT_DATE in its text, so a text that has either is shown
    through a layout variable.
    """
    label = QgsLayoutItemLabel(layout)
    if "[%" in text or "$CURRENT_DATE" in text:
        variable = f"{name}_{layout.pageCollection().pageCount()}"
        QgsExpressionContextUtils.setLayoutVariable(layout, variable, text)
        text = f"[% @{variable} %]"
    label.setText(text)
    label.setHAlign(Qt.AlignmentFlag.AlignLeft)
    if hasattr(label, "setTextFormat"):  # since QGIS 3.24
        label.setTextFormat(text_format(points, bold))
    else:
        label.setFont(_font(points, bold))
    return place(layout, label, name, box)


def add_scale_and_north(layout: QgsPrintLayout, map_item: QgsLayoutItemMap, frame: QRectF) -> None:
    """Add a scale bar at the bottom left of the map's frame, and a north arrow at the top right."""
    bar = QgsLayoutItemScaleBar(layout)
    bar.setLinkedMap(map_item)
    bar.setStyle("Single Box")
    in_km = map_item.extent().width() > 4000
    unit = QgsUnitTypes.DistanceUnit
    bar.setUnits(unit.DistanceKilometers if in_km else unit.DistanceMeters)
    bar.setUnitLabel("km" if in_km else "m")
    bar.setNumberOfSegments(2)
    bar.setNumberOfSegmentsLeft(0)
    bar.setUnitsPerSegment(round_down(map_item.extent().width() / 8 / (1000 if in_km else 1)))
    bar.setHeight(1.5)
    bar.setLabelBarSpace(1)
    bar.setTextFormat(text_format(7))
    bar.setBackgroundColor(QColor(255, 255, 255, 200))
    bar.setBackgroundEnabled(True)
    place(layout, bar, "scale_bar", QRectF(frame.left() + 2, frame.bottom() - 9.5, 20, 7))
    bar.resizeToMinimumWidth()
    map_item.addLabelBlockingItem(bar)

    arrow = QgsLayoutItemPicture(layout)
    arrow.setPicturePath(":/images/north_arrows/layout_default_north_arrow.svg")
    arrow.setLinkedMap(map_item)
    place(layout, arrow, "north_arrow", QRectF(frame.right() - 11, frame.top() + 3, 8, 11))
    map_item.addLabelBlockingItem(arrow)


def add_legend(
    layout: QgsPrintLayout,
    map_item: QgsLayoutItemMap,
    layers: Sequence[QgsVectorLayer],
    box: QRectF,
    columns: int,
) -> None:
    """Add a legend with this many columns that lists just these layers."""
    legend = QgsLayoutItemLegend(layout)
    legend.setLinkedMap(map_item)
    legend.setAutoUpdateModel(False)
    legend.model().rootGroup().removeAllChildren()
    for layer in layers:
        _add_legend_entry(legend, layer)
    for part in (QgsLegendStyle.Style.Subgroup, QgsLegendStyle.Style.SymbolLabel):
        style = legend.rstyle(part)
        if hasattr(style, "setTextFormat"):  # since QGIS 3.30
            style.setTextFormat(text_format(7))
        else:
            style.setFont(_font(7))
    legend.rstyle(QgsLegendStyle.Style.Symbol).setMargin(QgsLegendStyle.Side.Top, 1)
    legend.setSymbolWidth(5)
    legend.setSymbolHeight(3)
    legend.setBoxSpace(0)
    legend.setColumnCount(columns)
    legend.setColumnSpace(3)
    legend.setResizeToContents(False)
    place(layout, legend, "legend", box)


def _add_legend_entry(legend: QgsLayoutItemLegend, layer: QgsVectorLayer) -> None:
    """List a layer in the legend. Service areas in their own colours share a single entry."""
    node = legend.model().rootGroup().addLayer(layer)
    role = layer.customProperty(ROLE_PROPERTY)  # which layer of a result it is, if any
    # A long name would run off the page, and a legend would evaluate [% … %].
    name = layer.name()
    if len(name) > _MAX_LEGEND_NAME_CHARS:
        name = name[: _MAX_LEGEND_NAME_CHARS - 1] + "…"
    node.setCustomProperty("legend/title-label", name.replace("[%", "[\u200b%"))
    renderer_type = layer.renderer().type()
    if role in ("service_areas", "yearly_areas") and renderer_type == "categorizedSymbol":
        QgsMapLayerLegendUtils.setLegendNodeOrder(node, [0])
        QgsMapLayerLegendUtils.setLegendNodeUserLabel(node, 0, tr("Service area"))
    if renderer_type != "singleSymbol":
        QgsLegendRenderer.setNodeLegendStyle(node, QgsLegendStyle.Style.Hidden)
    legend.model().refreshLayerLegend(node)


def _font(points: float, bold: bool = False) -> QFont:
    font = QFont()
    font.setPointSizeF(points)
    font.setBold(bold)
    return font
