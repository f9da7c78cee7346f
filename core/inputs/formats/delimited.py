"""Reads CSV and other delimited text files, and detects their delimiter and header line.

Every cell is read as text, so that an id keeps its leading zeros.
"""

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
from .cell_rows import HEADER_SEARCH_ROWS, HeaderScore, header_score, table_from_cells
from .encodings import Encoding, text_file_encoding

_DELIMITERS = ",;\t|"
_MAX_HEADER_LETTERS = 50_000  # keeps a trial line within the csv module's limit on one cell


class Dialect(NamedTuple):
    """How a text file is laid out. `lines_above` is the number of lines before its header."""

    encoding: Encoding
    delimiter: str
    lines_above: int


def dialect_of(layer: Layer, path: Path) -> Dialect:
    """Return the file's encoding, and the delimiter and line that give the likeliest header."""
    encoding = text_file_encoding(layer, path)
    with path.open(encoding=encoding.name, errors="replace") as file:
        first_lines = islice(file, HEADER_SEARCH_ROWS)
        head = [line.lstrip("\ufeff")[:_MAX_HEADER_LETTERS] for line in first_lines] or [""]

    def score(dialect: Dialect) -> HeaderScore:
        line = head[dialect.lines_above].replace("\0", "")
        return header_score(layer, next(csv.reader([line], **_csv_options(dialect.delimiter))))

    dialects = (
        Dialect(encoding, delimiter, lines_above)
        for lines_above in range(len(head))
        for delimiter in _DELIMITERS
    )
    return max(dialects, key=score)


def read_delimited(layer: Layer, path: Path, monitor: Monitor, sample: int | None) -> Table:
    """Return the rows of a delimited text file, each numbered by the line on which it ends."""
    with path.open("rb") as raw:
        line_breaks = sum(chunk.count(b"\n") for chunk in iter(partial(raw.read, 1 << 20), b""))
    refuse_too_many_rows(layer, line_breaks - 1)
    encoding, delimiter, above = dialect_of(layer, path)
    with path.open(encoding=encoding.name, newline="") as file:
        # DOS ends a file with Ctrl+Z, and joined files may have byte order marks in the middle.
        text = (line.lstrip("\ufeff\x1a") for line in islice(file, above, None))
        reader = csv.reader(text, strict=True, **_csv_options(delimiter))
        last_line = above + 1  # follows the rows as they are read, so that an error can be placed
        try:
            header = next(reader, [])
            lines = ((last_line := above + reader.line_num, cells) for cells in reader)
            table = table_from_cells(layer, header, lines, monitor, sample)
        except UnicodeError:
            problem = tr("its text is not {encoding}. Give its encoding, or save it as UTF-8.")
            raise layer_error(layer.title, problem.format(encoding=encoding.name)) from None
        except csv.Error as error:
            problem = tr("it cannot be split into cells ({cause}). Check its quotation marks.")
            raise row_error(layer.title, last_line + 1, problem.format(cause=error)) from None
    refuse_too_many_rows(layer, len(table))
    if encoding.warning:
        table.warn(encoding.warning)
    return table


def _csv_options(delimiter: str) -> dict:
    return {"delimiter": delimiter, "skipinitialspace": True}
