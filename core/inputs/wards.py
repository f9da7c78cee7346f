"""The polygons that group customers: wards, parishes or census tracts."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pyproj
import shapely

from ...i18n import tr
from ..common.formatting import abbreviated_list
from ..geometry.polygons import valid_polygons
from .parsing.crs import reproject
from .parsing.table import Table
from .parsing.texts import make_unique, read_ids, repeat_warnings

_APART_M = 2000


@dataclass(frozen=True)
class Wards:
    """Valid polygons with unique ids. They may overlap, or leave gaps."""

    ids: tuple[str, ...]
    shapes: np.ndarray
    warnings: tuple[str, ...] = ()


def read_wards(table: Table, crs: pyproj.CRS, customers_xy: np.ndarray) -> Wards:
    drawn = reproject(table, table.geometry, crs)
    shapes = valid_polygons(drawn)
    usable = ~shapely.is_empty(shapes)
    if not usable.any():
        raise table.error(tr("it holds no polygons. Choose a polygon layer, or group by clusters."))
    ids = [name for name, keep in zip(read_ids(table, table.layer.id_field, "W"), usable) if keep]
    corners = customers_xy.min(axis=0), customers_xy.max(axis=0)
    metres = np.nanmin(shapely.distance(shapes, shapely.box(*np.concatenate(corners))))
    if metres > _APART_M:
        problem = tr(
            "it holds no customer, and lies {km:,.1f} km from them. Check the CRS of both layers, "
            "or choose another."
        )
        raise table.error(problem.format(km=metres / 1000))
    notes = {
        tr("invalid polygons were repaired in memory (rows {rows})."): usable
        & ~shapely.is_valid(drawn),
        tr("rows that hold no polygon are ignored (rows {rows})."): ~usable,
    }
    for text, concerned in notes.items():
        if concerned.any():
            table.warn(text.format(rows=abbreviated_list(table.rows[concerned].tolist())))
    warnings = (*table.notes, *repeat_warnings(ids, tr("polygons")))
    return Wards(tuple(make_unique(ids)), shapes[usable], warnings)
