"""Makes a point for each row of a table from its X and Y fields, which may be one and the same."""

from __future__ import annotations

import math
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from ....i18n import tr
from .angles import LATITUDE_SIDES, LONGITUDE_SIDES, Angle, parse_angle, plain_angle
from .blanks import NO_DATA_NUMBERS
from .number_cells import parse_cell
from .numbers import not_a_number, read_quantities
from .pairs import split_pairs
from .shapes import is_shape, with_shapes
from .table import Table

_SAMPLE_ROWS = 100  # how many rows are searched for a sign of how the positions are written
_PLAIN_DEGREES = re.compile(r"-?[0-9]+(?:[.,][0-9]+)?")
_DEGREE_SIGN = re.compile("[°º˚]")
_METRE_UNITS = dict.fromkeys(("", "m", "e", "n", "me", "mn"), 1.0)
_TYPICAL_METRES = 500_000
# Where O stands for east (Ost, Oost, Øst): boxes of west, south, east and north, in degrees. Their
# mirror images west of Greenwich hold no land where a Romance language is spoken.
_O_IS_EAST = ((5.5, 45.5, 32, 72), (2.5, 49.5, 5.5, 63))


def with_points(table: Table, x_field: str, y_field: str) -> Table:
    """Return the table with a point for each row, or None where a coordinate is blank."""
    if x_field != y_field:
        x, y = _read_two_fields(table, x_field, y_field)
    elif any(map(is_shape, table.fields[x_field][:_SAMPLE_ROWS])):
        return with_shapes(table, table.fields[x_field].tolist())
    else:
        x, y = _read_one_field(table, x_field)
    # In metres -9999 can be a true coordinate, though hardly both of them.
    known = np.isfinite(x) & np.isfinite(y) & ~(np.isin(x, NO_DATA_NUMBERS) & (x == y))
    points = np.full(len(table), None, dtype=object)
    points[known] = shapely.points(x[known], y[known])
    return replace(table, geometry=points)


def _read_two_fields(table: Table, x_field: str, y_field: str) -> tuple[np.ndarray, np.ndarray]:
    if not _is_in_degrees(table, x_field):
        return _read_metres(table, x_field), _read_metres(table, y_field)
    x, x_sides = _read_angles(table, x_field)
    y, y_sides = _read_angles(table, y_field)
    swapped = np.isin(x_sides, LATITUDE_SIDES) | np.isin(y_sides, LONGITUDE_SIDES)
    for position in np.flatnonzero(swapped)[:1]:
        problem = tr("X is “{x}” and Y is “{y}”. Swap them: X is the longitude or easting.")
        cells = table.fields.iloc[position]
        raise table.row_error(position, problem.format(x=cells[x_field], y=cells[y_field]))
    return _resolve_letter_o(table, x, y, x_sides), y


def _read_one_field(table: Table, field: str) -> tuple[np.ndarray, np.ndarray]:
    """Return X and Y from a field that holds both, in the order that the file shows or implies."""
    firsts, seconds, x_first = split_pairs(table, field)
    one, two = (replace(table, fields=pd.DataFrame({field: half})) for half in (firsts, seconds))
    if not _is_in_degrees(one, field):
        first, second = _read_metres(one, field), _read_metres(two, field)
        return (second, first) if x_first is False else (first, second)
    first, first_sides = _read_angles(one, field)
    second, second_sides = _read_angles(two, field)
    says_x_first = np.isin(first_sides, LONGITUDE_SIDES) | np.isin(second_sides, LATITUDE_SIDES)
    unlettered = (first_sides == "") & (second_sides == "") & np.isfinite(first)
    if x_first is None and unlettered.any():
        x_first = bool(np.median(np.abs(first[unlettered])) > 90)
        if not x_first and not np.median(np.abs(second[unlettered])) > 90:
            position = unlettered.argmax()
            text = tr(
                "“{value}” was read as latitude {first:g} and longitude {second:g}. Look at the "
                "map. If the longitude comes first, call the field lon_lat."
            )
            value = table.fields[field].iloc[position]
            table.warn(text.format(value=value, first=first[position], second=second[position]))
    is_x = np.where(unlettered, bool(x_first), says_x_first)
    x, y = np.where(is_x, first, second), np.where(is_x, second, first)
    return _resolve_letter_o(table, x, y, np.where(is_x, first_sides, second_sides)), y


def _is_in_degrees(table: Table, field: str) -> bool:
    """Return whether the field holds angles, and refuse a degree sign under a CRS in metres."""
    cells = [str(cell) for cell in table.fields[field][:_SAMPLE_ROWS]]
    has_signs = any(map(_DEGREE_SIGN.search, cells))
    if table.crs is None:
        angles = [parse_angle(plain_angle(cell)) for cell in cells]
        return has_signs or all(abs(angle.degrees) <= 180 for angle in angles if angle)
    if has_signs and not table.crs.is_geographic:
        problem = tr(
            "its positions look like degrees, but {crs} is not in degrees. Give the layer its "
            "true CRS, such as EPSG:4326."
        )
        raise table.error(problem.format(crs=table.crs.name))
    return bool(table.crs.is_geographic)


def _read_metres(table: Table, field: str) -> np.ndarray:
    """Return a coordinate of a projected CRS, whose unit is nearly always the metre."""
    return read_quantities(table, field, _METRE_UNITS.get, _TYPICAL_METRES, no_data=()).values


def _read_angles(table: Table, field: str) -> tuple[np.ndarray, np.ndarray]:
    """Return each row's degrees, NaN for a blank, and the letter of its hemisphere or "".

    No angle reaches a thousand, so a lone point or comma is always a decimal mark.
    """
    degrees = []
    sides = np.full(len(table), "", dtype="U1")
    for position, cell in enumerate(table.fields[field].tolist()):
        if isinstance(cell, float):
            degrees.append(cell)
        elif isinstance(cell, str) and _PLAIN_DEGREES.fullmatch(cell):
            degrees.append(float(cell.replace(",", ".")))
        else:
            angle = _parse_other_angle(cell)
            if angle is None:
                raise not_a_number(table, field, position)
            degrees.append(angle.degrees)
            sides[position] = angle.side
    return np.where(np.isin(degrees, NO_DATA_NUMBERS), np.nan, degrees), sides


def _parse_other_angle(cell: object) -> Angle | None:
    if isinstance(cell, str) and (angle := parse_angle(plain_angle(cell))):
        return angle
    with_point, with_comma, unit = parse_cell(cell)
    number = min(with_point, with_comma, key=abs)
    return None if unit or math.isinf(number) else Angle(number, "")


def _resolve_letter_o(table: Table, x: np.ndarray, y: np.ndarray, sides: np.ndarray) -> np.ndarray:
    """Return the longitudes, with those marked O put in the east (Ost) or the west (Oeste)."""
    marked = (sides == "O") & np.isfinite(y)
    if not marked.any():
        return x
    longitude, latitude = np.median(x[marked]), np.median(y[marked])
    is_east = any(
        west <= longitude <= east and south <= latitude <= north
        for west, south, east, north in _O_IS_EAST
    )
    if is_east:
        table.warn(tr("the O after its longitudes was read as east. If it means west, write W."))
    else:
        table.warn(tr("the O after its longitudes was read as west. If it means east, write E."))
    return x if is_east else np.where(marked, -x, x)
