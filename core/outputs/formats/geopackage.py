"""Writing map layers into a GeoPackage, and reading them back.

geopandas reaches GDAL through either pyogrio or fiona. Their failures, and the rows that GDAL can
lose silently, are all turned into one kind of error here.
"""

from __future__ import annotations

import sqlite3
import sys
import warnings
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import geopandas as gpd

from ....i18n import tr
from ...common.errors import InputError
from ...common.progress import Monitor
from ...inputs.formats.gdal import ENGINE, HAS_PYOGRIO, SLICE_ROWS, layer_names

PLAN_LAYERS_FILE = "plan.gpkg"
# This file has the load points alone, for the planner to look at before making a plan.
PREVIEW_FILE = "load_points.gpkg"
# Appending to a spatial index gets slower as it grows, and stalls the window meanwhile.
_MAX_INDEXED_ROWS = 25_000
# These were measured on the machine of the benchmarks.
_SECONDS_FOR_LAYERS, _SECONDS_PER_ROW = 0.25, 3e-5 if HAS_PYOGRIO else 1e-4


def write_layers(layers: Mapping[str, gpd.GeoDataFrame], path: Path, monitor: Monitor) -> None:
    """Write each layer under its name, in slices so that the planner can cancel in between.

    Raises OSError unless every row is in the file. A layer with no rows is not written.
    """
    for name, frame in layers.items():
        step = SLICE_ROWS // 2 if HAS_PYOGRIO else 10 * SLICE_ROWS
        for start in range(0, len(frame), step):
            monitor.checkpoint()
            # Version 1.2 opens without a warning in every QGIS that the plugin supports.
            options = {"mode": "a"} if start else {"VERSION": "1.2"}
            if not start and not _is_indexed(frame):
                options["SPATIAL_INDEX"] = "NO"
            with gdal_faults():
                part = frame.iloc[start : start + step]
                part.to_file(path, "GPKG", layer=name, engine=ENGINE, index=False, **options)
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
            with gdal_faults():
                frame = gpd.read_file(path, layer=name, engine=ENGINE)
            yield name, frame
    except OSError:
        message = tr("The layers in {file} cannot be read. Put the file back, or plan again.")
        raise InputError(message.format(file=path)) from None


@contextmanager
def gdal_faults() -> Iterator[None]:
    """Turn GDAL's faults, which come in many types, into OSError.

    fiona does not raise those that occur as a file is closed, but hands them to Python's hooks.
    """
    usual_excepthook = sys.excepthook
    usual_unraisablehook = sys.unraisablehook
    faults = []

    def record_if_fionas(error: Any) -> bool:
        if is_fionas := type(error).__module__.startswith("fiona"):
            faults.append(str(error))
        return is_fionas

    def excepthook(kind: Any, error: Any, traceback: Any) -> None:
        if not record_if_fionas(error):
            usual_excepthook(kind, error, traceback)

    def unraisablehook(fault: Any) -> None:
        if not record_if_fionas(fault.exc_value):
            usual_unraisablehook(fault)

    sys.excepthook = excepthook
    sys.unraisablehook = unraisablehook
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except MemoryError:
        raise
    except Exception as error:
        raise OSError(str(error)) from error
    finally:
        sys.excepthook = usual_excepthook
        sys.unraisablehook = usual_unraisablehook
    if faults:
        raise OSError(faults[0])


def _is_indexed(frame: gpd.GeoDataFrame) -> bool:
    """Return whether a layer is small enough to be given a spatial index."""
    return len(frame) <= _MAX_INDEXED_ROWS


def _check_complete(layers: Mapping[str, gpd.GeoDataFrame], path: Path) -> None:
    """Raise OSError unless the file has every row of each layer and of its spatial index.

    On a full disk GDAL can lose rows, or their spatial index, and still report success.
    """
    with gdal_faults(), closing(sqlite3.connect(path)) as file:
        for name, frame in layers.items():
            has_geometry = ~frame.geometry.isna() & ~frame.geometry.is_empty
            expected_rows = {name: len(frame)}
            if _is_indexed(frame):
                expected_rows[f"rtree_{name}_geom"] = has_geometry.sum()
            for table, count in expected_rows.items():
                # The tables' names are our own, never a user's.
                query = f'SELECT count(*) FROM "{table}"'  # nosec B608
                if len(frame) and file.execute(query).fetchone()[0] != count:
                    raise OSError(tr("the layer {name} is incomplete").format(name=name))
