"""Colour a result's layers by a theme, such as loading or voltage drop.

Each theme is a named QGIS style of the layers, so a planner's edits to it last. Layers are given by
role, which is their name in the result's GeoPackage. A domain is a small area whose customers are
summed into one load point. "Dark" load is load that stays unsupplied after an outage.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from qgis.core import (
    QgsFillSymbol,
    QgsGraduatedSymbolRenderer,
    QgsRendererRange,
    QgsSingleSymbolRenderer,
    QgsVectorLayer,
)

from ...core.common.errors import InputError
from ...core.study.schema import Study
from ...i18n import tr
from .existing_styles import style_by_feeder, style_by_figure
from .headroom import HeadroomInYear, areas_with_plan
from .hosting_styles import style_hosting
from .network_styles import classed_sections
from .reliability_styles import SAIDI, SAIDI_BEFORE, style_for_saidi
from .result_layers import fields_in, roles_in, shown_at_first, tick_only
from .styles import fade_out_of_focus
from .symbols import AREA_OUTLINE, area_symbol

DEFAULT_THEME, NEED_THEME = "substation", "need"
SAIDI_THEMES = ("saidi", "saidi before")
TODAYS_ROOM_THEMES = ("hosting today", "hosting of lines")
# ColorBrewer's sequential schemes, which run from light to dark and so suit colour-blind readers.
_YELLOW_TO_RED = ("#FFFFB2", "#FECC5C", "#FD8D3C", "#F03B20", "#BD0026")
_GREEN_TO_BLUE = ("#F0F9E8", "#BAE4BC", "#7BCCC4", "#43A2CA", "#0868AC")
_PURPLES = ("#F7F7F7", "#CBC9E2", "#9E9AC8", "#756BB1", "#54278F")
_BOLD_OUTLINE = {**AREA_OUTLINE, "style": "no", "outline_color": "#000000", "outline_width": "0.9"}
_HAIRLINE = {"outline_color": "#999999", "outline_width": "0.08"}
# Where a result has these layers, they are shown with the layer that is coloured.
_BESIDE = {"sections": ("open_points",), "today_areas": ("today_feeders",)}


class Theme(NamedTuple):
    """A theme shades the layer of `role` by its `field`, or else in that layer's own style.

    If it `shows` further roles, only their layers and the shaded one are ticked.
    """

    label: str
    role: str = "service_areas"
    field: str = ""
    colours: Sequence[str] = ()
    shows: Sequence[str] = ()

    @property
    def is_yearly(self) -> bool:
        """Whether it shows one year at a time."""
        return "headroom" in self.shows


def _headroom(label: str, role: str, field: str) -> Theme:
    return Theme(label, role, field, shows=("headroom",))


def _of_sections(label: str, field: str) -> Theme:
    return Theme(label, "sections", field, shows=("substations",))


def _of_points(label: str, field: str) -> Theme:
    return Theme(label, "supply_points", field, shows=("substations", "sections"))


def _todays_room(label: str, field: str) -> Theme:
    return Theme(label, "today_hosting", field, shows=("today_substations",))


THEMES = {
    DEFAULT_THEME: Theme(tr("Substation")),
    "feeder": Theme(tr("Feeder"), "sections", shows=("substations", "supply_points")),
    "feeder loading": _of_sections(tr("Feeder loading"), "loading"),
    "feeder voltage": _of_sections(tr("Voltage"), "voltage_drop"),
    "saidi": _of_points(tr("Worst served (SAIDI)"), SAIDI),
    "saidi before": _of_points(tr("Worst served before the plan"), SAIDI_BEFORE),
    "loading": Theme(tr("Loading"), "service_areas", "loading", _YELLOW_TO_RED),
    "voltage drop": Theme(tr("Voltage drop"), "domains", "voltage_drop", _YELLOW_TO_RED),
    "load density": Theme(tr("Load density"), "domains", "mva_per_km2", _GREEN_TO_BLUE),
    "unit outage": Theme(
        tr("Dark if a transformer fails"), "service_areas", "dark_unit_mva", _PURPLES
    ),
    "site outage": Theme(
        tr("Dark if the substation fails"), "service_areas", "dark_site_mva", _PURPLES
    ),
    NEED_THEME: Theme(tr("If nothing is done"), "today_areas", shows=("today_substations",)),
    # QGIS 3.40 names a layer's own style after its role, so the key must differ from that.
    "room": Theme(tr("Room for new load"), "hosting", shows=("substations",)),
    "hosting today": _todays_room(tr("Room for new load today"), "hosting_mva"),
    "hosting of lines": _todays_room(tr("Room in the lines alone today"), "lines_hosting_mva"),
    "hosting without plan": _todays_room(tr("Room left if nothing is done"), "last_hosting_mva"),
    "moved": Theme(tr("Load that moves"), "moved_load", shows=("substations", "service_areas")),
    "headroom": _headroom(tr("Headroom"), "service_areas", "headroom_mva"),
    "firm headroom": _headroom(tr("Firm headroom"), "service_areas", "firm_headroom_mva"),
    "headroom without plan": _headroom(
        tr("Headroom without the plan"), "today_areas", "headroom_mva"
    ),
    "firm headroom without plan": _headroom(
        tr("Firm headroom without the plan"), "today_areas", "firm_headroom_mva"
    ),
}


class Colouring(NamedTuple):
    """A theme by its key in `THEMES`, with its calendar year if it shows one year at a time."""

    theme: str = DEFAULT_THEME
    year: int | None = None

    @property
    def style_name(self) -> str:
        """The name of the QGIS style that the layers have for it."""
        return self.theme if self.year is None else f"{self.theme}, {self.year}"

    @property
    def label(self) -> str:
        """What it shows, in the planner's words."""
        label = THEMES[self.theme].label
        return label if self.year is None else f"{label}, {self.year}"

    @classmethod
    def of_style(cls, name: str) -> Colouring | None:
        """Return the colouring whose style has this name, or None for any other style."""
        theme, _, year = name.partition(", ")
        if theme not in THEMES or year.isdecimal() != THEMES[theme].is_yearly:
            return None
        return cls(theme, int(year) if year.isdecimal() else None)


