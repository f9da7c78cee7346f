"""One layer of a file that GDAL reads, through pyogrio or, in older installations, fiona."""

from __future__ import annotations

import importlib.util
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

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
_SEEKABLE = (".shp", ".gpkg", ".gdb")
# No format allows a field of this name, so none of the user's is lost to the geometry.
SHAPE = "\0shape"
# Rings that are not closed are closed where shapely can, and otherwise count as no geometry.
_MEND = "ignore" if shapely.__version__.startswith("2.0") else "fix"


def layer_names(path: Path) -> list[str]:
    if HAS_PYOGRIO:
        import pyogrio

        names = [row[0] for row in pyogrio.list_layers(path)]
    else:
        import fiona

        names = fiona.listlayers(str(path))
    return [name for name in names if name != "layer_styles"]


class GdalLayer:
    def __init__(self, layer: Layer, path: Path, encoding: str | None = None) -> None:
        self._layer, self._path = layer, path
        self._options: dict[str, Any] = {"encoding": encoding} if encoding else {}
        with self._guarded():
            self._options["layer"] = self._choose_layer()
            self.names, count, self.crs, self.has_geometry = self._describe()
        refuse_too_many_rows(layer, count)

    def read(self, names: Sequence[str], monitor: Monitor) -> pd.DataFrame:
        """These fields, and the geometry in the column SHAPE."""
        parts = []
        with self._guarded():
            for part in self._pyogrio_slices(names) if HAS_PYOGRIO else self._fiona_slices(names):
                monitor.checkpoint()
                parts.append(part)
            return pd.concat(parts) if parts else pd.DataFrame(columns=[*names, SHAPE])

    def _choose_layer(self) -> str:
        names, layer = layer_names(self._path), self._layer
        wanted = [name for name in names if name.casefold() == (layer.layer or name).casefold()]
        if layer.layer in names or len(wanted) == 1:
            return str(layer.layer if layer.layer in names else wanted[0])
        problem = tr("name one of the layers of {file} (the key layer): {names}.")
        raise layer_error(
            layer.title, problem.format(file=layer.path.name, names=abbreviated_list(names, 12))
        )

    def _describe(self) -> tuple[list[str], int, str | None, bool]:
        if HAS_PYOGRIO:
            import pyogrio

            info = pyogrio.read_info(self._path, **self._options)
            return [*info["fields"]], info["features"], info["crs"], bool(info["geometry_type"])
        with self._open_fiona() as rows:
            schema = rows.schema
            return [*schema["properties"]], len(rows), rows.crs_wkt, schema["geometry"] != "None"

    def _pyogrio_slices(self, names: Sequence[str]) -> Iterator[pd.DataFrame]:
        import pyogrio.raw

        size = SLICE_ROWS if self._path.suffix.lower() in _SEEKABLE else None
        start = 0
        while True:
            about, ids, shapes, columns = pyogrio.raw.read(
                self._path,
                columns=list(names),
                skip_features=start,
                max_features=size,
                force_2d=True,
                return_fids=True,
                **self._options,
            )
            part = pd.DataFrame(dict(zip(about["fields"], columns)), index=ids)
            if len(part):
                part[SHAPE] = None if shapes is None else shapely.from_wkb(shapes, on_invalid=_MEND)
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
                part[SHAPE] = pd.Series([_shape(row["geometry"]) for row in features], dtype=object)
                yield part

    def _open_fiona(self) -> Any:
        import fiona

        return fiona.open(str(self._path), allow_unsupported_drivers=True, **self._options)

    @contextmanager
    def _guarded(self) -> Iterator[None]:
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


def _shape(geometry: Any) -> shapely.Geometry | None:
    try:
        return shapely.geometry.shape(geometry) if geometry else None
    except (ValueError, IndexError, shapely.errors.ShapelyError):  # such as a ring of two points
        return None
