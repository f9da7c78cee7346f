"""The pieces of a printed map. Positions and sizes are in millimetres."""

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
from ..maps.styles import text_format

_LEGEND_LETTERS = 18
Item = TypeVar("Item", bound=QgsLayoutItem)


def place(layout: QgsPrintLayout, item: Item, name: str, box: QRectF) -> Item:
    item.setId(name)
    layout.addLayoutItem(item)
    item.attemptSetSceneRect(box)
    return item


def add_text(
    layout: QgsPrintLayout, name: str, text: str, box: QRectF, points: float, bold: bool = False
) -> QgsLayoutItemLabel:
    """A label evaluates [% … %] in its text, so a text that has one is shown through a variable."""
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
) -> None:
    legend = QgsLayoutItemLegend(layout)
    legend.setLinkedMap(map_item)
    legend.setAutoUpdateModel(False)
    root = legend.model().rootGroup()
    root.removeAllChildren()
    for layer in layers:
        node, role = root.addLayer(layer), layer.customProperty(ROLE_PROPERTY)
        # A long name would run off the page, and a legend would evaluate [% … %].
        name = (
            layer.name()
            if len(layer.name()) <= _LEGEND_LETTERS
            else layer.name()[: _LEGEND_LETTERS - 1] + "…"
        )
        node.setCustomProperty("legend/title-label", name.replace("[%", "[\u200b%"))
        kind = layer.renderer().type()
        if role in ("service_areas", "yearly_areas") and kind == "categorizedSymbol":
            QgsMapLayerLegendUtils.setLegendNodeOrder(node, [0])
            QgsMapLayerLegendUtils.setLegendNodeUserLabel(node, 0, tr("Service area"))
        if kind != "singleSymbol":
            QgsLegendRenderer.setNodeLegendStyle(node, QgsLegendStyle.Style.Hidden)
        legend.model().refreshLayerLegend(node)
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
    legend.setColumnCount(3)
    legend.setColumnSpace(3)
    legend.setResizeToContents(False)
    place(layout, legend, "legend", box)


def _font(points: float, bold: bool = False) -> QFont:
    font = QFont()
    font.setPointSizeF(points)
    font.setBold(bold)
    return font
