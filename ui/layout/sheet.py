"""Work out where the parts of a page go on the paper. Lengths are in millimetres.

The tables stand in a panel beside the map or under it, and the map gets all the room that is left.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Callable, NamedTuple

from qgis.PyQt.QtCore import QRectF

from ..maps.symbols import GREY
from .content import Block, Cell, Locator, Page, Table
from .flow import Flow, Piece, height_of
from .typesetting import SetTable, set_table, text_height, text_width

FOOTER_POINTS = 6.5
PAGE_NUMBER_WIDTH = 48
_MARGIN, _GAP = 10, 5
_GRID_MARGIN = 3  # for the coordinates above the map and to its left
_LEAST_MAP_SHARE = 0.42  # of the room under the heading
MANY_WORKS = 12
_MANY_SITES, _MANY_SITES_IN_ATLAS = 30, 18


class Paper(NamedTuple):
    """A sheet's size, the usual and the least width of a column, and its tables' type sizes."""

    width: float
    height: float
    column_width: float
    narrow_width: float
    table_points: Sequence[float]

    @property
    def text_points(self) -> float:
        """The type size of the summary, from which the other headings take theirs."""
        return 1.2 * self.table_points[0]

    def turned(self) -> Paper:
        """Return the same paper in the other orientation."""
        return self._replace(width=self.height, height=self.width)


PAPERS = {
    "A4": Paper(297, 210, 90, 60, (7.5, 6.7, 6)),
    "A3": Paper(420, 297, 118, 88, (9.5, 8.3, 7.2, 6.2)),
}


class Heading(NamedTuple):
    """The boxes that every page has, and the `body` that they leave."""

    title: QRectF
    title_points: float
    summary: QRectF
    key_figures: tuple[SetTable, QRectF] | None
    footer: QRectF
    body: QRectF


class Panel(NamedTuple):
    """Columns of tables and notes, each with its box."""

    columns: Sequence[tuple[Sequence[Piece], QRectF]]
    points: float


class Sheet(NamedTuple):
    """A page with a map. `list_pages` follow it if its lists do not fit beside the map."""

    heading: Heading
    map: QRectF
    legend: QRectF
    panel: Panel
    merit: float
    list_pages: Sequence[Panel] = ()


def heading_of(paper: Paper, page: Page, footer: str) -> Heading:
    """Return the boxes of a page's title, summary, key figures and footer."""
    body = QRectF(_MARGIN, _MARGIN - 1, paper.width - 2 * _MARGIN, paper.height - 2 * _MARGIN + 3)
    width, points = body.width(), paper.text_points

    def take(height: float) -> QRectF:
        box = QRectF(body.left(), body.top(), width, height)
        body.setTop(box.bottom() + 1)
        return box

    # A long title gets smaller type before it gets a second line.
    title_points = max(
        1.2 * points, min(2 * points, width / (text_width(page.title, 1, True) + 0.1))
    )
    title = take(text_height(page.title, width, title_points, True))
    summary = take(text_height(page.summary, width, points) if page.summary else 0)
    key_figures = None
    if page.key_figures:
        names = [Cell(name, colour=GREY) for name, _ in page.key_figures]
        values = [Cell(value, bold=True, size=1.45) for _, value in page.key_figures]
        table = set_table(Table("", (), [names, values], range(len(names))), width, 0.8 * points)
        body.setTop(body.top() + 1)
        key_figures = table, take(sum(map(table.row_height, table.rows)))
    foot = text_height(footer, width - PAGE_NUMBER_WIDTH, FOOTER_POINTS)
    footer_box = QRectF(body.left(), body.bottom() - foot, width, foot)
    return Heading(
        title, title_points, summary, key_figures, footer_box, body.adjusted(0, 1, 0, -foot - 2)
    )


def list_heading(page: Page) -> Page:
    """Return the page with only what heads the further pages of its lists."""
    return page._replace(summary="", key_figures=())


