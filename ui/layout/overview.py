"""What the first page says: the decision, its costs, and the tables of the sites."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import zip_longest

from qgis.core import QgsRectangle
from qgis.PyQt.QtGui import QColor

from ...core.common.formatting import units_text
from ...core.model.plan import COST_LABELS, Substation
from ...core.outputs.formats.columns import COLUMNS, money_column
from ...core.outputs.report.claims import (
    build_years_caveat,
    gap_sentence,
    network_sentence,
    years_model_sentence,
)
from ...core.outputs.report.differences import site_changes
from ...core.outputs.report.reliability_report import plan_reliability_sentence
from ...core.outputs.report.summary import headline
from ...core.outputs.tables.budget_tables import budget_table
from ...i18n import tr
from ..maps.symbols import GREY
from ..maps.themes import NEED_THEME, THEMES
from .content import Block, Cell, Note, Page, Table, cells
from .feeder_tables import bill, feeder_extents
from .map_view import MapView
from .substation_figures import (
    figures_in_year,
    in_service,
    is_to_retire,
    works_years,
    year_of_figures,
)
from .works_tables import outcome, works_list

_MIN_MAP_SPAN_M = 500
_SHORT_NAME_CHARS = 7
_CHOSEN_FILL = "#FFE999"
_MVA = COLUMNS["load_mva"]


def titled(view: MapView, title: str) -> str:
    """Return a page's title, with the year or theme if the map is not of the finished plan."""
    if view.colouring.theme == NEED_THEME:
        return tr("{title}, if nothing is done").format(title=title)
    if THEMES[view.colouring.theme].shows:
        return tr("{title}. Map: {theme}").format(title=title, theme=view.colouring.label)
    if view.playing_year:
        return tr("{title}, in {year}").format(title=title, year=view.playing_year)
    return title


def extent_around(
    boxes: Iterable[QgsRectangle], places: Iterable[tuple[float, float]]
) -> QgsRectangle:
    """Return an extent that holds the boxes and the places, with a margin."""
    corners = list(places)
    for box in boxes:
        corners += [(box.xMinimum(), box.yMinimum()), (box.xMaximum(), box.yMaximum())]
    xs, ys = zip(*corners)
    longest = max(max(xs) - min(xs), max(ys) - min(ys))
    margin = max(0.04 * longest, (_MIN_MAP_SPAN_M - longest) / 2)
    return QgsRectangle(min(xs) - margin, min(ys) - margin, max(xs) + margin, max(ys) + margin)


def overview_page(view: MapView, page_of: Mapping[str, int]) -> Page:
    """Return the page of the whole plan. In an atlas, `page_of` has each substation's page."""
    plan, study = view.result.plan, view.result.study
    _, baseline, chosen, baseline_name = view.choices
    places = [(x.x, x.y) for x in plan.substations] + ([chosen.place] if chosen else [])
    if retired := view.by_role.get("retired_sites"):
        places += [tuple(row.geometry().asPoint()) for row in retired.getFeatures()]
    areas = [view.by_role["service_areas"].extent(), view.areas.extent()]
    extent = extent_around([*areas, *feeder_extents(view)], places)
    blocks: list[Block] = [_costs_table(view)]
    blocks += bill(view) if plan.works is None else outcome(view)
    if baseline:
        against = tr("Against {run}:").format(run=baseline_name)
        blocks.append(Note(" ".join([against, *site_changes(baseline.plan, plan)])))
    remarks = [gap_sentence(plan), build_years_caveat(plan)]
    if plan.network:
        years = years_model_sentence(plan) if plan.stages else ""
        # With existing lines, the table of the outcome has the reliability.
        reliability = plan_reliability_sentence(plan.network) if plan.works is None else ""
        remarks = [network_sentence(plan.network), reliability, *remarks, years]
    if view.by_role.get("works") in view.layers:
        remarks.append(tr("The numbers on the map are those of the list of works."))
    if chosen:
        remarks.append(tr("The yellow ring marks {site}.").format(site=chosen.name))
    if any(remarks):
        blocks.append(Note(" ".join(filter(None, remarks))))
    if plan.stages and plan.budget:
        blocks.append(_budget_table(view))
    lists = [works_list(view), _substation_table(view, page_of), _unbuilt_table(view)]
    summary = headline(plan, study.currency)
    page = Page(titled(view, study.title), summary, extent, blocks, [x for x in lists if x.rows])
    return page._replace(
        numbered=[site.id for site in in_service(view)], works=len(plan.works or ())
    )


