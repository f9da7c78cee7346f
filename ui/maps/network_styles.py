"""Style the layers of designed feeders: each has its colour, and each conductor its width.

A section is the line between two neighbouring nodes of a feeder, and has one conductor. The colours
are in the layers' field `colour`. Neighbouring feeders never share one, but distant ones may.
"""

from __future__ import annotations

import math
import statistics
from collections import defaultdict
from collections.abc import Sequence
from typing import Callable

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsFeature,
    QgsGraduatedSymbolRenderer,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsProperty,
    QgsRenderContext,
    QgsRendererCategory,
    QgsRendererRange,
    QgsSimpleLineSymbolLayer,
    QgsSingleSymbolRenderer,
    QgsSymbol,
    QgsSymbolLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor

from ...core.common.formatting import conductor_text
from ...core.study.schema import Study
from ...i18n import tr
from .symbols import CROWDED_VARIABLE, FOCUS_VARIABLE, NEAR_BLACK, label_points, text_format
from .today_styles import TODAY_STYLES

LEGEND_COLOUR = "#444444"
TIE_LABEL = tr("Tie, normally open")
_THINNEST_MM, _THICKEST_MM = 0.38, 1.0
# The feeders are named once the middle one spreads this far on the map.
_NAMED_FROM_MM = 30
# These are the colours of a theme's classes. The lines also widen from class to class.
CLASS_COLOURS = ("#4FA8DC", "#1F9048", "#E08600", "#C4281C", "#4A0A5E")
_AREA_OPACITY = 0.3
_BORDER_COLOUR = "#444444"
_PALE_COLOURS = {"customers": "#C4BCB4", "streets": "#C8C8C8"}


def solid_line(colour: str, width: float) -> QgsLineSymbol:
    """Return a line with round ends, whose width is in millimetres."""
    ends = {"capstyle": "round", "joinstyle": "round"}
    return QgsLineSymbol.createSimple({"line_color": colour, "line_width": f"{width:.2f}", **ends})


def tie_line(colour: str = NEAR_BLACK, width: float = 0.4) -> QgsLineSymbol:
    """Return the dashes of a line that stands open, which are shorter than those of a border."""
    line = solid_line(colour, width)
    dashes = line.symbolLayer(0)
    dashes.setUseCustomDashPattern(True)
    dashes.setCustomDashVector([0.6, 0.45])
    dashes.setPenCapStyle(Qt.PenCapStyle.FlatCap)
    return line


def open_point_mark(colour: str = NEAR_BLACK, size: float = 1.7) -> QgsMarkerSymbol:
    """Return the ring that marks where a line stands open."""
    look = {"color": "#FFFFFF", "outline_color": colour, "outline_width": "0.3"}
    return QgsMarkerSymbol.createSimple({"size": str(size), **look})


def in_feeders_colour(symbol: QgsSymbol, part: QgsSymbolLayer.Property) -> QgsSymbol:
    """Have a part of the symbol take the colour of each row's feeder, and return the symbol."""
    symbol.symbolLayer(0).setDataDefinedProperty(part, QgsProperty.fromField("colour"))
    return symbol


def _style_sections(layer: QgsVectorLayer) -> None:
    """Draw each section in its feeder's colour and as wide as its rating, and a tie in dashes."""
    amperes = {
        (row["conductor"], row["circuits"]): row["circuits"] * row["rating_a"]
        for row in layer.getFeatures("open = 0")
    }
    step = (_THICKEST_MM - _THINNEST_MM) / max(len(amperes) - 1, 2)
    categories = []
    for rank, (conductor, circuits) in enumerate(sorted(amperes, key=amperes.__getitem__)):
        line = solid_line(LEGEND_COLOUR, _THINNEST_MM + rank * step)
        line.symbolLayer(0).setRenderingPass(len(amperes) - rank)
        categories.append(
            QgsRendererCategory(
                f"{circuits} {conductor}",
                in_feeders_colour(line, QgsSymbolLayer.Property.PropertyStrokeColor),
                tr("Feeder of {conductor}").format(conductor=conductor_text(conductor, circuits)),
            )
        )
    if layer.maximumValue(layer.fields().indexOf("open")):
        tie = tie_line()
        tie.symbolLayer(0).setRenderingPass(len(amperes) + 1)
        categories.append(QgsRendererCategory("open", tie, TIE_LABEL))
    kind = "if(open = 1, 'open', circuits || ' ' || conductor)"
    layer.setRenderer(QgsCategorizedSymbolRenderer(kind, categories))
    layer.renderer().setUsingSymbolLevels(True)  # In a shared street, thin lines lie on top.


