"""Reads the cells of an OpenDocument spreadsheet (.ods), and keeps true numbers apart from text."""

from __future__ import annotations

import re
import zipfile
from collections.abc import Iterator
from typing import Any

from ..parsing.number_cells import NumberWithUnit, parse_cell
from ..parsing.units import PERCENT, power_unit
from .cell_rows import Line
from .xml_stream import BrokenFile, Element, elements

_CONTENT = "content.xml"
_MOST_COLUMNS = 16_384


class OdsBook:
    """The sheets of a workbook. `sheets` has their names, each marked as visible."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self.sheets = {sheet: True for sheet, _ in self._rows()}

    def lines(self, sheet: str) -> Iterator[Line]:
        """Yield the sheet's rows that are not empty, with their numbers. An empty cell is ""."""
        number = 1
        for name, row in self._rows():
            if name != sheet:
                continue
            try:
                repeats = int(row.attribute("number-rows-repeated") or 1)
                cells = _cells_of(row)
            except ValueError as error:
                raise BrokenFile(f"{sheet}, {number}: {error}") from None
            if cells:
                yield from ((number + repeat, cells) for repeat in range(repeats))
            number += repeats

    def _rows(self) -> Iterator[tuple[str, Element]]:
        """Yield every row of the workbook, after the name of its sheet."""
        if _CONTENT not in self._archive.namelist():
            raise BrokenFile(_CONTENT)
        with self._archive.open(_CONTENT) as stream:
            for row, around in elements(stream, "table-row"):
                for table in (element for element in around if element.tag == "table"):
                    yield table.attribute("name"), row


def _cells_of(row: Element) -> list[Any]:
    """Return the row's cells, up to the last one that is filled."""
    cells: list[Any] = []
    column = 0
    for cell in row.descendants("table-cell", "covered-table-cell"):
        repeats = int(cell.attribute("number-columns-repeated") or 1)
        value = _value(cell)
        if value != "" and column < _MOST_COLUMNS:
            cells += [""] * (column - len(cells)) + [value] * min(repeats, _MOST_COLUMNS)
        column += repeats
    return cells


def _value(cell: Element) -> Any:
    kind = cell.attributes.get("office:value-type")
    shown = "\n".join(map(_text, cell.children("p")))
    if kind == "date":
        return cell.attribute("date-value")
    if kind not in ("float", "currency", "percentage") or shown.startswith("#"):
        return shown
    value = float(cell.attribute("value"))
    if kind == "percentage":
        return NumberWithUnit(value * 100, PERCENT)
    if re.fullmatch(r"0\d+", shown) and int(shown) == value:
        return shown
    *readings, unit = parse_cell(shown)
    return NumberWithUnit(value, unit) if power_unit(unit) and value in readings else value


def _text(element: Element) -> str:
    """Return a paragraph's text, with that of its bold or coloured parts."""
    if element.tag in ("s", "tab", "line-break"):
        return " "
    return "".join(part if isinstance(part, str) else _text(part) for part in element.content)
