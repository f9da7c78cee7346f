"""Writing tables as an .xlsx workbook, which is a ZIP archive of XML files.

It is written by hand, because GDAL's writer knows no number formats and QGIS ships no other. Text
is stored as text, so no name can become a formula.
"""

from __future__ import annotations

import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from html import escape
from pathlib import Path
from typing import Any, NamedTuple

from ...common.progress import NO_MONITOR, Monitor
from .columns import Column, ResultTable

WORKBOOK_FILE, NEEDS_WORKBOOK_FILE, FLOW_WORKBOOK_FILE = "plan.xlsx", "needs.xlsx", "flow.xlsx"
_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN_NAMESPACE = f'xmlns="{_SCHEMAS}/spreadsheetml/2006/main"'
_RELATIONSHIPS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_CONTENT_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml"
# The ids of Excel's built-in number formats, by how a column's format ends. The workbook has a cell
# style for each of them, and then the same styles in bold.
_NUMBER_FORMATS = {"": 0, ".0f": 1, ",.0f": 3, "f": 4, "%": 10}
# Excel allows no longer name for a sheet, and no more rows below its headings.
_MAX_SHEET_NAME, _MAX_SHEET_ROWS = 31, 1_048_575
_SLICE_ROWS = 5000
# This was measured on the machine of the benchmarks.
_SECONDS_PER_ROW = 1.2e-5
_XML_HEADER = '<?xml version="1.0" encoding="UTF-8"?>\n'
_NOT_IN_XML = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]")
# A column is as wide as the longest text in its first rows, plus padding. Widths are in letters.
_MEASURED_ROWS = 200
_COLUMN_PADDING = 4
_MAX_COLUMN_WIDTH = 60


class _Sheet(NamedTuple):
    """The `rows` of a table, by their indices, that one sheet holds."""

    name: str
    table: ResultTable
    rows: range


def write_workbook(
    tables: Iterable[ResultTable], path: Path, monitor: Monitor = NO_MONITOR
) -> None:
    """Write a workbook with a sheet for each table, named after its title.

    A table with more rows than Excel allows goes on in further sheets.
    """
    sheets = {f"worksheets/sheet{n}.xml": sheet for n, sheet in enumerate(_sheets(tables), 1)}
    kinds = {**dict.fromkeys(sheets, "worksheet"), "styles.xml": "styles"}
    sheet_list = "".join(
        f'<sheet name="{escape(sheet.name)}" sheetId="{n}" r:id="r{n}"/>'
        for n, sheet in enumerate(sheets.values(), 1)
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
    }
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, text in parts.items():
            archive.writestr(name, _XML_HEADER + text)
        for name, sheet in sheets.items():
            with archive.open(f"xl/{name}", "w") as file:
                for text in _sheet_xml(sheet):
                    monitor.checkpoint()
                    file.write(text.encode())


def workbook_seconds(rows: int) -> float:
    """Estimate how long it takes to write a workbook with this many rows in all."""
    return rows * _SECONDS_PER_ROW


def _sheets(tables: Iterable[ResultTable]) -> Iterator[_Sheet]:
    for table in tables:
        title, count = re.sub(r"[\[\]:*?/\\']", " ", table.title), len(table.rows)
        for number, start in enumerate(range(0, max(count, 1), _MAX_SHEET_ROWS), 1):
            suffix = f" ({number})" if start else ""
            name = title[: _MAX_SHEET_NAME - len(suffix)] + suffix
            yield _Sheet(name, table, range(start, min(start + _MAX_SHEET_ROWS, count)))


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


def _sheet_xml(sheet: _Sheet) -> Iterator[str]:
    """Yield the XML of one sheet in pieces. It has a frozen row of headings."""
    table, first, end = sheet.table, sheet.rows.start, sheet.rows.stop
    headings = [column.label for column in table.columns]
    measured_rows = [headings, *table.rows[:_MEASURED_ROWS]]
    widths = "".join(
        f'<col min="{index + 1}" max="{index + 1}" customWidth="1" '
        f'width="{_column_width(column, [row[index] for row in measured_rows])}"/>'
        for index, column in enumerate(table.columns)
    )
    frozen = '<sheetView workbookViewId="0"><pane ySplit="1" topLeftCell="A2" state="frozen"/>'
    yield (
        f"{_XML_HEADER}<worksheet {_MAIN_NAMESPACE}><sheetViews>{frozen}</sheetView></sheetViews>"
        f"<cols>{widths}</cols><sheetData>{_rows_xml([headings], table.columns, 1, bold=True)}"
    )
    plain_end = min(end, len(table.rows) - table.ends_in_total)
    for start in range(first, plain_end, _SLICE_ROWS):
        rows = table.rows[start : min(start + _SLICE_ROWS, plain_end)]
        yield _rows_xml(rows, table.columns, start - first + 2, bold=False)
    yield _rows_xml(table.rows[plain_end:end], table.columns, plain_end - first + 2, bold=True)
    yield "</sheetData></worksheet>"


def _rows_xml(
    rows: Sequence[Sequence[Any]], columns: Sequence[Column], first_number: int, bold: bool
) -> str:
    """Return the XML of rows that are numbered from `first_number`. None and NaN get no cell."""
    numbers = [str(number) for number in range(first_number, first_number + len(rows))]
    cells = [[f'<row r="{number}">' for number in numbers]]
    for index, (column, values) in enumerate(zip(columns, zip(*rows))):
        ending = max((end for end in _NUMBER_FORMATS if column.form.endswith(end)), key=len)
        style = list(_NUMBER_FORMATS).index(ending) + bold * len(_NUMBER_FORMATS)
        letters, contents = _column_letters(index), {x: _content(x) for x in set(values)}
        cells.append(
            [
                f'<c r="{letters}{number}" s="{style}"{content}</c>' if content else ""
                for number, content in zip(numbers, map(contents.get, values))
            ]
        )
    return "".join(map("".join, zip(*cells, ["</row>"] * len(rows))))


def _column_width(column: Column, values: Iterable[Any]) -> int:
    longest = max(len(column.show(value)) for value in values)
    return min(longest + _COLUMN_PADDING, _MAX_COLUMN_WIDTH)


def _content(value: Any) -> str:
    """Return the XML of a cell from the end of its opening tag on, or "" for None and NaN."""
    if isinstance(value, str):
        return f' t="inlineStr"><is><t>{escape(_NOT_IN_XML.sub(" ", value))}</t></is>'
    return "" if value is None or value != value else f"><v>{float(value)!r}</v>"


def _column_letters(index: int) -> str:
    """Return the name of a column: "A" for index 0, "Z" for 25, "AA" for 26."""
    return (_column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)
