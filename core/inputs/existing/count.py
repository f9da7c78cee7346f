"""Counts the existing lines and their conductors, without joining them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from ...common.progress import Monitor
from ...study.assumptions import Conductor
from ...study.existing_lines import LineLayer
from ..formats.open_layer import read_rows
from ..parsing.crs import DEGREES, reproject, working_crs
from ..parsing.positions import has_geometry
from ..parsing.table import Table
from ..parsing.texts import read_codes
from .rows import catalogue_names, stated_km


class LineFigures(NamedTuple):
    """How many rows a layer of lines has, and their length by the conductor that they name.

    The catalogue has no conductor for the `unknown` names.
    """

    lines: int
    km: dict[str, float]
    unknown: tuple[str, ...]


def count_lines(layer: LineLayer, conductors: Sequence[Conductor], monitor: Monitor) -> LineFigures:
    """Read a layer of lines, and sum it up. A row with no length and no conductor is a switch."""
    table = read_rows(layer, monitor)
    codes, names = read_codes(table, layer.conductor_field)
    stated = stated_km(table, layer)
    monitor.checkpoint()
    km = stated if (stated > 0).all() else np.where(stated > 0, stated, _drawn_km(table))
    is_blank = (np.array(names, dtype=object) == "")[codes] & bool(layer.conductor_field)
    is_line = ~(is_blank & (stated == 0))
    sums = np.bincount(codes[is_line], km[is_line], len(names))
    by_name = {names[code]: float(sums[code]) for code in np.unique(codes[is_line])}
    known = {conductor.name for conductor in conductors}
    matches = zip(by_name, catalogue_names(list(by_name), layer, conductors))
    return LineFigures(len(table), by_name, tuple(x for x, match in matches if match not in known))


def _drawn_km(table: Table) -> np.ndarray:
    if table.geometry is None or not (is_drawn := has_geometry(table)).any():
        return np.zeros(len(table))
    first = shapely.centroid(table.geometry[is_drawn][:1])
    crs = working_crs(None, shapely.get_coordinates(reproject(table, first, DEGREES))[0])
    return np.nan_to_num(shapely.length(reproject(table, table.geometry, crs))) / 1000
