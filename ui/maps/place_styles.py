"""Style the layers that make a map look like its place: customers, streets, barriers and wards.

They are drawn quietly, over the colours of the service areas and under the plan's own marks. No
line is translucent, because Qt writes such a line into a PDF as a polygon, many times as large.
"""

from __future__ import annotations

from typing import Callable

from qgis.core import (
    QgsFillSymbol,
    QgsLineSymbol,
    QgsMapUnitScale,
    QgsMarkerSymbol,
    QgsVectorLayer,
    QgsWkbTypes,
)

from .symbols import label_areas, padded, single_symbol_style, text_format

_WARD_COLOUR = "#54416B"
_FEW_CUSTOMERS = 5000


def _style_customers(layer: QgsVectorLayer) -> None:
    """Draw specks of about a house's size, within the sizes on paper that stay quiet and seen."""
    # Translucent specks would add up to black where many customers share a pole.
    speck = {"name": "square", "color": "#8C8279", "outline_style": "no"}
    single_symbol_style(QgsMarkerSymbol, size="12", size_unit="MapUnit", **speck)(layer)
    limits = QgsMapUnitScale()
    limits.minSizeMMEnabled = limits.maxSizeMMEnabled = True
    limits.minSizeMM = 0.42 if layer.featureCount() <= _FEW_CUSTOMERS else 0.22
    limits.maxSizeMM = 0.65
    layer.renderer().symbol().setSizeMapUnitScale(limits)


def _style_barriers(layer: QgsVectorLayer) -> None:
    """Draw barriers in slate blue, whether they are areas or lines."""
    if layer.geometryType() == QgsWkbTypes.GeometryType.PolygonGeometry:
        single_symbol_style(QgsFillSymbol, color="#7FA3BF", outline_style="no")(layer)
    else:
        single_symbol_style(QgsLineSymbol, line_color="#5B84A6", line_width="0.6")(layer)


def _style_wards(layer: QgsVectorLayer) -> None:
    """Outline the wards in violet, and name those that have room for it."""
    outline = {"outline_color": "#7D5BA6", "outline_width": "0.13"}
    single_symbol_style(QgsFillSymbol, style="no", **outline)(layer)
    text = text_format(6.5, colour=_WARD_COLOUR)
    font = text.font()
    font.setItalic(True)
    text.setFont(font)
    label_areas(layer, padded("wordwrap(name, 14)"), text, priority=2)
    labels = layer.labeling().settings()
    labels.fitInPolygonOnly = True
    layer.labeling().setSettings(labels)


PLACE_STYLES: dict[str, Callable[[QgsVectorLayer], None]] = {
    "customers": _style_customers,
    "streets": single_symbol_style(QgsLineSymbol, line_color="#A3A3A3", line_width="0.08"),
    "barriers": _style_barriers,
    "wards": _style_wards,
}
