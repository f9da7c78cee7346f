"""One position for each row, whatever its geometry."""

from __future__ import annotations

import numpy as np
import pyproj
import shapely

from .crs import reproject
from .table import Table


def has_geometry(table: Table) -> np.ndarray:
    return ~(shapely.is_missing(table.geometry) | shapely.is_empty(table.geometry))


def read_positions(table: Table, crs: pyproj.CRS) -> np.ndarray:
    """X and Y in `crs`, with NaN for a row without geometry. A parcel counts at its centroid."""
    present = has_geometry(table)
    shapes = np.array(table.geometry, dtype=object)
    shapes[~present] = None
    shapes = reproject(table, shapes, crs)
    drawn = present & (shapely.get_type_id(shapes) != shapely.GeometryType.POINT)
    # The centroid of a ring that crosses itself can lie anywhere.
    crossed = np.flatnonzero(drawn)[~shapely.is_valid(shapes[drawn])]
    shapes[crossed] = shapely.make_valid(shapes[crossed])
    shapes[drawn] = shapely.centroid(shapes[drawn])
    return np.column_stack([shapely.get_x(shapes), shapely.get_y(shapes)])
