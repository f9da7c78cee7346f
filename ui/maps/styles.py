"""Give each layer of a result its default symbols and labels.

The style depends on the layer's role, which is its name in the result's GeoPackage. A domain is a
small area whose customers are summed into one load point, and a service area is all the domains
that one substation supplies.
"""

from __future__ import annotations

from typing import Callable

from qgis.core import (
    Qgis,
    QgsCategorizedSymbolRenderer,
    QgsExpression,
    QgsFeatureRequest,
    QgsFillSymbol,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsProperty,
    QgsRenderContext,
    QgsRendererCategory,
    QgsSingleSymbolRenderer,
    QgsSymbolLayer,
    QgsVectorLayer,
)

from ...core.outputs.formats.columns import COLUMNS
from ...core.study.schema import Study
from ...i18n import tr
from .existing_styles import EXISTING_STYLES, style_flow_substations
from .hosting_styles import HOSTING_STYLES
from .network_styles import NETWORK_STYLES, let_recede
from .place_styles import PLACE_STYLES
from .symbols import (
    CROWDED_VARIABLE,
    FOCUS_VARIABLE,
    GREY,
    NEAR_BLACK,
    area_symbol,
    belongs_to,
    label_points,
    label_substations,
    padded,
    phrase,
    single_symbol_style,
    text_format,
)
from .today_styles import TODAY_STYLES
from .works_styles import WORKS_STYLES

# On a map about one substation, the features of the others fade to this opacity, in percent.
OPACITY_OUT_OF_FOCUS = {
    "service_areas": 30,
    "yearly_areas": 30,
    "today_areas": 30,
    "feeders": 0,
    "load_points": 0,
    "open_points": 0,
    "sections": 0,
    "supply_points": 0,
}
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
_LABEL_COLOUR = (
    f"CASE WHEN status = 'new' THEN '#A3240A' WHEN status = 'expanded' THEN '#003366' "
    f"ELSE '{NEAR_BLACK}' END"
)
_FIRM_LINE = phrase(tr("firm headroom {} MVA"), "format_number(firm_headroom_mva, 1)")


def style_layer(
    layer: QgsVectorLayer, role: str, study: Study | None = None, has_works: bool = False
) -> None:
    """Give a layer the style of its role, and readable aliases for its fields.

    If its `study` has an N-1 rule, each substation's label has its firm headroom, unless build
    years take that room. If the study designs the feeders, what lies under them is pale. If the run
    `has_works`, so are its lines.
    """
    is_designed = bool(study and study.feeder_design)
    shows_firm = bool(study and study.network.firm and not study.staging)
    if role == "substations" and shows_firm and "firm_headroom_mva" in layer.fields().names():
        _style_substations(layer, _FIRM_LINE)
    elif role == "substations" and "added" not in layer.fields().names():
        style_flow_substations(layer)
    elif has_works and role in WORKS_STYLES:
        WORKS_STYLES[role](layer)
    elif role in EXISTING_STYLES and (role != "sections" or "supply" in layer.fields().names()):
        EXISTING_STYLES[role](layer)
    elif is_designed and role in NETWORK_STYLES:
        NETWORK_STYLES[role](layer)
    else:
        _STYLES[role](layer)
    if is_designed:
        let_recede(layer, role)
    # A preview has no substations, and QGIS draws nothing where the rule names a missing field.
    is_faded = role in OPACITY_OUT_OF_FOCUS and not (has_works and role in WORKS_STYLES)
    if is_faded and {"substation", "from_substation"} & set(layer.fields().names()):
        fade_out_of_focus(layer, OPACITY_OUT_OF_FOCUS[role])
    for index, name in enumerate(layer.fields().names()):
        if name in COLUMNS:
            layer.setFieldAlias(index, COLUMNS[name].label)


