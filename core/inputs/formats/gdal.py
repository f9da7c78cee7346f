"""Reads one layer of a file through GDAL, by pyogrio or, in older installations, by fiona."""

from __future__ import annotations

import importlib.util
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
import shapely

from ....i18n import tr
from ...common.errors import PlannerError
from ...common.formatting import abbreviated_list
from ...common.progress import Monitor
from ...study.layers import Layer
from ..parsing.table import layer_error, refuse_too_many_rows, unreadable

# pyogrio holds the interpreter lock for a whole call, which would freeze the QGIS window, and
# fiona's rows take much memory. So large layers go through either in slices.
HAS_PYOGRIO = importlib.util.find_spec("pyogrio") is not None
ENGINE = "pyogrio" if HAS_PYOGRIO else "fiona"
SLICE_ROWS = 10_000
# pyogrio can start at any row of these formats. It reads the others in one call.
_SEEKABLE = (".shp", ".gpkg", ".gdb")
# The name of the geometry column. No format allows a field of this name, so it hides none.
SHAPE = "\0shape"
# Rings that are not closed are closed where shapely can, and otherwise count as no geometry.
# That came with `orient_polygons` in shapely 2.1. Some packages of it do not know their version.
_ON_INVALID = "fix" if hasattr(shapely, "orient_polygons") else "ignore"


def layer_names(path: Path) -> list[str]:
    """Return the names of the file's layers, without the table in which QGIS keeps styles."""
    if HAS_PYOGRIO:
        import pyogrio

        names = [name for name, _geometry_type in pyogrio.list_layers(path)]
    else:
        import fiona

        names = fiona.listlayers(str(path))
    return [name for name in names if name != "layer_styles"]


class _Description(NamedTuple):
    """What GDAL can tell about a layer before its rows are read."""

    field_names: list[str]
    row_count: int
    crs: str | None
    has_geometry: bool


class GdalLayer:
    """One layer of a file that GDAL can open. A failure to read it raises an InputError.

    `names` lists its fields, and `crs` is the text of its coordinate system, if it declares one.
    """

    def __init__(self, layer: Layer, path: Path, encoding: str | None = None) -> None:
        self._layer = layer
        self._path = path
        self._options: dict[str, Any] = {"encoding": encoding} if encoding else {}
        with self._as_input_errors():
            self._options["layer"] = self._choose_layer()
            description = self._describe()
        self.names = description.field_names
        self.crs = description.crs
        self.has_geometry = description.has_geometry
        refuse_too_many_rows(layer, description.row_count)

    def read(self, names: Sequence[str], monitor: Monitor, most: int | None = None) -> pd.DataFrame:
        """Return the fields `names` and SHAPE, the geometry, of the first `most` rows or of all."""
        parts = []
        with self._as_input_errors():
            for part in self._pyogrio_slices(names) if HAS_PYOGRIO else self._fiona_slices(names):
                monitor.checkpoint()
                parts.append(part[:most])
                if most:
                    break
            return pd.concat(parts) if parts else pd.DataFrame(columns=[*names, SHAPE])

    def _choose_layer(self) -> str:
        """Return the name of the layer that the settings ask for, or else of the only layer."""
        names = layer_names(self._path)
        layer = self._layer
        wanted = [name for name in names if name.casefold() == (layer.layer or name).casefold()]
        if layer.layer in names or len(wanted) == 1:
            return str(layer.layer if layer.layer in names else wanted[0])
        problem = tr("name one of the layers of {file} (the key layer): {names}.")
        raise layer_error(
            layer.title, problem.format(file=layer.path.name, names=abbreviated_list(names, 12))
        )

    def _describe(self) -> _Description:
        if HAS_PYOGRIO:
            import pyogrio

            info = pyogrio.read_info(self._path, **self._options)
            return _Description(
                field_names=list(info["fields"]),
                row_count=info["features"],
                crs=info["crs"],
                has_geometry=bool(info["geometry_type"]),
            )
        with self._open_fiona() as rows:
            schema = rows.schema
            return _Description(
                field_names=list(schema["properties"]),
                row_count=len(rows),
                crs=rows.crs_wkt,
                has_geometry=schema["geometry"] != "None",
            )

    def _pyogrio_slices(self, names: Sequence[str]) -> Iterator[pd.DataFrame]:
        import pyogrio.raw

        size = SLICE_ROWS if self._path.suffix.lower() in _SEEKABLE else None
        start = 0
        while True:
            metadata, ids, shapes, columns = pyogrio.raw.read(
                self._path,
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
            start = int(ids[-1]) + 1 if self._path.suffix.lower() == ".shp" else start + size

    def _fiona_slices(self, names: Sequence[str]) -> Iterator[pd.DataFrame]:
        with self._open_fiona() as collection:
            rows = iter(collection)
            while features := list(islice(rows, SLICE_ROWS)):
                values = [feature["properties"] for feature in features]
                part = pd.DataFrame({name: [row[name] for row in values] for name in names})
                part[SHAPE] = pd.Series(
                    [_to_shapely(row["geometry"]) for row in features], dtype=object
                )
                yield part

    def _open_fiona(self) -> Any:
        import fiona

        return fiona.open(str(self._path), allow_unsupported_drivers=True, **self._options)

    @contextmanager
    def _as_input_errors(self) -> Iterator[None]:
        """Silence the libraries' warnings, and turn their errors into ones that name the layer."""
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                yield
        except (PlannerError, MemoryError):
            raise
        except UnicodeError:
            problem = tr("its text is not in the encoding that it claims. Give the true one.")
            raise layer_error(self._layer.title, problem) from None
        except Exception as error:  # GDAL's faults come in many types, which differ by engine
            raise unreadable(self._layer, error) from error


def _to_shapely(geometry: Any) -> shapely.Geometry | None:
    try:
        return shapely.geometry.shape(geometry) if geometry else None
    except (ValueError, IndexError, shapely.errors.ShapelyError):  # such as a ring of two points
        return None
