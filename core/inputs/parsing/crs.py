"""Coordinate systems: naming one, choosing the working one, and moving geometry into it."""

from __future__ import annotations

import math
from functools import partial

import numpy as np
import pyproj
import shapely

from ....i18n import tr
from ...common.errors import InputError
from .table import Table, layer_error

DEGREES = "EPSG:4326"
_MAX_SCALE_ERROR = 0.01
_SLICE_ROWS = 20_000


def parse_crs(text: str, layer_title: str | None = None) -> pyproj.CRS:
    try:
        return pyproj.CRS.from_user_input(text)
    except (pyproj.exceptions.CRSError, ValueError):
        problem = tr("“{crs}” is not a known CRS. Give a code such as EPSG:32633.").format(
            crs=text[:80]
        )
        raise (layer_error(layer_title, problem) if layer_title else InputError(problem)) from None


def crs_name(crs: pyproj.CRS) -> str:
    """The CRS's code, or its full definition if it has none."""
    authority = crs.to_authority(min_confidence=100)
    return ":".join(authority) if authority else str(crs.to_wkt())


def working_crs(given: str | None, centre: np.ndarray) -> pyproj.CRS:
    """The study's CRS if it is true to scale in metres; by default the customers' UTM zone."""
    longitude, latitude = centre.tolist()
    if not given:
        zone = int((longitude + 180) // 6) % 60 + 1
        return pyproj.CRS.from_epsg((32600 if latitude >= 0 else 32700) + zone)
    crs = parse_crs(given)
    remedy = tr("Choose a local CRS in metres, or none to use the UTM zone.")
    if not crs.is_projected or crs.axis_info[0].unit_conversion_factor != 1:
        problem = tr("The working CRS {crs} is not in metres.").format(crs=crs.name)
        raise InputError(f"{problem} {remedy}")
    error = _scale_error(crs, longitude, latitude)
    if not error <= _MAX_SCALE_ERROR:
        problem = tr(
            "The working CRS {crs} misstates lengths by {error:.0%} where the customers lie "
            "(longitude {longitude:.2f}, latitude {latitude:.2f})."
        ).format(crs=crs.name, error=error, longitude=longitude, latitude=latitude)
        raise InputError(f"{problem} {remedy}")
    return crs


def reproject(table: Table, geometry: np.ndarray, crs: pyproj.CRS | str) -> np.ndarray:
    """One geometry per row of the table, flat and in `crs`."""
    transformer = _transformer(table, crs)

    parts = np.array_split(geometry, len(geometry) // _SLICE_ROWS + 1)
    moved = np.concatenate([shapely.transform(part, partial(_move, transformer)) for part in parts])
    xy, owner = shapely.get_coordinates(moved, return_index=True)
    for position in owner[~np.isfinite(xy).all(axis=1)][:1]:
        raise misplaced(table, position)
    return moved


def move_points(table: Table, xy: np.ndarray, crs: pyproj.CRS | str) -> np.ndarray:
    """Positions in the table's CRS, in `crs`."""
    return _move(_transformer(table, crs), xy)


def _transformer(table: Table, crs: pyproj.CRS | str) -> pyproj.Transformer:
    try:
        return pyproj.Transformer.from_crs(table.crs, crs, always_xy=True)
    except pyproj.exceptions.ProjError:
        problem = tr("its CRS is tied to no place on Earth. Give the layer its true CRS.")
        raise table.error(problem) from None


def _move(transformer: pyproj.Transformer, xy: np.ndarray) -> np.ndarray:
    x, y = xy[0] if len(xy) == 1 else xy.T  # pyproj makes numpy warn about an array of one
    return np.column_stack(transformer.transform(x, y))


def misplaced(table: Table, position: int) -> InputError:
    x, y = shapely.get_coordinates(table.geometry[position])[0]
    problem = tr(
        "({x:.10g}, {y:.10g}) is not a usable position in {crs}. Check the layer's CRS, and that "
        "X and Y are not swapped."
    )
    return table.row_error(position, problem.format(x=x, y=y, crs=table.crs.name))


def _scale_error(crs: pyproj.CRS, longitude: float, latitude: float) -> float:
    """How far the map lengths of 100 m eastwards and 100 m northwards are from the truth."""
    to_map = pyproj.Transformer.from_crs(DEGREES, crs, always_xy=True).transform
    earth, start = pyproj.Geod(ellps="WGS84"), to_map(longitude, latitude)
    ends = [to_map(*earth.fwd(longitude, latitude, bearing, 100)[:2]) for bearing in (0, 90)]
    return max(abs(math.dist(start, end) / 100 - 1) for end in ends)