def _costs_table(view: MapView) -> Table:
    """Return the costs, each with its change from any run that the plan is compared with."""
    baseline, rows = view.choices.baseline, []
    column = money_column(tr("Cost at present value"), view.result.study.currency)
    for term, cost in vars(view.result.plan.costs).items():
        texts = [COST_LABELS[term], column.show(cost)]
        if baseline:
            texts.append(f"{round(cost - getattr(baseline.plan.costs, term)):+,}")
        rows.append(cells(*texts, bold=term == "total"))
    header = ("", tr("This plan"), tr("Change")) if baseline else ()
    return Table(column.label, header, rows)


def _budget_table(view: MapView) -> Table:
    study = view.result.study
    budget = budget_table(view.result.plan, study.economics.calendar_year(1), study.currency)
    year, *_, cost = budget.columns
    rows = [
        cells(year.show(row[0]), cost.show(row[-1]), bold=row is budget.rows[-1])
        for row in budget.rows
    ]
    return Table(money_column(budget.title, study.currency).label, (), rows)


def _substation_table(view: MapView, page_of: Mapping[str, int]) -> Table:
    """Return a row for each substation in service, and in bold those that the plan changes."""
    plan, figures = view.result.plan, figures_in_year(view)
    sites = in_service(view)
    columns = {
        tr("Substation"): [x.name for x in sites],
        tr("Has MVA"): [units_text(x.installed_mva) for x in sites],
        tr("Add MVA"): [units_text(x.added_mva) for x in sites],
        tr("Remove"): [units_text(x.removed_mva) for x in sites],
        tr("Year"): [works_years(view, x) for x in sites],
        tr("Load MVA"): [_MVA.show(figures[x.id].load_mva) for x in sites],
        tr("Loading"): [
            f"{figures[x.id].load_mva / figures[x.id].capacity_mva:.0%}" for x in sites
        ],
    }
    if view.result.study.network.firm and plan.headroom:
        columns[tr("Firm headroom")] = [_MVA.show(figures[x.id].firm_headroom_mva) for x in sites]
    columns[tr("Page")] = [str(page_of.get(x.id, "")) for x in sites]
    columns = {heading: texts for heading, texts in columns.items() if any(texts)}
    colours = _area_colours(view)

    def row(site: Substation, texts: Sequence[str]) -> list[Cell]:
        has_works, fill = site.status != "existing", _fill(view, site.id)
        name, *rest = (text or "–" for text in texts)
        if is_to_retire(view, site):
            name, has_works = tr("{site} (to retire)").format(site=name), True
        swatch = Cell(str(sites.index(site) + 1), fill=colours.get(site.id, ""))
        return [swatch, Cell(name, has_works, fill=fill), *cells(*rest, fill=fill)]

    rows = [row(site, texts) for site, *texts in zip(sites, *columns.values())]
    title = tr("Substations, with their load in {year}").format(year=year_of_figures(view))
    return Table(title, [tr("No."), *columns], rows, text_columns=(1,))


def _area_colours(view: MapView) -> dict[str, str]:
    """Return the colour of each substation's area as it looks on white paper."""
    areas, colours = view.coloured_areas, {}
    for category in (
        areas.renderer().categories() if areas is not None and areas in view.layers else ()
    ):
        *channels, alpha = category.symbol().color().getRgbF()
        colours[category.value()] = QColor.fromRgbF(*(1 - alpha * (1 - x) for x in channels)).name()
    return colours


def _unbuilt_table(view: MapView) -> Table:
    """Return the sites that were considered and not built, in grey and several to a row."""
    layer = view.by_role.get("unbuilt_sites")
    cost = money_column(tr("Site cost"), view.result.study.currency)
    sites = []
    for row in layer.getFeatures() if layer is not None and layer in view.layers else ():
        name = tr("{site} (excluded)") if row["rule"] == "excluded" else "{site}"
        texts = name.format(site=row["name"]), cost.show(row["site_cost"] or 0)
        sites.append(cells(*texts, colour=GREY, fill=_fill(view, row["id"])))
    longest = max((len(name.text) for name, _ in sites), default=0)
    across = max(min(len(sites), 3 if longest <= _SHORT_NAME_CHARS else 2), 1)
    groups = zip_longest(*(sites[n::across] for n in range(across)), fillvalue=cells("", ""))
    rows = [[cell for site in group for cell in (Cell(""), *site)][1:] for group in groups]
    header = (["", tr("Site"), tr("Site cost")] * across)[1:]
    return Table(tr("Considered, not built"), header, rows, text_columns=range(0, 3 * across, 3))


def _fill(view: MapView, site_id: str) -> str:
    chosen = view.choices.site
    return _CHOSEN_FILL if chosen and chosen.id == site_id else ""
