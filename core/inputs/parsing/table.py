"""Defines `Table`, the raw rows of an input layer, and errors that name the layer and the row.

It also matches the field names in the study (the settings of a run) to those in the layer's file.
"""

from __future__ import annotations

import difflib
import re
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

_SHAPEFILE_LETTERS = 10  # a shapefile cuts field names to this length


@dataclass(frozen=True)
class Table:
    """The rows of one layer, with the fields that the study names, under the study's names.

    `rows` has their numbers as the user counts them: in a spreadsheet or a text file the line's
    number, in a GIS layer from 1. A `position`, in contrast, is an index from 0 into the table.

    `at_origin` marks the rows whose position of 0, 0 was taken to mean "unknown".
    `notes` gathers warnings as the table is read. `units` has the key of each field's unit, if a
    row of units stands below the header.
    """

    layer: Layer
    rows: np.ndarray
    fields: pd.DataFrame
    geometry: Any = None  # an array with a shape or None for each row, once it is known
    crs: Any = None  # a pyproj.CRS, once it is known
    at_origin: np.ndarray | None = None
    notes: list[str] = field(default_factory=list)
    units: dict[str, str] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.rows)

    def error(self, problem: str) -> InputError:
        """Return an error that names this layer."""
        return layer_error(self.layer.title, problem)

    def row_error(self, position: int, problem: str) -> InputError:
        """Return an error that names this layer and the row at the index `position`."""
        return row_error(self.layer.title, self.rows[position], problem)

    def warn(self, text: str) -> None:
        """Add a warning that names this layer to `notes`, unless it is there already."""
        if (note := str(self.error(text))) not in self.notes:
            self.notes.append(note)


def match_fields(layer: Layer, names: Sequence[str], every: bool = False) -> dict[str, int]:
    """Return, for each field that the layer's settings name, its index in the file's `names`.

    A field that is missing, or that the file has twice, raises an InputError. With `every`, all the
    file's fields are returned instead, under their own names.
    """
    if every:
        return {name.strip(): names.index(name) for name in names if name.strip()}
    columns: dict[str, int] = {}
    for wanted in layer.field_names:
        found = find_field(wanted, names)
        if found is None and len(twins := _cut_names(wanted, names)) > 1:
            problem = tr(
                "“{field}” may be any of {fields}, as the names were cut to ten letters. Choose "
                "one of them by its values."
            )
            fields = abbreviated_list(twins, 12)
            raise layer_error(layer.title, problem.format(field=wanted, fields=fields))
        if found is None:
            listed = [name for name in names if name.strip()]
            nearest = difflib.get_close_matches(wanted, listed, len(listed) or 1, cutoff=0)
            problem = tr("there is no field “{field}”. Choose one of: {fields}.")
            fields = abbreviated_list(nearest, 12) or tr("(none)")
            raise layer_error(layer.title, problem.format(field=wanted, fields=fields))
        if names.count(found) > 1:
            problem = tr("two columns are called “{field}”. Rename one of them.")
            raise layer_error(layer.title, problem.format(field=found))
        for other in columns:
            if names[columns[other]] == found and _is_cut(found, other) and _is_cut(found, wanted):
                problem = tr("“{one}” and “{two}” are both cut to “{field}”. Choose other fields.")
                raise layer_error(layer.title, problem.format(one=other, two=wanted, field=found))
        columns[wanted] = names.index(found)
    return columns


def find_field(name: str, names: Sequence[str]) -> str | None:
    """Return the one of `names` that stands for the field `name`, or None if none or several do.

    An exact match wins. Otherwise case, spacing and underscores may differ, or a shapefile may have
    cut either name to ten letters.
    """
    if name in names:
        return name
    wanted = _normalised(name)
    matches = [other for other in names if _normalised(other) == wanted] or _cut_names(name, names)
    return matches[0] if len(matches) == 1 else None


def _cut_names(name: str, names: Sequence[str]) -> list[str]:
    """Return the ones of `names` that may be `name` before or after a shapefile has cut it.

    Where names collide once they are cut, the later ones end in a number instead: load_kw_2025 and
    load_kw_2035 become load_kw_20 and load_kw__1. Nothing then tells which was which.
    """
    shorter = [other for other in names if _is_cut(other, name)]
    twins = [
        other
        for cut in shorter
        for other in names
        if other != cut
        and len(other) == len(cut)
        and other[:-2].casefold() == cut[:-2].casefold()
        and re.fullmatch(rf"[_\d{re.escape(cut[-2])}]\d", other[-2:])
    ]
    return [*shorter, *twins, *(other for other in names if _is_cut(name, other))]


def _is_cut(short: str, long: str) -> bool:
    """Return whether `short` is the first ten letters of `long`, or its first ten bytes."""
    letters = long[:_SHAPEFILE_LETTERS]
    in_utf8 = long.encode(errors="ignore")[:_SHAPEFILE_LETTERS].decode(errors="ignore")
    return len(long) > len(short) and any(
        len(short) == len(cut) and _normalised(short) == _normalised(cut)
        for cut in (letters, in_utf8)
    )


def _normalised(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().replace("_", " ").split())


def refuse_too_many_rows(layer: Layer, count: int) -> None:
    """Raise an InputError if `count` is more rows than one layer may have."""
    if count > limits.ROWS:
        problem = tr("it has {count:,} rows, and the limit is {limit:,}. Plan one part at a time.")
        raise layer_error(layer.title, problem.format(count=count, limit=limits.ROWS))


def unreadable(layer: Layer, cause: object) -> InputError:
    """Return the error for a layer whose file cannot be read."""
    problem = tr("the file cannot be read ({cause}). Check that it is whole and opens in QGIS.")
    return layer_error(layer.title, problem.format(cause=cause))


def layer_error(title: str, problem: str) -> InputError:
    """Return an error that puts the layer's title before `problem`."""
    return InputError(tr("Layer “{layer}”: {problem}").format(layer=title, problem=problem))


def row_error(title: str, row: int, problem: str) -> InputError:
    """Return an error that puts the layer's title and the row's number before `problem`."""
    place = tr("Layer “{layer}”, row {row}: {problem}")
    return InputError(place.format(layer=title, row=row, problem=problem))
