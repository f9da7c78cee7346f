"""Flow a page's tables and notes into columns of equal width. Lengths are in millimetres."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, Union

from ...i18n import tr
from .content import Block, Locator, Note, Table
from .typesetting import SetTable, set_table, text_height

TITLE_SIZE = 1.15  # of a table's title, as a multiple of the size of its rows
BLOCK_GAP = 3.0
# A table that runs over several columns has at least this many rows in each.
_LEAST_ROWS = 5
_LOCATOR_HEIGHT_PER_POINT = 4.4


_SetBlock = Union[SetTable, Note, Locator]


class Piece(NamedTuple):
    """A block, or the rows of a table that stand in one column. Its `height` includes its title."""

    block: _SetBlock
    height: float
    title: str = ""
    title_height: float = 0


Columns = list[list[Piece]]


def height_of(column: Sequence[Piece]) -> float:
    """Return the height of some pieces, one above the other."""
    return sum(piece.height + BLOCK_GAP for piece in column) - BLOCK_GAP if column else 0


class Flow:
    """Blocks that are set in type of one size, in columns of one width."""

    def __init__(self, blocks: Sequence[Block], width: float, points: float) -> None:
        self.width, self.points = width, points
        self._pieces = [self._whole(block) for block in blocks]
        self.length = height_of(self._pieces)

    @property
    def wrapped_share(self) -> float:
        """The share of the tables' rows that take more than one line."""
        rows = [row for x in self._pieces if isinstance(x.block, SetTable) for row in x.block.rows]
        return sum(any("\n" in cell.text for cell in row) for row in rows) / max(len(rows), 1)

    def columns(self, height: float) -> Columns:
        """Fill as many columns of this height as it takes. What cannot be split may be higher."""
        columns: Columns = [[]]
        waiting = self._pieces[::-1]
        while waiting:
            piece, column = waiting.pop(), columns[-1]
            room = height - height_of(column) - (BLOCK_GAP if column else 0)
            if piece.height <= room:
                column.append(piece)
            elif parts := _split(piece, room):
                column.append(parts[0])
                waiting.append(parts[1])
                columns.append([])
            elif column:
                waiting.append(piece)
                columns.append([])
            else:
                column.append(piece)
        return columns

    def balanced(self, count: int) -> Columns:
        """Return at most `count` columns that are as low as they can be."""
        low, high = self.length / count - BLOCK_GAP, self.length + 1
        while high - low > 1:
            middle = (low + high) / 2
            if len(self.columns(middle)) <= count:
                high = middle
            else:
                low = middle
        return self.columns(high)

    def _whole(self, block: Block) -> Piece:
        if isinstance(block, Note):
            return Piece(block, text_height(block.text, self.width, self.points))
        if not isinstance(block, Table):
            return Piece(block, _LOCATOR_HEIGHT_PER_POINT * self.points)
        table = set_table(block, self.width, self.points)
        above = text_height(block.title, self.width, TITLE_SIZE * self.points, True) + 0.4
        rows = sum(map(table.row_height, (*table.header, *table.rows)))
        return Piece(table, above + rows, block.title, above)


def _split(piece: Piece, room: float) -> tuple[Piece, Piece] | None:
    """Return the part of a table that fits in `room` and the rest, if both have rows enough.

    A table without a header is a short list of figures, and stays whole.
    """
    table = piece.block
    if not isinstance(table, SetTable) or not table.header:
        return None
    header = sum(map(table.row_height, table.header))
    used, count = piece.title_height + header, 0
    for row in table.rows[:-_LEAST_ROWS]:
        if used + (height := table.row_height(row)) > room:
            break
        used, count = used + height, count + 1
    if count < _LEAST_ROWS:
        return None
    first = piece._replace(block=table._replace(rows=table.rows[:count]), height=used)
    rest, height = table._replace(rows=table.rows[count:]), piece.height - used + header
    return first, Piece(rest, height + piece.title_height, tr("(continued)"), piece.title_height)
