"""Writes rows to a file through GDAL, by pyogrio or, in older installations, by fiona.

This runs in worker threads inside QGIS, so it changes nothing that the whole process shares, such
as Python's exception hooks and warning filters.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from geopandas.io.file import infer_schema

from ...inputs.formats.gdal import HAS_PYOGRIO
from ...inputs.formats.gdal_paths import gdal_path

# The errors by which fiona and pyogrio pass on GDAL's failure to open, read or write a file.
_FILE_ERRORS = {
    "DataLayerError",
    "DataSourceError",
    "DriverError",
    "FeatureError",
    "TransactionError",
    "CPLE_AppDefinedError",
    "CPLE_FileIOError",
    "CPLE_OpenFailedError",
}
# fiona raises Python's own errors, with these words, for a row that it cannot write and for a layer
# that is missing from its file.
_FIONAS_PLAIN_ERRORS = re.compile("(GDAL Error|Failed to write record|Null layer)")
# GDAL uses the same errors, with these words, for rows that do not fit the layer.
_BAD_ROWS = re.compile("constraint failed|Attempt to write non-|Wrong field type")


def write_rows(
    frame: gpd.GeoDataFrame, path: Path, driver: str, mode: str = "w", **options: Any
) -> None:
    """Write the rows to a new layer, or append them if `mode` is "a". Raise OSError if GDAL cannot.

    GDAL does not report what fails as the file is closed, so the caller must check the file. A
    layer without rows becomes one of points, with columns of text.
    """
    with gdal_faults(), gdal_path(path) as usable:
        if HAS_PYOGRIO:
            options = options if len(frame) else {**options, "geometry_type": "Point"}
            frame.to_file(usable, driver, index=False, mode=mode, engine="pyogrio", **options)
        else:
            _write_with_fiona(frame, usable, driver, mode, options)


@contextmanager
def gdal_faults() -> Iterator[None]:
    """Turn GDAL's failures to use a file, which come in many types, into OSError.

    Any other error is a defect of the plugin, and is left as it is.
    """
    try:
        yield
    except Exception as error:
        if _is_file_fault(error):
            raise OSError(str(error)) from error
        raise


def _is_file_fault(error: Exception) -> bool:
    kind = type(error)
    if kind in (RuntimeError, ValueError):
        is_gdals = _FIONAS_PLAIN_ERRORS.match(str(error)) is not None
    else:
        library = kind.__module__.partition(".")[0]
        is_gdals = library in ("fiona", "pyogrio") and kind.__name__ in _FILE_ERRORS
    return is_gdals and not _BAD_ROWS.search(str(error))


def _write_with_fiona(
    frame: gpd.GeoDataFrame, path: Path, driver: str, mode: str, options: dict[str, Any]
) -> None:
    import fiona

    crs_wkt = frame.crs.to_wkt() if frame.crs else None
    texts = dict.fromkeys(frame.columns.drop(frame.geometry.name), "str")
    schema = infer_schema(frame) if len(frame) else {"geometry": "Point", "properties": texts}
    with fiona.open(str(path), mode, driver, schema, crs_wkt=crs_wkt, **options) as collection:
        try:
            collection.writerecords(_records(frame))
        finally:
            # This closes the file without fiona's own flush. That cannot raise its errors and
            # hands them to Python's exception hook, for which QGIS opens a dialog on this thread.
            collection.session.stop()


def _records(frame: gpd.GeoDataFrame) -> Iterator[dict[str, Any]]:
    """Yield the rows as `iterfeatures` does, but prepare whole columns, which is much quicker."""
    names = frame.columns.drop(frame.geometry.name).tolist()
    columns = [_python_values(frame[name]) for name in names]
    for geometry, *values in zip(_geometry_records(np.asarray(frame.geometry.array)), *columns):
        yield {"type": "Feature", "geometry": geometry, "properties": dict(zip(names, values))}


def _python_values(column: pd.Series) -> np.ndarray:
    return np.where(column.isna(), np.array(None), column.astype(object))


def _geometry_records(shapes: np.ndarray) -> Iterator[dict[str, Any] | None]:
    is_void = shapely.is_missing(shapes) | shapely.is_empty(shapes)
    is_point = (shapely.get_type_id(shapes) == 0) & ~is_void & ~shapely.has_z(shapes)
    places = iter(shapely.get_coordinates(shapes[is_point]).tolist())
    for shape, void, point in zip(shapes, is_void, is_point):
        if point:
            yield {"type": "Point", "coordinates": next(places)}
        else:
            yield None if void else shapely.geometry.mapping(shape)
