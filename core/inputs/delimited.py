"""CSV and other delimited text. Every cell is read as text, so an id keeps its leading zeros."""

from __future__ import annotations

import csv
import io

import numpy as np
import pandas as pd

from ...i18n import tr
from ..study.layers import Layer
from .table import Table, layer_error


def delimiter_of(layer: Layer) -> str:
    with layer.path.open("rb") as file:
        header = file.readline().decode("latin-1")
    return max(",;\t", key=header.count)


def read_delimited(layer: Layer) -> Table:
    try:
        text = layer.path.read_bytes().decode(layer.encoding or "utf-8").lstrip("\ufeff")
        reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter_of(layer))
        lines = [(reader.line_num, cells) for cells in reader if any(map(str.strip, cells))]
    except (UnicodeError, LookupError):
        problem = tr("its text is not {encoding}. Give its encoding, or save it as UTF-8.")
        raise layer_error(layer.title, problem.format(encoding=layer.encoding or "UTF-8")) from None
    except (OSError, csv.Error) as error:
        problem = tr("the file cannot be read ({cause}). Check that it is whole and opens in QGIS.")
        raise layer_error(layer.title, problem.format(cause=error)) from None
    header = lines[0][1] if lines else []
    rows = np.array([number for number, _ in lines[1:]], dtype=int)
    cells = [(row + [""] * len(header))[: len(header)] for _, row in lines[1:]]
    table = Table(layer.title, rows, pd.DataFrame(cells, columns=header, dtype=object), None, None)
    for position, (_, row) in enumerate(lines[1:]):
        if any(map(str.strip, row[len(header) :])):
            problem = tr("it has more cells than the header. Put texts with a separator in quotes.")
            raise table.row_error(position, problem)
    return table
