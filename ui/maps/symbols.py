"""The texts, labels and symbols that the styles of a result's layers are made of."""

from __future__ import annotations

from typing import Any, Callable

from qgis.core import (
    QgsExpression,
    QgsFillSymbol,
    QgsLineSymbol,
    QgsPalLayerSettings,
    QgsProperty,
    QgsSimpleLineCallout,
    QgsSimpleLineSymbolLayer,
    QgsSingleSymbolRenderer,
    QgsSymbolLayer,
    QgsTextFormat,
    QgsUnitTypes,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtCore import QSizeF
from qgis.PyQt.QtGui import QColor, QFont

NEAR_BLACK = "#222222"
GREY = "#666666"
AREA_OUTLINE = {"outline_color": "#333333", "outline_width": "0.4", "joinstyle": "round"}
# These are variables of a printed map. The first holds the id of the substation that it is about.
FOCUS_VARIABLE = "substation_in_focus"
# This one is set if the map has no room for whole labels.
CROWDED_VARIABLE = "substations_are_crowded"
# This one has, in JSON and by id, the substations' shorter names or numbers on a crowded map.
NAMES_VARIABLE = "label_names"
# This one has the x and y of each label's middle in JSON, by the ids of its layer and its feature.
PLACES_VARIABLE = "label_places"
# A label that is further than this from its substation gets a leader line.
_LEADER_FROM_MM = 4.4
_PAD = "\N{NO-BREAK SPACE}"


def area_symbol(colour: str, opacity: float = 0.72) -> QgsFillSymbol:
    """Return the translucent fill of a substation's area, which its own page outlines in bold."""
    fill = QColor(colour)
    fill.setAlphaF(opacity)
    symbol = QgsFillSymbol.createSimple(AREA_OUTLINE)
    symbol.setColor(fill)
    width = f"if(substation = @{FOCUS_VARIABLE}, 0.9, {AREA_OUTLINE['outline_width']})"
    width += " * if(@map_id = 'locator', 0.4, 1)"
    symbol.symbolLayer(0).setDataDefinedProperty(
        QgsSymbolLayer.Property.PropertyStrokeWidth, QgsProperty.fromExpression(width)
    )
    return symbol


def belongs_to(layer: QgsVectorLayer, site: str) -> str:
    """Return a QGIS expression for whether a row is of the substation that the expression gives.

    A tie belongs to the substations at both its ends.
    """
    names = ("substation", "from_substation", "to_substation")
    present = [name for name in names if name in layer.fields().names()]
    return f"{site} IN ({', '.join(present)})" if present else "TRUE"


def phrase(text: str, value: str) -> str:
    """Return a QGIS expression for a new line of `text`, with the expression `value` at its {}.

    It gives an empty text where the value is NULL.
    """
    before, _, after = (QgsExpression.quotedString(part) for part in f"\n{text}".partition("{}"))
    return f"coalesce({before} || {value} || {after}, '')"


def padded(text: str) -> str:
    """Return a QGIS expression for the expression `text`, with a space at both ends of each line.

    QGIS keeps labels' texts apart, but lets the white patch of one reach into the next.
    """
    return f"'{_PAD}' || replace({text}, '\\n', '{_PAD}\\n{_PAD}') || '{_PAD}'"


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
    """Label a point layer with a QGIS expression. `priority` is from 0 to 10.

    The text lies on a white patch, which is clearer the higher the priority. A halo would double
    the size of a PDF, and the time that it takes.
    """
    patch = text.background()
    patch.setEnabled(True)
    patch.setSize(QSizeF(0 if _PAD in expression else 0.4, 0.05))
    patch.setRadii(QSizeF(0.5, 0.5))
    white = {"color": f"255,255,255,{80 + 14 * priority}", "outline_style": "no"}
    patch.setFillSymbol(QgsFillSymbol.createSimple(white))
    text.setBackground(patch)
    labels = QgsPalLayerSettings()
    labels.fieldName = expression
    labels.isExpression = True
    labels.placement = QgsPalLayerSettings.Placement.OrderedPositionsAroundPoint
    labels.offsetType = QgsPalLayerSettings.OffsetType.FromSymbolBounds
    labels.multilineAlign = QgsPalLayerSettings.MultiLineAlign.MultiFollowPlacement
    labels.dist = 0.6
    labels.priority = labels.zIndex = priority
    labels.setFormat(text)
    labels.obstacleSettings().setFactor(priority / 5)  # no label covers a substation
    layer.setLabeling(QgsVectorLayerSimpleLabeling(labels))
    layer.setLabelsEnabled(True)


def frame_labels(layer: QgsVectorLayer) -> None:
    """Put a layer's labels on solid white, in a frame."""
    labels = layer.labeling().settings()
    text = labels.format()
    frame = {"color": "#FFFFFF", "outline_color": NEAR_BLACK, "outline_width": "0.18"}
    patch = text.background()
    patch.setFillSymbol(QgsFillSymbol.createSimple(frame))
    text.setBackground(patch)
    labels.setFormat(text)
    layer.labeling().setSettings(labels)


def label_areas(layer: QgsVectorLayer, expression: str, text: QgsTextFormat, priority: int) -> None:
    """Label a polygon layer with level text, which other labels may lie beside."""
    label_points(layer, expression, text, priority)
    labels = layer.labeling().settings()
    labels.placement = QgsPalLayerSettings.Placement.Horizontal
    labels.multilineAlign = QgsPalLayerSettings.MultiLineAlign.MultiCenter
    labels.obstacleSettings().setIsObstacle(False)
    layer.labeling().setSettings(labels)


def label_substations(
    layer: QgsVectorLayer, details: str, stands_out: str = "TRUE", colour: str = ""
) -> None:
    """Label each substation with its name and `details`, in bold if it `stands_out`.

    All three arguments are QGIS expressions. A printed map gives the labels their places.
    """
    site = "attribute($currentfeature, 'substation')"  # which is NULL if the layer lacks the field
    short = f"map_get(from_json(@{NAMES_VARIABLE}), {site})"
    name = f"wordwrap(coalesce({short}, name), if(@{CROWDED_VARIABLE}, 15, 22))"
    label_points(layer, f"{name} || {details}", text_format(7.5), priority=10)
    labels, key = layer.labeling().settings(), QgsPalLayerSettings.Property
    place = f"map_get(from_json(@{PLACES_VARIABLE}), @layer_id || ' ' || $id)"
    is_bold = f"coalesce({site} = @{FOCUS_VARIABLE}, {stands_out})"
    expressions = {
        key.Bold: is_bold,
        key.Size: f"if({is_bold}, 8, 6.5) - if(@{CROWDED_VARIABLE}, 1.2, 0)",
        key.Color: colour or f"'{NEAR_BLACK}'",
        key.PositionX: f"array_get({place}, 0)",
        key.PositionY: f"array_get({place}, 1)",
        key.Hali: "'Center'",
        key.Vali: "'Half'",
    }
    for setting, expression in expressions.items():
        labels.dataDefinedProperties().setProperty(setting, QgsProperty.fromExpression(expression))
    labels.multilineAlign = QgsPalLayerSettings.MultiLineAlign.MultiCenter
    leader = QgsSimpleLineCallout()
    leader.setEnabled(True)
    leader.setMinimumLength(_LEADER_FROM_MM)
    leader.setOffsetFromAnchor(1.8)
    # A white edge tells a leader line from a feeder.
    line = QgsLineSymbol.createSimple({"line_color": "#FFFFFF", "line_width": "0.75"})
    line.appendSymbolLayer(QgsSimpleLineSymbolLayer(QColor(NEAR_BLACK), 0.25))
    leader.setLineSymbol(line)
    labels.setCallout(leader)
    layer.labeling().setSettings(labels)
