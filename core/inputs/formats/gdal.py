"""Reads one layer of a file through GDAL, by pyogrio or, in older installations, by fiona."""

from __future__ import annotations

import importlib.util
import traceback
import warnings
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing, contextmanager
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely

from ....i18n import tr
from ...common.progress import Monitor
from ...study.layers import Layer
from ..parsing.table import layer_error, refuse_too_many_rows, unreadable
from .choice import choose_layer, has_fields
from .gdal_paths import gdal_path
from .key_field import key_field

HAS_PYOGRIO = importlib.util.find_spec("pyogrio") is not None
ENGINE = "pyogrio" if HAS_PYOGRIO else "fiona"
# pyogrio holds the interpreter lock for a whole call, which would freeze the QGIS window, and
# fiona's rows take much memory. So large layers go through either in slices.
SLICE_ROWS = 10_000
# pyogrio can start at any row of these formats. It reads the others in one call.
_SEEKABLE = (".shp", ".gpkg", ".gdb")
# The name of the geometry column. No format allows a field of this name, so it hides none.
SHAPE = "\0shape"
# Rings that are not closed are closed where shapely can, and otherwise count as no geometry.
# That came with `orient_polygons` in shapely 2.1. Some packages of it do not know their version.
_ON_INVALID = "fix" if hasattr(shapely, "orient_polygons") else "ignore"
# Python's filters are shared by all threads, so none is changed during a read. This one hides only
# pyogrio's remarks on what is dealt with here.
warnings.filterwarnings("ignore", r"Measured \(M\) geometry|Non closed ring", module="pyogrio")


def layer_names(path: Path) -> list[str]:
    """Return the names of the file's layers, without the table in which QGIS keeps styles."""
    with gdal_path(path) as usable:
        if HAS_PYOGRIO:
            import pyogrio

            names = [name for name, _geometry_type in pyogrio.list_layers(usable)]
        else:
            import fiona

            names = fiona.listlayers(str(usable))
    return [name for name in names if name != "layer_styles"]


@contextmanager
def gdal_errors(layer: Layer) -> Iterator[None]:
    """Turn the errors of pyogrio and fiona into ones that name the layer. Others are our bugs."""
    try:
        yield
    except UnicodeError:
        problem = tr("its text is not in the encoding that it claims. Give the true one.")
        raise layer_error(layer.title, problem) from None
    except Exception as error:
        if not _is_about_the_file(error):
            raise
        raise unreadable(layer, error) from error


def _is_about_the_file(error: Exception) -> bool:
    """Return whether the error is one of a library's own, or its complaint about a value."""
    *_, (frame, _line) = traceback.walk_tb(error.__traceback__)
    module = type(error).__module__
    if isinstance(error, (ValueError, RuntimeError)) and module == "builtins":
        module = frame.f_globals.get("__name__", "")
    return module.startswith(("fiona", "pyogrio"))


class _Description(NamedTuple):
    """What GDAL can tell about a layer before its rows are read. An unknown count is -1."""

    field_names: list[str]
    row_count: int
    crs: str | None
    has_geometry: bool


