"""Style the map of who is worst served: each supply point by its minutes without supply a year.

The classes follow the assumed failure rate and times, and never the network. So today's network and
any plan can be compared.
"""

from __future__ import annotations

import math

from qgis.core import QgsMarkerSymbol, QgsVectorLayer

from ...core.common.formatting import round_down
from ...core.study.feeder_design import FeederDesign
from ...core.study.schema import Study
from ...i18n import tr
from .existing_styles import set_classes
from .network_styles import TIE_LABEL, solid_line, tie_line
from .styles import fade_out_of_focus
from .symbols import NEAR_BLACK, label_substations
from .works_styles import EXISTING_COLOUR

SAIDI, SAIDI_BEFORE = "saidi_min", "saidi_before_min"
# These edges suit a study in which a km of line costs its feeder's customers so many hours a year.
_EDGES_MINUTES, _HOURS_PER_KM = (20, 40, 60, 90, 120, 180, 300), 0.16
_WAITING_SHARE = 0.3  # of those customers, who are taken to wait for the repair
# They darken from class to class, and the dots grow.
SAIDI_COLOURS = (
    *("#FCF6B5", "#FED976", "#FDAE4F", "#F57D3C"),
    *("#DE4946", "#AE2663", "#6A176E", "#1B0C41"),
)


def style_for_saidi(layer: QgsVectorLayer, role: str, field: str, study: Study) -> None:
    """Give the "supply_points", "sections" or "substations" their look on a map of this field.

    The map of before the plan leaves out what the plan builds.
    """
    is_before = field == SAIDI_BEFORE
    is_shown = "status <> 'new'" if is_before else "TRUE"
    if role == "supply_points":
        _style_points(layer, field, class_edges(study))
    elif role == "sections":
        _style_lines(layer, is_shown, "open_today" if is_before else "open")
    else:
        look = {"color": "#FFFFFF", "outline_color": NEAR_BLACK, "outline_width": "0.35"}
        mark = QgsMarkerSymbol.createSimple({"name": "square", "size": "3", **look})
        set_classes(layer, [(is_shown, tr("Substation"), mark)])
        label_substations(layer, "''")


def class_edges(study: Study) -> list[float]:
    """Return the edges in minutes: the usual ones times 1, 2 or 5 and a power of ten."""
    switching_h, limits = (study.feeder_design or FeederDesign()).switching_hours, study.network
    hours = switching_h + _WAITING_SHARE * (limits.repair_hours - switching_h)
    ratio = limits.failures_per_km_year * hours / _HOURS_PER_KM or 1
    return [edge * round_down(math.sqrt(2) * ratio) for edge in _EDGES_MINUTES]


def _style_points(layer: QgsVectorLayer, field: str, edges: list[float]) -> None:
    labels = [
        tr("Under {high:,g} minutes a year").format(high=edges[0]),
        *(
            tr("{low:,g} to {high:,g} minutes").format(low=x, high=y)
            for x, y in zip(edges, edges[1:])
        ),
        tr("{low:,g} minutes or more").format(low=edges[-1]),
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
