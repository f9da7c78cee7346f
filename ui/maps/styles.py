"""How each layer of a result looks."""

from __future__ import annotations

from typing import Any, Callable

from qgis.core import (
    Qgis,
    QgsCategorizedSymbolRenderer,
    QgsFillSymbol,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsProperty,
    QgsRenderContext,
    QgsRendererCategory,
    QgsSingleSymbolRenderer,
    QgsSymbol,
    QgsTextFormat,
    QgsUnitTypes,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtGui import QColor, QFont

from ...core.outputs.formats.columns import COLUMNS
from ...i18n import tr

INK = "#222222"
# A map's variable that holds the id of the substation that it is about.
FOCUS = "substation_in_focus"
# Set on a map with no room for every label. Only the sites with work to do are then named.
CROWDED = "substations_are_crowded"
_OF_ONE_SUBSTATION = {"service_areas": 22, "feeders": 0, "load_points": 0, "customers": 0}
# Shape tells the three apart as well as colour does.
_SUBSTATION_MARKS = {
    "existing": {"name": "square", "color": "#FFFFFF", "size": "3.0"},
    "expanded": {"name": "diamond", "color": "#004488", "size": "4.6"},
    "new": {"name": "star", "color": "#CC3311", "size": "6.2"},
}
_STATUS_LABELS = {
    "existing": tr("Existing substation"),
    "expanded": tr("To expand"),
    "new": tr("To build"),
}
_SUBSTATION_LABEL = (
    f"if(@{CROWDED}, if(status = 'existing', NULL, wordwrap(name, 16)), wordwrap(name, 24) || "
    "'\\n' || units || ' MVA · ' || format_number(100 * loading, 0) || '%')"
)


def style_layer(layer: QgsVectorLayer, role: str) -> None:
    _STYLES[role](layer)
    if role in _OF_ONE_SUBSTATION:
        # On a page about one substation, what belongs to the others fades.
        rule = f"if(coalesce(@{FOCUS}, substation) = substation, 100, {_OF_ONE_SUBSTATION[role]})"
        for symbol in layer.renderer().symbols(QgsRenderContext()):
            opacity = QgsProperty.fromExpression(rule)
            symbol.setDataDefinedProperty(QgsSymbol.Property.PropertyOpacity, opacity)
    for index, name in enumerate(layer.fields().names()):
        if name in COLUMNS:
            layer.setFieldAlias(index, COLUMNS[name].label)


def text_format(points: float, bold: bool = False, colour: str = INK) -> QgsTextFormat:
    font = QFont()
    font.setBold(bold)
    text = QgsTextFormat()
    text.setFont(font)
    text.setSize(points)
    text.setSizeUnit(QgsUnitTypes.RenderUnit.RenderPoints)
    text.setColor(QColor(colour))
    return text


def plain(kind: Any, **properties: str) -> Callable[[QgsVectorLayer], None]:
    """A style of one simple symbol."""
    return lambda layer: layer.setRenderer(QgsSingleSymbolRenderer(kind.createSimple(properties)))


def _substations(layer: QgsVectorLayer, label: str = _SUBSTATION_LABEL) -> None:
    categories = []
    for status, mark in _SUBSTATION_MARKS.items():
        outline = {
            "outline_color": INK if status == "existing" else "#FFFFFF",
            "outline_width": "0.35",
        }
        symbol = QgsMarkerSymbol.createSimple({**mark, **outline})
        categories.append(QgsRendererCategory(status, symbol, _STATUS_LABELS[status]))
    layer.setRenderer(QgsCategorizedSymbolRenderer("status", categories))

    label_points(layer, label, text_format(7.5, bold=True), priority=10)


def label_points(
    layer: QgsVectorLayer, expression: str, text: QgsTextFormat, priority: int
) -> None:
    halo = text.buffer()
    halo.setEnabled(True)
    halo.setSize(0.7)
    halo.setColor(QColor("#FFFFFF"))
    text.setBuffer(halo)
    labels = QgsPalLayerSettings()
    labels.fieldName, labels.isExpression = expression, True
    labels.placement = QgsPalLayerSettings.Placement.OrderedPositionsAroundPoint
    labels.offsetType = QgsPalLayerSettings.OffsetType.FromSymbolBounds
    labels.multilineAlign = QgsPalLayerSettings.MultiLineAlign.MultiFollowPlacement
    labels.dist, labels.priority = 0.4, priority
    labels.setFormat(text)
    labels.obstacleSettings().setFactor(priority / 5)  # no label covers a substation
    layer.setLabeling(QgsVectorLayerSimpleLabeling(labels))
    layer.setLabelsEnabled(True)


def _service_areas(layer: QgsVectorLayer) -> None:
    categories = []
    for area in {row["substation"]: row for row in layer.getFeatures()}.values():
        fill = QColor(area["colour"])
        fill.setAlphaF(0.62)
        symbol = QgsFillSymbol.createSimple(
            {"outline_color": "#444444", "outline_width": "0.35", "joinstyle": "round"}
        )
        symbol.setColor(fill)
        categories.append(QgsRendererCategory(area["substation"], symbol, area["name"]))
    layer.setRenderer(QgsCategorizedSymbolRenderer("substation", categories))


def _load_points(layer: QgsVectorLayer) -> None:
    """The area of a dot follows its demand."""
    symbol = QgsMarkerSymbol.createSimple(
        {"color": INK, "size": "1.1", "outline_color": "#FFFFFF", "outline_width": "0.1"}
    )
    largest_mva = layer.maximumValue(layer.fields().indexOf("mva"))
    symbol.setDataDefinedSize(
        QgsProperty.fromExpression(f'0.4 + 0.9 * sqrt("mva" / {largest_mva:.6g})')
    )
    layer.setRenderer(QgsSingleSymbolRenderer(symbol))
    if "substation" in layer.fields().names():
        label_points(layer, f"if(substation = @{FOCUS}, id, NULL)", text_format(6.5), priority=3)


def _by_year(layer: QgsVectorLayer) -> None:
    if "units" in layer.fields().names():
        _substations(layer, """"name" || '\\n' || "units" || ' MVA'""")
    else:
        _service_areas(layer)


def make_temporal(layer: QgsVectorLayer) -> None:
    """This is no part of the stored style, because QGIS 3.22 resets it as the layer opens."""
    # A moment in mid-year falls in just one of the controller's yearly frames.
    time, moment = layer.temporalProperties(), 'make_datetime("calendar", 7, 1, 0, 0, {})'
    time.setMode(Qgis.VectorTemporalMode.FeatureDateTimeStartAndEndFromExpressions)
    time.setStartExpression(moment.format(0))
    time.setEndExpression(moment.format(1))
    time.setIsActive(True)


def _site_choices(layer: QgsVectorLayer) -> None:
    categories = []
    for always, label, size, width in (
        (1, tr("In every scenario"), 10, 1.2),
        (0, tr("In some"), 6.5, 0.4),
    ):
        ring = {"color": "0,0,0,0", "outline_color": "#CC3311", "outline_width": str(width)}
        symbol = QgsMarkerSymbol.createSimple({**ring, "size": str(size)})
        categories.append(QgsRendererCategory(always, symbol, label))
    layer.setRenderer(QgsCategorizedSymbolRenderer("if(share = 1, 1, 0)", categories))
    share = "name || ': ' || round(100 * share) || '%'"
    label_points(layer, share, text_format(7.5, bold=True, colour="#992200"), priority=9)


def _changes(layer: QgsVectorLayer) -> None:
    hatch = {
        "style": "b_diagonal",
        "color": "34,34,34,130",
        "outline_color": INK,
        "outline_width": "0.2",
    }
    plain(QgsFillSymbol, **hatch)(layer)


_STYLES: dict[str, Callable[[QgsVectorLayer], None]] = {
    "substations": _substations,
    "left_out": plain(
        QgsMarkerSymbol, name="cross2", size="2", outline_color="#CC3311", outline_width="0.4"
    ),
    "load_points": _load_points,
    "feeders": plain(QgsLineSymbol, line_color="34,34,34,190", line_width="0.22"),
    "customers": plain(QgsMarkerSymbol, color="60,60,60,150", size="0.45", outline_style="no"),
    "domains": plain(QgsFillSymbol, style="no", outline_color="90,90,90,110", outline_width="0.12"),
    "service_areas": _service_areas,
    "changes": _changes,
    "site_choices": _site_choices,
    "yearly_substations": _by_year,
    "yearly_areas": _by_year,
    "proposed_sites": plain(
        QgsMarkerSymbol, name="triangle", color="#EE7733", size="2.6", outline_color=INK
    ),
}
