"""Reads a column of shapes, written as well-known text (WKT), hexadecimal WKB or GeoJSON."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from ....i18n import tr
from ...common.formatting import abbreviated_list
from .blanks import is_blank
from .crs import DEGREES, parse_crs
from .table import Table

_WKT = r"(?:SRID=\d+;\s*)?(?:MULTI)?(?:POINT|LINESTRING|POLYGON|GEOMETRYCOLLECTION)\s*Z?M?\s*\("
_WKB = r"(?:010[1-7]0000|000000000[1-7]|002000000[1-7])[0-9A-F]{30}"
_GEOJSON = r'\{.{0,60}"coordinates"'
_SHAPE = re.compile(rf"\s*(?:(?P<wkt>{_WKT})|(?P<wkb>{_WKB})|(?P<json>{_GEOJSON}))", re.I | re.S)
_SRID = re.compile(r"\s*SRID=(\d+);", re.I)
# A point has no comma in it, unless as a decimal mark.
_POINT_WITH_COMMAS = re.compile(r"\s*POINT\s*\(\s*-?\d+(,\d+)?\s+-?\d+(,\d+)?\s*\)", re.I)


def is_shape(cell: Any) -> bool:
    """Return whether the cell starts as a shape does."""
    return isinstance(cell, str) and bool(_SHAPE.match(cell))


def with_shapes(table: Table, cells: Sequence[Any]) -> Table:
    """Return the table with a shape from each cell, and with the CRS that they name, if any.

    A cell that cannot be read gives no shape, with a warning unless it is blank.
    """
    texts = np.array([cell if isinstance(cell, str) else "" for cell in cells], dtype=object)
    first = next(filter(None, map(_SHAPE.match, texts)), None)
    if first and first["wkb"]:
        shapes = shapely.from_wkb(texts, on_invalid="ignore")
        codes = {f"EPSG:{code}" for code in np.unique(shapely.get_srid(shapes)) if code > 0}
    elif first and first["json"]:
        shapes = shapely.from_geojson(texts, on_invalid="ignore")
        codes = {DEGREES}
    else:
        shapes, codes = _from_wkt(texts)
    if len(codes) > 1:
        problem = tr("its shapes are in several coordinate systems ({names}). Export them in one.")
        raise table.error(problem.format(names=abbreviated_list(sorted(codes))))
    broken = [row for row in np.flatnonzero(shapely.is_missing(shapes)) if not is_blank(texts[row])]
    if broken:
        text = tr(
            "the text of some shapes is broken or cut short, so they have no position (rows "
            "{rows}). A spreadsheet cuts a cell at 32,767 letters."
        )
        table.warn(text.format(rows=abbreviated_list(table.rows[broken].tolist())))
    crs = parse_crs(codes.pop(), table.layer.title) if codes and table.crs is None else table.crs
    return replace(table, geometry=shapes, crs=crs)


def _from_wkt(texts: np.ndarray) -> tuple[np.ndarray, set[str]]:
    """Return the shapes, and the codes of the systems that PostGIS has written before them."""
    shapes = shapely.from_wkt(texts, on_invalid="ignore")
    codes = set()
    for row in np.flatnonzero(shapely.is_missing(shapes)):
        text = texts[row]
        if srid := _SRID.match(text):
            text = text[srid.end() :]
            codes |= {f"EPSG:{srid[1]}"} - {"EPSG:0"}
        if _POINT_WITH_COMMAS.fullmatch(text.strip()):
            text = text.replace(",", ".")
        shapes[row] = shapely.from_wkt(text, on_invalid="ignore")
    return shapes, codes
