"""Colour a result's layers by a theme, such as loading or voltage drop.

Each theme is a named QGIS style of the layers, so a planner's edits to it last. Layers are given by
role, which is their name in the result's GeoPackage. A domain is a small area whose customers are
summed into one load point. "Dark" load is load that stays unsupplied after an outage.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from qgis.core import (
    QgsFillSymbol,
    QgsGraduatedSymbolRenderer,
    QgsRendererRange,
    QgsSingleSymbolRenderer,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QColor

from ...core.study.assumptions import NetworkSettings
from ...i18n import tr

DEFAULT_THEME = "substation"
# ColorBrewer's sequential schemes, which run from light to dark and so suit colour-blind readers.
_YELLOW_TO_RED = ("#FFFFB2", "#FECC5C", "#FD8D3C", "#F03B20", "#BD0026")
_GREEN_TO_BLUE = ("#F0F9E8", "#BAE4BC", "#7BCCC4", "#43A2CA", "#0868AC")
_PURPLES = ("#F7F7F7", "#CBC9E2", "#9E9AC8", "#756BB1", "#54278F")
_OUTLINE = {"outline_color": "#444444", "outline_width": "0.35", "joinstyle": "round"}
_BOLD_OUTLINE = {**_OUTLINE, "style": "no", "outline_color": "#000000", "outline_width": "0.9"}
_HAIRLINE = {"outline_color": "90,90,90,110", "outline_width": "0.12"}


class Theme(NamedTuple):
    """A theme shades the layer of `role` by its `field`. The default theme has only a label."""

    label: str
    role: str = ""
    field: str = ""
    colours: Sequence[str] = ()


THEMES = {
    DEFAULT_THEME: Theme(tr("Substation")),
    "loading": Theme(tr("Loading"), "service_areas", "loading", _YELLOW_TO_RED),
    "voltage drop": Theme(tr("Voltage drop"), "domains", "voltage_drop", _YELLOW_TO_RED),
    "load density": Theme(tr("Load density"), "domains", "mva_per_km2", _GREEN_TO_BLUE),
    "unit outage": Theme(
        tr("Dark if a transformer fails"), "service_areas", "dark_unit_mva", _PURPLES
    ),
    "site outage": Theme(
        tr("Dark if the substation fails"), "service_areas", "dark_site_mva", _PURPLES
    ),
}


def theme_of(layers: Mapping[str, QgsVectorLayer]) -> str:
    """Return the key in `THEMES` of the theme that a result's layers now show."""
    name = layers["service_areas"].styleManager().currentStyle()
    return name if name in THEMES else DEFAULT_THEME


def apply_theme(layers: Mapping[str, QgsVectorLayer], name: str, network: NetworkSettings) -> None:
    """Switch a result's layers to the theme `name`, and make its style on first use."""
    theme = THEMES[name]
    for role in {"service_areas", "domains"} & layers.keys():
        layer = layers[role]
        styles = layer.styleManager()
        # Start from the layer's own style, which is the one that is not named after a theme.
        styles.setCurrentStyle(next(style for style in styles.styles() if style not in THEMES))
        if name == DEFAULT_THEME:
            continue
        is_new = styles.addStyleFromLayer(name)
        styles.setCurrentStyle(name)
        if is_new and role == theme.role:
            layer.setRenderer(_graduated_renderer(layer, theme, network))
        elif is_new and role == "service_areas":  # the domains above carry the colour
            layer.setRenderer(QgsSingleSymbolRenderer(QgsFillSymbol.createSimple(_BOLD_OUTLINE)))
        layer.triggerRepaint()


def _graduated_renderer(
    layer: QgsVectorLayer, theme: Theme, network: NetworkSettings
) -> QgsGraduatedSymbolRenderer:
    """Return a renderer that fills each class of the theme's field with one of its colours."""
    edges, label_format = _classes(layer, theme, network)
    ranges = []
    for low, high, colour in zip(edges, edges[1:], theme.colours):
        symbol = QgsFillSymbol.createSimple(_HAIRLINE if theme.role == "domains" else _OUTLINE)
        fill = QColor(colour)
        fill.setAlphaF(0.72)
        symbol.setColor(fill)
        label = (
            label_format.format(low=low, high=high) if high else tr("All restored, if ties exist")
        )
        ranges.append(QgsRendererRange(low, high * (1 + 1e-6), symbol, label))
    return QgsGraduatedSymbolRenderer(theme.field, ranges)


def _classes(
    layer: QgsVectorLayer, theme: Theme, network: NetworkSettings
) -> tuple[list[float], str]:
    """Return the edges of the theme's classes, and the format of a class's label.

    Loading and voltage drop run up to the study's own limits. An outage has a class for zero and
    four equal steps. Density is cut by fifths of the domains.
    """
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
        return edges, tr("{low:g} to {high:g} MVA dark, or more without ties")
    values = sorted(row[theme.field] for row in layer.getFeatures() if row[theme.field]) or [1]
    largest = values[-1]
    quintiles = (float(f"{values[len(values) * fifth // 5]:.2g}") for fifth in range(1, 5))
    edges = sorted({0, *(edge for edge in quintiles if edge < largest), largest})
    return edges, tr("{low:.3g} to {high:.3g} MVA/km²")
