"""Opening a layer's file, whatever its format."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import shapely

from ...i18n import tr
from ..monitor import Monitor
from ..study.layers import Layer
from .crs import parse_crs
from .delimited import read_delimited
from .numbers import read_numbers
from .table import Table, layer_error
from .vector import read_vector

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")


def read_layer(layer: Layer, monitor: Monitor) -> Table:
    """The layer's rows, each with a geometry or None, in a known CRS."""
    if not layer.path.exists():
        problem = tr("there is no file {path}. Correct the path.").format(path=layer.path)
        raise layer_error(layer.title, problem)
    is_text = layer.path.suffix.lower() in TEXT_SUFFIXES
    table = read_delimited(layer) if is_text else read_vector(layer, monitor)
    if not len(table):
        raise table.error(tr("it has no rows. Choose another layer."))
    if layer.x_field and layer.y_field:
        table = replace(table, geometry=_points(table, layer.x_field, layer.y_field))
    if table.geometry is None:
        raise table.error(
            tr("it has no geometry. Name the fields that hold X and Y (x_field and y_field).")
        )
    crs = parse_crs(layer.crs, layer.title) if layer.crs else table.crs
    if crs is None:
        raise table.error(
            tr(
                "it does not say which coordinate system it uses. Ask its publisher, and give the "
                "layer that CRS (the key crs, such as EPSG:32633)."
            )
        )
    return replace(table, crs=crs)


def _points(table: Table, x_field: str, y_field: str) -> np.ndarray:
    x, y = read_numbers(table, x_field), read_numbers(table, y_field)
    known = np.isfinite(x) & np.isfinite(y)
    points = np.full(len(table), None, dtype=object)
    points[known] = shapely.points(x[known], y[known])
    return points
