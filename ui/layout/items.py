"""Add items and texts to a layout. Lengths are in millimetres, and type sizes in points."""

from __future__ import annotations

from typing import TypeVar

from qgis.core import (
    QgsExpressionContextUtils,
    QgsLayoutItem,
    QgsLayoutItemLabel,
    QgsLegendStyle,
    QgsPrintLayout,
)
from qgis.PyQt.QtCore import QRectF, Qt
from qgis.PyQt.QtGui import QColor, QFont

from ..maps.symbols import NEAR_BLACK, text_format

Item = TypeVar("Item", bound=QgsLayoutItem)


def place(layout: QgsPrintLayout, item: Item, name: str, box: QRectF) -> Item:
    """Add an item to the layout with the id `name`, fit it to `box`, and return it."""
    item.setId(name)
    layout.addLayoutItem(item)
    item.attemptSetSceneRect(box)
    return item


def add_text(
    layout: QgsPrintLayout,
    name: str,
    text: str,
    box: QRectF,
    points: float,
    bold: bool = False,
    colour: str = NEAR_BLACK,
) -> QgsLayoutItemLabel:
    """Add a label that shows `text` literally, and return it.

    A label evaluates [% … %] and $CURRENT_DATE in its text, so a text that has either is shown
    through a variable.
    """
    label = QgsLayoutItemLabel(layout)
    if "[%" in text or "$CURRENT_DATE" in text:
        QgsExpressionContextUtils.setLayoutItemVariable(label, "text", text)
        text = "[% @text %]"
    label.setText(text)
    label.setHAlign(Qt.AlignmentFlag.AlignLeft)
    set_type(label, points, bold, colour)
    return place(layout, label, name, box)


def set_type(
    item: QgsLayoutItemLabel | QgsLegendStyle,
    points: float,
    bold: bool = False,
    colour: str = NEAR_BLACK,
) -> None:
    """Set the type of a label, or of a part of a legend."""
    if hasattr(item, "setTextFormat"):  # labels since QGIS 3.24, and legends since 3.30
        item.setTextFormat(text_format(points, bold, colour))
        return
    font = QFont()
    font.setPointSizeF(points)
    font.setBold(bold)
    item.setFont(font)
    if isinstance(item, QgsLayoutItemLabel):
        item.setFontColor(QColor(colour))
