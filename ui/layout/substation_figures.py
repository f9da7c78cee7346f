"""The figures of a plan's substations that both the overview and their own pages print."""

from __future__ import annotations

from ...core.model.capacity import SubstationYear
from ...core.model.plan import Substation
from ...core.outputs.layers.yearly_layers import retired_substations
from .map_view import MapView

_STATUS_ORDER = ("new", "expanded", "existing")


def in_service(view: MapView) -> list[Substation]:
    """Return the substations in the year of the map: the new, then the expanded, then the rest.

    They include any that the plan retires in a later year.
    """
    plan, figures = view.result.plan, figures_in_year(view)
    sites = (x for x in (*plan.substations, *retired_substations(plan)) if x.id in figures)
    return sorted(sites, key=lambda site: _STATUS_ORDER.index(site.status))


def is_to_retire(view: MapView, site: Substation) -> bool:
    """Tell whether the plan closes a substation."""
    return all(site.id != kept.id for kept in view.result.plan.substations)


def works_years(view: MapView, site: Substation) -> str:
    """Return the calendar years of a substation's works, or "" if it has none that are dated."""
    years = sorted({*(site.added_years or ()), *(site.removed_years or ())})
    if is_to_retire(view, site) and (closed := view.result.plan.retirement_year(site.id)):
        years = [closed]
    return ", ".join(str(view.result.study.economics.calendar_year(year)) for year in years)


def year_of_figures(view: MapView) -> int:
    """Return the year of the map, or the last year if the plan has figures for no other."""
    return view.year if view.result.plan.headroom else view.last_year


def figures_in_year(view: MapView) -> dict[str, SubstationYear]:
    """Return the figures of the substations that are in service in `year_of_figures`, by id."""
    plan, study = view.result.plan, view.result.study
    year = year_of_figures(view) - study.economics.calendar_year(0)
    if not plan.headroom:  # The first release recorded the last year alone.
        return {
            x.id: SubstationYear.of(x.id, year, x.load_mva, x.units, study.network)
            for x in plan.substations
        }
    rows = plan.needs.headroom() if plan.needs and not year else plan.headroom
    return {row.substation: row for row in rows if row.year == year}