class GdalLayer:
    """One layer of a file that GDAL can open. A failure to read it raises an InputError.

    `names` lists its fields, with its key last, and `crs` is the text of its coordinate system, if
    it declares one.
    """

    def __init__(self, layer: Layer, path: Path, encoding: str | None = None) -> None:
        self._layer = layer
        self._path = path
        self._options: dict[str, Any] = {"encoding": encoding} if encoding else {}
        with gdal_errors(layer), gdal_path(path) as usable:
            # Some formats call their layer after the file, for which a link may stand in.
            names = {
                path.stem if name == usable.stem else name: name for name in layer_names(usable)
            }
            chosen = choose_layer(layer, list(names), lambda name: self._fits(usable, names[name]))
            self._name = names[chosen]
            description = self._describe(usable, self._name)
        self.names = self._with_key(description.field_names, self._name)
        self._key = self.names[-1] if self.names != description.field_names else None
        self.crs = description.crs
        self.has_geometry = description.has_geometry
        refuse_too_many_rows(layer, description.row_count)

    def read(self, names: Sequence[str], monitor: Monitor, most: int | None = None) -> pd.DataFrame:
        """Return the fields `names` and SHAPE, the geometry, of the first `most` rows or of all."""
        parts = []
        stored = [name for name in names if name != self._key]
        slices = self._pyogrio_slices if HAS_PYOGRIO else self._fiona_slices
        with (
            gdal_errors(self._layer),
            gdal_path(self._path) as usable,
            closing(slices(usable, stored, most)) as source,
        ):
            for part in islice(source, 1 if most else None):
                monitor.checkpoint()
                parts.append(part)
                refuse_too_many_rows(self._layer, sum(map(len, parts)))
        frame = pd.concat(parts) if parts else pd.DataFrame(columns=[*stored, SHAPE])
        if self._key:
            frame[self._key] = frame.index
        return frame

    def _fits(self, path: Path, name: str) -> bool:
        """Return whether the layer `name` has the fields that the settings name, and positions."""
        description = self._describe(path, name)
        is_placed = description.has_geometry or bool(self._layer.x_field)
        names = self._with_key(description.field_names, name)
        return is_placed and description.row_count != 0 and has_fields(self._layer, names)

    def _with_key(self, field_names: list[str], layer_name: str) -> list[str]:
        key = key_field(self._path, layer_name)
        is_new = key and key.casefold() not in map(str.casefold, field_names)
        return [*field_names, key] if key and is_new else field_names

    def _describe(self, path: Path, name: str) -> _Description:
        if HAS_PYOGRIO:
            import pyogrio

            info = pyogrio.read_info(path, layer=name, **self._options)
            return _Description(
                field_names=list(info["fields"]),
                row_count=info["features"],
                crs=info["crs"],
                has_geometry=bool(info["geometry_type"]),
            )
        with self._open_fiona(path, name) as rows:
            schema = rows.schema
            return _Description(
                field_names=list(schema["properties"]),
                row_count=rows.session.get_length(),
                crs=rows.crs_wkt,
                has_geometry=schema["geometry"] != "None",
            )

    def _pyogrio_slices(
        self, path: Path, names: Sequence[str], most: int | None
    ) -> Generator[pd.DataFrame, None, None]:
        import pyogrio.raw

        size = most or (SLICE_ROWS if path.suffix.lower() in _SEEKABLE else None)
        start = 0
        while True:
            metadata, ids, shapes, columns = pyogrio.raw.read(
                path,
                layer=self._name,
                columns=list(names),
                skip_features=start,
                max_features=size,
                force_2d=True,
                return_fids=True,
                **self._options,
            )
            part = pd.DataFrame(dict(zip(metadata["fields"], columns)), index=ids)
            if len(part):
                part[SHAPE] = (
                    None if shapes is None else shapely.from_wkb(shapes, on_invalid=_ON_INVALID)
                )
                yield part
            if size is None or len(part) < size:
                return
            # A shapefile skips by its record numbers, which count deleted rows too.
            start = int(ids[-1]) + 1 if path.suffix.lower() == ".shp" else start + size

    def _fiona_slices(
        self, path: Path, names: Sequence[str], most: int | None
    ) -> Generator[pd.DataFrame, None, None]:
        with self._open_fiona(path, self._name) as collection:
            rows = (_plain_row(feature, names) for feature in collection)
            while some := list(islice(rows, most or SLICE_ROWS)):
                ids, shapes, *columns = map(list, zip(*some))
                part = pd.DataFrame(dict(zip(names, columns)))
                part[SHAPE] = pd.Series(_with_points(shapes), dtype=object)
                part.index = ids
                yield part

    def _open_fiona(self, path: Path, name: str) -> Any:
        import fiona

        return fiona.open(str(path), layer=name, allow_unsupported_drivers=True, **self._options)


def _plain_row(feature: Any, names: Sequence[str]) -> tuple[Any, ...]:
    """Return the id, shape and values of one of fiona's features. A point is just its x and y.

    A slice of fiona's own objects would keep Python's garbage collector busy.
    """
    geometry, values = feature["geometry"], feature["properties"]
    xy = geometry["coordinates"] if geometry is not None and geometry["type"] == "Point" else None
    shape = tuple(xy[:2]) if xy else _to_shapely(geometry)
    return (int(feature["id"]), shape, *[values[name] for name in names])


def _with_points(shapes: Sequence[Any]) -> np.ndarray:
    """Return the shapes with each x and y made a point. That is quickest for all at once."""
    array = np.array([None if isinstance(x, tuple) else x for x in shapes], dtype=object)
    rows = [row for row, shape in enumerate(shapes) if isinstance(shape, tuple)]
    array[rows] = shapely.points(np.reshape([shapes[row] for row in rows], (-1, 2)))
    return array


def _to_shapely(geometry: Any) -> shapely.Geometry | None:
    try:
        return shapely.geometry.shape(geometry) if geometry else None
    except (ValueError, IndexError, shapely.errors.ShapelyError):  # such as a ring of two points
        return None
