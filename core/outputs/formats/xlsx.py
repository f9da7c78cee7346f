"""Writing tables as an .xlsx workbook, which is a ZIP archive of XML files.

It is written by hand, because GDAL's writer knows no number formats and QGIS ships no other. Text
is stored as text, so no name can become a formula.
"""

from __future__ import annotations

import re
import zipfile
from collections.abc import Iterable
from html import escape
from pathlib import Path
from typing import Any

from .columns import Column, ResultTable

WORKBOOK_FILE = "plan.xlsx"
_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN_NAMESPACE = f'xmlns="{_SCHEMAS}/spreadsheetml/2006/main"'
_RELATIONSHIPS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_CONTENT_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml"
# The ids of Excel's built-in number formats, by how a column's format ends. The workbook has a cell
# style for each of them, and then the same styles in bold.
_NUMBER_FORMATS = {"": 0, "0f": 3, "f": 4, "%": 10}
# Excel allows no longer name for a sheet.
_MAX_SHEET_NAME = 31
# A column is as wide as the longest text in its first rows, plus padding. Widths are in letters.
_MEASURED_ROWS = 200
_COLUMN_PADDING = 4
_MAX_COLUMN_WIDTH = 60


def write_workbook(tables: Iterable[ResultTable], path: Path) -> None:
    """Write a workbook with one sheet for each table, named after its title."""
    sheets = {f"worksheets/sheet{number}.xml": table for number, table in enumerate(tables, 1)}
    kinds = {**dict.fromkeys(sheets, "worksheet"), "styles.xml": "styles"}
    names = (
        re.sub(r"[\[\]:*?/\\']", " ", table.title)[:_MAX_SHEET_NAME] for table in sheets.values()
    )
    sheet_list = "".join(
        f'<sheet name="{escape(name)}" sheetId="{n}" r:id="r{n}"/>'
        for n, name in enumerate(names, 1)
    )
    overrides = "".join(
        f'<Override PartName="/xl/{name}" ContentType="{_CONTENT_TYPE}.{kind}+xml"/>'
        for name, kind in {**kinds, "workbook.xml": "sheet.main"}.items()
    )
    parts = {
        "[Content_Types].xml": f'<Types xmlns="{_SCHEMAS}/package/2006/content-types"><Default '
        'Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        f"{overrides}</Types>",
        "_rels/.rels": _relationships({"xl/workbook.xml": "officeDocument"}),
        "xl/workbook.xml": f'<workbook {_MAIN_NAMESPACE} xmlns:r="{_RELATIONSHIPS}">'
        f"<sheets>{sheet_list}</sheets></workbook>",
        "xl/_rels/workbook.xml.rels": _relationships(kinds),
        "xl/styles.xml": _styles(),
        **{f"xl/{name}": _sheet(table) for name, table in sheets.items()},
    }
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in parts.items():
            archive.writestr(name, '<?xml version="1.0" encoding="UTF-8"?>\n' + text)


def _relationships(kinds: dict[str, str]) -> str:
    """Return the XML that lists files of the archive, given the kind of each by its path."""
    links = "".join(
        f'<Relationship Id="r{number}" Type="{_RELATIONSHIPS}/{kind}" Target="{target}"/>'
        for number, (target, kind) in enumerate(kinds.items(), 1)
    )
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{links}</Relationships>'


def _styles() -> str:
    """Return the XML of the cell styles: each number format plain, and then each in bold."""
    font = '<sz val="11"/><name val="Calibri"/></font>'
    fills = (f'<fill><patternFill patternType="{kind}"/></fill>' for kind in ("none", "gray125"))
    styles = "".join(
        f'<xf numFmtId="{number}" fontId="{bold}" xfId="0" applyNumberFormat="1" applyFont="1"/>'
        for bold in (0, 1)
        for number in _NUMBER_FORMATS.values()
    )
    return (
        f"<styleSheet {_MAIN_NAMESPACE}><fonts><font>{font}<font><b/>{font}</fonts>"
        f"<fills>{''.join(fills)}</fills><borders><border/></borders>"
        f"<cellStyleXfs><xf/></cellStyleXfs><cellXfs>{styles}</cellXfs></styleSheet>"
    )


def _sheet(table: ResultTable) -> str:
    """Return the XML of one sheet, with a frozen row of headings."""
    rows = [[column.label for column in table.columns], *table.rows]
    measured_rows = rows[:_MEASURED_ROWS]
    widths = "".join(
        f'<col min="{index + 1}" max="{index + 1}" customWidth="1" '
        f'width="{_column_width(column, [row[index] for row in measured_rows])}"/>'
        for index, column in enumerate(table.columns)
    )
    lines = []
    for number, row in enumerate(rows, 1):
        bold = number == 1 or (table.ends_in_total and number == len(rows))
        cells = (
            _cell(f"{_column_letters(index)}{number}", value, column, bold)
            for index, (column, value) in enumerate(zip(table.columns, row))
        )
        lines.append(f'<row r="{number}">{"".join(cells)}</row>')
    frozen = '<sheetView workbookViewId="0"><pane ySplit="1" topLeftCell="A2" state="frozen"/>'
    return (
        f"<worksheet {_MAIN_NAMESPACE}><sheetViews>{frozen}</sheetView></sheetViews>"
        f"<cols>{widths}</cols><sheetData>{''.join(lines)}</sheetData></worksheet>"
    )


def _column_width(column: Column, values: Iterable[Any]) -> int:
    longest = max(len(column.show(value)) for value in values)
    return min(longest + _COLUMN_PADDING, _MAX_COLUMN_WIDTH)


def _cell(reference: str, value: Any, column: Column, bold: bool) -> str:
    """Return the XML of the cell at a `reference` such as "B2", or nothing for None and NaN."""
    ending = max((end for end in _NUMBER_FORMATS if column.form.endswith(end)), key=len)
    style = list(_NUMBER_FORMATS).index(ending)
    if bold:
        style += len(_NUMBER_FORMATS)
    if isinstance(value, str):
        # Control characters, which XML cannot hold, become spaces.
        text = escape(re.sub("[\x00-\x08\x0b-\x1f\ufffe\uffff]", " ", value))
        return f'<c r="{reference}" s="{style}" t="inlineStr"><is><t>{text}</t></is></c>'
    is_blank = value is None or value != value
    return "" if is_blank else f'<c r="{reference}" s="{style}"><v>{float(value)!r}</v></c>'


def _column_letters(index: int) -> str:
    """Return the name of a column: "A" for index 0, "Z" for 25, "AA" for 26."""
    return (_column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)
