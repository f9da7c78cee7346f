"""Map one year's headroom, which is the load that each substation can still take.

The figures come from a result's layer "headroom". It has a point for each substation and year, with
and without the plan. Year 0 is today, when the plan has changed nothing yet.
"""

from __future__ import annotations

from collections.abc import Mapping
from statistics import median_high

from qgis.core import (
    QgsExpression,
    QgsGraduatedSymbolRenderer,
    QgsRendererRange,
    QgsVectorLayer,
)

from ...core.common.formatting import round_down
from ...i18n import tr
from .symbols import CROWDED_VARIABLE, area_symbol, label_substations, phrase
from .today_styles import mark_substations

_SHORTFALL_COLOUR = "#D7301F"
_BLUES = ("#DEEBF7", "#9ECAE1", "#4292C6", "#08519C")
# The classes end at about these shares of a usual substation's capacity.
_CLASS_SHARES = (0.1, 0.26, 0.67)
_ENDLESS_MVA, _ROUNDING_MVA = 1e9, 1e-6


def areas_with_plan(layers: Mapping[str, QgsVectorLayer], year: int) -> str:
    """Return the role of the layer that has the plan's service areas in a calendar year."""
    rows = layers["headroom"].getFeatures("year = 0") if "headroom" in layers else ()
    if any(row["calendar"] == year for row in rows):
        return "today_areas"
    return "yearly_areas" if "yearly_areas" in layers else "service_areas"


class HeadroomInYear:
    """Draws one `field` of the layer `points` in a calendar year, with or without the plan."""

    def __init__(self, points: QgsVectorLayer, field: str, year: int, with_plan: bool) -> None:
        self._points, self._field, self._year = points, field, year
        self._filter = f"calendar = {year} AND (year = 0 OR with_plan = {int(with_plan)})"

    def label_substations(self, today: QgsVectorLayer | None) -> None:
        """Show only this year's points, each with both its headroom and its firm headroom.

        The layer of `today`'s substations tells whose customers are inferred.
        """
        rows = today.getFeatures("inferred = 1") if today else ()
        ids = ", ".join(QgsExpression.quotedString(row["substation"]) for row in rows)
        is_inferred = f"if(with_plan = 0 AND array_contains(array({ids}), substation), 1, 0)"
        mark_substations(self._points, f"if({self._filter}, {is_inferred}, -1)")
        both = [
            phrase(tr("headroom {} MVA"), "format_number(headroom_mva, 1)"),
            phrase(tr("firm {} MVA"), "format_number(firm_headroom_mva, 1)"),
        ]
        one = phrase(tr("{} MVA"), f"format_number({self._field}, 1)")
        details = f"if(@{CROWDED_VARIABLE}, {one}, {' || '.join(both)})"
        label_substations(self._points, details, f"{self._field} < 0")

    def shade(self, areas: QgsVectorLayer) -> None:
        """Fill each service area by its substation's figure. All years share the same classes."""
        pairs = ", ".join(
            f"{QgsExpression.quotedString(row['substation'])}, {row[self._field]:.7f}"
            for row in self._points.getFeatures(f"{self._filter} AND {self._field} IS NOT NULL")
        )
        figure = f"map_get(map({pairs}), substation)"
        if "calendar" in areas.fields().names():
            figure = f"if(calendar = {self._year}, {figure}, NULL)"
        usual_mva = median_high(row["capacity_mva"] for row in self._points.getFeatures())
        edges = [0, *(round_down(share * usual_mva) for share in _CLASS_SHARES), _ENDLESS_MVA]
        shortfall = area_symbol(_SHORTFALL_COLOUR)
        ranges = [QgsRendererRange(-_ENDLESS_MVA, -_ROUNDING_MVA, shortfall, tr("Shortfall"))]
        for low, high, colour in zip(edges, edges[1:], _BLUES):
            is_last = high == _ENDLESS_MVA
            text = tr("Over {low:g} MVA free") if is_last else tr("{low:g} to {high:g} MVA free")
            label = text.format(low=low, high=high)
            ranges.append(QgsRendererRange(low - _ROUNDING_MVA, high, area_symbol(colour), label))
        areas.setRenderer(QgsGraduatedSymbolRenderer(figure, ranges))
