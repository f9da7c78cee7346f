"""Give their default look to the layers that start from today, by their names in the GeoPackage.

They show what happens if nothing is done, each year's headroom, and the load that the plan moves.
A supplier is "inferred" if the plugin had to work it out.
"""

from __future__ import annotations

from typing import Callable

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsFillSymbol,
    QgsMarkerSymbol,
    QgsRendererCategory,
    QgsVectorLayer,
)

from ...i18n import tr
from .symbols import (
    NEAR_BLACK,
    area_symbol,
    label_areas,
    label_substations,
    phrase,
    single_symbol_style,
    text_format,
)

_SQUARE = {"name": "square", "color": "#FFFFFF", "size": "3.0", "outline_color": NEAR_BLACK}
# An area takes the colour of the first of these conditions that it meets.
_NEEDS = {
    "load_today > limit_mva": ("#CB181D", tr("Over its limit today")),
    "first_overload IS NOT NULL": ("#FC9272", tr("Over its limit later")),
    "first_over_firm IS NOT NULL": ("#FEE391", tr("Over firm capacity only")),
    "TRUE": ("#C6DBEF", tr("Within both")),
}


def mark_substations(layer: QgsVectorLayer, is_inferred: str) -> None:
    """Draw squares, with a grey one where the QGIS expression `is_inferred` gives 1 and not 0."""
    kinds = (("#FFFFFF", tr("Substation")), ("#BBBBBB", tr("Substation (customers inferred)")))
    categories = [
        QgsRendererCategory(value, QgsMarkerSymbol.createSimple({**_SQUARE, "color": fill}), label)
        for value, (fill, label) in enumerate(kinds)
    ]
    layer.setRenderer(QgsCategorizedSymbolRenderer(is_inferred, categories))


def _style_today_substations(layer: QgsVectorLayer) -> None:
    """Label each substation with its first year over the limit that gives its area its colour."""
    mark_substations(layer, "if(inferred, 1, 0)")
    over_limit = phrase(tr("over limit {}"), "first_overload")
    over_firm = phrase(tr("over firm {}"), "first_over_firm")
    details = f"coalesce(nullif({over_limit}, ''), {over_firm})"
    label_substations(layer, details, "first_overload IS NOT NULL")


def _style_today_areas(layer: QgsVectorLayer) -> None:
    """Shade each of today's service areas by the worst that happens to its substation."""
    cases = " ".join(f"WHEN {condition} THEN {rank}" for rank, condition in enumerate(_NEEDS))
    categories = [
        QgsRendererCategory(rank, area_symbol(colour, 0.58), label)
        for rank, (colour, label) in enumerate(_NEEDS.values())
    ]
    layer.setRenderer(QgsCategorizedSymbolRenderer(f"CASE {cases} END", categories))


def _style_moved_load(layer: QgsVectorLayer) -> None:
    """Hatch each domain that gets another supplier, and label it with the one that it leaves."""
    hatch = {"color": "34,34,34,170", "outline_color": NEAR_BLACK, "outline_width": "0.3"}
    kinds = {0: ("diagonal_x", tr("Moves")), 1: ("b_diagonal", tr("Moves (inferred)"))}
    categories = [
        QgsRendererCategory(inferred, QgsFillSymbol.createSimple({**hatch, "style": style}), label)
        for inferred, (style, label) in kinds.items()
        if inferred in layer.uniqueValues(layer.fields().indexOf("inferred"))
    ]
    layer.setRenderer(QgsCategorizedSymbolRenderer("inferred", categories))
    origin = f"wordwrap(trim({phrase(tr('from {}'), 'from_name')}), 16)"
    label_areas(layer, origin, text_format(6.5), priority=4)


TODAY_STYLES: dict[str, Callable[[QgsVectorLayer], None]] = {
    "today_substations": _style_today_substations,
    "today_areas": _style_today_areas,
    "headroom": single_symbol_style(QgsMarkerSymbol, **_SQUARE),
    "moved_load": _style_moved_load,
}
