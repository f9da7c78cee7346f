"""What the pages about doing nothing say. They have none of a plan's figures."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from qgis.core import QgsRectangle

from ...core.model.needs import Needs
from ...core.outputs.formats.columns import ResultTable
from ...core.outputs.report.needs_summary import needs_headline, worst_first
from ...core.outputs.tables.today_tables import needs_headroom_table, needs_table
from ...i18n import tr
from .atlas_pages import position_sentence
from .content import Block, Locator, Page, Table, cells, figures_table
from .map_view import MapView
from .overview import extent_around, titled

# These are columns by their numbers. The first are the needs table's capacity, last load and years.
_OVERVIEW_COLUMNS = (0, 1, 5, 6, 7, 8)
_KEY_COLUMNS = (4, 5, 6, 7)
_OTHER_COLUMNS = (1, 2, 3, 8, 9, 10)
_YEARLY_COLUMNS = (1, 2, 3, 4)  # of the headroom table


def need_overview(view: MapView, needs: Needs, page_of: Mapping[str, int]) -> Page:
    """Return the page of all today's substations, with the worst first.

    Those that go over their loading limit are in bold. In an atlas, `page_of` has each one's page.
    """
    needs = replace(needs, substations=worst_first(needs))
    table = needs_table(needs)
    header, texts = _texts(table, _OVERVIEW_COLUMNS)
    rows = []
    for number, (need, (name, *rest)) in enumerate(zip(needs.substations, texts), 1):
        page = [str(page_of[need.id])] if page_of else []
        is_over = need.first_overload_year is not None
        rows.append([*cells(str(number)), *cells(name, bold=is_over), *cells(*rest, *page)])
    header = [tr("No."), *header, *([tr("Page")] if page_of else [])]
    extent = extent_around([view.areas.extent()], [(x.x, x.y) for x in needs.substations])
    title = titled(view, view.run.study.title)
    lists, ids = [Table(table.title, header, rows, (1,))], [x.id for x in needs.substations]
    return Page(title, needs_headline(needs), extent, [], lists, numbered=ids)


def need_pages(view: MapView, needs: Needs, whole: QgsRectangle) -> Iterator[Page]:
    """Yield a page for each of today's substations, with the worst first."""
    extents = view.area_extents()
    for need in worst_first(needs):
        alone = replace(needs, substations=(need,))
        table = needs_table(alone)
        extent = extent_around([extents.get(need.id, whole)], [(need.x, need.y)])
        summary = tr("What happens at this substation if nothing is done.")
        blocks: list[Block] = [
            Locator(whole),
            figures_table(table.title, _figures(table, _OTHER_COLUMNS)),
        ]
        header, years = _texts(needs_headroom_table(alone), _YEARLY_COLUMNS)
        yield Page(
            titled(view, need.name),
            f"{summary} {position_sentence(view, need.x, need.y)}",
            extent,
            blocks,
            [Table(tr("Year by year"), header, [cells(*year) for year in years])],
            _figures(table, _KEY_COLUMNS),
            need.id,
        )


def _texts(table: ResultTable, numbers: Sequence[int]) -> tuple[list[str], list[list[str]]]:
    """Return the headings of the columns with these numbers, and each row's texts in them."""
    rows = [[table.columns[n].show(row[n]) or "–" for n in numbers] for row in table.rows]
    return [table.columns[n].label for n in numbers], rows


def _figures(table: ResultTable, numbers: Sequence[int]) -> list[tuple[str, str]]:
    header, (row,) = _texts(table, numbers)
    return list(zip(header, row))