def fade_out_of_focus(layer: QgsVectorLayer, opacity: int) -> None:
    """On a map about one substation, pale the others' areas, or hide their features at 0%."""
    key = QgsSymbolLayer.Property
    is_in_focus = f"(@{FOCUS_VARIABLE} IS NULL OR {belongs_to(layer, '@' + FOCUS_VARIABLE)})"
    pale = f"set_color_part(@value, 'alpha', color_part(@value, 'alpha') * {opacity / 100})"
    rules = {key.PropertyLayerEnabled: f"{is_in_focus} OR coalesce(@map_id, '') = 'locator'"}
    if opacity:
        rules = {
            key.PropertyFillColor: f"if({is_in_focus}, @value, {pale})",
            key.PropertyStrokeColor: f"if({is_in_focus}, @value, '#A0A0A0')",
        }
        # Its own area is drawn last, so that no neighbour covers half of its outline.
        last = QgsFeatureRequest.OrderByClause(is_in_focus)
        layer.renderer().setOrderBy(QgsFeatureRequest.OrderBy([last]))
        layer.renderer().setOrderByEnabled(True)
    for symbol in layer.renderer().symbols(QgsRenderContext()):
        for setting, rule in rules.items():
            symbol.symbolLayer(0).setDataDefinedProperty(setting, QgsProperty.fromExpression(rule))


def _style_substations(layer: QgsVectorLayer, last_line: str = "''") -> None:
    """Mark each substation by its status, and label it with its name and any works.

    A map with room enough adds the QGIS expression `last_line`.
    """
    categories = []
    for status, mark in _SUBSTATION_MARKS.items():
        outline = {
            "outline_color": NEAR_BLACK if status == "existing" else "#FFFFFF",
            "outline_width": "0.35",
        }
        symbol = QgsMarkerSymbol.createSimple({**mark, **outline})
        size = f"{mark['size']} * if(@{CROWDED_VARIABLE}, 0.8, 1)"
        symbol.setDataDefinedSize(QgsProperty.fromExpression(size))
        categories.append(QgsRendererCategory(status, symbol, _STATUS_LABELS[status]))
    layer.setRenderer(QgsCategorizedSymbolRenderer("status", categories))

    fields = layer.fields().names()
    works, otherwise = "'+' || nullif(added, '') || ' MVA'", "''"
    if "works" in fields:
        works = "replace(nullif(works, ''), '; ', '\\n')"
    elif "calendar" in fields:  # As the years play, it shows what has been built so far.
        works += " || ', ' || calendar"
        otherwise = f"if(@{CROWDED_VARIABLE}, '', '\\n' || units || ' MVA')"
    details = f"coalesce('\\n' || {works}, {otherwise}) || if(@{CROWDED_VARIABLE}, '', {last_line})"
    label_substations(layer, details, "status <> 'existing'", _LABEL_COLOUR)


def _style_unbuilt_sites(layer: QgsVectorLayer) -> None:
    """Mark and name faintly the sites that were considered and not built."""
    mark = {"color": "255,255,255,170", "outline_color": GREY, "outline_width": "0.2"}
    single_symbol_style(QgsMarkerSymbol, name="triangle", size="2.3", **mark)(layer)
    name = f"if(@{CROWDED_VARIABLE}, NULL, wordwrap(name, 18))"
    label_points(layer, padded(name), text_format(5.5, colour="#444444"), priority=4)


def _style_retired_sites(layer: QgsVectorLayer) -> None:
    """Cross out the substations that the plan closes."""
    mark = {"outline_color": NEAR_BLACK, "outline_width": "0.6"}
    single_symbol_style(QgsMarkerSymbol, name="cross2", size="3", **mark)(layer)
    dated = phrase(tr("retire in {}"), "retired_in")
    undated = QgsExpression.quotedString("\n" + tr("to retire"))
    label_substations(layer, f"if(retired_in IS NULL, {undated}, {dated})")


def _style_service_areas(layer: QgsVectorLayer) -> None:
    """Fill each substation's area with the colour that the layer's `colour` field gives."""
    categories = []
    for area in {row["substation"]: row for row in layer.getFeatures()}.values():
        symbol = area_symbol(area["colour"], 0.7)
        categories.append(QgsRendererCategory(area["substation"], symbol, area["name"]))
    layer.setRenderer(QgsCategorizedSymbolRenderer("substation", categories))


