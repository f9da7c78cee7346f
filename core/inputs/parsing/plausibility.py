"""Positions that are valid numbers, but not where the town is."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np
import pyproj
import shapely

from ....i18n import tr
from ...common.formatting import abbreviated_list
from .crs import DEGREES, misplaced, move_points
from .table import Table

# No feeder is this long, so a layer at this distance from the customers is misplaced.
FAR_KM = 250
_STRAY_KM, _STRAY_TIMES = 100, 10
_PLACEHOLDER_DEGREES, _PLACEHOLDER_UNITS = 0.5, 50_000
_BEYOND_ITS_AREA_DEGREES = 6


def without_placeholders(table: Table) -> Table:
    """Rows at exactly 0, 0 lose their geometry, if all others lie far from there."""
    reach = np.abs(shapely.bounds(table.geometry)).max(axis=1)
    others = reach[reach > 0]
    far = _PLACEHOLDER_DEGREES if table.crs.is_geographic else _PLACEHOLDER_UNITS
    at_origin = (reach == 0) & (len(others) > 0 and np.median(others) > far)
    geometry = table.geometry.copy()
    geometry[at_origin | ~np.isfinite(reach)] = None
    return replace(table, geometry=geometry, at_origin=at_origin)


def check_axes(table: Table) -> None:
    """Refuse a layer whose X and Y are plainly swapped, or are degrees under a CRS in metres."""
    layer, xy = table.layer, _corners(table)[1]
    if not len(xy):
        return
    if re.match("lat|north", layer.x_field or "", re.I) and re.match(
        "lon|lng|east", layer.y_field or "", re.I
    ):
        problem = tr("X is “{x}” and Y is “{y}”. Swap them: X is the longitude or easting.")
        raise table.error(problem.format(x=layer.x_field, y=layer.y_field))
    if not table.crs.is_projected:
        return
    if (np.abs(xy) <= (180, 90)).all() and 0 < np.ptp(xy, axis=0).max() < 3 and (xy % 1).any():
        problem = tr(
            "its positions look like degrees, but {crs} is not in degrees. Give the layer its "
            "true CRS, such as EPSG:4326."
        )
        raise table.error(problem.format(crs=table.crs.name))
    middle = np.median(xy, axis=0, keepdims=True)
    if not _is_in_area(table, middle) and _is_in_area(table, middle[:, ::-1]):
        problem = tr("it lies far outside the area of {crs}.").format(crs=table.crs.name)
        raise table.error(f"{problem} {_swapped()}")


def centre_of(table: Table) -> np.ndarray | None:
    """The median position in degrees, which a few misplaced rows do not move."""
    rows, xy = _corners(table)
    degrees = move_points(table, xy, DEGREES)
    for index in np.flatnonzero(~(np.abs(degrees) <= (360, 90)).all(axis=1))[:1]:
        raise misplaced(table, rows[index])
    return np.quantile(degrees, 0.5, axis=0, method="lower") if len(rows) else None


def check_near(table: Table, centre: np.ndarray, strays_stop: bool) -> None:
    """Refuse a layer that lies far from the customers' centre, and name rows far from the rest."""
    if centre_of(table) is None:
        return
    rows, xy = _corners(table)
    km = _km_from(table, xy, centre)
    if km.min() > FAR_KM:
        problem = tr("it lies {km:,.0f} km from the customers.").format(km=km.min())
        raise table.error(f"{problem} {_remedy(table, xy[[km.argmin()]], centre)}")
    stray = km > max(_STRAY_KM, _STRAY_TIMES * np.quantile(km, 0.75, method="lower"))
    if stray.any():
        first = int(stray.argmax())
        problem = tr("it lies {km:,.0f} km from the customers' centre (as do rows: {rows}).")
        if stray.sum() == 1:
            problem = tr("it lies {km:,.0f} km from the customers' centre.")
        others = abbreviated_list(table.rows[rows[stray][1:]].tolist())
        remedy = _remedy(table, xy[[first]], centre, tr("Correct its position, or delete it."))
        error = table.row_error(
            rows[first], f"{problem.format(km=km[first], rows=others)} {remedy}"
        )
        if strays_stop:
            raise error
        table.notes.append(str(error))


def _remedy(table: Table, xy: np.ndarray, centre: np.ndarray, otherwise: str = "") -> str:
    if _km_from(table, xy[:, ::-1], centre)[0] < FAR_KM:
        return _swapped()
    return otherwise or tr(
        "Check the CRS of both layers, and that X and Y are not swapped in either."
    )


def _swapped() -> str:
    return tr("X and Y seem to be swapped: swap the two fields, or the geometry's axes.")


def _corners(table: Table) -> tuple[np.ndarray, np.ndarray]:
    """The rows that have a geometry, and a point of each one's bounds."""
    corner = shapely.bounds(table.geometry)[:, :2]
    rows = np.flatnonzero(np.isfinite(corner).all(axis=1))
    return rows, corner[rows]


def _km_from(table: Table, xy: np.ndarray, centre: np.ndarray) -> np.ndarray:
    """Along the globe, taken as a sphere. Infinite for what is no position."""
    (east, north), (east0, north0) = (
        np.radians(move_points(table, xy, DEGREES)).T,
        np.radians(centre),
    )
    with np.errstate(invalid="ignore"):
        cosine = np.sin(north) * np.sin(north0) + np.cos(north) * np.cos(north0) * np.cos(
            east - east0
        )
    return np.nan_to_num(6371 * np.arccos(np.clip(cosine, -1, 1)), nan=np.inf)


def _is_in_area(table: Table, xy: np.ndarray) -> bool:
    area = table.crs.area_of_use or _registered(table.crs).area_of_use
    if area is None or area.west > area.east:
        return True
    degrees, margin = move_points(table, xy, DEGREES)[0], _BEYOND_ITS_AREA_DEGREES
    low, high = np.reshape(area.bounds, (2, 2))
    return bool(((low - margin <= degrees) & (degrees <= high + margin)).all())


def _registered(crs: pyproj.CRS) -> pyproj.CRS:
    code = crs.to_epsg()
    return pyproj.CRS.from_epsg(code) if code else crs
