"""Writing layers into a GeoPackage."""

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
PREVIEW_FILE = "load_points.gpkg"
_MOST_INDEXED_ROWS = 25_000


def write_layers(layers: Mapping[str, gpd.GeoDataFrame], path: Path, monitor: Monitor) -> None:
    """Raises OSError unless every row is in the file."""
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
    _require_whole(layers, path)


def read_layers(path: Path, *names: str) -> Iterator[tuple[str, gpd.GeoDataFrame]]:
    """The named layers of one of our own files, or all of them."""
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
    usual, faults = (sys.excepthook, sys.unraisablehook), []

    def keep(error: Any) -> bool:
        if is_fionas := type(error).__module__.startswith("fiona"):
            faults.append(str(error))
        return is_fionas

    sys.excepthook = lambda *fault: keep(fault[1]) or usual[0](*fault)
    sys.unraisablehook = lambda fault: keep(fault.exc_value) or usual[1](fault)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except MemoryError:
        raise
    except Exception as error:
        raise OSError(str(error)) from error
    finally:
        sys.excepthook, sys.unraisablehook = usual
    if faults:
        raise OSError(faults[0])


def _is_indexed(frame: gpd.GeoDataFrame) -> bool:
    """Appending to a spatial index gets slower as it grows, and stalls the window meanwhile."""
    return len(frame) <= _MOST_INDEXED_ROWS


def _require_whole(layers: Mapping[str, gpd.GeoDataFrame], path: Path) -> None:
    """On a full disk GDAL can lose rows, or their spatial index, and still report success."""
    with gdal_faults(), closing(sqlite3.connect(path)) as file:
        for name, frame in layers.items():
            drawn = (~frame.geometry.isna() & ~frame.geometry.is_empty).sum()
            index = [(f"rtree_{name}_geom", drawn)] if _is_indexed(frame) else []
            for table, count in [(name, len(frame)), *index]:
                # The tables' names are our own, never a user's.
                query = f'SELECT count(*) FROM "{table}"'  # nosec B608
                if len(frame) and file.execute(query).fetchone()[0] != count:
                    raise OSError(tr("the layer {name} is incomplete").format(name=name))
