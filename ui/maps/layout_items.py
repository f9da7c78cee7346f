"""The pieces of a printed map. Positions and sizes are in millimetres."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeVar

from qgis.core import (
    QgsExpressionContextUtils,
    QgsLayoutFrame,
    QgsLayoutItem,
    QgsLayoutItemAttributeTable,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemPicture,
    QgsLayoutItemScaleBar,
    QgsLayoutMultiFrame,
    QgsLayoutTable,
    QgsLayoutTableColumn,
    QgsLayoutTableStyle,
    QgsLegendRenderer,
    QgsLegendStyle,
    QgsMapLayerLegendUtils,
    QgsPrintLayout,
    QgsScaleBarSettings,
    QgsUnitTypes,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QRectF, Qt
from qgis.PyQt.QtGui import QColor, QFont

from ...i18n import tr
from .result_layers import ROLE_PROPERTY
from .styles import text_format

Item = TypeVar("Item", bound=QgsLayoutItem)
_LEFT, _RIGHT = Qt.AlignmentFlag.AlignLeft, Qt.AlignmentFlag.AlignRight
# Heading, expression, share of the table's width, and alignment.
_COLUMNS = (
    (tr("Substation"), "name", 0.39, _LEFT),
    (tr("Has MVA"), "coalesce(nullif(installed, ''), '–')", 0.16, _RIGHT),
    (tr("Add MVA"), "coalesce(nullif(added, ''), '–')", 0.16, _RIGHT),
    (tr("Load MVA"), "format_number(load_mva, 1)", 0.16, _RIGHT),
    (tr("Loading"), "format_number(100 * loading, 0) || '%'", 0.13, _RIGHT),
)
_CELL_MARGIN = 0.7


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
        QgsExpressionContextUtils.setLayoutVariable(layout, name, text)
        text = f"[% @{name} %]"
    label.setText(text)
    if hasattr(label, "setTextFormat"):  # since QGIS 3.24
        label.setTextFormat(text_format(points, bold))
    else:
        label.setFont(_font(points, bold))
    return place(layout, label, name, box)


def add_scale_and_north(layout: QgsPrintLayout, map_item: QgsLayoutItemMap, frame: QRectF) -> None:
    bar = QgsLayoutItemScaleBar(layout)
    bar.setLinkedMap(map_item)
    bar.setStyle("Single Box")
    in_km = map_item.extent().width() > 5000
    unit = QgsUnitTypes.DistanceUnit
    bar.setUnits(unit.DistanceKilometers if in_km else unit.DistanceMeters)
    bar.setUnitLabel("km" if in_km else "m")
    bar.setNumberOfSegments(2)
    bar.setNumberOfSegmentsLeft(0)
    bar.setSegmentSizeMode(QgsScaleBarSettings.SegmentSizeMode.SegmentSizeFitWidth)
    bar.setMinimumBarWidth(20)
    bar.setMaximumBarWidth(50)
    bar.setHeight(1.5)
    bar.setLabelBarSpace(1)
    bar.setTextFormat(text_format(7))
    bar.setBackgroundColor(QColor(255, 255, 255, 200))
    bar.setBackgroundEnabled(True)
    place(layout, bar, "scale_bar", QRectF(frame.left() + 2, frame.bottom() - 9.5, 20, 7))
    bar.resizeToMinimumWidth()

    arrow = QgsLayoutItemPicture(layout)
    arrow.setPicturePath(":/images/north_arrows/layout_default_north_arrow.svg")
    arrow.setLinkedMap(map_item)
    place(layout, arrow, "north_arrow", QRectF(frame.right() - 11, frame.top() + 3, 8, 11))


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
        if "[%" in layer.name():  # a legend would evaluate it
            node.setCustomProperty("legend/title-label", layer.name().replace("[%", "[\u200b%"))
        if role == "service_areas":
            QgsMapLayerLegendUtils.setLegendNodeOrder(node, [0])
            QgsMapLayerLegendUtils.setLegendNodeUserLabel(node, 0, tr("Service area"))
        if role in ("substations", "service_areas"):
            QgsLegendRenderer.setNodeLegendStyle(node, QgsLegendStyle.Style.Hidden)
        legend.model().refreshLayerLegend(node)
    for part in (QgsLegendStyle.Style.Subgroup, QgsLegendStyle.Style.SymbolLabel):
        style = legend.rstyle(part)
        if hasattr(style, "setTextFormat"):  # since QGIS 3.30
            style.setTextFormat(text_format(7))
        else:
            style.setFont(_font(7))
    legend.rstyle(QgsLegendStyle.Style.Symbol).setMargin(QgsLegendStyle.Side.Top, 1)
    legend.setSymbolWidth(6)
    legend.setSymbolHeight(3)
    legend.setBoxSpace(0)
    legend.setColumnCount(3)
    legend.setColumnSpace(4)
    legend.setResizeToContents(False)
    place(layout, legend, "legend", box)


def add_substation_table(layout: QgsPrintLayout, layer: QgsVectorLayer, box: QRectF) -> None:
    """A table that is too long for its box goes on over further pages."""
    table = QgsLayoutItemAttributeTable.create(layout)
    layout.addMultiFrame(table)
    table.setVectorLayer(layer)
    table.setMaximumNumberOfFeatures(layer.featureCount())
    columns = []
    for heading, expression, share, alignment in _COLUMNS:
        column = QgsLayoutTableColumn(heading)
        column.setAttribute(expression)
        column.setWidth(share * (box.width() - 2 * _CELL_MARGIN * len(_COLUMNS) - 1))
        column.setHAlignment(alignment)
        columns.append(column)
    table.setColumns(columns)
    table.refreshAttributes()  # or QGIS 3.22 measures the old columns, and writes past its memory
    table.setHeaderTextFormat(text_format(6.5, bold=True))
    table.setContentTextFormat(text_format(6.5))
    table.setHeaderMode(QgsLayoutTable.HeaderMode.AllFrames)
    table.setWrapBehavior(QgsLayoutTable.WrapBehavior.WrapText)
    table.setCellMargin(_CELL_MARGIN)
    table.setVerticalGrid(False)
    table.setGridColor(QColor("#BBBBBB"))
    table.setGridStrokeWidth(0.1)
    shaded = QgsLayoutTableStyle()
    shaded.enabled, shaded.cellBackgroundColor = True, QColor("#EEEEEE")
    table.setCellStyle(QgsLayoutTable.CellStyleGroup.HeaderRow, shaded)
    frame = QgsLayoutFrame(layout, table)
    frame.setId("substation_table")
    frame.attemptSetSceneRect(box)
    table.addFrame(frame)
    table.setResizeMode(QgsLayoutMultiFrame.ResizeMode.RepeatUntilFinished)


def _font(points: float, bold: bool = False) -> QFont:
    font = QFont()
    font.setPointSizeF(points)
    font.setBold(bold)
    return font
