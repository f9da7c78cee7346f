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
    QgsSimpleLineCallout,
    QgsSymbolLayer,
    QgsVectorLayer,
)

from ...core.model.works import CONNECTION, NEW_FEEDER, NEW_LINE, REPLACEMENT
from ...i18n import tr
from .existing_styles import set_classes
from .network_styles import solid_line
from .symbols import FOCUS_VARIABLE, NEAR_BLACK, label_points, padded, text_format

# These are the colours of the substations that are built, and of those that are expanded.
_NEW, _REPLACED = "#C42B0A", "#004488"
_EXISTING, _OUT_OF_FOCUS = "#A6A6A6", "#D6D6D6"
_IS_IN_FOCUS = f"coalesce(@{FOCUS_VARIABLE}, substation) = substation"


def _cased(colour: str, width: float, core: str, core_width: float) -> QgsLineSymbol:
    line = solid_line(colour, width)
    inner = solid_line(core, core_width)
    line.appendSymbolLayer(inner.symbolLayer(0).clone())
    return line


def _style_sections(layer: QgsVectorLayer) -> None:
    """Draw all lines thin and grey. The page of a substation pales those of the others."""
    line = solid_line(_EXISTING, 0.25)
    colour = f"if(substation = '' OR {_IS_IN_FOCUS}, @value, '{_OUT_OF_FOCUS}')"
    line.symbolLayer(0).setDataDefinedProperty(
        QgsSymbolLayer.Property.PropertyStrokeColor, QgsProperty.fromExpression(colour)
    )
    set_classes(layer, [("device = ''", tr("Existing line"), line)])


def _style_lines(layer: QgsVectorLayer) -> None:
    is_new = f"kind IN ('{NEW_FEEDER}', '{NEW_LINE}')"
    replaced = _cased(_REPLACED, 1.15, "#FFFFFF", 0.45)
    classes = [
        (f"kind = '{REPLACEMENT}'", tr("Line to replace"), replaced),
        (f"kind = '{CONNECTION}'", tr("New connection"), solid_line(_NEW, 0.4)),
        (is_new, tr("New feeder or line"), solid_line(_NEW, 0.9)),
    ]
    set_classes(layer, classes)


def _style_switches(layer: QgsVectorLayer) -> None:
    def mark(fill: str, outline: str, width: str) -> QgsMarkerSymbol:
        look = {"color": fill, "outline_color": outline, "outline_width": width}
        return QgsMarkerSymbol.createSimple({"size": "2.5", **look})

    classes = [
        ("action = 'close'", tr("Switch to close"), mark("#00502F", "#FFFFFF", "0.2")),
        ("action = 'open'", tr("Switch to open"), mark("#FFFFFF", NEAR_BLACK, "0.5")),
    ]
    set_classes(layer, classes)
    _number(layer, "TRUE", priority=7)


def _style_numbers(layer: QgsVectorLayer) -> None:
    """Number each work that builds a line. A switch has its own label, and a substation a name."""
    layer.setRenderer(QgsNullSymbolRenderer())
    _number(layer, "length_km > 0", priority=8)


def _number(layer: QgsVectorLayer, condition: str, priority: int) -> None:
    number = f"if({condition} AND {_IS_IN_FOCUS}, to_string(number), NULL)"
    label_points(layer, padded(number), text_format(7, bold=True), priority)
    labels = layer.labeling().settings()
    labels.placement = QgsPalLayerSettings.Placement.AroundPoint
    labels.dist = 1.6
    leader = QgsSimpleLineCallout()
    leader.setEnabled(True)
    leader.setLineSymbol(solid_line(NEAR_BLACK, 0.15))
    labels.setCallout(leader)
    layer.labeling().setSettings(labels)


WORKS_STYLES: dict[str, Callable[[QgsVectorLayer], None]] = {
    "sections": _style_sections,
    "works": _style_numbers,
    "work_lines": _style_lines,
    "work_switches": _style_switches,
}
