"""What the pages about doing nothing say. They have none of the plan's figures."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from qgis.core import QgsRectangle

from ...core.model.needs import Needs
from ...core.outputs.report.needs_summary import needs_headline, worst_first
from ...core.outputs.tables.today_tables import needs_table
from ...i18n import tr
from .content import Block, Locator, Page, Table, cells, figures_table
from .map_view import MapView
from .overview import extent_around, titled

# The columns of the needs table on the overview, by number: the capacity, last load and years.
_OVERVIEW_COLUMNS = (0, 1, 5, 6, 7, 8)


def need_overview(view: MapView, needs: Needs) -> Page:
    """Return the page of all today's substations, with the worst first."""
    needs = replace(needs, substations=worst_first(needs))
    table = needs_table(needs)
    rows = [
        cells(str(number), *(table.columns[n].show(row[n]) for n in _OVERVIEW_COLUMNS))
        for number, row in enumerate(table.rows, 1)
    ]
    header = [tr("No."), *(table.columns[number].label for number in _OVERVIEW_COLUMNS)]
    extent = extent_around([view.areas.extent()], [(x.x, x.y) for x in needs.substations])
    title = titled(view, view.result.study.title)
    lists, ids = [Table(table.title, header, rows, (1,))], [x.id for x in needs.substations]
    return Page(title, needs_headline(needs), extent, [], lists, numbered=ids)


def need_pages(view: MapView, needs: Needs, whole: QgsRectangle) -> Iterator[Page]:
    """Yield a page for each of today's substations, with the worst first."""
    extents = view.area_extents()
    for need in worst_first(needs):
        table = needs_table(replace(needs, substations=(need,)))
        figures = [(x.label, x.show(value)) for x, value in zip(table.columns, table.rows[0])]
        extent = extent_around([extents[need.id]] if need.id in extents else [], [(need.x, need.y)])
        summary = tr("What happens at this substation if nothing is done.")
        blocks: list[Block] = [Locator(whole), figures_table(table.title, figures[1:])]
        yield Page(titled(view, need.name), summary, extent, blocks, [], focus=need.id)