def _style_feeders(layer: QgsVectorLayer) -> None:
    """Draw each whole feeder in its colour, with an entry of its own in the legend."""
    categories = [
        QgsRendererCategory(row["feeder"], solid_line(row["colour"], 0.5), row["feeder"])
        for row in layer.getFeatures()
    ]
    layer.setRenderer(QgsCategorizedSymbolRenderer("feeder", categories))


def _style_supply_points(layer: QgsVectorLayer) -> None:
    """Draw dots in their feeders' colours, and name each feeder at the dot nearest its middle."""
    outline = {"outline_color": "#FFFFFF", "outline_width": "0.08"}
    dot = QgsMarkerSymbol.createSimple({"color": LEGEND_COLOUR, "size": "1.2", **outline})
    dot.setDataDefinedSize(QgsProperty.fromExpression(f"if(@{CROWDED_VARIABLE}, 0.7, 1.2)"))
    fill = QgsSymbolLayer.Property.PropertyFillColor
    layer.setRenderer(QgsSingleSymbolRenderer(in_feeders_colour(dot, fill)))

    by_feeder = defaultdict(list)
    for row in layer.getFeatures():
        by_feeder[row["feeder"]].append(row)
    middles, spans_m = zip(*map(_middle_and_span, by_feeder.values()))
    largest_scale = max(1000 * statistics.median(spans_m) / _NAMED_FROM_MM, 10_000)
    is_named = f"coalesce(substation = @{FOCUS_VARIABLE}, @map_scale < {largest_scale:.0f})"
    name = f"if($id IN ({', '.join(map(str, middles))}) AND {is_named}, feeder, NULL)"
    label_points(layer, name, text_format(6.5, bold=True), priority=6)
    labels = layer.labeling().settings()
    colour = QgsProperty.fromField("colour")
    labels.dataDefinedProperties().setProperty(QgsPalLayerSettings.Property.Color, colour)
    labels.obstacleSettings().setIsObstacle(False)
    layer.labeling().setSettings(labels)


def _middle_and_span(points: Sequence[QgsFeature]) -> tuple[int, float]:
    """Return the feature id of the point nearest to their middle, and how far they spread."""
    places = {row.id(): tuple(row.geometry().asPoint()) for row in points}
    xs, ys = zip(*places.values())
    middle = statistics.fmean(xs), statistics.fmean(ys)
    span = math.hypot(max(xs) - min(xs), max(ys) - min(ys))
    return min(places, key=lambda number: math.dist(places[number], middle)), span


def _style_moved_load(layer: QgsVectorLayer) -> None:
    """Hatch the many small areas that move as one, and label only the largest of each move."""
    TODAY_STYLES["moved_load"](layer)
    for symbol in layer.renderer().symbols(QgsRenderContext()):
        symbol.symbolLayer(0).setStrokeStyle(Qt.PenStyle.NoPen)
    by_size = sorted(layer.getFeatures(), key=lambda row: row.geometry().area())
    largest = {(row["from_id"], row["substation"]): str(row.id()) for row in by_size}
    labels = layer.labeling().settings()
    labels.fieldName = f"if($id IN ({', '.join(largest.values())}), {labels.fieldName}, NULL)"
    layer.labeling().setSettings(labels)