def _style_load_points(layer: QgsVectorLayer) -> None:
    """Draw dots whose area follows demand, and label them on a map about their substation."""
    symbol = QgsMarkerSymbol.createSimple(
        {"color": NEAR_BLACK, "size": "1.1", "outline_color": "#FFFFFF", "outline_width": "0.1"}
    )
    largest_mva = layer.maximumValue(layer.fields().indexOf("mva"))
    is_preview = "substation" not in layer.fields().names()
    least = "1.6" if is_preview else f"if(@{FOCUS_VARIABLE} IS NULL, 0.4, 0.9)"
    size = f'{least} + if(@{CROWDED_VARIABLE}, 0.3, 0.7) * sqrt("mva" / {largest_mva:.6g})'
    symbol.setDataDefinedSize(QgsProperty.fromExpression(size))
    layer.setRenderer(QgsSingleSymbolRenderer(symbol))
    if not is_preview:
        id_if_in_focus = f"if(substation = @{FOCUS_VARIABLE}, id, NULL)"
        label_points(layer, padded(id_if_in_focus), text_format(6), priority=5)
    else:
        label_points(layer, "format_number(mva, 1) || ' MVA'", text_format(7.5), priority=3)


def _style_domains(layer: QgsVectorLayer) -> None:
    """Outline the domains faintly in a plan, and clearly in a preview, which is about them."""
    is_preview = "substation" not in layer.fields().names()
    colour, width = ("#555555", "0.25") if is_preview else ("#999999", "0.06")
    single_symbol_style(QgsFillSymbol, style="no", outline_color=colour, outline_width=width)(layer)


def _style_feeders(layer: QgsVectorLayer) -> None:
    """Draw the feeders. If some exist today, those recede and the new ones stand out."""
    if 1 not in layer.uniqueValues(layer.fields().indexOf("existing")):
        layer.setRenderer(QgsSingleSymbolRenderer(_feeder_line("#444444", 0.11)))
        return
    new, kept = _feeder_line("#992200", 0.3), _feeder_line("#444444", 0.16)
    categories = [
        QgsRendererCategory(0, new, tr("New feeder")),
        QgsRendererCategory(1, kept, tr("Existing feeder (assumed)")),
    ]
    layer.setRenderer(QgsCategorizedSymbolRenderer("existing", categories))


def _feeder_line(colour: str, width: float) -> QgsLineSymbol:
    """Return a line that is bolder on the page of its substation."""
    line = QgsLineSymbol.createSimple({"line_color": colour, "line_width": str(width)})
    rule = f"{width} + if(@{FOCUS_VARIABLE} IS NULL, 0, 0.12)"
    line.setDataDefinedWidth(QgsProperty.fromExpression(rule))
    return line


def make_temporal(layer: QgsVectorLayer, lasts: bool = False) -> None:
    """Have the temporal controller show each feature in its calendar year, and after if it `lasts`.

    This is no part of the stored style, because QGIS 3.22 resets it as the layer opens.
    """
    # A moment in mid-year falls in just one of the controller's yearly frames.
    moment = 'make_datetime("calendar", 7, 1, 0, 0, {})'
    time = layer.temporalProperties()
    time.setMode(Qgis.VectorTemporalMode.FeatureDateTimeStartAndEndFromExpressions)
    time.setStartExpression(moment.format(0))
    time.setEndExpression("make_datetime(9999, 1, 1, 0, 0, 0)" if lasts else moment.format(1))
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
    **PLACE_STYLES,
    **HOSTING_STYLES,
    "substations": _style_substations,
    "unbuilt_sites": _style_unbuilt_sites,
    "retired_sites": _style_retired_sites,
    "left_out": single_symbol_style(
        QgsMarkerSymbol, name="cross2", size="2", outline_color="#CC3311", outline_width="0.4"
    ),
    "load_points": _style_load_points,
    "feeders": _style_feeders,
    "domains": _style_domains,
    "service_areas": _style_service_areas,
    "changes": _style_changes,
    "site_choices": _style_site_choices,
    "yearly_substations": _style_substations,
    "yearly_areas": _style_service_areas,
    "proposed_sites": single_symbol_style(
        QgsMarkerSymbol, name="triangle", color="#EE7733", size="2.6", outline_color=NEAR_BLACK
    ),
}
