"""Writing map layers into a GeoPackage, and reading them back.

GDAL can lose rows without a word when the disk is full, so each file is checked once it is written.
"""

from __future__ import annotations

import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import closing
from pathlib import Path

import geopandas as gpd

from ....i18n import tr
from ...common.errors import InputError
from ...common.progress import Monitor
from ...inputs.formats.gdal import ENGINE, HAS_PYOGRIO, SLICE_ROWS, layer_names
from ...inputs.formats.gdal_paths import gdal_path
from .gdal_writing import gdal_faults, write_rows

PLAN_LAYERS_FILE = "plan.gpkg"
NEEDS_LAYERS_FILE = "needs.gpkg"
FLOW_LAYERS_FILE = "flow.gpkg"
# This file has the load points alone, for the planner to look at before making a plan.
PREVIEW_FILE = "load_points.gpkg"
_KEPT_IF_EMPTY = ("open_points",)
# Appending to a spatial index gets slower as it grows, and stalls the window meanwhile.
_MAX_INDEXED_ROWS = 25_000
# These were measured on the machine of the benchmarks.
_SECONDS_FOR_LAYERS, _SECONDS_PER_ROW = 0.25, 3e-5 if HAS_PYOGRIO else 1e-4


def write_layers(layers: Mapping[str, gpd.GeoDataFrame], path: Path, monitor: Monitor) -> None:
    """Write each layer under its name, in slices so that the planner can cancel in between.

    Raises OSError unless every row is in the file. Of the layers with no rows, only
    the open points are written.
    """
    for name, frame in layers.items():
        step = SLICE_ROWS // 2 if HAS_PYOGRIO else 10 * SLICE_ROWS
        for start in range(0, len(frame) or int(name in _KEPT_IF_EMPTY), step):
            monitor.checkpoint()
            # Version 1.2 opens without a warning in every QGIS that the plugin supports.
            options = {"mode": "a"} if start else {"VERSION": "1.2"}
            if not start and not _is_indexed(frame):
                options["SPATIAL_INDEX"] = "NO"
            write_rows(frame.iloc[start : start + step], path, "GPKG", layer=name, **options)
    _check_complete(layers, path)


def writing_seconds(rows: int) -> float:
    """Estimate how long it takes to write a result's layers with this many rows in all."""
    return _SECONDS_FOR_LAYERS + rows * _SECONDS_PER_ROW


def read_layers(path: Path, *names: str) -> Iterator[tuple[str, gpd.GeoDataFrame]]:
    """Yield the name and rows of the named layers, or of all, from a file that the plugin wrote.

    Raises InputError if the file cannot be read.
    """
    try:
        with gdal_faults():
            names = names or tuple(layer_names(path))
        for name in names:
            with gdal_faults(), gdal_path(path) as usable:
                frame = gpd.read_file(usable, layer=name, engine=ENGINE)
            yield name, frame
    except OSError:
        message = tr("The layers in {file} cannot be read. Put the file back, or plan again.")
        raise InputError(message.format(file=path)) from None


def _is_indexed(frame: gpd.GeoDataFrame) -> bool:
    """Return whether a layer is small enough to be given a spatial index."""
    return len(frame) <= _MAX_INDEXED_ROWS


def _check_complete(layers: Mapping[str, gpd.GeoDataFrame], path: Path) -> None:
    """Raise OSError unless the file has every row of each layer and of its spatial index.

    On a full disk GDAL can lose rows, or their spatial index, and still report success.
    """
    with closing(sqlite3.connect(path)) as file:
        for name, frame in layers.items():
            has_geometry = ~frame.geometry.isna() & ~frame.geometry.is_empty
            expected_rows = {name: len(frame)}
            if _is_indexed(frame):
                expected_rows[f"rtree_{name}_geom"] = has_geometry.sum()
            for table, count in expected_rows.items():
                if len(frame) and _row_count(file, table) != count:
                    raise OSError(tr("the layer {name} is incomplete").format(name=name))


def _row_count(file: sqlite3.Connection, table: str) -> int | None:
    """Return the number of rows in a table, or None if it is missing or damaged."""
    # The tables' names are our own, never a user's.
    query = f'SELECT count(*) FROM "{table}"'  # nosec B608
    try:
        return int(file.execute(query).fetchone()[0])
    except sqlite3.DatabaseError:
        return None