def themes_for(geopackage: Path) -> dict[str, str]:
    """Return the labels, by their keys, of the themes that a result's layers can show."""
    roles = roles_in(geopackage)
    labels = {key: x.label for key, x in THEMES.items() if {x.role, *x.shows} <= set(roles)}
    if "sections" in roles:
        fields = fields_in(geopackage, "supply_points")
        for key in (x for x in SAIDI_THEMES if THEMES[x].field not in fields):
            labels.pop(key, None)
        labels.pop("voltage drop", None)  # The sections show it better than the domains do.
        labels.update({DEFAULT_THEME: tr("Feeder"), "loading": tr("Substation loading")})
        if "service_areas" not in roles:  # It is a power flow, with no plan.
            others = labels.keys() & {"room", *SAIDI_THEMES}
            own = (DEFAULT_THEME, "feeder loading", "feeder voltage", *others)
            labels = {key: labels[key] for key in sorted(own, key=list(THEMES).index)}
    if "works" in roles:
        labels[DEFAULT_THEME] = tr("Works")
    else:
        labels.pop("feeder", None)
    return labels


def colouring_of(layers: Mapping[str, QgsVectorLayer]) -> Colouring:
    """Return the colouring that a result's layers now show."""
    styles = (layer.styleManager().currentStyle() for layer in layers.values())
    plain = Colouring(
        DEFAULT_THEME if layers.keys() & {"service_areas", "sections"} else NEED_THEME
    )
    return next(filter(None, map(Colouring.of_style, styles)), plain)


def apply_colouring(
    layers: Mapping[str, QgsVectorLayer], colouring: Colouring, study: Study
) -> str:
    """Switch a result's layers to a theme, and make its style on first use.

    Return the role of the layer whose legend explains the colours.
    """
    theme, before = THEMES[colouring.theme], THEMES[colouring_of(layers).theme]
    coloured = theme.role
    if colouring.theme == DEFAULT_THEME and ("works" in layers or coloured not in layers):
        coloured = "sections" if "sections" in layers else coloured
    if theme.is_yearly and coloured == "service_areas" and colouring.year is not None:
        coloured = areas_with_plan(layers, colouring.year)
    if not {coloured, *theme.shows} <= layers.keys():
        raise InputError(
            tr(
                "A layer that this colouring needs has been removed from the map. Remove the run's "
                "whole group of layers, and choose the run again."
            )
        )
    themed = {coloured, "headroom"} if theme.is_yearly else {coloured}
    if coloured == "domains":
        themed.add("service_areas")
    elif colouring.theme in SAIDI_THEMES:
        themed.update(theme.shows)
    for role, layer in layers.items():
        styles = layer.styleManager()
        if Colouring.of_style(styles.currentStyle()):  # Go back to the layer's own style.
            styles.setCurrentStyle(next(x for x in styles.styles() if not Colouring.of_style(x)))
        if role in themed and colouring.theme != DEFAULT_THEME:
            is_new = styles.addStyleFromLayer(colouring.style_name)
            styles.setCurrentStyle(colouring.style_name)
            if is_new:
                _draw(layers, role, colouring, study)
        layer.triggerRepaint()
    if (
        theme.shows
        or before.shows
        or "works" in layers
        or ("sections" in layers and "domains" in (coloured, before.role))
    ):
        beside = _BESIDE.get(theme.role, ()) if not theme.is_yearly else ()
        beside = _BESIDE["sections"] if theme.field == SAIDI else beside
        tick_only(layers, {coloured, *beside, *(theme.shows or shown_at_first(layers))})
    return coloured


