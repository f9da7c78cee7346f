"""Style the map of works, on which the existing network recedes and only the changes stand out.

No kind of work is told by its colour alone. A new line is solid and a replaced one is double, and a
switch to close is filled where one to open is hollow. The numbers are those of the list of works.
"""

from __future__ import annotations

from typing import Callable

from qgis.core import (
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsNullSymbolRenderer,
    QgsPalLayerSettings,
    QgsProperty,
    QgsSymbolLayer,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtCore import Qt

from ...core.model.works import CONNECTION, NEW_FEEDER, NEW_LINE, NEW_TIE, REPLACEMENT
from ...i18n import tr
from .existing_styles import set_classes
from .network_styles import TIE_LABEL, solid_line, tie_line
from .symbols import FOCUS_VARIABLE, NEAR_BLACK, frame_labels, label_points, padded, text_format

# Red is for what is built and blue for what is enlarged, as with the substations.
_NEW, _REPLACED = "#A3240A", "#004488"
# The existing lines are slate, since streets are grey.
EXISTING_COLOUR, _OUT_OF_FOCUS = "#93A6B6", "#CFD8DF"
_IS_IN_FOCUS = f"coalesce(@{FOCUS_VARIABLE}, substation) = substation"


def _cased(colour: str, width: float, core: str, core_width: float) -> QgsLineSymbol:
    line = solid_line(colour, width)
    inner = solid_line(core, core_width)
    line.appendSymbolLayer(inner.symbolLayer(0).clone())
    for part in line.symbolLayers():  # With round ends, a short line would look like a switch.
        part.setPenCapStyle(Qt.PenCapStyle.SquareCap)
    return line


def _style_sections(layer: QgsVectorLayer) -> None:
    """Draw today's lines thin and dull. The page of a substation pales those of the others."""
    line = solid_line(EXISTING_COLOUR, 0.3)
    colour = f"if(substation = '' OR {_IS_IN_FOCUS}, @value, '{_OUT_OF_FOCUS}')"
    line.symbolLayer(0).setDataDefinedProperty(
        QgsSymbolLayer.Property.PropertyStrokeColor, QgsProperty.fromExpression(colour)
    )
    is_old = "device = '' AND status <> 'new'"
    classes = [
        (f"{is_old} AND open = 1", TIE_LABEL, tie_line(EXISTING_COLOUR)),
        (f"{is_old} AND open = 0", tr("Existing line"), line),
    ]
    set_classes(layer, classes)


def _style_lines(layer: QgsVectorLayer) -> None:
    is_new = f"kind IN ('{NEW_FEEDER}', '{NEW_LINE}')"
    replaced = _cased(_REPLACED, 1.3, "#FFFFFF", 0.45)
    classes = [
        (f"kind = '{REPLACEMENT}'", tr("Line to replace"), replaced),
        (f"kind = '{CONNECTION}'", tr("New connection"), solid_line(_NEW, 0.4)),
        (f"kind = '{NEW_TIE}'", tr("New tie"), tie_line(_NEW, 0.6)),
        (is_new, tr("New feeder or line"), _cased("#FFFFFF", 1.6, _NEW, 1.1)),
    ]
    set_classes(layer, classes)
    no_labels = QgsPalLayerSettings()  # It keeps other layers' labels off the lines.
    no_labels.drawLabels = False
    no_labels.obstacleSettings().setFactor(1.5)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(no_labels))
    layer.setLabelsEnabled(True)


def switch_mark(is_closed: bool, scale: float = 1) -> QgsMarkerSymbol:
    """Return the dot of a switch to close, or the larger ring of one to open."""
    size, fill, outline, width = (
        (1.8, "#00502F", "#FFFFFF", "0.25") if is_closed else (2.3, "#FFFFFF", NEAR_BLACK, "0.35")
    )
    look = {"color": fill, "outline_color": outline, "outline_width": width}
    return QgsMarkerSymbol.createSimple({"size": f"{size * scale:g}", **look})


def _style_switches(layer: QgsVectorLayer) -> None:
    """Draw the dots over the rings, so that both show where two switches stand together."""
    classes = [
        ("action = 'open'", tr("Switch to open"), switch_mark(is_closed=False)),
        ("action = 'close'", tr("Switch to close"), switch_mark(is_closed=True)),
    ]
    set_classes(layer, classes)
    _number(layer, "TRUE", f"'{NEAR_BLACK}'", priority=7)


def _style_numbers(layer: QgsVectorLayer) -> None:
    """Number each work that builds a line. A switch has its own label, and a substation a name."""
    layer.setRenderer(QgsNullSymbolRenderer())
    colour = f"if(kind = '{REPLACEMENT}', '{_REPLACED}', '{_NEW}')"
    kinds = NEW_FEEDER, NEW_LINE, NEW_TIE, CONNECTION, REPLACEMENT
    _number(layer, f"kind IN {kinds}", colour, priority=8)
    frame_labels(layer)  # A frame shows in grey too where a short line lies.


def _number(layer: QgsVectorLayer, condition: str, colour: str, priority: int) -> None:
    """Label the rows with their works' numbers. `condition` and `colour` are QGIS expressions."""
    number = f"if({condition} AND {_IS_IN_FOCUS}, to_string(number), NULL)"
    label_points(layer, padded(number), text_format(6.5, bold=True), priority)
    labels = layer.labeling().settings()
    labels.placement = QgsPalLayerSettings.Placement.AroundPoint
    labels.dataDefinedProperties().setProperty(
        QgsPalLayerSettings.Property.Color, QgsProperty.fromExpression(colour)
    )
    labels.dist = 1.4
    layer.labeling().setSettings(labels)


WORKS_STYLES: dict[str, Callable[[QgsVectorLayer], None]] = {
    "sections": _style_sections,
    "works": _style_numbers,
    "work_lines": _style_lines,
    "work_switches": _style_switches,
}
