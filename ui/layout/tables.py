"""Add the tables of substations and feeders to a print layout. Sizes are in millimetres.

A table that is too long for its page goes on over further ones. A sheet is one page of the layout.
A feeder is the line from a substation to one load point, the summed demand of a small area.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from qgis.core import (
    QgsExpression,
    QgsLayoutFrame,
    QgsLayoutItemAttributeTable,
    QgsLayoutItemTextTable,
    QgsLayoutTable,
    QgsLayoutTableColumn,
    QgsLayoutTableStyle,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QRectF, Qt
from qgis.PyQt.QtGui import QColor

from ...core.outputs.formats.columns import ResultTable
from ...i18n import tr
from ..maps.symbols import text_format
from .items import add_text
from .sheet import TABLE_WIDTH, Sheet


class _Column(NamedTuple):
    """A column whose cells show a QGIS expression. Text aligns left, and numbers right."""

    heading: str
    expression: str
    width_share: float
    is_text: bool = False


_SUBSTATION_COLUMNS = (
    _Column(tr("Substation"), "name", 0.35, is_text=True),
    _Column(tr("Has MVA"), "coalesce(nullif(installed, ''), '–')", 0.15),
    _Column(tr("Add MVA"), "coalesce(nullif(added, ''), '–')", 0.15),
    _Column(tr("Load MVA"), "format_number(load_mva, 1)", 0.17),
    _Column(tr("Loading"), "format_number(100 * loading, 0) || '%'", 0.18),
)
_REMOVED_COLUMN = _Column(tr("Remove"), "coalesce(nullif(removed, ''), '–')", 0.18)
_FIRM_COLUMN = _Column(tr("Firm room"), "coalesce(format_number(firm_headroom_mva, 1), '–')", 0.12)
_FEEDER_COLUMNS = (
    _Column(tr("Load point"), "load_point", 0.26, is_text=True),
    _Column(
        tr("Conductor"), "if(circuits > 1, circuits || ' × ', '') || conductor", 0.38, is_text=True
    ),
    _Column(tr("MVA"), "format_number(mva, 2)", 0.12),
    _Column(tr("km"), "format_number(length_km, 2)", 0.12),
    _Column(tr("Drop"), "format_number(100 * voltage_drop, 1) || '%'", 0.12),
)
# The columns of the needs table that fit a page, by number: the capacity, last load and years.
_NEED_COLUMNS = (0, 1, 5, 6, 7, 8)
_CELL_MARGIN = 0.7


def add_substation_table(sheet: Sheet, layer: QgsVectorLayer, is_firm: bool) -> None:
    """Add the table of all substations: the new ones, then the expanded, then the rest.

    It lists any transformers that are removed, and the firm headroom if the study `is_firm`.
    """
    columns = [*_SUBSTATION_COLUMNS, *([_FIRM_COLUMN] if is_firm else [])]
    if any(layer.uniqueValues(layer.fields().indexOf("removed"))):
        columns.insert(3, _REMOVED_COLUMN)
    table = _make_table(sheet, layer, columns)
    investments_first = QgsLayoutTableColumn()
    investments_first.setAttribute("status")
    investments_first.setSortOrder(Qt.SortOrder.DescendingOrder)
    table.setSortColumns([investments_first])
    _place_on_pages(sheet, table, tr("Substations, continued"))


def add_feeder_table(sheet: Sheet, layer: QgsVectorLayer, site_id: str, name: str) -> None:
    """Add the table of the feeders of one substation, which has this id and name."""
    table = _make_table(sheet, layer, _FEEDER_COLUMNS)
    table.setFeatureFilter(f'"substation" = {QgsExpression.quotedString(site_id)}')
    table.setFilterFeatures(True)
    _place_on_pages(sheet, table, tr("{site}: feeders, continued").format(site=name))


def add_needs_table(sheet: Sheet, needs: ResultTable) -> None:
    """Add the table of what happens to today's substations if nothing is done."""
    table = QgsLayoutItemTextTable(sheet.layout)
    sheet.layout.addMultiFrame(table)
    columns = [
        _Column(needs.columns[number].label, "", 1 if number else 1.9, is_text=not number)
        for number in _NEED_COLUMNS
    ]
    _style_table(table, columns)
    table.setContents(
        [[needs.columns[n].show(row[n]) for n in _NEED_COLUMNS] for row in needs.rows]
    )
    _place_on_pages(sheet, table, tr("Substations, continued"))


def _make_table(
    sheet: Sheet, layer: QgsVectorLayer, columns: Sequence[_Column]
) -> QgsLayoutItemAttributeTable:
    """Return a styled table of the layer's features, which has no place on a page yet."""
    table = QgsLayoutItemAttributeTable.create(sheet.layout)
    sheet.layout.addMultiFrame(table)
    table.setVectorLayer(layer)
    table.setMaximumNumberOfFeatures(layer.featureCount())
    _style_table(table, columns)
    return table


def _style_table(table: QgsLayoutTable, columns: Sequence[_Column]) -> None:
    """Give a table its columns, fonts and lines."""
    table_columns = []
    usable_width = TABLE_WIDTH - 2 * _CELL_MARGIN * len(columns) - 1
    shares = sum(column.width_share for column in columns)
    align = Qt.AlignmentFlag
    for column in columns:
        table_column = QgsLayoutTableColumn(column.heading)
        table_column.setAttribute(column.expression)
        table_column.setWidth(column.width_share / shares * usable_width)
        table_column.setHAlignment(align.AlignLeft if column.is_text else align.AlignRight)
        table_columns.append(table_column)
    table.setColumns(table_columns)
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
    shaded.enabled = True
    shaded.cellBackgroundColor = QColor("#EEEEEE")
    table.setCellStyle(QgsLayoutTable.CellStyleGroup.HeaderRow, shaded)


def _place_on_pages(sheet: Sheet, table: QgsLayoutTable, heading: str) -> None:
    """Put the table on the sheet, and add pages titled `heading` until all its rows fit.

    The table gets at least one frame, and no more frames than it has rows.
    """
    table.refreshAttributes()
    boxes: list[QRectF] = [sheet.table]
    frames_height = 0.0
    while not frames_height or (
        table.totalSize().height() > frames_height + 0.1
        and len(table.frames()) < len(table.contents())
    ):
        if not boxes:
            sheet = Sheet(sheet.layout, sheet.paper, sheet.portrait)
            add_text(sheet.layout, "title", heading, sheet.title, 13, bold=True)
            boxes = sheet.columns()
        frame = QgsLayoutFrame(sheet.layout, table)
        box = boxes.pop(0)
        frame.attemptSetSceneRect(box)
        table.addFrame(frame)
        frames_height += box.height()
