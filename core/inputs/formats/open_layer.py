"""Opens an input layer's file, whatever its format, as a `Table` of raw rows.

The file's extension chooses the reader. An unknown extension is left to GDAL.
"""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path
from typing import Callable

import numpy as np
import pandas as pd
import shapely

from ....i18n import tr
from ...common.progress import NO_MONITOR, Monitor
from ...study.layers import Layer
from ..parsing.crs import parse_crs
from ..parsing.numbers import read_numbers
from ..parsing.plausibility import check_axes, without_placeholders
from ..parsing.table import Table, layer_error, unreadable
from ..parsing.texts import read_texts
from .archives import inner_layer, refuse_too_large, unzipped
from .delimited import read_delimited
from .shapefile import read_shapefile
from .spreadsheet import read_spreadsheet
from .vector import read_vector

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
_READERS: dict[str, Callable[[Layer, Path, Monitor, int | None], Table]] = {
    ".shp": read_shapefile,
    **dict.fromkeys(TEXT_SUFFIXES, read_delimited),
    **dict.fromkeys((".xlsx", ".ods"), read_spreadsheet),
    **dict.fromkeys((".gpkg", ".geojson", ".json", ".kml", ".gdb"), read_vector),
}


def read_layer(layer: Layer, monitor: Monitor) -> Table:
    """Return the layer's rows, each with a geometry or None, in a known coordinate system.

    A layer that has no geometry or no coordinate system, or whose axes are plainly wrong, is
    refused.
    """
    table = read_rows(layer, monitor)
    if table.geometry is None:
        raise table.error(
            tr("it has no geometry. Name the fields that hold X and Y (x_field and y_field).")
        )
    if table.crs is None:
        raise table.error(
            tr(
                "it does not say which coordinate system it uses. Ask its publisher, and give the "
                "layer that CRS (the key crs, such as EPSG:32633)."
            )
        )
    table = without_placeholders(table)
    check_axes(table)
    return table


def read_rows(layer: Layer, monitor: Monitor) -> Table:
    """Return the layer's rows, whether or not it has a geometry and a coordinate system.

    X and Y fields, or a coordinate system, in the layer's settings replace what the file itself
    has.
    """
    table = _read_source(layer, monitor, sample=None)
    if not len(table):
        raise table.error(tr("it has no rows. Choose another layer."))
    if layer.x_field and layer.y_field:
        table = replace(table, geometry=_points(table, layer.x_field, layer.y_field))
    return replace(table, crs=parse_crs(layer.crs, layer.title)) if layer.crs else table


def read_sample(layer: Layer, rows: int = 200) -> Table:
    """Return the layer's first `rows` rows with all its fields, for the planner to choose among.

    The settings need name no field. The columns of the table's `fields` have the file's own names,
    from the header below any titles. The table has a geometry and a CRS only if the file has them.
    """
    return _read_source(layer, NO_MONITOR, sample=rows)


def require_file(layer: Layer) -> None:
    """Raise an InputError if the layer's file does not exist."""
    if not os.path.exists(layer.path):  # noqa: PTH110 (Path.exists raises on an overlong name)
        problem = tr("there is no file {path}. Correct the path.").format(path=layer.path)
        raise layer_error(layer.title, problem)


def _read_source(layer: Layer, monitor: Monitor, sample: int | None) -> Table:
    """Return all the rows with the named fields, or the first `sample` rows with every field."""
    require_file(layer)
    try:
        refuse_too_large(layer, layer.path)
        if layer.path.suffix.lower() not in (".zip", ".kmz"):
            return _read_file(layer, layer.path, monitor, sample)
        with unzipped(layer, tuple(_READERS), monitor) as path:
            return _read_file(inner_layer(layer, path), path, monitor, sample)
    except OSError as error:
        raise unreadable(layer, error.strerror or error) from None


def _read_file(layer: Layer, path: Path, monitor: Monitor, sample: int | None) -> Table:
    return _READERS.get(path.suffix.lower(), read_vector)(layer, path, monitor, sample)


def _points(table: Table, x_field: str, y_field: str) -> np.ndarray:
    """Return a point for each row from its X and Y fields, or None where either is blank."""
    if x_field == y_field:
        pairs = [text.partition(",") for text in read_texts(table, x_field)]
        halves = {"latitude": [pair[0] for pair in pairs], "longitude": [pair[2] for pair in pairs]}
        table = replace(table, fields=pd.DataFrame(halves))
        x_field, y_field = "longitude", "latitude"
    x = read_numbers(table, x_field)
    y = read_numbers(table, y_field)
    known = np.isfinite(x) & np.isfinite(y)
    points = np.full(len(table), None, dtype=object)
    points[known] = shapely.points(x[known], y[known])
    return points
