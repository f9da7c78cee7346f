"""Ready-made ways to colour a result. Each is a named style of its layers, so edits to it last."""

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

USUAL = "substation"
# ColorBrewer's sequential schemes, which run from light to dark and so suit colour-blind readers.
_WARM = ("#FFFFB2", "#FECC5C", "#FD8D3C", "#F03B20", "#BD0026")
_COOL = ("#F0F9E8", "#BAE4BC", "#7BCCC4", "#43A2CA", "#0868AC")
_DARK = ("#F7F7F7", "#CBC9E2", "#9E9AC8", "#756BB1", "#54278F")
_OUTLINE = {"outline_color": "#444444", "outline_width": "0.35", "joinstyle": "round"}
_HAIRLINE = {"outline_color": "90,90,90,110", "outline_width": "0.12"}


class Theme(NamedTuple):
    label: str
    role: str = ""
    field: str = ""
    colours: Sequence[str] = ()


THEMES = {
    USUAL: Theme(tr("Substation")),
    "loading": Theme(tr("Loading"), "service_areas", "loading", _WARM),
    "voltage drop": Theme(tr("Voltage drop"), "domains", "voltage_drop", _WARM),
    "load density": Theme(tr("Load density"), "domains", "mva_per_km2", _COOL),
    "unit outage": Theme(
        tr("Dark if a transformer fails"), "service_areas", "dark_unit_mva", _DARK
    ),
    "site outage": Theme(
        tr("Dark if the substation fails"), "service_areas", "dark_site_mva", _DARK
    ),
}


def theme_of(layers: Mapping[str, QgsVectorLayer]) -> str:
    name = layers["service_areas"].styleManager().currentStyle()
    return name if name in THEMES else USUAL


def apply_theme(layers: Mapping[str, QgsVectorLayer], name: str, network: NetworkSettings) -> None:
    theme = THEMES[name]
    for role in {"service_areas", "domains"} & layers.keys():
        layer, styles = layers[role], layers[role].styleManager()
        styles.setCurrentStyle(next(style for style in styles.styles() if style not in THEMES))
        if name == USUAL:
            continue
        is_new = styles.addStyleFromLayer(name)
        styles.setCurrentStyle(name)
        if is_new and role == theme.role:
            layer.setRenderer(_graduated(layer, theme, network))
        elif is_new and role == "service_areas":  # the domains above carry the colour
            layer.setRenderer(
                QgsSingleSymbolRenderer(
                    QgsFillSymbol.createSimple(
                        {
                            **_OUTLINE,
                            "style": "no",
                            "outline_color": "#000000",
                            "outline_width": "0.9",
                        }
                    )
                )
            )
        layer.triggerRepaint()


def _graduated(
    layer: QgsVectorLayer, theme: Theme, network: NetworkSettings
) -> QgsGraduatedSymbolRenderer:
    edges, form = _classes(layer, theme, network)
    ranges = []
    for low, high, colour in zip(edges, edges[1:], theme.colours):
        symbol = QgsFillSymbol.createSimple(_HAIRLINE if theme.role == "domains" else _OUTLINE)
        fill = QColor(colour)
        fill.setAlphaF(0.72)
        symbol.setColor(fill)
        label = form.format(low=low, high=high) if high else tr("All restored")
        ranges.append(QgsRendererRange(low, high * (1 + 1e-6), symbol, label))
    return QgsGraduatedSymbolRenderer(theme.field, ranges)


def _classes(
    layer: QgsVectorLayer, theme: Theme, network: NetworkSettings
) -> tuple[list[float], str]:
    """Up to the study's own limit; for density, by fifths of the domains."""
    if theme.field == "loading":
        shares = (0, 8 / 15, 2 / 3, 4 / 5, 14 / 15, 1)
        return [network.max_loading * share for share in shares], tr(
            "{low:.0%} to {high:.0%} loaded"
        )
    if theme.field == "voltage_drop":
        edges = [network.max_voltage_drop * fifth / 5 for fifth in range(6)]
        return edges, tr("{low:.1%} to {high:.1%} drop")
    if theme.colours is _DARK:
        most = math.ceil(layer.maximumValue(layer.fields().indexOf(theme.field)) / 4) or 1
        return [0, *(most * step for step in range(5))], tr("{low:g} to {high:g} MVA dark")
    values = sorted(row[theme.field] for row in layer.getFeatures() if row[theme.field]) or [1]
    inner = (float(f"{values[len(values) * fifth // 5]:.2g}") for fifth in range(1, 5))
    return sorted({0, *(x for x in inner if x < values[-1]), values[-1]}), tr(
        "{low:.3g} to {high:.3g} MVA/km²"
    )
