"""Building a self-contained HTML page from headings, lists and tables.

Every text that goes into these pieces is escaped. The CSS classes are those of report.css.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from datetime import date
from html import escape
from pathlib import Path

from .... import resources
from ....i18n import tr
from ....version import __version__
from ...common.remarks import split_warnings
from ..formats.columns import Column, ResultTable

# Of a table with more rows than the most, a report shows a few. The workbook has the rest.
MOST_ROWS, _FEW_ROWS = 20, 10
# A table of up to this many rows is printed on one page.
_MAX_UNBROKEN_ROWS = 16
# A cell of up to this many letters is kept on one line.
_MAX_UNBROKEN_LETTERS = 18


def write_page(path: Path, title: str, parts: Iterable[str]) -> None:
    """Write a page with its style sheet inside it. `parts` are HTML, and are not escaped again."""
    style = (resources.FOLDER / "report.css").read_text(encoding="utf-8")
    head = (
        '<meta charset="utf-8"><meta name="viewport" content="width=device-width">'
        f"<title>{escape(title)}</title><style>{style}</style>"
    )
    body = "\n".join([element("h1", title), *parts])
    path.write_text(
        f"<!DOCTYPE html>\n<html><head>{head}</head><body>\n{body}\n</body></html>\n", "utf-8"
    )


def element(tag: str, text: str, css_class: str = "") -> str:
    """Return one HTML element that holds a plain text."""
    return f"<{tag}{_class_attribute(css_class)}>{escape(text)}</{tag}>"


def bullets(texts: Iterable[str], css_class: str = "") -> str:
    """Return an HTML list with one bullet for each plain text."""
    return f"<ul{_class_attribute(css_class)}>{''.join(element('li', text) for text in texts)}</ul>"


def paragraph(*sentences: str) -> str:
    """Return a paragraph of those of the sentences that are not empty."""
    return element("p", " ".join(filter(None, sentences)))


def made_on() -> str:
    """Return the small print that says when the page was made, and with what."""
    text = tr("Made on {day} with Substation Planner {version}.")
    return element("p", text.format(day=date.today().isoformat(), version=__version__), "small")


def warnings_section(warnings: Sequence[str]) -> list[str]:
    """Return the warnings under a small heading, and any remarks among them under another."""
    warnings, remarks = split_warnings(warnings)
    listed = bullets(warnings) if warnings else paragraph(tr("There are none."))
    rest = [element("h3", tr("Remarks")), bullets(remarks)] if remarks else []
    return [element("h3", tr("Warnings")), listed, *rest]


def short_section(table: ResultTable, *notes: str, is_whole: bool = False) -> str:
    """Return a table under a small heading. Unless it `is_whole`, only its first rows are shown."""
    count = len(table.rows) - table.ends_in_total
    if count > MOST_ROWS and not is_whole:
        text = tr("These are {shown} of {count:,} rows; the workbook has them all.")
        notes += (text.format(shown=_FEW_ROWS, count=count),)
        if table.ends_in_total:
            notes += (tr("The total is of all rows."),)
        table = table._replace(rows=[*table.rows[:_FEW_ROWS], *table.rows[count:]])
    return table_section(table, " ".join(filter(None, notes)), "h3")


def table_section(table: ResultTable, note: str = "", heading_tag: str = "h2") -> str:
    """Return the HTML of a table under its title and a note in small print, if it has them."""
    head = "".join(
        element("th", column.label, "number" if column.form else "") for column in table.columns
    )
    lines = []
    for number, row in enumerate(table.rows, 1):
        cells = "".join(_cell(column, value) for column, value in zip(table.columns, row))
        is_total = table.ends_in_total and number == len(table.rows)
        row_class = "total" if is_total else "faint" if table.is_faint else ""
        lines.append(f"<tr{_class_attribute(row_class)}>{cells}</tr>")
    heading = element(heading_tag, table.title) if table.title else ""
    heading += element("p", note, "small") if note else ""
    body = f"<table><thead><tr>{head}</tr></thead><tbody>{''.join(lines)}</tbody></table>"
    section_class = "short" if len(lines) <= _MAX_UNBROKEN_ROWS else ""
    return f"<section{_class_attribute(section_class)}>{heading}{body}</section>"


def _cell(column: Column, value: object) -> str:
    text = column.show(value)
    if column.form:
        return element("td", text, "number")
    return element("td", text, "brief" if len(text) <= _MAX_UNBROKEN_LETTERS else "")


def _class_attribute(css_class: str) -> str:
    return f' class="{css_class}"' if css_class else ""
