"""Finds positions that are valid numbers but cannot be where the town is.

The usual causes are a wrong coordinate system (CRS), swapped X and Y, and 0, 0 written for an
unknown position. A `centre` is the customers' median longitude and latitude, in degrees.
"""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np
import pyproj
import shapely

from ....i18n import tr
from ...common.formatting import abbreviated_list
from .crs import DEGREES, move_points, position_error
from .table import Table

# No feeder is this long, so a layer at this distance from the customers is misplaced.
FAR_KM = 250
# A row is an outlier if its distance from the centre exceeds both this many km and this multiple
# of the upper quartile of all the rows' distances.
_OUTLIER_KM = 100
_OUTLIER_FACTOR = 10
# 0, 0 means "unknown" if the other rows typically lie further than this from it, in degrees or in
# the units of a projected CRS.
_PLACEHOLDER_DEGREES = 0.5
_PLACEHOLDER_UNITS = 50_000
# How far a layer may lie outside the area that its CRS is meant for: the width of one UTM zone.
_AREA_MARGIN_DEGREES = 6
_EARTH_RADIUS_KM = 6371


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
    _, xy = _corners(table)
    if not len(xy):
        return
    x_is_named_north = re.match("lat|north", layer.x_field or "", re.I)
    y_is_named_east = re.match("lon|lng|east", layer.y_field or "", re.I)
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
        raise table.error(f"{problem} {_swapped_axes_advice()}")


def centre_of(table: Table) -> np.ndarray | None:
    """Return the rows' median longitude and latitude, or None if no row has a position.

    Unlike the mean, the median is not moved by a few misplaced rows.
    """
    rows, xy = _corners(table)
    degrees = move_points(table, xy, DEGREES)
    for index in np.flatnonzero(~(np.abs(degrees) <= (360, 90)).all(axis=1))[:1]:
        raise position_error(table, rows[index])
    return np.quantile(degrees, 0.5, axis=0, method="lower") if len(rows) else None


def check_near(table: Table, centre: np.ndarray, refuse_outliers: bool) -> None:
    """Refuse a layer that lies far from `centre`, and report rows that lie far from the rest.

    Such outliers raise an InputError if `refuse_outliers`, and otherwise add a warning to the
    table.
    """
    if centre_of(table) is None:
        return
    rows, xy = _corners(table)
    km = _km_from(table, xy, centre)
    if km.min() > FAR_KM:
        problem = tr("it lies {km:,.0f} km from the customers.").format(km=km.min())
        raise table.error(f"{problem} {_remedy(table, xy[[km.argmin()]], centre)}")
    is_outlier = km > max(_OUTLIER_KM, _OUTLIER_FACTOR * np.quantile(km, 0.75, method="lower"))
    if is_outlier.any():
        first = int(is_outlier.argmax())
        problem = tr("it lies {km:,.0f} km from the customers' centre (as do rows: {rows}).")
        if is_outlier.sum() == 1:
            problem = tr("it lies {km:,.0f} km from the customers' centre.")
        others = abbreviated_list(table.rows[rows[is_outlier][1:]].tolist())
        remedy = _remedy(table, xy[[first]], centre, tr("Correct its position, or delete it."))
        error = table.row_error(
            rows[first], f"{problem.format(km=km[first], rows=others)} {remedy}"
        )
        if refuse_outliers:
            raise error
        table.notes.append(str(error))


def _look_like_degrees(xy: np.ndarray) -> bool:
    """Return whether the positions fit on the globe, span under 3 units, and have fractions."""
    fit_the_globe = (np.abs(xy) <= (180, 90)).all()
    return bool(fit_the_globe and 0 < np.ptp(xy, axis=0).max() < 3 and (xy % 1).any())


def _remedy(table: Table, xy: np.ndarray, centre: np.ndarray, otherwise: str = "") -> str:
    """Return advice on a far position, (1, 2): to swap X and Y if that would bring it near."""
    if _km_from(table, xy[:, ::-1], centre)[0] < FAR_KM:
        return _swapped_axes_advice()
    return otherwise or tr(
        "Check the CRS of both layers, and that X and Y are not swapped in either."
    )


def _swapped_axes_advice() -> str:
    return tr("X and Y seem to be swapped: swap the two fields, or the geometry's axes.")


def _corners(table: Table) -> tuple[np.ndarray, np.ndarray]:
    """Return the indexes of the rows with a geometry, and each one's least X and Y, as (n, 2)."""
    corner = shapely.bounds(table.geometry)[:, :2]
    rows = np.flatnonzero(np.isfinite(corner).all(axis=1))
    return rows, corner[rows]


def _km_from(table: Table, xy: np.ndarray, centre: np.ndarray) -> np.ndarray:
    """Return each position's great-circle distance from `centre`, infinite for an invalid one."""
    lon, lat = np.radians(move_points(table, xy, DEGREES)).T
    lon0, lat0 = np.radians(centre)
    with np.errstate(invalid="ignore"):
        cosine = np.sin(lat) * np.sin(lat0) + np.cos(lat) * np.cos(lat0) * np.cos(lon - lon0)
    return np.nan_to_num(_EARTH_RADIUS_KM * np.arccos(np.clip(cosine, -1, 1)), nan=np.inf)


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
