"""Give each layer of a result its default symbols and labels.

The style depends on the layer's role, which is its name in the result's GeoPackage. A domain is a
small area whose customers are summed into one load point, and a service area is all the domains
that one substation supplies.
"""

from __future__ import annotations

from functools import partial
from typing import Callable

from qgis.core import (
    Qgis,
    QgsCategorizedSymbolRenderer,
    QgsFillSymbol,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsProperty,
    QgsRenderContext,
    QgsRendererCategory,
    QgsSingleSymbolRenderer,
    QgsSymbol,
    QgsVectorLayer,
)

from ...core.outputs.formats.columns import COLUMNS
from ...i18n import tr
from .symbols import NEAR_BLACK, area_symbol, label_points, phrase, single_symbol_style, text_format
from .today_styles import TODAY_STYLES

# This variable of a printed map holds the id of the substation that the map is about.
FOCUS_VARIABLE = "substation_in_focus"
# This one is set on a map with no room for every label. Only new and expanded sites are then named.
CROWDED_VARIABLE = "substations_are_crowded"
# On a map about one substation, the features of the others fade to this opacity, in percent.
_OPACITY_OUT_OF_FOCUS = {"service_areas": 22, "feeders": 0, "load_points": 0, "customers": 0}
# Shape tells the three statuses apart as well as colour does.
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
    f"if(@{CROWDED_VARIABLE}, if(status = 'existing', NULL, wordwrap(name, 16)), "
    "wordwrap(name, 24) || "
    "'\\n' || units || ' MVA · ' || format_number(100 * loading, 0) || '%'{firm})"
)
_FIRM_LINE = " || " + phrase(tr("firm headroom {} MVA"), "format_number(firm_headroom_mva, 1)")


def style_layer(layer: QgsVectorLayer, role: str, is_firm: bool = False) -> None:
    """Give a layer the style of its role, and readable aliases for its fields.

    If the study `is_firm`, with an N-1 rule, the firm headroom stands beside each loading.
    """
    if role == "substations" and is_firm and "firm_headroom_mva" in layer.fields().names():
        _style_substations(layer, _SUBSTATION_LABEL.format(firm=_FIRM_LINE))
    else:
        _STYLES[role](layer)
    # A preview has no substations, and QGIS draws nothing where the rule names a missing field.
    if role in _OPACITY_OUT_OF_FOCUS and "substation" in layer.fields().names():
        faded = _OPACITY_OUT_OF_FOCUS[role]
        rule = f"if(coalesce(@{FOCUS_VARIABLE}, substation) = substation, 100, {faded})"
        for symbol in layer.renderer().symbols(QgsRenderContext()):
            opacity = QgsProperty.fromExpression(rule)
            symbol.setDataDefinedProperty(QgsSymbol.Property.PropertyOpacity, opacity)
    for index, name in enumerate(layer.fields().names()):
        if name in COLUMNS:
            layer.setFieldAlias(index, COLUMNS[name].label)


def _style_substations(layer: QgsVectorLayer, label: str) -> None:
    """Mark each substation by its status, and label it with the QGIS expression `label`."""
    categories = []
    for status, mark in _SUBSTATION_MARKS.items():
        outline = {
            "outline_color": NEAR_BLACK if status == "existing" else "#FFFFFF",
            "outline_width": "0.35",
        }
        symbol = QgsMarkerSymbol.createSimple({**mark, **outline})
        categories.append(QgsRendererCategory(status, symbol, _STATUS_LABELS[status]))
    layer.setRenderer(QgsCategorizedSymbolRenderer("status", categories))

    label_points(layer, label, text_format(7.5, bold=True), priority=10)


def _style_service_areas(layer: QgsVectorLayer) -> None:
    """Fill each substation's area with the colour that the layer's `colour` field gives."""
    categories = []
    for area in {row["substation"]: row for row in layer.getFeatures()}.values():
        symbol = area_symbol(area["colour"], 0.62)
        categories.append(QgsRendererCategory(area["substation"], symbol, area["name"]))
    layer.setRenderer(QgsCategorizedSymbolRenderer("substation", categories))


