"""The figures of a plan's substations that both the overview and their own pages print."""

from __future__ import annotations

from ...core.model.capacity import SubstationYear
from ...core.model.plan import Substation
from .map_view import MapView

_STATUS_ORDER = ("new", "expanded", "existing")


def in_service(view: MapView) -> list[Substation]:
    """Return the substations in the year of the map: the new, then the expanded, then the rest."""
    figures = figures_in_year(view)
    sites = (site for site in view.result.plan.substations if site.id in figures)
    return sorted(sites, key=lambda site: _STATUS_ORDER.index(site.status))


def works_years(view: MapView, site: Substation) -> str:
    """Return the calendar years of a substation's works, or "" if it has none that are dated."""
    years = sorted({*(site.added_years or ()), *(site.removed_years or ())})
    return ", ".join(str(view.result.study.economics.calendar_year(year)) for year in years)


def figures_in_year(view: MapView) -> dict[str, SubstationYear]:
    """Return the figures of the substations that are in service in the year of the map, by id."""
    plan, study = view.result.plan, view.result.study
    year = view.year - study.economics.calendar_year(0)
    if not plan.headroom:  # The first release recorded the last year alone.
        return {
            x.id: SubstationYear.of(x.id, year, x.load_mva, x.units, study.network)
            for x in plan.substations
        }
    rows = plan.needs.headroom() if plan.needs and not year else plan.headroom
    return {row.substation: row for row in rows if row.year == year}
