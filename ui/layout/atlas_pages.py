"""What the page of each substation in an atlas says."""

from __future__ import annotations

from collections.abc import Iterator

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsFeature,
    QgsRectangle,
)

from ...core.common.formatting import conductor_text, estimate
from ...core.model.capacity import SubstationYear
from ...core.model.plan import Substation
from ...core.outputs.formats.columns import COLUMNS, TABLE_LABELS
from ...core.outputs.report.claims import build_years_caveat, from_nothing_sentence
from ...core.outputs.report.summary import substation_sentence
from ...i18n import tr
from .content import Block, Locator, Page, Table, cells, figures_table
from .feeder_tables import bill, designed_feeders, feeder_extents
from .map_view import MapView
from .overview import extent_around, titled
from .substation_figures import (
    figures_in_year,
    in_service,
    is_to_retire,
    works_years,
    year_of_figures,
)
from .works_tables import works_extents, works_list

# The columns of the substations layer that are listed on a substation's own page.
_FIGURE_COLUMNS = (
    "customers",
    "worst_drop",
    "feeder_km",
    "feeder_loss_mwh",
    "transformer_loss_mwh",
    "unsupplied_mwh",
)
_OUTAGES = {
    "unit": tr("Dark if its largest unit fails"),
    "substation": tr("Dark if all of it fails"),
}


def substation_pages(view: MapView, whole: QgsRectangle) -> Iterator[Page]:
    """Yield a page for each substation that is in service in the year of the map."""
    figures, extents = figures_in_year(view), view.area_extents()
    for site in in_service(view):
        boxes = [extents.get(site.id, whole), *feeder_extents(view, site.id)]
        boxes += works_extents(view, site.id)
        extent = extent_around(boxes, [(site.x, site.y)])
        name, position = titled(view, site.name), position_sentence(view, site.x, site.y)
        load = _load(view, figures[site.id])
        if is_to_retire(view, site):  # It has no feeders, losses or outages in the last year.
            when = _when(view, site, tr("not dated"))
            text = " ".join([tr("The plan retires this substation."), position])
            yield Page(name, text, extent, [Locator(whole)], [], [when, *load], site.id)
            continue
        (row,) = view.result.rows("substations", substation=site.id)
        last_year = [
            (TABLE_LABELS.get(x, COLUMNS[x].label), COLUMNS[x].show(row[x]))
            for x in _FIGURE_COLUMNS
        ]
        title = tr("In {year}").format(year=view.last_year)
        blocks: list[Block] = [
            Locator(whole),
            figures_table(title, [*_outages(view, site), *last_year]),
            *bill(view, site.id),
        ]
        feeders = (designed_feeders if view.result.plan.network else _load_point_feeders)(
            view, site.id
        )
        works = works_list(view, site.id)
        summary = [substation_sentence(site), position, from_nothing_sentence(view.result.plan)]
        if view.by_role.get("works") in view.layers:
            summary.append(tr("Its own lines are darker, and only its own works are numbered."))
        yield Page(
            name,
            " ".join(filter(None, summary)),
            extent,
            blocks,
            [table for table in (works, feeders) if table.rows],
            [*_works(view, site, row), *load],
            site.id,
            works=len(works.rows[:-1]),
        )


def _when(view: MapView, site: Substation, otherwise: str) -> tuple[str, str]:
    """Return the years of the substation's works, with their heading."""
    is_guess = build_years_caveat(view.result.plan)
    heading = tr("Year (a first guess)") if is_guess else tr("Year of the works")
    return heading, works_years(view, site) or otherwise


def _works(view: MapView, site: Substation, row: QgsFeature) -> list[tuple[str, str]]:
    """Return when the substation's works are due, and what they cost with any new feeders."""
    plan, currency = view.result.plan, view.result.study.currency
    has_works = any(work.substation == site.id for work in plan.works or ())
    otherwise = tr("see the list") if has_works else tr("no works")
    figures = [_when(view, site, tr("not dated") if site.added_mva else otherwise)]
    if not plan.budget:
        return [*figures, (tr("Investment"), estimate(row["investment"], currency))]
    items = [item for item in plan.budget if item.substation == site.id]
    feeders = sum(item.cost for item in items if item.item == "feeders")
    works = sum(item.cost for item in items if item.item != "feeders")
    if plan.works is not None:
        costs = (tr("Substation works"), works), (tr("Works on its lines"), feeders)
        return [*figures, *((label, estimate(cost, currency)) for label, cost in costs)]
    figures.append((tr("Cost of the works"), estimate(works, currency)))
    return [*figures, (tr("New feeders"), estimate(feeders, currency))] if feeders else figures


def _load(view: MapView, figures: SubstationYear) -> list[tuple[str, str]]:
    def mva(value: float) -> str:
        return tr("{mva} MVA").format(mva=COLUMNS["load_mva"].show(value))

    year, loading = year_of_figures(view), figures.load_mva / figures.capacity_mva
    texts = [
        (tr("Load in {year}").format(year=year), f"{mva(figures.load_mva)}, {loading:.0%}"),
        (tr("Headroom"), mva(figures.headroom_mva)),
    ]
    if figures.firm_headroom_mva is not None:
        texts.append((tr("Firm headroom"), mva(figures.firm_headroom_mva)))
    return texts


def _outages(view: MapView, site: Substation) -> Iterator[tuple[str, str]]:
    """Yield the load that each outage leaves without supply, with what that figure rests on."""
    for outage in (x for x in view.result.plan.outages if x.substation == site.id):
        is_limit = outage.dark_mva and outage.cut_short is not False
        text = tr("at most {mva:,.1f} MVA") if is_limit else tr("{mva:,.1f} MVA")
        label = _OUTAGES[outage.lost]
        if outage.ties == 0 and outage.dark_mva:
            label = tr("{outage} (no ties to others)").format(outage=label)
        elif outage.picked_up_mva:
            basis = (
                tr("{outage} (after switching)") if outage.ties else tr("{outage} (ties assumed)")
            )
            label = basis.format(outage=label)
        yield label, text.format(mva=outage.dark_mva)


def position_sentence(view: MapView, x: float, y: float) -> str:
    """Say where a substation is, on the map's grid and, if that is on the Earth, in degrees."""
    text = tr("It stands at east {x:.0f}, north {y:.0f}").format(x=x, y=y)
    degrees = QgsCoordinateReferenceSystem("EPSG:4326")
    transform = QgsCoordinateTransform(view.crs, degrees, view.project)
    try:
        longitude, latitude = transform.transform(x, y)
    except QgsCsException:
        return f"{text}."
    if not transform.isValid():
        return f"{text}."
    return tr("{place} (latitude {latitude:.5f}, longitude {longitude:.5f}).").format(
        place=text, latitude=latitude, longitude=longitude
    )


def _load_point_feeders(view: MapView, site_id: str) -> Table:
    """Return a row for each feeder, which is the line from the substation to one load point."""
    rows = [
        cells(
            row["load_point"],
            conductor_text(row["conductor"], row["circuits"]),
            f"{row['mva']:,.2f}",
            f"{row['length_km']:,.2f}",
            f"{row['voltage_drop']:.1%}",
        )
        for row in view.result.rows("feeders", substation=site_id)
    ]
    header = (tr("Load point"), tr("Conductor"), tr("MVA"), tr("km"), tr("Drop"))
    return Table(tr("Feeders in {year}").format(year=view.last_year), header, rows, (0, 1))
