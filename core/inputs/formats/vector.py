"""GIS formats."""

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

_KML_OWN = ("id", "begin", "end", "icon", "timestamp")


def read_vector(
    layer: Layer, path: Path, monitor: Monitor, encoding: Encoding | None = None
) -> Table:
    source = GdalLayer(layer, path, encoding.name if encoding else None)
    names = {name: source.names[at] for name, at in match_fields(layer, source.names).items()}
    if is_kml := path.suffix.lower() == ".kml":
        # GDAL adds fields of its own, such as id, and puts a 2 after a user's field of that name.
        names = {
            key: f"{x}2" if f"{x}2" in source.names and x in _KML_OWN else x
            for key, x in names.items()
        }
    frame = source.read(sorted(set(names.values())), monitor).reset_index(drop=True)
    fields = pd.DataFrame({name: frame[found] for name, found in names.items()}, index=frame.index)
    geometry = frame[SHAPE].to_numpy(object, copy=True) if source.has_geometry else None
    crs = parse_crs(source.crs, layer.title) if source.crs and not layer.crs else None
    table = Table(layer, np.arange(1, len(frame) + 1), fields, geometry, crs, typed=is_kml)
    if encoding and encoding.warning:
        table.warn(encoding.warning)
    return table
