"""Reads the polygons that group customers, such as parishes or census tracts, here called wards."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import compress

import numpy as np
import pyproj
import shapely

from ...i18n import tr
from ..common.errors import InputError
from ..common.formatting import abbreviated_list
from ..geometry.polygons import valid_polygons
from ..study.layers import Domains
from .formats.open_layer import read_sample
from .guessing import words
from .guessing.row_fields import guess_name_field
from .guessing.sample import Sample
from .parsing.crs import reproject
from .parsing.outlines import outlines_as_polygons
from .parsing.table import Table
from .parsing.texts import make_unique, read_ids, read_texts, repeat_warnings

# A layer whose nearest polygon is further than this from the customers' bounding box is refused.
_MAX_DISTANCE_M = 2000


@dataclass(frozen=True)
class Wards:
    """Valid polygons, with a unique id and a name for each. They may overlap, or leave gaps."""

    ids: tuple[str, ...]
    names: tuple[str, ...]
    shapes: np.ndarray
    warnings: tuple[str, ...] = ()


def with_name_field(layer: Domains) -> Domains:
    """Return the settings with a field that plainly holds names, unless they name one already."""
    if layer.name_field:
        return layer
    try:
        sample = Sample.of(read_sample(layer))
    except InputError:
        return layer  # Reading the layer itself says what is wrong with it.
    named = [column for column in sample.columns if words.says(column.name, words.NAME)]
    return replace(layer, name_field=guess_name_field(sample._replace(columns=named)).field)


def read_wards(table: Table, crs: pyproj.CRS, customers_xy: np.ndarray) -> Wards:
    """Return the table's polygons in `crs`, repaired where they are invalid.

    `customers_xy` holds the customers' positions in `crs`, as (n, 2). A layer far from them is
    refused.
    """
    original = outlines_as_polygons(reproject(table, table.geometry, crs))
    shapes = valid_polygons(original)
    usable = ~shapely.is_empty(shapes)
    if not usable.any():
        raise table.error(tr("it holds no polygons. Choose a polygon layer, or group by clusters."))
    ids = [name for name, keep in zip(read_ids(table, table.layer.id_field, "W"), usable) if keep]
    corners = customers_xy.min(axis=0), customers_xy.max(axis=0)
    metres = np.nanmin(shapely.distance(shapes, shapely.box(*np.concatenate(corners))))
    if metres > _MAX_DISTANCE_M:
        problem = tr(
            "it holds no customer, and lies {km:,.1f} km from them. Check the CRS of both layers, "
            "or choose another."
        )
        raise table.error(problem.format(km=metres / 1000))
    repaired = usable & ~shapely.is_valid(original)
    notes = {
        tr("invalid polygons were repaired in memory (rows {rows})."): repaired,
        tr("rows that hold no polygon are ignored (rows {rows})."): ~usable,
    }
    for text, concerned in notes.items():
        if concerned.any():
            table.warn(text.format(rows=abbreviated_list(table.rows[concerned].tolist())))
    warnings = (*table.notes, *repeat_warnings(ids, tr("polygons")))
    texts = compress(read_texts(table, getattr(table.layer, "name_field", None)), usable)
    names = tuple(text or ward for text, ward in zip(texts, ids))
    return Wards(tuple(make_unique(ids)), names, shapes[usable], warnings)
