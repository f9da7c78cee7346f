"""Reads a layer of a GIS vector file, such as a GeoPackage or a GeoJSON file, through GDAL."""

from __future__ import annotations

import codecs
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...common.progress import Monitor
from ...study.layers import Layer
from ..parsing.crs import parse_crs
from ..parsing.table import Table, match_fields
from .encodings import Encoding
from .gdal import SHAPE, GdalLayer

# GDAL knows other names for the encodings than Python does, and other ones on each system. So it is
# asked for Latin-1, which keeps every byte as it is, and Python then decodes the text.
_EVERY_BYTE = "ISO-8859-1"


def read_vector(
    layer: Layer, path: Path, monitor: Monitor, sample: int | None, encoding: Encoding | None = None
) -> Table:
    """Return the layer's rows, numbered from 1. Without an `encoding`, GDAL chooses one."""
    codec = encoding.name if encoding else None
    recode = None if codec == "utf-8" else codec
    source = GdalLayer(layer, path, _EVERY_BYTE if recode else codec)
    indexes = match_fields(layer, [_decoded(name, recode) for name in source.names], bool(sample))
    names = {name: source.names[index] for name, index in indexes.items()}
    frame = source.read(sorted(set(names.values())), monitor, sample).reset_index(drop=True)
    fields = pd.DataFrame({name: frame[found] for name, found in names.items()}, index=frame.index)
    for name in fields.columns if recode else ():
        if not pd.api.types.is_numeric_dtype(fields[name]):
            fields[name] = [_decoded(cell, recode) for cell in fields[name].tolist()]
    geometry = frame[SHAPE].to_numpy(object, copy=True) if source.has_geometry else None
    crs = parse_crs(source.crs, layer.title) if source.crs and not layer.crs else None
    table = Table(layer, np.arange(1, len(frame) + 1), fields, geometry, crs)
    if encoding and encoding.warning:
        table.warn(encoding.warning)
    return table


def _decoded(cell: Any, codec: str | None) -> Any:
    """Return text that was read as Latin-1 in its true encoding, less a letter that was cut."""
    if not codec or not isinstance(cell, str) or cell.isascii():
        return cell
    return codecs.getincrementaldecoder(codec)("replace").decode(
        cell.encode(_EVERY_BYTE, "replace")
    )
