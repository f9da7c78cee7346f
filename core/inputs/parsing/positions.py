"""Reduces each row of a layer to one position, whether it is a point, a line or a polygon."""

from __future__ import annotations

import numpy as np
import pyproj
import shapely

from .crs import reproject
from .table import Table


def has_geometry(table: Table) -> np.ndarray:
    """Return whether each row has a geometry that is not empty."""
    return ~(shapely.is_missing(table.geometry) | shapely.is_empty(table.geometry))


def read_positions(table: Table, crs: pyproj.CRS) -> np.ndarray:
    """Return each row's X and Y in `crs`, as (rows, 2), with NaN for a row without geometry.

    A shape that is not a point, such as a parcel, counts at its centroid.
    """
    present = has_geometry(table)
    shapes = np.array(table.geometry, dtype=object)
    shapes[~present] = None
    shapes = reproject(table, shapes, crs)
    needs_centroid = present & (shapely.get_type_id(shapes) != shapely.GeometryType.POINT)
    # The centroid of a ring that crosses itself can lie anywhere.
    invalid = np.flatnonzero(needs_centroid)[~shapely.is_valid(shapes[needs_centroid])]
    shapes[invalid] = shapely.make_valid(shapes[invalid])
    shapes[needs_centroid] = shapely.centroid(shapes[needs_centroid])
    return np.column_stack([shapely.get_x(shapes), shapely.get_y(shapes)])
