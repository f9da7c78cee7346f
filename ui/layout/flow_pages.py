"""What the pages about the existing lines as they stand say. They have none of a plan's figures."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from qgis.core import QgsFeature, QgsRectangle

from ...core.model.data_findings import FINDING_TITLES
from ...core.outputs.formats.columns import COLUMNS
from ...core.outputs.report.flow_summary import flow_figures, flow_headline, left_out
from ...i18n import tr
from ..maps.result_folder import FlowFolder
from .atlas_pages import position_sentence
from .content import Block, Locator, Note, Page, Table, cells, figures_table
from .feeder_tables import designed_feeders
from .map_view import MapView
from .overview import extent_around, titled

# The overview lists the feeders themselves if they are no more than this.
_FEW_FEEDERS = 30


def flow_overview(view: MapView, run: FlowFolder, page_of: Mapping[str, int]) -> Page:
    """Return the page of the whole network. In an atlas, `page_of` has each substation's page."""
    flow, sites = run.flow, run.rows("substations")
    layers = (view.by_role.get(role) for role in ("sections", "supply_points"))
    boxes = [layer.extent() for layer in layers if layer is not None]
    extent = extent_around(boxes, map(_place, sites))
    rows = [
        cells(
            str(number),
            site["name"],
            site["units"],
            COLUMNS["load_mva"].show(site["load_mva"]),
            f"{site['loading']:.0%}",
            *([str(page_of[site["id"]])] if page_of else []),
        )
        for number, site in enumerate(sites, 1)
    ]
    header = [tr("No."), tr("Substation"), tr("Has MVA"), tr("Load MVA"), tr("Loading")]
    lists = [Table(tr("Substations"), header + [tr("Page")] * bool(page_of), rows, (1,))]
    if not page_of or len(flow.feeders) <= _FEW_FEEDERS:
        lists.append(designed_feeders(view))
    found = [(FINDING_TITLES[kind], f"{count:,}") for kind, count in flow.findings.items()]
    blocks: list[Block] = [figures_table(tr("Findings in the data"), found)] if found else []
    blocks.append(Note("\n• ".join([tr("What the model leaves out:"), *left_out(run.study)])))
    title = tr("{title}: the network as it stands").format(title=run.study.title)
    summary = " ".join([flow_headline(flow), *flow_figures(flow)])
    lists, ids = [table for table in lists if table.rows], [site["id"] for site in sites]
    return Page(titled(view, title), summary, extent, blocks, lists, numbered=ids)


def flow_pages(view: MapView, run: FlowFolder, whole: QgsRectangle) -> Iterator[Page]:
    """Yield a page for each substation, with its feeders."""
    for site in run.rows("substations"):
        boxes = [x.geometry().boundingBox() for x in run.rows("feeders", substation=site["id"])]
        feeders = designed_feeders(view, site["id"])
        load = f"{COLUMNS['load_mva'].show(site['load_mva'])} MVA, {site['loading']:.0%}"
        figures = [
            (tr("Transformers"), f"{site['units']} MVA"),
            (tr("Load in {year}").format(year=view.year), load),
            *((COLUMNS[x].label, COLUMNS[x].show(site[x])) for x in ("customers", "feeder_km")),
        ]
        summary = tr("The map shows only its own feeders.")
        yield Page(
            titled(view, site["name"]),
            f"{summary} {position_sentence(view, *_place(site))}",
            extent_around(boxes, [_place(site)]),
            [Locator(whole)],
            [feeders] if feeders.rows else [],
            figures,
            site["id"],
        )


def _place(site: QgsFeature) -> tuple[float, float]:
    point = site.geometry().asPoint()
    return point.x(), point.y()
