"""Reads a layer of a GIS vector file, such as a GeoPackage, GeoJSON or KML file, through GDAL."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import pandas as pd

from ...common.progress import Monitor
from ...study.layers import Layer
from ..parsing.crs import parse_crs
from ..parsing.table import Table, match_fields
from .encodings import Encoding
from .gdal import SHAPE, GdalLayer

# GDAL adds these fields to a KML layer, and puts a 2 after a user's field of the same name.
_KML_BUILT_IN_FIELDS = ("id", "begin", "end", "icon", "timestamp")


def read_vector(
    layer: Layer, path: Path, monitor: Monitor, sample: int | None, encoding: Encoding | None = None
) -> Table:
    """Return the layer's rows, numbered from 1. Without an `encoding`, GDAL chooses one."""
    source = GdalLayer(layer, path, encoding.name if encoding else None)
    is_kml = path.suffix.lower() == ".kml"
    names = {}  # from each field's name in the layer's settings to its name in the file
    for name, index in match_fields(layer, source.names, every=bool(sample)).items():
        found = source.names[index]
        if is_kml and found in _KML_BUILT_IN_FIELDS and f"{found}2" in source.names:
            found = f"{found}2"
        names[name] = found
    frame = source.read(sorted(set(names.values())), monitor, sample).reset_index(drop=True)
    fields = pd.DataFrame({name: frame[found] for name, found in names.items()}, index=frame.index)
    geometry = frame[SHAPE].to_numpy(object, copy=True) if source.has_geometry else None
    crs = parse_crs(source.crs, layer.title) if source.crs and not layer.crs else None
    table = Table(
        layer, np.arange(1, len(frame) + 1), fields, geometry, crs, machine_written=is_kml
    )
    if encoding and encoding.warning:
        table.warn(encoding.warning)
    return table
