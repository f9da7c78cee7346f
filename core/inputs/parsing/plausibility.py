"""Finds positions that are valid numbers but cannot be where the town is.

The usual causes are a wrong coordinate system (CRS), swapped X and Y, and 0, 0 written for an
unknown position.
"""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np
import pyproj
import shapely

from ....i18n import tr
from .crs import DEGREES, move_points
from .table import Table

# 0, 0 means "unknown" if the other rows typically lie further than this from it, in degrees or in
# the units of a projected CRS.
_PLACEHOLDER_DEGREES = 0.5
_PLACEHOLDER_UNITS = 50_000
# How far a layer may lie outside the area that its CRS is meant for: the width of one UTM zone.
_AREA_MARGIN_DEGREES = 6


def without_placeholders(table: Table) -> Table:
    """Return the table with no geometry for the rows at exactly 0, 0, if the rest lie far away.

    Those rows are marked in `at_origin`. Rows whose coordinates are not finite lose their geometry
    too.
    """
    from_origin = np.abs(shapely.bounds(table.geometry)).max(axis=1)
    others = from_origin[from_origin > 0]
    far = _PLACEHOLDER_DEGREES if table.crs.is_geographic else _PLACEHOLDER_UNITS
    at_origin = (from_origin == 0) & (len(others) > 0 and np.median(others) > far)
    geometry = table.geometry.copy()
    geometry[at_origin | ~np.isfinite(from_origin)] = None
    return replace(table, geometry=geometry, at_origin=at_origin)


def check_axes(table: Table) -> None:
    """Refuse a layer whose X and Y are plainly swapped, or are degrees under a CRS in metres."""
    layer = table.layer
    _, xy = corners(table)
    if not len(xy):
        return
    x_is_named_north = re.match("lat|north|breite|hoch", layer.x_field or "", re.I)
    y_is_named_east = re.match("lon|lng|east|l(ä|ae)nge|rechts", layer.y_field or "", re.I)
    if x_is_named_north and y_is_named_east:
        problem = tr("X is “{x}” and Y is “{y}”. Swap them: X is the longitude or easting.")
        raise table.error(problem.format(x=layer.x_field, y=layer.y_field))
    if not table.crs.is_projected:
        return
    if _look_like_degrees(xy):
        problem = tr(
            "its positions look like degrees, but {crs} is not in degrees. Give the layer its "
            "true CRS, such as EPSG:4326."
        )
        raise table.error(problem.format(crs=table.crs.name))
    middle = np.median(xy, axis=0, keepdims=True)
    if not _is_in_area(table, middle) and _is_in_area(table, middle[:, ::-1]):
        problem = tr("it lies far outside the area of {crs}.").format(crs=table.crs.name)
        raise table.error(f"{problem} {swapped_axes_advice(table)}")


def _look_like_degrees(xy: np.ndarray) -> bool:
    """Return whether the positions fit on the globe, span under 3 units, and have fractions."""
    fit_the_globe = (np.abs(xy) <= (180, 90)).all()
    return bool(fit_the_globe and 0 < np.ptp(xy, axis=0).max() < 3 and (xy % 1).any())


def swapped_axes_advice(table: Table) -> str:
    """Return what to do about a layer whose X and Y are swapped."""
    if table.layer.x_field and table.layer.x_field == table.layer.y_field:
        return tr(
            "X and Y seem to be swapped: give their order in the field's name, as in lon_lat, "
            "lat_lon or y_x."
        )
    return tr("X and Y seem to be swapped: swap the two fields, or the geometry's axes.")


def corners(table: Table) -> tuple[np.ndarray, np.ndarray]:
    """Return the indexes of the rows with a geometry, and each one's least X and Y, as (n, 2)."""
    corner = shapely.bounds(table.geometry)[:, :2]
    rows = np.flatnonzero(np.isfinite(corner).all(axis=1))
    return rows, corner[rows]


def _is_in_area(table: Table, xy: np.ndarray) -> bool:
    """Return whether a position, (1, 2), lies near the area that the table's CRS is meant for.

    It is taken to do so if that area is unknown or crosses the 180th meridian.
    """
    area = table.crs.area_of_use or _epsg_equivalent(table.crs).area_of_use
    if area is None or area.west > area.east:
        return True
    degrees = move_points(table, xy, DEGREES)[0]
    margin = _AREA_MARGIN_DEGREES
    low, high = np.reshape(area.bounds, (2, 2))
    return bool(((low - margin <= degrees) & (degrees <= high + margin)).all())


def _epsg_equivalent(crs: pyproj.CRS) -> pyproj.CRS:
    """Return the CRS as the EPSG registry defines it, with its area of use, if it is listed."""
    code = crs.to_epsg()
    return pyproj.CRS.from_epsg(code) if code else crs
