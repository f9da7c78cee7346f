"""Reads CSV and other delimited text files, and detects their delimiter and header line.

Every cell is read as text, so that an id keeps its leading zeros.
"""

from __future__ import annotations

import csv
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from ....i18n import tr
from ...common import limits
from ...common.formatting import abbreviated_list
from ...common.progress import Monitor
from ...study.layers import Layer
from ..parsing.table import Table, layer_error, row_error
from .cell_rows import table_from_cells
from .encodings import Encoding, text_file_encoding, with_strays_mended
from .header import HEADER_SEARCH_ROWS, find_header, find_shape_column

_DELIMITERS = ",;\t|"
_LONGEST_CELL = 200_000_000  # letters; the outline of a ward can take millions
_CHUNK_LETTERS = 1 << 20


class Dialect(NamedTuple):
    """How a text file is laid out. `lines_above` is the number of lines before its header."""

    encoding: Encoding
    delimiter: str
    lines_above: int


class _Trial(NamedTuple):
    """What a delimiter makes of the first lines. The first four items rank it against others."""

    named_fields: int
    has_columns: bool
    rows_as_wide_as_header: int
    words: int
    dialect: Dialect
    header: list[str]
    header_end: int  # the number of the header's last line


def dialect_of(layer: Layer, path: Path) -> Dialect:
    """Return the file's encoding, and the delimiter and line that give the likeliest header."""
    return _best_trial(layer, path).dialect


def read_delimited(layer: Layer, path: Path, monitor: Monitor, sample: int | None) -> Table:
    """Return the rows of a delimited text file, each numbered by the line on which it ends."""
    trial = _best_trial(layer, path)
    encoding, delimiter, _ = trial.dialect
    above = trial.header_end
    if not sample:
        _refuse_too_many_lines(layer, path, encoding, above)
    mended: list[int] = []
    errors = "surrogateescape" if encoding.name == "utf-8" and not layer.encoding else "strict"
    with path.open(encoding=encoding.name, errors=errors, newline="") as file:
        text = _cleaned(with_strays_mended(file, mended))
        reader = csv.reader(islice(text, above, None), **_options(delimiter), strict=True)
        last_line = above  # follows the rows as they are read, so that an error can be placed
        try:
            lines = ((last_line := above + reader.line_num, cells) for cells in reader)
            table = table_from_cells(layer, trial.header, lines, monitor, sample)
        except UnicodeError:
            problem = tr("its text is not {encoding}. Give its encoding, or save it as UTF-8.")
            raise layer_error(layer.title, problem.format(encoding=encoding.name)) from None
        except csv.Error as error:
            problem = tr("it cannot be split into cells ({cause}). Check its quotation marks.")
            raise row_error(layer.title, last_line + 1, problem.format(cause=error)) from None
    if mended:
        note = tr("letters that are not UTF-8 were read as cp1252 (rows {rows}). Check them.")
        table.warn(note.format(rows=abbreviated_list([index + 1 for index in mended])))
    if encoding.warning:
        table.warn(encoding.warning)
    return table


def _best_trial(layer: Layer, path: Path) -> _Trial:
    # The limit is shared by the whole process, so it is only ever raised.
    csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_CELL))
    encoding = text_file_encoding(layer, path)
    with path.open(encoding=encoding.name, errors="replace") as file:
        text = file.read(4 * _CHUNK_LETTERS)
    head = list(_cleaned(f"{line}\n" for line in text.split("\n")[: 2 * HEADER_SEARCH_ROWS]))
    trials = [_try_delimiter(layer, head, encoding, delimiter) for delimiter in _DELIMITERS]
    best = max(trials, key=lambda trial: trial[:4])
    # Names have spaces in them too, so spaces separate the cells only if nothing else does.
    spaced = _try_delimiter(layer, head, encoding, " ")
    if best.has_columns or find_shape_column(best.header, [[line] for line in head]) is not None:
        return spaced if spaced.named_fields > best.named_fields + 1 else best
    return max(best, spaced, key=lambda trial: trial[:2])


def _try_delimiter(layer: Layer, head: list[str], encoding: Encoding, delimiter: str) -> _Trial:
    reader = csv.reader(head, **_options(delimiter))
    rows = []
    ends = [0]
    for cells in reader:
        rows.append(cells)
        ends.append(reader.line_num)
    header = find_header(layer, rows)
    index = header.index_of_row
    width = len(header.names)
    return _Trial(
        named_fields=header.named_fields,
        has_columns=width > 1,
        rows_as_wide_as_header=sum(len(cells) == width for cells in rows[index:]),
        words=header.words,
        dialect=Dialect(encoding, delimiter, ends[index]),
        header=header.names,
        header_end=ends[index + 1],
    )


def _refuse_too_many_lines(layer: Layer, path: Path, encoding: Encoding, above: int) -> None:
    """Raise an InputError as soon as more lines are counted than a layer may have rows."""
    lines = -above
    # Python turns every kind of line end into one line feed.
    with path.open(encoding=encoding.name, errors="replace") as file:
        for chunk in iter(partial(file.read, _CHUNK_LETTERS), ""):
            lines += chunk.count("\n")
            if lines + (not chunk.endswith("\n")) > limits.ROWS:
                problem = tr(
                    "it has too many rows, and the limit is {limit:,}. Plan one part at a time."
                )
                raise layer_error(layer.title, problem.format(limit=limits.ROWS))


def _cleaned(lines: Iterable[str]) -> Iterator[str]:
    """Drop NULs, the Ctrl+Z that ends a DOS file, and the byte order marks of joined files."""
    return (line.lstrip("\ufeff\x1a").replace("\0", "") for line in lines)


def _options(delimiter: str) -> dict:
    return {"delimiter": delimiter, "skipinitialspace": True}