def _style_load_points(layer: QgsVectorLayer) -> None:
    """Draw dots whose area follows demand, and label them on a map about their substation."""
    symbol = QgsMarkerSymbol.createSimple(
        {"color": NEAR_BLACK, "size": "1.1", "outline_color": "#FFFFFF", "outline_width": "0.1"}
    )
    largest_mva = layer.maximumValue(layer.fields().indexOf("mva"))
    symbol.setDataDefinedSize(
        QgsProperty.fromExpression(f'0.4 + 0.9 * sqrt("mva" / {largest_mva:.6g})')
    )
    layer.setRenderer(QgsSingleSymbolRenderer(symbol))
    if "substation" in layer.fields().names():
        id_if_in_focus = f"if(substation = @{FOCUS_VARIABLE}, id, NULL)"
        label_points(layer, id_if_in_focus, text_format(6.5), priority=3)
    else:
        label_points(layer, "format_number(mva, 1) || ' MVA'", text_format(7.5), priority=3)


def _style_feeders(layer: QgsVectorLayer) -> None:
    """Draw the feeders. If some exist today, those recede and the new ones stand out."""
    if 1 not in layer.uniqueValues(layer.fields().indexOf("existing")):
        single_symbol_style(QgsLineSymbol, line_color="34,34,34,190", line_width="0.22")(layer)
        return
    new = QgsLineSymbol.createSimple({"line_color": "#992200", "line_width": "0.35"})
    kept = QgsLineSymbol.createSimple({"line_color": "50,50,50,160", "line_width": "0.18"})
    categories = [
        QgsRendererCategory(0, new, tr("New feeder")),
        QgsRendererCategory(1, kept, tr("Existing feeder")),
    ]
    layer.setRenderer(QgsCategorizedSymbolRenderer("existing", categories))


def _style_yearly_layer(layer: QgsVectorLayer) -> None:
    """Style the substations by year, which have a `units` field, or the service areas by year."""
    if "units" in layer.fields().names():
        _style_substations(layer, """"name" || '\\n' || "units" || ' MVA'""")
    else:
        _style_service_areas(layer)


def make_temporal(layer: QgsVectorLayer) -> None:
    """Let QGIS's temporal controller show each feature only in its calendar year.

    This is no part of the stored style, because QGIS 3.22 resets it as the layer opens.
    """
    # A moment in mid-year falls in just one of the controller's yearly frames.
    moment = 'make_datetime("calendar", 7, 1, 0, 0, {})'
    time = layer.temporalProperties()
    time.setMode(Qgis.VectorTemporalMode.FeatureDateTimeStartAndEndFromExpressions)
    time.setStartExpression(moment.format(0))
    time.setEndExpression(moment.format(1))
    time.setIsActive(True)


def _style_site_choices(layer: QgsVectorLayer) -> None:
    """Ring each site where some scenario builds, and label it with the share of those that do."""

    def ring(size: str, width: str) -> QgsMarkerSymbol:
        return QgsMarkerSymbol.createSimple(
            {"color": "0,0,0,0", "outline_color": "#CC3311", "outline_width": width, "size": size}
        )

    categories = [
        QgsRendererCategory(1, ring(size="10", width="1.2"), tr("In every scenario")),
        QgsRendererCategory(0, ring(size="6.5", width="0.4"), tr("In some")),
    ]
    layer.setRenderer(QgsCategorizedSymbolRenderer("if(share = 1, 1, 0)", categories))
    share = "name || ': ' || round(100 * share) || '%'"
    label_points(layer, share, text_format(7.5, bold=True, colour="#992200"), priority=9)


def _style_changes(layer: QgsVectorLayer) -> None:
    """Hatch the domains whose supplier differs between two runs."""
    hatch = {
        "style": "b_diagonal",
        "color": "34,34,34,130",
        "outline_color": NEAR_BLACK,
        "outline_width": "0.2",
    }
    single_symbol_style(QgsFillSymbol, **hatch)(layer)


_STYLES: dict[str, Callable[[QgsVectorLayer], None]] = {
    **TODAY_STYLES,
    "substations": partial(_style_substations, label=_SUBSTATION_LABEL.format(firm="")),
    "left_out": single_symbol_style(
        QgsMarkerSymbol, name="cross2", size="2", outline_color="#CC3311", outline_width="0.4"
    ),
    "load_points": _style_load_points,
    "feeders": _style_feeders,
    "customers": single_symbol_style(
        QgsMarkerSymbol, color="60,60,60,150", size="0.45", outline_style="no"
    ),
    "domains": single_symbol_style(
        QgsFillSymbol, style="no", outline_color="90,90,90,110", outline_width="0.12"
    ),
    "service_areas": _style_service_areas,
    "changes": _style_changes,
    "site_choices": _style_site_choices,
    "yearly_substations": _style_yearly_layer,
    "yearly_areas": _style_yearly_layer,
    "proposed_sites": single_symbol_style(
        QgsMarkerSymbol, name="triangle", color="#EE7733", size="2.6", outline_color=NEAR_BLACK
    ),
}
