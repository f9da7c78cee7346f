"""Writing layers into a GeoPackage."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from pathlib import Path

import geopandas as gpd

from ..inputs.vector import ENGINE, HAS_PYOGRIO, SLICE_ROWS
from ..monitor import Monitor

PLAN_LAYERS_FILE = "plan.gpkg"
PREVIEW_FILE = "load_points.gpkg"


def write_layers(layers: Mapping[str, gpd.GeoDataFrame], path: Path, monitor: Monitor) -> None:
    for name, frame in layers.items():
        step = SLICE_ROWS if HAS_PYOGRIO else len(frame)
        for start in range(0, len(frame), step):
            monitor.checkpoint()
            # Version 1.2 opens without a warning in every QGIS that the plugin supports.
            options = {"mode": "a"} if start else {"VERSION": "1.2"}
            try:
                with warnings.catch_warnings():
                    warnings.simplefilter("ignore")
                    part = frame.iloc[start : start + step]
                    part.to_file(path, "GPKG", layer=name, engine=ENGINE, index=False, **options)
            except MemoryError:
                raise
            except Exception as error:  # GDAL's faults come in many types, which differ by engine
                raise OSError(str(error)) from error