def let_recede(layer: QgsVectorLayer, role: str) -> None:
    """Pale a layer that lies under the feeders, so that none of its lines is taken for one."""
    for symbol in layer.renderer().symbols(QgsRenderContext()):
        if role in ("service_areas", "yearly_areas"):
            fill = symbol.color()
            fill.setAlphaF(_AREA_OPACITY)
            symbol.setColor(fill)
            # The white line covers a neighbour's dashes, which would fill the gaps of its own.
            symbol.symbolLayer(0).setStrokeColor(QColor("#FFFFFF"))
            symbol.appendSymbolLayer(_dashed_border())
        elif role == "wards":
            symbol.symbolLayer(0).setStrokeColor(QColor("#C3B3D6"))
        elif role in _PALE_COLOURS:
            symbol.setColor(QColor(_PALE_COLOURS[role]))


def _dashed_border() -> QgsSimpleLineSymbolLayer:
    """Return a border that shows without colour, and that cannot be taken for a feeder."""
    border = QgsSimpleLineSymbolLayer(QColor(_BORDER_COLOUR), 0.38)
    border.setUseCustomDashPattern(True)
    border.setCustomDashVector([1.3, 0.8])
    border.setPenCapStyle(Qt.PenCapStyle.FlatCap)
    border.setLocked(True)  # It keeps its colour when the planner gives the area another.
    key, is_in_focus = QgsSymbolLayer.Property, f"substation = @{FOCUS_VARIABLE}"
    rules = {
        key.PropertyLayerEnabled: f"coalesce({is_in_focus}, TRUE)",
        key.PropertyStrokeWidth: f"if({is_in_focus} AND @map_id <> 'locator', 0.55, 0.38)",
    }
    for setting, rule in rules.items():
        border.setDataDefinedProperty(setting, QgsProperty.fromExpression(rule))
    return border


def classed_sections(field: str, study: Study) -> QgsGraduatedSymbolRenderer:
    """Return a renderer for the sections' "loading" or "voltage_drop", up to the study's limit."""
    if field == "loading" and study.feeder_design:
        edges = [study.feeder_design.max_feeder_loading * x for x in (0, 0.3, 0.5, 0.7, 0.9, 1)]
        text = tr("{low:.0%} to {high:.0%} loaded")
        labels = [text.format(low=low, high=high) for low, high in zip(edges, edges[1:])]
    else:
        first, last = 1 - (study.network.source_voltage_pu or 1), study.network.max_voltage_drop
        edges = [first + (last - first) * fifth / 5 for fifth in range(6)]
        text = tr("Voltage {high:.1%} to {low:.1%}")
        labels = [text.format(high=1 - one, low=1 - other) for one, other in zip(edges, edges[1:])]
        # A customer that delivers reactive power can lift the voltage above the busbar's.
        edges[0], labels[0] = (
            -1,
            tr("Voltage {low:.1%} or more").format(low=1 - edges[1]),
        )
    labels[-1] = tr("{span} (limit)").format(span=labels[-1])
    edges[-1] += 1e-6
    ranges = [
        QgsRendererRange(low, high, solid_line(colour, 0.45 + 0.17 * rank), label)
        for rank, (low, high, colour, label) in enumerate(
            zip(edges, edges[1:], CLASS_COLOURS, labels)
        )
    ]
    renderer = QgsGraduatedSymbolRenderer(field, ranges)
    # Where feeders share a street, the one that is nearest to the limit lies on top.
    for rank, symbol in enumerate(renderer.symbols(QgsRenderContext())):
        symbol.symbolLayer(0).setRenderingPass(rank)
    renderer.setUsingSymbolLevels(True)
    return renderer


NETWORK_STYLES: dict[str, Callable[[QgsVectorLayer], None]] = {
    "feeders": _style_feeders,
    "moved_load": _style_moved_load,
    "sections": _style_sections,
    "supply_points": _style_supply_points,
}
