"""Parses and names coordinate reference systems (CRS), and moves geometry between them.

It also chooses the working CRS, the one in metres in which a run measures every length.
"""

from __future__ import annotations

import math
from functools import lru_cache, partial

import numpy as np
import pyproj
import shapely

from ....i18n import tr
from ...common.errors import InputError
from .table import Table, layer_error

DEGREES = "EPSG:4326"
_MAX_SCALE_ERROR = 0.01  # the share by which the working CRS may misstate a length
_SLICE_ROWS = 20_000  # how many geometries are reprojected in one call
# The EPSG code of a WGS 84 UTM zone is one of these plus the zone's number.
_UTM_NORTH = 32600
_UTM_SOUTH = 32700


# PROJ searches its database for every new CRS or transformer, which takes longer than most uses.
@lru_cache(maxsize=64)
def known_crs(text: str) -> pyproj.CRS:
    """Return the CRS that `text` names, or raise pyproj's error."""
    return pyproj.CRS.from_user_input(text)


def transformer_between(source: pyproj.CRS | str, target: pyproj.CRS | str) -> pyproj.Transformer:
    """Return the transformer from one CRS to another, which takes and gives x before y."""
    return _kept_transformer(*(x if isinstance(x, str) else x.srs for x in (source, target)))


@lru_cache(maxsize=64)
def _kept_transformer(source: str, target: str) -> pyproj.Transformer:
    return pyproj.Transformer.from_crs(known_crs(source), known_crs(target), always_xy=True)


def parse_crs(text: str, layer_title: str | None = None) -> pyproj.CRS:
    """Return the CRS that `text` names, or raise an InputError that names the layer, if given."""
    try:
        return known_crs(text)
    except (pyproj.exceptions.CRSError, ValueError):
        problem = tr("“{crs}” is not a known CRS. Give a code such as EPSG:32633.").format(
            crs=text[:80]
        )
        raise (layer_error(layer_title, problem) if layer_title else InputError(problem)) from None


def crs_name(crs: pyproj.CRS) -> str:
    """Return the CRS's code, such as EPSG:32633, or its full definition if it has none."""
    authority = crs.to_authority(min_confidence=100)
    return ":".join(authority) if authority else str(crs.to_wkt())


def working_crs(given: str | None, centre: np.ndarray) -> pyproj.CRS:
    """Return the `given` CRS, or without one the UTM zone of `centre` (longitude, latitude).

    A given CRS is refused unless it is in metres and true to scale at `centre`.
    """
    longitude, latitude = centre.tolist()
    if not given:
        zone = int((longitude + 180) // 6) % 60 + 1
        return known_crs(f"EPSG:{(_UTM_NORTH if latitude >= 0 else _UTM_SOUTH) + zone}")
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
    """Return `geometry`, one shape for each row of the table, in `crs` and without heights."""
    transformer, moved = _transformer(table, crs), geometry.copy()
    if transformer.name != "noop" or (shapely.get_coordinate_dimension(geometry) > 2).any():
        parts = np.array_split(geometry, len(geometry) // _SLICE_ROWS + 1)
        moved = np.concatenate([shapely.transform(x, partial(_move, transformer)) for x in parts])
    xy, row_of_vertex = shapely.get_coordinates(moved, return_index=True)
    for position in row_of_vertex[~np.isfinite(xy).all(axis=1)][:1]:
        raise position_error(table, position)
    return moved


def move_points(table: Table, xy: np.ndarray, crs: pyproj.CRS | str) -> np.ndarray:
    """Return the (n, 2) positions `xy`, which are in the table's CRS, transformed into `crs`."""
    return _move(_transformer(table, crs), xy)


def _transformer(table: Table, crs: pyproj.CRS | str) -> pyproj.Transformer:
    try:
        return transformer_between(table.crs, crs)
    except pyproj.exceptions.ProjError:
        problem = tr("its CRS is tied to no place on Earth. Give the layer its true CRS.")
        raise table.error(problem) from None


def _move(transformer: pyproj.Transformer, xy: np.ndarray) -> np.ndarray:
    x, y = xy[0] if len(xy) == 1 else xy.T  # pyproj makes numpy warn about an array of one
    return np.column_stack(transformer.transform(x, y))


def position_error(table: Table, position: int) -> InputError:
    """Return the error for the row at index `position`, whose coordinates do not fit its CRS."""
    x, y = shapely.get_coordinates(table.geometry[position])[0]
    problem = tr(
        "({x:.10g}, {y:.10g}) is not a usable position in {crs}. Check the layer's CRS, and that "
        "X and Y are not swapped."
    )
    return table.row_error(position, problem.format(x=x, y=y, crs=table.crs.name))


def _scale_error(crs: pyproj.CRS, longitude: float, latitude: float) -> float:
    """Return the larger relative error in the map lengths of 100 m east and 100 m north."""
    to_map = transformer_between(DEGREES, crs).transform
    earth = pyproj.Geod(ellps="WGS84")
    start = to_map(longitude, latitude)
    ends = []
    for bearing in (0, 90):
        end_longitude, end_latitude, _ = earth.fwd(longitude, latitude, bearing, 100)
        ends.append(to_map(end_longitude, end_latitude))
    return max(abs(math.dist(start, end) / 100 - 1) for end in ends)
