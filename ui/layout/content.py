"""What a printed page says, before anything has a place on the paper."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, Union

from qgis.core import QgsRectangle

from ...core.outputs.formats.columns import ResultTable
from ..maps.symbols import NEAR_BLACK


class Cell(NamedTuple):
    """A table's cell. Its type is `size` times as large as the table's."""

    text: str
    bold: bool = False
    colour: str = NEAR_BLACK
    fill: str = ""
    size: float = 1


Row = Sequence[Cell]


class Table(NamedTuple):
    """A table, which may run over several columns of a page. Each repeats the `header`, if any.

    The `text_columns` align left, and share the spare width. The others align right,
    except that a first column of row numbers is centred.
    """

    title: str
    header: Sequence[str]
    rows: Sequence[Row]
    text_columns: Sequence[int] = (0,)


class Note(NamedTuple):
    """A paragraph in small type."""

    text: str


class Locator(NamedTuple):
    """A small map of the `whole` plan, which shows where the page lies."""

    whole: QgsRectangle


Block = Union[Table, Note, Locator]


class Page(NamedTuple):
    """A map of `extent`, with the `blocks` and then the `lists` beside it or under it.

    Lists that do not fit there all move to pages of their own. `key_figures` are printed large
    above the map, by their names. `focus` is the id of the substation that the page is about.
    `numbered` has the ids of the substations that a list numbers from 1, for a map that has no room
    for their names. If the page `opens_atlas`, a large map matters more than keeping its lists.
    So it does if the map numbers many `works`.
    """

    title: str
    summary: str
    extent: QgsRectangle
    blocks: Sequence[Block]
    lists: Sequence[Table]
    key_figures: Sequence[tuple[str, str]] = ()
    focus: str = ""
    numbered: Sequence[str] = ()
    opens_atlas: bool = False
    works: int = 0


def cells(*texts: str, bold: bool = False, colour: str = NEAR_BLACK, fill: str = "") -> list[Cell]:
    """Return cells that all look alike."""
    return [Cell(text, bold, colour, fill) for text in texts]


def printed_table(table: ResultTable) -> Table:
    """Return one of the report's tables for a page. Its first column is of text."""
    rows = [cells(*(x.show(value) for x, value in zip(table.columns, row))) for row in table.rows]
    header = [column.label for column in table.columns]
    return Table(table.title, header if any(header) else (), rows)


def figures_table(title: str, figures: Sequence[tuple[str, str]]) -> Table:
    """Return a table with a name and a value in each row."""
    return Table(title, (), [cells(*figure) for figure in figures])