def _draw(
    layers: Mapping[str, QgsVectorLayer], role: str, colouring: Colouring, study: Study
) -> None:
    """Give the layer of one role its look under a theme. Some themes keep a layer's own look."""
    theme, layer = THEMES[colouring.theme], layers[role]
    if colouring.year is not None:
        with_plan = theme.role == "service_areas"
        headroom = HeadroomInYear(layers["headroom"], theme.field, colouring.year, with_plan)
        if role == "headroom":
            headroom.label_substations(layers.get("today_substations"))
        else:
            headroom.shade(layer)
    elif colouring.theme in SAIDI_THEMES:
        style_for_saidi(layer, role, theme.field, study)
    elif role == "today_hosting":
        style_hosting(layer, theme.field)
    elif role == "sections":
        if not study.lines:
            layer.setRenderer(classed_sections(theme.field, study))
        elif theme.field:
            style_by_figure(layer, theme.field, study)
        else:
            style_by_feeder(layer)
        fade_out_of_focus(layer, 0)
    elif role != theme.role:  # The domains above the service areas carry the colour.
        layer.setRenderer(QgsSingleSymbolRenderer(QgsFillSymbol.createSimple(_BOLD_OUTLINE)))
    elif theme.field:
        layer.setRenderer(_graduated_renderer(layer, theme, study))


def _graduated_renderer(
    layer: QgsVectorLayer, theme: Theme, study: Study
) -> QgsGraduatedSymbolRenderer:
    """Return a renderer that fills each class of the theme's field with one of its colours."""
    edges, label_format = _classes(layer, theme, study)
    none_dark = (
        tr("Nothing stays dark") if study.feeder_design else tr("All restored, if ties exist")
    )
    ranges = []
    for low, high, colour in zip(edges, edges[1:], theme.colours):
        symbol = area_symbol(colour)
        if theme.role == "domains":
            fill, symbol = symbol.color(), QgsFillSymbol.createSimple(_HAIRLINE)
            symbol.setColor(fill)
        label = label_format.format(low=low, high=high) if high else none_dark
        ranges.append(QgsRendererRange(low, high * (1 + 1e-6), symbol, label))
    return QgsGraduatedSymbolRenderer(theme.field, ranges)


def _classes(layer: QgsVectorLayer, theme: Theme, study: Study) -> tuple[list[float], str]:
    """Return the edges of the theme's classes, and the format of a class's label.

    Loading and voltage drop run up to the study's own limits. An outage has a class for zero and
    four equal steps. Density is cut by fifths of the domains.
    """
    network = study.network
    if theme.field == "loading":
        # With a limit of 75%, the inner edges are 40%, 50%, 60% and 70%.
        shares = (0, 8 / 15, 2 / 3, 4 / 5, 14 / 15, 1)
        edges = [network.max_loading * share for share in shares]
        return edges, tr("{low:.0%} to {high:.0%} loaded")
    if theme.field == "voltage_drop":
        edges = [network.max_voltage_drop * fifth / 5 for fifth in range(6)]
        return edges, tr("{low:.1%} to {high:.1%} drop")
    if theme.colours is _PURPLES:  # the two outage themes
        step_mva = math.ceil(layer.maximumValue(layer.fields().indexOf(theme.field)) / 4) or 1
        edges = [0, *(step_mva * step for step in range(5))]
        if not study.feeder_design:
            return edges, tr("{low:g} to {high:g} MVA dark, or more without ties")
        is_limit = layer.fields().indexOf(theme.field.replace("_mva", "_is_limit"))
        if is_limit < 0 or layer.maximumValue(is_limit):
            return edges, tr("{low:g} to {high:g} MVA dark at most")
        return edges, tr("{low:g} to {high:g} MVA dark")
    values = sorted(row[theme.field] for row in layer.getFeatures() if row[theme.field]) or [1]
    largest = values[-1]
    quintiles = (float(f"{values[len(values) * fifth // 5]:.2g}") for fifth in range(1, 5))
    edges = sorted({0, *(edge for edge in quintiles if edge < largest), largest})
    return edges, tr("{low:.3g} to {high:.3g} MVA/km²")
