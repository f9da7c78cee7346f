"""Tables as an .xlsx workbook. Text is stored as text, so no name can become a formula.

It is written by hand, because GDAL's writer knows no number formats and QGIS ships no other.
"""

from __future__ import annotations

import re
import zipfile
from collections.abc import Iterable
from html import escape
from pathlib import Path
from typing import Any

from .columns import Column, Table

WORKBOOK_FILE = "plan.xlsx"
_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f'xmlns="{_SCHEMAS}/spreadsheetml/2006/main"'
_LINKS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml"
# Excel's built-in number formats, by the end of a column's form. A style is one of them, or that
# in bold.
_FORMATS = {"": 0, "0f": 3, "f": 4, "%": 10}


def write_workbook(tables: Iterable[Table], path: Path) -> None:
    sheets = {f"worksheets/sheet{number}.xml": table for number, table in enumerate(tables, 1)}
    kinds = {**dict.fromkeys(sheets, "worksheet"), "styles.xml": "styles"}
    names = (re.sub(r"[\[\]:*?/\\']", " ", table.title)[:31] for table in sheets.values())
    listed = "".join(
        f'<sheet name="{escape(name)}" sheetId="{n}" r:id="r{n}"/>'
        for n, name in enumerate(names, 1)
    )
    overrides = "".join(
        f'<Override PartName="/xl/{name}" ContentType="{_TYPE}.{kind}+xml"/>'
        for name, kind in {**kinds, "workbook.xml": "sheet.main"}.items()
    )
    parts = {
        "[Content_Types].xml": f'<Types xmlns="{_SCHEMAS}/package/2006/content-types"><Default '
        'Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        f"{overrides}</Types>",
        "_rels/.rels": _relationships({"xl/workbook.xml": "officeDocument"}),
        "xl/workbook.xml": f'<workbook {_MAIN} xmlns:r="{_LINKS}">'
        f"<sheets>{listed}</sheets></workbook>",
        "xl/_rels/workbook.xml.rels": _relationships(kinds),
        "xl/styles.xml": _styles(),
        **{f"xl/{name}": _sheet(table) for name, table in sheets.items()},
    }
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in parts.items():
            archive.writestr(name, '<?xml version="1.0" encoding="UTF-8"?>\n' + text)


def _relationships(kinds: dict[str, str]) -> str:
    links = "".join(
        f'<Relationship Id="r{number}" Type="{_LINKS}/{kind}" Target="{target}"/>'
        for number, (target, kind) in enumerate(kinds.items(), 1)
    )
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{links}</Relationships>'


def _styles() -> str:
    font = '<sz val="11"/><name val="Calibri"/></font>'
    fills = (f'<fill><patternFill patternType="{kind}"/></fill>' for kind in ("none", "gray125"))
    styles = "".join(
        f'<xf numFmtId="{number}" fontId="{bold}" xfId="0" applyNumberFormat="1" applyFont="1"/>'
        for bold in (0, 1)
        for number in _FORMATS.values()
    )
    return (
        f"<styleSheet {_MAIN}><fonts><font>{font}<font><b/>{font}</fonts>"
        f"<fills>{''.join(fills)}</fills><borders><border/></borders>"
        f"<cellStyleXfs><xf/></cellStyleXfs><cellXfs>{styles}</cellXfs></styleSheet>"
    )


def _sheet(table: Table) -> str:
    rows = [[column.label for column in table.columns], *table.rows]
    widths = "".join(
        f'<col min="{at + 1}" max="{at + 1}" customWidth="1" '
        f'width="{min(max(len(column.show(row[at])) for row in rows[:200]) + 4, 60)}"/>'
        for at, column in enumerate(table.columns)
    )
    lines = []
    for number, row in enumerate(rows, 1):
        bold = number == 1 or (table.ends_in_total and number == len(rows))
        cells = (
            _cell(f"{_letters(at)}{number}", value, column, bold)
            for at, (column, value) in enumerate(zip(table.columns, row))
        )
        lines.append(f'<row r="{number}">{"".join(cells)}</row>')
    frozen = '<sheetView workbookViewId="0"><pane ySplit="1" topLeftCell="A2" state="frozen"/>'
    return (
        f"<worksheet {_MAIN}><sheetViews>{frozen}</sheetView></sheetViews><cols>{widths}</cols>"
        f"<sheetData>{''.join(lines)}</sheetData></worksheet>"
    )


def _cell(place: str, value: Any, column: Column, bold: bool) -> str:
    ending = max((end for end in _FORMATS if column.form.endswith(end)), key=len)
    style = list(_FORMATS).index(ending) + len(_FORMATS) * bold
    if isinstance(value, str):
        text = escape(re.sub("[\x00-\x08\x0b-\x1f\ufffe\uffff]", " ", value))
        return f'<c r="{place}" s="{style}" t="inlineStr"><is><t>{text}</t></is></c>'
    is_blank = value is None or value != value
    return "" if is_blank else f'<c r="{place}" s="{style}"><v>{float(value)!r}</v></c>'


def _letters(index: int) -> str:
    return (_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)
