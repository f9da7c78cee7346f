"""Style the layers of a network with existing lines, and of the faults in their data.

A utility has dozens of conductors, so a line's width shows its load here. No style reads every row,
as there may be 100,000.
"""

from __future__ import annotations

from itertools import cycle
from typing import Callable

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsFeatureRequest,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsProperty,
    QgsRendererCategory,
    QgsSingleSymbolRenderer,
    QgsSymbol,
    QgsSymbolLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import Qt

from ...core.model.data_findings import FINDING_TITLES, NOT_JOINED
from ...core.study.schema import Study
from ...i18n import tr
from .network_styles import (
    CLASS_COLOURS,
    LEGEND_COLOUR,
    TIE_LABEL,
    in_feeders_colour,
    open_point_mark,
    solid_line,
    tie_line,
)
from .symbols import NEAR_BLACK, label_substations, phrase, single_symbol_style

# A class has the condition that its rows meet, its label and its symbol.
Class = tuple[str, str, QgsSymbol]

_THINNEST_MM, _THICKEST_MM = 0.3, 1.1
# The two counts share no factor, so each kind gets another pair. No shape is a substation's.
_FINDING_SHAPES = ("triangle", "cross_fill", "pentagon", "arrow", "hexagon")
_FINDING_COLOURS = ("#FFD500", "#FF7AD9", "#7AF0FF", "#B6F25C")
# These kinds only tell how the data was read, and may be thousands, so they start unticked.
MINOR_FINDINGS = tuple(FINDING_TITLES)[list(FINDING_TITLES).index(NOT_JOINED) :]


def set_classes(layer: QgsVectorLayer, classes: list[Class], keeps_empty: int = 0) -> None:
    """Draw each row in the first class whose condition it meets, and later classes on top.

    A class that no row meets is left out of the legend, except for the last `keeps_empty`.
    """

    def has_rows(condition: str) -> bool:
        request = QgsFeatureRequest().setFilterExpression(condition).setLimit(1)
        return any(True for _ in layer.getFeatures(request))

    first_kept = len(classes) - keeps_empty
    classes = [x for n, x in enumerate(classes) if n >= first_kept or has_rows(x[0])]
    cases = " ".join(f"WHEN {condition} THEN {n}" for n, (condition, _, _) in enumerate(classes))
    categories = []
    for number, (_, label, symbol) in enumerate(classes):
        for depth, part in enumerate(symbol.symbolLayers()):
            part.setRenderingPass(2 * number + depth)
        categories.append(QgsRendererCategory(number, symbol, label))
    layer.setRenderer(QgsCategorizedSymbolRenderer(f"CASE {cases} END", categories))
    layer.renderer().setUsingSymbolLevels(True)


def broken_line(colour: str, width: float, style: Qt.PenStyle) -> QgsLineSymbol:
    """Return a dashed or dotted line."""
    line = solid_line(colour, width)
    line.symbolLayer(0).setPenStyle(style)
    line.symbolLayer(0).setPenCapStyle(Qt.PenCapStyle.FlatCap)
    return line


def _idle_lines() -> list[Class]:
    return [
        ("open = 1 AND device = ''", TIE_LABEL, tie_line()),
        (
            "supply = 'dead' AND open = 0 AND device = ''",
            tr("Line without supply"),
            broken_line(NEAR_BLACK, 0.45, Qt.PenStyle.DotLine),
        ),
    ]


def style_by_feeder(layer: QgsVectorLayer) -> None:
    """Draw each section in its feeder's colour, and the wider the more it carries."""
    line = solid_line(LEGEND_COLOUR, 0.6)
    most_mva = layer.maximumValue(layer.fields().indexOf("flow_mva")) or 1
    share = f"sqrt(coalesce(flow_mva, 0) / {most_mva:.6g})"
    width = f"if(device = '', {_THINNEST_MM} + {_THICKEST_MM - _THINNEST_MM:.2f} * {share}, 0.15)"
    key = QgsSymbolLayer.Property
    line.symbolLayer(0).setDataDefinedProperty(
        key.PropertyStrokeWidth, QgsProperty.fromExpression(width)
    )
    in_feeders_colour(line, key.PropertyStrokeColor)
    label = tr("Feeder, wider with more load")
    set_classes(layer, [*_idle_lines(), ("supply = 'supplied' AND open = 0", label, line)])


