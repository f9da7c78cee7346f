"""Style the map of who is worst served: each supply point by its minutes without supply a year.

The classes are the same on every map, so that today's network and any plan can be compared.
"""

from __future__ import annotations

from qgis.core import QgsMarkerSymbol, QgsVectorLayer

from ...i18n import tr
from .existing_styles import set_classes
from .network_styles import TIE_LABEL, solid_line, tie_line
from .styles import fade_out_of_focus
from .symbols import NEAR_BLACK, label_substations
from .works_styles import EXISTING_COLOUR

SAIDI, SAIDI_BEFORE = "saidi_min", "saidi_before_min"
_EDGES_MINUTES = (20, 40, 60, 90, 120, 180, 300)
# They darken from class to class, and the dots grow.
SAIDI_COLOURS = (
    *("#FCF6B5", "#FED976", "#FDAE4F", "#F57D3C"),
    *("#DE4946", "#AE2663", "#6A176E", "#1B0C41"),
)


def style_for_saidi(layer: QgsVectorLayer, role: str, field: str) -> None:
    """Give the "supply_points", "sections" or "substations" their look on a map of this field.

    The map of before the plan leaves out what the plan builds.
    """
    is_before = field == SAIDI_BEFORE
    is_shown = "status <> 'new'" if is_before else "TRUE"
    if role == "supply_points":
        _style_points(layer, field)
    elif role == "sections":
        _style_lines(layer, is_shown, "open_today" if is_before else "open")
    else:
        look = {"color": "#FFFFFF", "outline_color": NEAR_BLACK, "outline_width": "0.35"}
        mark = QgsMarkerSymbol.createSimple({"name": "square", "size": "3", **look})
        set_classes(layer, [(is_shown, tr("Substation"), mark)])
        label_substations(layer, "''")


def _style_points(layer: QgsVectorLayer, field: str) -> None:
    edges = _EDGES_MINUTES
    labels = [
        tr("Under {high} minutes a year").format(high=edges[0]),
        *(tr("{low} to {high} minutes").format(low=x, high=y) for x, y in zip(edges, edges[1:])),
        tr("{low} minutes or more").format(low=edges[-1]),
    ]
    bounds = [*(f"< {edge}" for edge in edges), "IS NOT NULL"]
    classes = []
    for rank, (bound, label, colour) in enumerate(zip(bounds, labels, SAIDI_COLOURS)):
        look = {"color": colour, "outline_color": "70,70,70,150", "outline_width": "0.06"}
        dot = QgsMarkerSymbol.createSimple({"size": f"{1.3 + 0.1 * rank:.1f}", **look})
        classes.append((f"{field} {bound} AND (mva > 0 OR customers > 0)", label, dot))
    set_classes(layer, classes, keeps_empty=len(classes))
    layer.setLabelsEnabled(False)
    fade_out_of_focus(layer, 0)


def _style_lines(layer: QgsVectorLayer, is_shown: str, open_field: str) -> None:
    is_line = f"{is_shown} AND device = ''" if "device" in layer.fields().names() else is_shown
    classes = [
        (f"{is_line} AND {open_field} = 0", tr("Line"), solid_line(EXISTING_COLOUR, 0.25)),
        (f"{is_line} AND {open_field} = 1", TIE_LABEL, tie_line()),
    ]
    set_classes(layer, classes)
