"""A layer as it was read, and errors that say where in it a fault lies."""

from __future__ import annotations

import difflib
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyproj

from ...i18n import tr
from ..errors import InputError
from ..wording import some


@dataclass(frozen=True)
class Table:
    """The rows of one layer. `rows` has their numbers as the user counts them.

    In a spreadsheet or a text file that is the line's number; in a GIS layer it counts from 1.
    """

    title: str
    rows: np.ndarray
    fields: pd.DataFrame
    geometry: np.ndarray | None
    crs: pyproj.CRS | None

    def __len__(self) -> int:
        return len(self.rows)

    def error(self, problem: str) -> InputError:
        return layer_error(self.title, problem)

    def row_error(self, position: int, problem: str) -> InputError:
        place = tr("Layer “{layer}”, row {row}: {problem}")
        return InputError(place.format(layer=self.title, row=self.rows[position], problem=problem))

    def warning(self, text: str) -> str:
        return str(self.error(text))

    def column(self, name: str) -> pd.Series:
        """The field `name`, also if its case differs or a shapefile has cut it to ten letters."""
        names = [str(column) for column in self.fields.columns]
        found = find_field(name, names)
        if found is not None:
            return self.fields.iloc[:, names.index(found)]
        nearest = difflib.get_close_matches(name, names, len(names), cutoff=0) if names else []
        problem = tr("there is no field “{field}”. Choose one of: {fields}.")
        raise self.error(problem.format(field=name, fields=some(nearest, 12) or tr("(none)")))


def find_field(name: str, names: list[str]) -> str | None:
    if name in names:
        return name
    folded = name.strip().casefold()
    for wanted in (folded, folded[:10]):
        matches = [other for other in names if other.strip().casefold() == wanted]
        if len(matches) == 1:
            return matches[0]
    return None


def layer_error(title: str, problem: str) -> InputError:
    return InputError(tr("Layer “{layer}”: {problem}").format(layer=title, problem=problem))
