"""Reads the cells of an Excel workbook (.xlsx), which is a ZIP archive of XML files.

GDAL is not used, because it turns a column's true numbers into text if one cell is text, cuts a
cell that is partly bold, and does not tell 3% from 0.03.
"""

from __future__ import annotations

import datetime
import posixpath
import re
import zipfile
from collections.abc import Iterator
from typing import Any

from ..parsing.number_cells import NumberWithUnit
from ..parsing.units import PERCENT, money_unit, power_unit, unit_key
from .cell_rows import Line
from .xml_stream import BrokenFile, Element, elements

# The number formats that Excel knows by their id alone, as far as they matter here.
_BUILT_IN_FORMATS = {
    **dict.fromkeys((9, 10), "0%"),
    **dict.fromkeys((*range(14, 23), 45, 46, 47), "yyyy-mm-dd"),
}
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[[^\]]*\]|[_*].')
_DAY_ZERO = datetime.datetime(1899, 12, 30)
_LAST_DAY = 2_958_465
_MOST_COLUMNS = 16_384


class XlsxBook:
    """The sheets of a workbook. `sheets` says for each name whether the sheet is visible."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._members = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
        links = list(self._elements("xl/_rels/workbook.xml.rels", "Relationship"))
        targets = {
            link.attribute("Id"): posixpath.normpath(
                posixpath.join("/xl", link.attribute("Target"))
            )
            for link in links
        }
        by_kind = {
            link.attribute("Type").rpartition("/")[2]: targets[link.attribute("Id")]
            for link in links
        }
        listed = list(self._elements("xl/workbook.xml", "sheet"))
        self.sheets = {
            sheet.attribute("name"): sheet.attribute("state") in ("", "visible") for sheet in listed
        }
        self._paths = {
            sheet.attribute("name"): targets.get(sheet.attribute("id"), "") for sheet in listed
        }
        self._strings = []
        if "sharedStrings" in by_kind:
            self._strings = [*map(_rich_text, self._elements(by_kind["sharedStrings"], "si"))]
        self._formats = self._read_formats(by_kind["styles"]) if "styles" in by_kind else {}

    def lines(self, sheet: str) -> Iterator[Line]:
        """Yield the sheet's rows with their numbers. An empty cell is ""."""
        number = 0
        for row in self._elements(self._paths[sheet], "row"):
            try:
                number = int(row.attributes.get("r", number + 1))
                cells: list[Any] = []
                for cell in row.children("c"):
                    value = self._value(cell)
                    cells += [""] * (_column_index(cell.attributes.get("r", "")) - len(cells))
                    cells.append(value)
            except (ValueError, IndexError) as error:
                raise BrokenFile(f"{sheet}, {number}: {error}") from None
            yield number, cells

    def _value(self, cell: Element) -> Any:
        kind = cell.attributes.get("t", "n")
        if kind == "inlineStr":
            return "".join(map(_rich_text, cell.children("is")))
        stored = cell.children("v")
        text = stored[0].text if stored else ""
        if not text:
            formulas = cell.children("f") if kind != "str" else []
            return f"={formulas[0].text}" if formulas else ""
        if kind == "s":
            return self._strings[int(text)]
        if kind == "b":
            return "TRUE" if text == "1" else "FALSE"
        if kind != "n":
            return text
        code = self._formats.get(cell.attributes.get("s", "0"))
        return _as_shown(float(text), code) if code else float(text)

    def _read_formats(self, member: str) -> dict[str, str]:
        """Return the number format of each cell style that has one, by the style's index."""
        codes = {str(number): code for number, code in _BUILT_IN_FORMATS.items()}
        styles = []
        for element in self._elements(member, "numFmts", "cellXfs"):
            for custom in element.children("numFmt"):
                codes[custom.attribute("numFmtId")] = custom.attribute("formatCode")
            styles += [style.attribute("numFmtId") for style in element.children("xf")]
        return {str(index): codes[key] for index, key in enumerate(styles) if key in codes}

    def _elements(self, member: str, *tags: str) -> Iterator[Element]:
        name = self._members.get(member.lstrip("/").lower())
        if name is None:
            raise BrokenFile(member)
        with self._archive.open(name) as stream:
            for element, _ in elements(stream, *tags):
                yield element


def _rich_text(element: Element) -> str:
    """Return a text that may come in several runs, without its guide to pronunciation."""
    parts = (part for part in element.descendants("t", "rPh") if part.tag == "t")
    text = "".join([part.text for part in parts])
    return re.sub(r"_x(00[01][0-9A-F]|005F)_", lambda code: chr(int(code[1], 16)), text)


def _column_index(reference: str) -> int:
    """Return 0 for A7, 1 for B7 and so on, or -1 for a cell that does not say where it is."""
    index = 0
    for letter in reference.rstrip("0123456789"):
        index = 26 * index + ord(letter) - ord("A") + 1
    return min(index, _MOST_COLUMNS) - 1


def _as_shown(value: float, code: str) -> Any:
    """Return the number, with the unit or the leading zeros that its format shows, or as a date."""
    code = code.split(";")[0]
    pattern = _LITERAL.sub("", code).strip()
    if PERCENT in pattern:
        return NumberWithUnit(value * 100, PERCENT)
    # A date is kept as text, because one in a field of numbers is a 1.5 that Excel took for 1 May.
    if re.search("[dmyhs]", pattern, re.I) and 0 <= value < _LAST_DAY:
        moment = _DAY_ZERO + datetime.timedelta(seconds=round(value * 86_400))
        return moment.isoformat(" ").removesuffix(" 00:00:00")
    if re.fullmatch("00+", code) and value.is_integer():
        return f"{value:0{len(code)}.0f}"
    unit = "".join(quoted or escaped for quoted, escaped in _LITERAL.findall(code)).strip()
    is_known = unit == PERCENT or power_unit(unit_key(unit)) or money_unit(unit_key(unit))
    # A comma at the end shows the number in thousands, so that the unit is not the stored one's.
    return NumberWithUnit(value, unit) if unit and is_known and pattern[-1:] != "," else value