def arrange(
    paper: Paper, page: Page, footer: str, legend_height: Callable[[float], float]
) -> Sheet:
    """Return the best arrangement of a page. `legend_height` takes the legend's width."""
    heading = heading_of(paper, page, footer)

    # A map with many substations needs more room for their labels.
    many = _MANY_SITES_IN_ATLAS if page.opens_atlas else _MANY_SITES
    least_share = _LEAST_MAP_SHARE if len(page.numbered) <= many else 0.58
    if page.works > MANY_WORKS:
        least_share = 0.62

    def sheets(blocks: Sequence[Block]) -> Iterator[Sheet]:
        for panel, room, is_usual in _panels(paper, heading.body, blocks):
            is_narrow = any(box.width() < paper.column_width - 4 for _, box in panel.columns)
            if is_narrow and _least_points(panel) < paper.table_points[-1]:
                continue  # Its type would be hard to read.
            legend = QRectF(room.adjusted(_GRID_MARGIN, 0, 0, 0))
            legend.setTop(room.bottom() - legend_height(legend.width()))
            frame = room.adjusted(_GRID_MARGIN, _GRID_MARGIN, 0, -legend.height() - 1.5)
            scale = min(frame.width() / page.extent.width(), frame.height() / page.extent.height())
            blank = sum(
                box.width() * (box.height() - height_of(pieces))
                for pieces, box in panel.columns
                if not (pieces and isinstance(pieces[-1].block, Locator))  # which fills the rest
            )
            merit = scale * _least_points(panel) ** 0.6 * (1 - blank / _area(heading.body))
            if page.focus and is_usual:  # The pages of an atlas look alike where they can.
                merit *= 10
            if _area(room) < least_share * _area(heading.body):
                merit = -1 / max(_area(room), 1e-3)
            yield Sheet(heading, frame, legend, panel, merit)

    best = max(sheets([*page.blocks, *page.lists]), key=lambda sheet: sheet.merit)
    if best.merit > 0 or not page.lists:
        return best
    body = heading_of(paper, list_heading(page), footer).body
    best = max(sheets(page.blocks), key=lambda sheet: sheet.merit)
    return best._replace(list_pages=_list_pages(paper, body, page.lists))


def _panels(
    paper: Paper, body: QRectF, blocks: Sequence[Block]
) -> Iterator[tuple[Panel, QRectF, bool]]:
    """Yield each possible panel, the room that it leaves, and whether it is the paper's usual."""
    is_landscape = paper.width > paper.height
    # Under the map a locator comes last, where it takes the room that the tables leave.
    in_band = sorted(blocks, key=lambda block: isinstance(block, Locator))
    bands = {_columns_across(body, x) for x in (paper.column_width - 4, paper.narrow_width)}
    for points in paper.table_points:
        for count, width in sorted(bands):
            flow = Flow(in_band, width, points)
            columns = flow.balanced(count)
            if len(columns) == 1:  # One short table gets the whole width.
                flow = Flow(in_band, body.width(), points)
                columns = flow.balanced(1)
            band = QRectF(body)
            band.setTop(body.bottom() - max(map(height_of, columns)))
            room = body.adjusted(0, 0, 0, -band.height() - 3)
            yield _panel(flow, columns, band), room, not is_landscape

        for width in (paper.column_width, paper.narrow_width):
            flow = Flow(blocks, width, points)
            across = len(flow.columns(body.height() - _GRID_MARGIN))
            side = body.adjusted(0, _GRID_MARGIN, 0, 0)
            side.setLeft(body.right() - across * (flow.width + _GAP) + _GAP)
            room = body.adjusted(0, 0, -side.width() - _GAP, 0)
            if room.width() > 0:
                yield _panel(flow, flow.balanced(across), side), room, is_landscape and across == 1
            if across == 1:  # Narrow columns are only for what one column cannot hold.
                break


def _list_pages(paper: Paper, body: QRectF, lists: Sequence[Table]) -> list[Panel]:
    """Spread lists evenly over as few pages as they need, in the largest type that allows.

    Type in which many names take a second line is too large.
    """
    most, _ = _columns_across(body, paper.column_width - 4)
    choices = []
    for count in range(1, most + 1):
        width = (body.width() + _GAP) / count - _GAP
        for points in (paper.text_points, *paper.table_points[:-1]):
            flow = Flow(lists, width, points)
            pages = math.ceil(len(flow.columns(body.height())) / count)
            choices.append((pages, flow.wrapped_share > 0.1, -points, count, flow))
    pages, _, _, count, flow = min(choices, key=lambda choice: choice[:4])
    columns = flow.balanced(pages * count)
    return [_panel(flow, columns[n : n + count], body) for n in range(0, len(columns), count)]


def _columns_across(body: QRectF, least_width: float) -> tuple[int, float]:
    """Return how many columns fit across the page, and their width."""
    count = int((body.width() + _GAP) // (least_width + _GAP))
    return count, (body.width() + _GAP) / count - _GAP


def _panel(flow: Flow, columns: Sequence[Sequence[Piece]], box: QRectF) -> Panel:
    first = QRectF(box.left(), box.top(), flow.width, box.height())
    boxes = (first.translated(n * (flow.width + _GAP), 0) for n in range(len(columns)))
    return Panel(list(zip(columns, boxes)), flow.points)


def _least_points(panel: Panel) -> float:
    """Return the size of the panel's smallest type. A table that is too wide gets smaller type."""
    blocks = (piece.block for pieces, _ in panel.columns for piece in pieces)
    return min((x.points for x in blocks if isinstance(x, SetTable)), default=panel.points)


def _area(box: QRectF) -> float:
    return float(box.width() * box.height())
