"""The pieces of a self-contained page. Every text that goes into them is escaped."""

from __future__ import annotations

from collections.abc import Iterable
from html import escape
from pathlib import Path

from .... import resources
from ..formats.columns import Table

_SHORT_ROWS, _UNBROKEN_LETTERS = 16, 18


def write_page(path: Path, title: str, parts: Iterable[str]) -> None:
    style = (resources.FOLDER / "report.css").read_text(encoding="utf-8")
    head = (
        '<meta charset="utf-8"><meta name="viewport" content="width=device-width">'
        f"<title>{escape(title)}</title><style>{style}</style>"
    )
    body = "\n".join([element("h1", title), *parts])
    path.write_text(
        f"<!DOCTYPE html>\n<html><head>{head}</head><body>\n{body}\n</body></html>\n", "utf-8"
    )


def element(tag: str, text: str, kind: str = "") -> str:
    return f"<{tag}{_class(kind)}>{escape(text)}</{tag}>"


def bullets(texts: Iterable[str], kind: str = "") -> str:
    return f"<ul{_class(kind)}>{''.join(element('li', text) for text in texts)}</ul>"


def table_section(table: Table, note: str = "") -> str:
    kinds = ["number" if column.form else "" for column in table.columns]
    head = "".join(element("th", column.label, kind) for column, kind in zip(table.columns, kinds))
    lines = []
    for number, row in enumerate(table.rows, 1):
        texts = (column.show(value) for column, value in zip(table.columns, row))
        cells = (
            element("td", text, kind or "brief" * (len(text) <= _UNBROKEN_LETTERS))
            for text, kind in zip(texts, kinds)
        )
        is_total = table.ends_in_total and number == len(table.rows)
        lines.append(f"<tr{_class('total' * is_total)}>{''.join(cells)}</tr>")
    heading = element("h2", table.title) + (element("p", note, "small") if note else "")
    body = f"<table><thead><tr>{head}</tr></thead><tbody>{''.join(lines)}</tbody></table>"
    return f"<section{_class('short' * (len(lines) <= _SHORT_ROWS))}>{heading}{body}</section>"


def _class(kind: str) -> str:
    return f' class="{kind}"' if kind else ""