def style_by_figure(layer: QgsVectorLayer, field: str, study: Study) -> None:
    """Class the sections by their "loading" or "voltage_drop", with a class beyond the limit."""
    if field == "loading" and study.feeder_design:
        edges = [study.feeder_design.max_feeder_loading * x for x in (0, 0.3, 0.6, 0.8, 1)]
        text = tr("{low:.0%} to {high:.0%} loaded")
        labels = [text.format(low=low, high=high) for low, high in zip(edges, edges[1:])]
        labels.append(tr("Over the limit of {limit:.0%}").format(limit=edges[-1]))
    else:
        first, last = 1 - (study.network.source_voltage_pu or 1), study.network.max_voltage_drop
        edges = [first + (last - first) * quarter / 4 for quarter in range(5)]
        text = tr("Voltage {high:.1%} to {low:.1%}")
        labels = [text.format(high=1 - one, low=1 - other) for one, other in zip(edges, edges[1:])]
        labels[0] = tr("Voltage {low:.1%} or more").format(low=1 - edges[1])
        labels.append(tr("Under the limit of {limit:.1%}").format(limit=1 - last))
    is_live = "supply = 'supplied' AND open = 0 AND device = ''"
    bounds = [*(f"<= {edge + 1e-6:.9g}" for edge in edges[1:]), "IS NOT NULL"]
    classes = [
        (f"{is_live} AND {field} {bound}", label, solid_line(colour, 0.35 + 0.2 * rank))
        for rank, (bound, label, colour) in enumerate(zip(bounds, labels, CLASS_COLOURS))
    ]
    unsolved = broken_line(CLASS_COLOURS[-1], 0.9, Qt.PenStyle.DashLine)
    no_flow = f"{is_live} AND {field} IS NULL", tr("The power flow has no solution"), unsolved
    set_classes(layer, [*_idle_lines(), no_flow, *classes], keeps_empty=len(classes))


def style_flow_substations(layer: QgsVectorLayer) -> None:
    """Mark today's substations, and label each with its loading."""
    mark = {"color": "#FFFFFF", "outline_color": NEAR_BLACK, "outline_width": "0.35"}
    single_symbol_style(QgsMarkerSymbol, name="square", size="3", **mark)(layer)
    label_substations(layer, phrase(tr("{}% loaded"), "round(100 * loading)"))


def _style_findings(layer: QgsVectorLayer) -> None:
    """Give each kind of finding a bright mark of its own."""
    marks = zip(FINDING_TITLES, cycle(_FINDING_SHAPES), cycle(_FINDING_COLOURS))
    outline = {"outline_color": NEAR_BLACK, "outline_width": "0.3", "size": "3.6"}
    symbols = {
        kind: QgsMarkerSymbol.createSimple({"name": shape, "color": colour, **outline})
        for kind, shape, colour in marks
    }
    _by_kind(layer, symbols)


def _style_finding_lines(layer: QgsVectorLayer) -> None:
    """Draw a band under the lines of each finding, in the colour of its mark."""
    colours = cycle(_FINDING_COLOURS)
    _by_kind(layer, {kind: solid_line(x, 1.8) for kind, x in zip(FINDING_TITLES, colours)})


def _by_kind(layer: QgsVectorLayer, symbols: dict[str, QgsSymbol]) -> None:
    present = layer.uniqueValues(layer.fields().indexOf("kind"))
    categories = [
        QgsRendererCategory(kind, symbols[kind], title, kind not in MINOR_FINDINGS)
        for kind, title in FINDING_TITLES.items()
        if kind in present
    ]
    layer.setRenderer(QgsCategorizedSymbolRenderer("kind", categories))


EXISTING_STYLES: dict[str, Callable[[QgsVectorLayer], None]] = {
    "sections": style_by_feeder,
    "open_points": lambda layer: layer.setRenderer(QgsSingleSymbolRenderer(open_point_mark())),
    "switches": single_symbol_style(
        QgsMarkerSymbol, name="square", color=NEAR_BLACK, size="1.1", outline_style="no"
    ),
    "findings": _style_findings,
    "finding_lines": _style_finding_lines,
}
