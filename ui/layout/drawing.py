"""Add an arranged page to a print layout, item by item. Lengths are in millimetres."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Callable, NamedTuple

from qgis.core import QgsLayoutItemPage, QgsLayoutSize, QgsPrintLayout
from qgis.PyQt.QtCore import QRectF, Qt

from ...i18n import tr
from ..maps.symbols import GREY
from .content import Locator, Note, Page
from .flow import BLOCK_GAP, TITLE_SIZE, height_of
from .items import add_text
from .legend import Legend
from .map_frame import add_locator, add_map
from .map_view import MapView
from .sheet import (
    FOOTER_POINTS,
    PAGE_NUMBER_WIDTH,
    Heading,
    Panel,
    Paper,
    Sheet,
    heading_of,
    list_heading,
)
from .tables import add_table
from .typesetting import SetTable, wrap

# Rows grow to fill their column, up to this multiple of their least height.
_MOST_STRETCH = 1.45


class ArrangedPage(NamedTuple):
    """A page, with the places of its parts and the legend of its map."""

    page: Page
    sheet: Sheet
    legend: Legend


class PageDrawer:
    """Adds the pages of one view to a layout, all on the same paper and with the same footer."""

    def __init__(self, layout: QgsPrintLayout, view: MapView, paper: Paper, footer: str) -> None:
        self._layout, self._view, self._paper, self._footer = layout, view, paper, footer
        self._top = 0.0

    def add(self, arranged: ArrangedPage) -> Iterator[None]:
        """Add a page, and any pages of its lists. It yields whenever the window may redraw."""
        page, sheet, legend = arranged
        self._add_paper(page, sheet.heading)
        map_item = yield from add_map(self._layout, self._view, page, self._on_page(sheet.map))
        if self._layout.pageCollection().pageCount() == 1:
            self._layout.setReferenceMap(map_item)
        yield
        legend.add_to(map_item, self._on_page(sheet.legend))
        yield from self._add_panel(
            sheet.panel, lambda x, box: add_locator(self._view, map_item, x.whole, box, page.focus)
        )
        for panel in sheet.list_pages:
            further = list_heading(page)
            self._add_paper(further, heading_of(self._paper, further, self._footer))
            yield from self._add_panel(panel)

    def _on_page(self, box: QRectF) -> QRectF:
        return box.translated(0, self._top)

    def _add_paper(self, page: Page, heading: Heading) -> None:
        """Add a new sheet of paper, with its heading and its footer."""
        layout, paper = self._layout, self._paper
        item = QgsLayoutItemPage(layout)
        item.setPageSize(QgsLayoutSize(paper.width, paper.height))
        layout.pageCollection().addPage(item)
        self._top = item.pos().y()
        title = wrap(page.title, heading.title.width(), heading.title_points, True)
        add_text(layout, "title", title, self._on_page(heading.title), heading.title_points, True)
        if page.summary:
            box = self._on_page(heading.summary)
            add_text(layout, "summary", page.summary, box, paper.text_points)
        if heading.key_figures:
            table, box = heading.key_figures
            add_table(layout, table, self._on_page(box), ruled=False)
        box = self._on_page(heading.footer)
        left = box.adjusted(0, 0, -PAGE_NUMBER_WIDTH, 0)
        add_text(layout, "note", self._footer, left, FOOTER_POINTS, colour=GREY)
        box.setLeft(left.right())
        number = add_text(layout, "page_number", "", box, FOOTER_POINTS)
        number.setHAlign(Qt.AlignmentFlag.AlignRight)
        number.setText(
            tr("{date} · Page {page} of {pages}").format(
                date="[% format_date(now(), 'yyyy-MM-dd') %]",
                page="[% @layout_page %]",
                pages="[% @layout_numpages %]",
            )
        )

    def _add_panel(
        self, panel: Panel, locate: Callable[[Locator, QRectF], None] | None = None
    ) -> Iterator[None]:
        """Add the columns. Tables take some of the spare height, and a locator the rest."""
        stretch = _MOST_STRETCH
        for pieces, column in panel.columns:
            rows = sum(x.height - x.title_height for x in pieces if isinstance(x.block, SetTable))
            share = 0.4 if any(isinstance(x.block, Locator) for x in pieces) else 1
            spare = max(column.height() - height_of(pieces), 0)
            stretch = min(stretch, 1 + share * spare / rows) if rows else stretch
        for pieces, column in panel.columns:
            heights = [
                (x.height - x.title_height) * (stretch if isinstance(x.block, SetTable) else 1)
                for x in pieces
            ]
            grown = sum(heights) - sum(x.height - x.title_height for x in pieces)
            box = self._on_page(column)
            for (block, _, title, title_height), height in zip(pieces, heights):
                if title:
                    box.setHeight(title_height)
                    add_text(self._layout, "heading", title, box, TITLE_SIZE * panel.points, True)
                    box.moveTop(box.bottom())
                box.setHeight(height)
                if isinstance(block, SetTable):
                    add_table(self._layout, block, box, stretch)
                elif isinstance(block, Note):
                    add_text(self._layout, "remark", block.text, box, panel.points)
                elif locate:
                    box.setHeight(height + column.height() - height_of(pieces) - grown)
                    locate(block, box)
                box.moveTop(box.bottom() + BLOCK_GAP)
                yield
