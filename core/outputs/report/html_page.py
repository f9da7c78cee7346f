"""Building a self-contained HTML page from headings, lists and tables.

Every text that goes into these pieces is escaped. The CSS classes are those of report.css.
"""

from __future__ import annotations

from collections.abc import Iterable
from html import escape
from pathlib import Path

from .... import resources
from ..formats.columns import Column, ResultTable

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


def table_section(table: ResultTable, note: str = "") -> str:
    """Return the HTML of a table under its title and, if there is one, a note in small print."""
    head = "".join(
        element("th", column.label, "number" if column.form else "") for column in table.columns
    )
    lines = []
    for number, row in enumerate(table.rows, 1):
        cells = "".join(_cell(column, value) for column, value in zip(table.columns, row))
        is_total = table.ends_in_total and number == len(table.rows)
        row_class = "total" if is_total else ""
        lines.append(f"<tr{_class_attribute(row_class)}>{cells}</tr>")
    heading = element("h2", table.title) + (element("p", note, "small") if note else "")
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
