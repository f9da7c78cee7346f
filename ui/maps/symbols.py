"""The texts, labels and symbols that the styles of a result's layers are made of."""

from __future__ import annotations

from typing import Any, Callable

from qgis.core import (
    QgsExpression,
    QgsFillSymbol,
    QgsPalLayerSettings,
    QgsSingleSymbolRenderer,
    QgsTextFormat,
    QgsUnitTypes,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtGui import QColor, QFont

NEAR_BLACK = "#222222"
AREA_OUTLINE = {"outline_color": "#444444", "outline_width": "0.35", "joinstyle": "round"}


def area_symbol(colour: str, opacity: float = 0.72) -> QgsFillSymbol:
    """Return the outlined, translucent fill of a substation's area."""
    fill = QColor(colour)
    fill.setAlphaF(opacity)
    symbol = QgsFillSymbol.createSimple(AREA_OUTLINE)
    symbol.setColor(fill)
    return symbol


def phrase(text: str, value: str) -> str:
    """Return a QGIS expression for a new line of `text`, with the expression `value` at its {}.

    It gives an empty text where the value is NULL.
    """
    before, _, after = (QgsExpression.quotedString(part) for part in f"\n{text}".partition("{}"))
    return f"coalesce({before} || {value} || {after}, '')"


def text_format(points: float, bold: bool = False, colour: str = NEAR_BLACK) -> QgsTextFormat:
    """Return a text format in the default font, with its size in points."""
    font = QFont()
    font.setBold(bold)
    text = QgsTextFormat()
    text.setFont(font)
    text.setSize(points)
    text.setSizeUnit(QgsUnitTypes.RenderUnit.RenderPoints)
    text.setColor(QColor(colour))
    return text


def single_symbol_style(symbol_class: Any, **properties: str) -> Callable[[QgsVectorLayer], None]:
    """Return a function that draws a whole layer with one simple symbol of these properties."""
    return lambda layer: layer.setRenderer(
        QgsSingleSymbolRenderer(symbol_class.createSimple(properties))
    )


def label_points(
    layer: QgsVectorLayer, expression: str, text: QgsTextFormat, priority: int
) -> None:
    """Label a point layer with a QGIS expression, on a white halo. `priority` is from 0 to 10."""
    halo = text.buffer()
    halo.setEnabled(True)
    halo.setSize(0.7)
    halo.setColor(QColor("#FFFFFF"))
    text.setBuffer(halo)
    labels = QgsPalLayerSettings()
    labels.fieldName = expression
    labels.isExpression = True
    labels.placement = QgsPalLayerSettings.Placement.OrderedPositionsAroundPoint
    labels.offsetType = QgsPalLayerSettings.OffsetType.FromSymbolBounds
    labels.multilineAlign = QgsPalLayerSettings.MultiLineAlign.MultiFollowPlacement
    labels.dist = 0.4
    labels.priority = priority
    labels.setFormat(text)
    labels.obstacleSettings().setFactor(priority / 5)  # no label covers a substation
    layer.setLabeling(QgsVectorLayerSimpleLabeling(labels))
    layer.setLabelsEnabled(True)
