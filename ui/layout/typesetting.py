"""Measure and wrap texts and tables. Lengths are in millimetres, and type sizes in points."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from qgis.PyQt.QtGui import QFont, QFontMetricsF

from .content import Cell, Row, Table, cells

CELL_MARGIN = 0.3
RULE_WIDTH = 0.1
_HEADER_FILL = "#E9ECEF"
_MM_PER_POINT = 25.4 / 72
# Text is measured at this size and scaled down, because small type is rounded to whole pixels.
_MEASURING_PIXELS = 200
_COLUMN_PADDING = 2.2
_LEAST_TEXT_WIDTH = 17


class SetTable(NamedTuple):
    """A table whose texts are wrapped to its columns. `header` is one row, or none."""

    widths: Sequence[float]
    header: Sequence[Row]
    rows: Sequence[Row]
    text_columns: Sequence[int]
    points: float

    def row_height(self, row: Row) -> float:
        """Return the least height of a row, with its margins and its rule."""
        lines = max((cell.text.count("\n") + 1.22) * cell.size for cell in row)
        return lines * line_height(self.points) + 2 * CELL_MARGIN + RULE_WIDTH


@lru_cache(maxsize=2)
def _metrics(bold: bool) -> QFontMetricsF:
    font = QFont()
    font.setBold(bold)
    font.setPixelSize(_MEASURING_PIXELS)
    return QFontMetricsF(font)


def line_height(points: float) -> float:
    """Return the distance between two lines of text."""
    return float(_metrics(False).lineSpacing()) * points * _MM_PER_POINT / _MEASURING_PIXELS


def text_width(text: str, points: float, bold: bool = False) -> float:
    """Return the width of the text's longest line, with a little to spare."""
    return 1.03 * _pixels(text, bold) * points * _MM_PER_POINT / _MEASURING_PIXELS


@lru_cache(maxsize=4096)
def _pixels(text: str, bold: bool) -> float:
    return float(max(map(_metrics(bold).horizontalAdvance, text.split("\n"))))


def wrap(text: str, width: float, points: float, bold: bool = False) -> str:
    """Return the text in lines of at most this width. A longer word runs over several lines."""
    if text_width(text, points, bold) <= width:
        return text
    lines: list[str] = []
    for word in text.split():
        if lines and text_width(f"{lines[-1]} {word}", points, bold) <= width:
            lines[-1] += f" {word}"
            continue
        if text_width(word, points, bold) <= width:
            lines.append(word)
            continue
        lines.append("")
        for letter in word:
            if lines[-1] and text_width(lines[-1] + letter, points, bold) > width:
                lines.append("")
            lines[-1] += letter
    return "\n".join(lines)


def text_height(text: str, width: float, points: float, bold: bool = False) -> float:
    """Return the height of a text that wraps at this width."""
    lines = sum(wrap(part, width, points, bold).count("\n") + 1 for part in text.split("\n"))
    return lines * line_height(points) + 0.5


def set_table(table: Table, width: float, points: float) -> SetTable:
    """Fit a table to a width. Figures stay on one line, and headings and names wrap.

    If the figures leave the names too little room, the table gets smaller type.
    """
    header = [cells(*table.header, bold=True, fill=_HEADER_FILL)] if table.header else []
    needs = [
        max(text_width(x.text, points * x.size, x.bold) for x in column) + _COLUMN_PADDING
        for column in zip(*table.rows, *([_longest_word(x) for x in row] for row in header))
    ]
    text_need = sum(needs[number] for number in table.text_columns)
    room = width - sum(needs) + text_need
    if room < min(text_need, _LEAST_TEXT_WIDTH * len(table.text_columns) * points / 6):
        return set_table(table, width, 0.95 * points)
    if table.header and room > text_need:  # The figures get some air too.
        widths = [need * width / sum(needs) for need in needs]
    else:
        widths = [
            x * room / text_need if n in table.text_columns else x for n, x in enumerate(needs)
        ]

    def wrapped(rows: Sequence[Row]) -> list[Row]:
        return [
            [
                x._replace(
                    text=wrap(x.text, most - _COLUMN_PADDING + 0.01, points * x.size, x.bold)
                )
                for x, most in zip(row, widths)
            ]
            for row in rows
        ]

    return SetTable(widths, wrapped(header), wrapped(table.rows), table.text_columns, points)


def _longest_word(cell: Cell) -> Cell:
    return cell._replace(text="\n".join(cell.text.split()))
