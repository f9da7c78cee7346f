"""CSV and other delimited text. Every cell is read as text, so an id keeps its leading zeros."""

from __future__ import annotations

import csv
from functools import partial
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from ....i18n import tr
from ...common.progress import Monitor
from ...study.layers import Layer
from ..parsing.table import Table, layer_error, refuse_too_many_rows, row_error
from .cell_rows import HEADER_WITHIN, grid_table, header_merit
from .encodings import Encoding, text_file_encoding

_DELIMITERS = ",;\t|"


class Dialect(NamedTuple):
    encoding: Encoding
    delimiter: str
    lines_above: int


def dialect_of(layer: Layer, path: Path) -> Dialect:
    encoding = text_file_encoding(layer, path)
    with path.open(encoding=encoding.name, errors="replace") as file:
        head = [line.lstrip("\ufeff")[:50_000] for line in islice(file, HEADER_WITHIN)] or [""]
    tried = (
        (
            header_merit(layer, next(csv.reader([line.replace("\0", "")], **_form(mark)))),
            number,
            mark,
        )
        for number, line in enumerate(head)
        for mark in _DELIMITERS
    )
    _, lines_above, delimiter = max(tried, key=lambda attempt: attempt[0])
    return Dialect(encoding, delimiter, lines_above)


def read_delimited(layer: Layer, path: Path, monitor: Monitor) -> Table:
    with path.open("rb") as raw:
        breaks = sum(chunk.count(b"\n") for chunk in iter(partial(raw.read, 1 << 20), b""))
    refuse_too_many_rows(layer, breaks - 1)
    encoding, delimiter, above = dialect_of(layer, path)
    with path.open(encoding=encoding.name, newline="") as file:
        # DOS ends a file with Ctrl+Z, and a joined file may have marks in its middle.
        text = (line.lstrip("\ufeff\x1a") for line in islice(file, above, None))
        reader = csv.reader(text, strict=True, **_form(delimiter))
        last = above + 1
        try:
            header = next(reader, [])
            lines = ((last := above + reader.line_num, cells) for cells in reader)
            table = grid_table(layer, header, lines, monitor)
        except UnicodeError:
            problem = tr("its text is not {encoding}. Give its encoding, or save it as UTF-8.")
            raise layer_error(layer.title, problem.format(encoding=encoding.name)) from None
        except csv.Error as error:
            problem = tr("it cannot be split into cells ({cause}). Check its quotation marks.")
            raise row_error(layer.title, last + 1, problem.format(cause=error)) from None
    refuse_too_many_rows(layer, len(table))
    if encoding.warning:
        table.warn(encoding.warning)
    return table


def _form(delimiter: str) -> dict:
    return {"delimiter": delimiter, "skipinitialspace": True}
