"""GIS formats, read through geopandas."""

from __future__ import annotations

import importlib.util
import warnings
from collections.abc import Iterator
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from ...i18n import tr
from ..errors import PlannerError
from ..monitor import Monitor
from ..study.layers import Layer
from ..wording import some
from .table import Table, layer_error

# pyogrio holds the interpreter lock for a whole call, which would freeze the QGIS window, so
# large layers go through it in slices. fiona works row by row, and needs none.
HAS_PYOGRIO = importlib.util.find_spec("pyogrio") is not None
ENGINE = "pyogrio" if HAS_PYOGRIO else "fiona"
SLICE_ROWS = 10_000
_SEEKABLE = (".shp", ".gpkg", ".gdb")


def read_vector(layer: Layer, monitor: Monitor) -> Table:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            name = _choose_layer(layer)
            frame = pd.concat(list(_slices(layer, name, monitor)), ignore_index=True)
    except (PlannerError, MemoryError):
        raise
    except Exception as error:  # GDAL's faults come in many types, which differ by engine
        problem = tr("the file cannot be read ({cause}). Check that it is whole and opens in QGIS.")
        raise layer_error(layer.title, problem.format(cause=error)) from error
    rows = np.arange(1, len(frame) + 1)
    if not isinstance(frame, gpd.GeoDataFrame):
        return Table(layer.title, rows, frame, None, None)
    fields = pd.DataFrame(frame.drop(columns=frame.geometry.name))
    return Table(layer.title, rows, fields, np.asarray(frame.geometry.array), frame.crs)


def _choose_layer(layer: Layer) -> str:
    names = _layer_names(str(layer.path))
    if layer.layer in names:
        return str(layer.layer)
    if layer.layer is None and len(names) == 1:
        return names[0]
    problem = tr("name one of the layers of {file} (the key layer): {names}.")
    raise layer_error(layer.title, problem.format(file=layer.path.name, names=some(names, 12)))


def _layer_names(path: str) -> list[str]:
    if HAS_PYOGRIO:
        import pyogrio

        names = [row[0] for row in pyogrio.list_layers(path)]
    else:
        import fiona

        names = fiona.listlayers(path)
    return [name for name in names if name != "layer_styles"]


def _slices(layer: Layer, name: str, monitor: Monitor) -> Iterator[pd.DataFrame]:
    options: dict[str, Any] = {"layer": name, "engine": ENGINE}
    if layer.encoding:
        options["encoding"] = layer.encoding
    if not HAS_PYOGRIO or layer.path.suffix.lower() not in _SEEKABLE:
        yield gpd.read_file(layer.path, **options)
        return
    start = 0
    while True:
        monitor.checkpoint()
        part = gpd.read_file(layer.path, skip_features=start, max_features=SLICE_ROWS, **options)
        if len(part) or not start:
            yield part
        if len(part) < SLICE_ROWS:
            return
        start += SLICE_ROWS
