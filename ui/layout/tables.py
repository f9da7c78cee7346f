"""Tables in a layout. One that is too long for its page goes on over further ones."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import (
    QgsExpression,
    QgsLayoutFrame,
    QgsLayoutItemAttributeTable,
    QgsLayoutTable,
    QgsLayoutTableColumn,
    QgsLayoutTableStyle,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QRectF, Qt
from qgis.PyQt.QtGui import QColor

from ...i18n import tr
from ..maps.styles import text_format
from .items import add_text
from .sheet import Sheet

# Heading, expression, and share of the table's width. Numbers stand to the right.
Columns = Sequence[tuple[str, str, float]]
_SUBSTATIONS: Columns = (
    (tr("Substation"), "name", 0.37),
    (tr("Has MVA"), "coalesce(nullif(installed, ''), '–')", 0.16),
    (tr("Add MVA"), "coalesce(nullif(added, ''), '–')", 0.16),
    (tr("Load MVA"), "format_number(load_mva, 1)", 0.17),
    (tr("Loading"), "format_number(100 * loading, 0) || '%'", 0.14),
)
_FEEDERS: Columns = (
    (tr("Load point"), "load_point", 0.26),
    (tr("Conductor"), "if(circuits > 1, circuits || ' × ', '') || conductor", 0.38),
    (tr("MVA"), "format_number(mva, 2)", 0.12),
    (tr("km"), "format_number(length_km, 2)", 0.12),
    (tr("Drop"), "format_number(100 * voltage_drop, 1) || '%'", 0.12),
)
_TEXTS = ("name", "load_point", _FEEDERS[1][1])
_CELL_MARGIN, _NARROWEST = 0.7, 88


def add_substation_table(sheet: Sheet, layer: QgsVectorLayer) -> None:
    table = _table(sheet, layer, _SUBSTATIONS)
    works_first = QgsLayoutTableColumn()
    works_first.setAttribute("status")
    works_first.setSortOrder(Qt.SortOrder.DescendingOrder)
    table.setSortColumns([works_first])
    _flow(sheet, table, tr("Substations, continued"))


def add_feeder_table(sheet: Sheet, layer: QgsVectorLayer, site_id: str, name: str) -> None:
    table = _table(sheet, layer, _FEEDERS)
    table.setFeatureFilter(f'"substation" = {QgsExpression.quotedString(site_id)}')
    table.setFilterFeatures(True)
    _flow(sheet, table, tr("{site}: feeders, continued").format(site=name))


def _table(sheet: Sheet, layer: QgsVectorLayer, columns: Columns) -> QgsLayoutItemAttributeTable:
    table = QgsLayoutItemAttributeTable.create(sheet.layout)
    sheet.layout.addMultiFrame(table)
    table.setVectorLayer(layer)
    made = []
    for heading, expression, share in columns:
        made.append(column := QgsLayoutTableColumn(heading))
        column.setAttribute(expression)
        column.setWidth(share * (_NARROWEST - 2 * _CELL_MARGIN * len(columns) - 1))
        sides = Qt.AlignmentFlag
        column.setHAlignment(sides.AlignLeft if expression in _TEXTS else sides.AlignRight)
    table.setColumns(made)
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
    return table


def _flow(sheet: Sheet, table: QgsLayoutItemAttributeTable, heading: str) -> None:
    table.setMaximumNumberOfFeatures(table.vectorLayer().featureCount())
    table.refreshAttributes()
    boxes: list[QRectF] = [sheet.table]
    room = 0.0
    while not room or (
        table.totalSize().height() > room + 0.1 and len(table.frames()) < len(table.contents())
    ):
        if not boxes:
            sheet = Sheet(sheet.layout, sheet.paper, sheet.standing)
            add_text(sheet.layout, "title", heading, sheet.title, 13, bold=True)
            boxes = sheet.columns()
        frame, box = QgsLayoutFrame(sheet.layout, table), boxes.pop(0)
        frame.attemptSetSceneRect(box)
        table.addFrame(frame)
        room += box.height()
