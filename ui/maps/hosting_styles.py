"""Style the layers of the room for new load, and of today's feeders if nothing is done."""

from __future__ import annotations

from typing import Callable

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsGraduatedSymbolRenderer,
    QgsRendererCategory,
    QgsRendererRange,
    QgsVectorLayer,
)

from ...core.outputs.layers.hosting_classes import HOSTING_COLOURS, hosting_classes
from ...i18n import tr
from .network_styles import solid_line

# QGIS's classes include their upper edge, and ours the lower. The figures are in hundredths.
_SHIFT_MVA = 0.001


def style_hosting(layer: QgsVectorLayer, field: str = "hosting_mva") -> None:
    """Colour each line by the room at its far end. The last year has today's classes."""
    most_mva = layer.maximumValue(layer.fields().indexOf(field.removeprefix("last_"))) or 0
    ranges = [
        QgsRendererRange(
            low - _SHIFT_MVA, min(high, 1e6) - _SHIFT_MVA, solid_line(colour, 0.7), label
        )
        for (low, high, label), colour in zip(hosting_classes(most_mva), HOSTING_COLOURS)
    ]
    layer.setRenderer(QgsGraduatedSymbolRenderer(field, ranges))


def _style_today_feeders(layer: QgsVectorLayer) -> None:
    """Draw each feeder by when it goes over a limit."""
    kinds = (
        (solid_line("#000000", 0.9), tr("Feeder over a limit today")),
        (solid_line("#67000D", 0.55), tr("Feeder over a limit later")),
        (solid_line("#2A62B0", 0.3), tr("Feeder within its limits")),
    )
    rank = "CASE WHEN over_today = 1 THEN 0 WHEN first_overload IS NOT NULL THEN 1 ELSE 2 END"
    categories = [QgsRendererCategory(number, *kind) for number, kind in enumerate(kinds)]
    layer.setRenderer(QgsCategorizedSymbolRenderer(rank, categories))


HOSTING_STYLES: dict[str, Callable[[QgsVectorLayer], None]] = {
    "hosting": style_hosting,
    "today_hosting": style_hosting,
    "today_feeders": _style_today_feeders,
}
