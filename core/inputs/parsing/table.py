"""A layer as it was read, and errors that say where in it a fault lies."""

from __future__ import annotations

import difflib
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ....i18n import tr
from ...common import limits
from ...common.errors import InputError
from ...common.formatting import abbreviated_list
from ...study.layers import Layer

_SHAPEFILE_LETTERS = 10


@dataclass(frozen=True)
class Table:
    """The rows of one layer, with the fields that the study names, under the study's names.

    `rows` has their numbers as the user counts them: in a spreadsheet or a text file the line's
    number, in a GIS layer from 1. `notes` gathers warnings as the table is read. In a `typed`
    table a program has written the numbers, so a lone point in one is a decimal point.
    """

    layer: Layer
    rows: np.ndarray
    fields: pd.DataFrame
    geometry: Any = None  # an array of shapes, and a pyproj.CRS, once they are known
    crs: Any = None
    at_origin: np.ndarray | None = None
    typed: bool = False
    notes: list[str] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.rows)

    def error(self, problem: str) -> InputError:
        return layer_error(self.layer.title, problem)

    def row_error(self, position: int, problem: str) -> InputError:
        return row_error(self.layer.title, self.rows[position], problem)

    def warn(self, text: str) -> None:
        if (note := str(self.error(text))) not in self.notes:
            self.notes.append(note)


def match_fields(layer: Layer, names: Sequence[str]) -> dict[str, int]:
    """Where each field that the layer's settings name stands among the file's fields."""
    places = {}
    for wanted in layer.field_names:
        found = find_field(wanted, names)
        if found is None:
            listed = [name for name in names if name.strip()]
            nearest = difflib.get_close_matches(wanted, listed, len(listed) or 1, cutoff=0)
            problem = tr("there is no field “{field}”. Choose one of: {fields}.")
            fields = abbreviated_list(nearest, 12) or tr("(none)")
            raise layer_error(layer.title, problem.format(field=wanted, fields=fields))
        if names.count(found) > 1:
            problem = tr("two columns are called “{field}”. Rename one of them.")
            raise layer_error(layer.title, problem.format(field=found))
        places[wanted] = names.index(found)
    return places


def find_field(name: str, names: Sequence[str]) -> str | None:
    """The field `name`, also if its case differs or a shapefile has cut it to ten letters."""
    if name in names:
        return name
    wanted, folded = _folded(name), {other: _folded(other) for other in names}
    whole = [other for other in folded if folded[other] == wanted]
    cut = [
        other
        for other in folded
        if wanted[:_SHAPEFILE_LETTERS] == folded[other]
        or wanted == folded[other][:_SHAPEFILE_LETTERS]
    ]
    matches = whole or cut
    return matches[0] if len(matches) == 1 else None


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().replace("_", " ").split())


def refuse_too_many_rows(layer: Layer, count: int) -> None:
    if count > limits.ROWS:
        problem = tr("it has {count:,} rows, and the limit is {limit:,}. Plan one part at a time.")
        raise layer_error(layer.title, problem.format(count=count, limit=limits.ROWS))


def unreadable(layer: Layer, cause: object) -> InputError:
    problem = tr("the file cannot be read ({cause}). Check that it is whole and opens in QGIS.")
    return layer_error(layer.title, problem.format(cause=cause))


def layer_error(title: str, problem: str) -> InputError:
    return InputError(tr("Layer “{layer}”: {problem}").format(layer=title, problem=problem))


def row_error(title: str, row: int, problem: str) -> InputError:
    place = tr("Layer “{layer}”, row {row}: {problem}")
    return InputError(place.format(layer=title, row=row, problem=problem))
