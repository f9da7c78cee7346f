"""Writes the positions of a table's rows into a GeoPackage, so that QGIS can draw them.

The core reads the table as it does for a run, so the points lie where a plan will take them to be.
"""

from __future__ import annotations

import hashlib
import math
from pathlib import Path
from typing import Callable, NamedTuple

import geopandas as gpd
import numpy as np
import shapely

from ...core.common.atomic_files import new_folder
from ...core.common.errors import InputError
from ...core.common.file_locks import temporary_folder
from ...core.common.progress import Monitor
from ...core.inputs.formats.open_layer import read_layer
from ...core.inputs.parsing.crs import DEGREES, move_points, working_crs
from ...core.inputs.parsing.site_values import read_installed
from ...core.inputs.parsing.table import Table
from ...core.inputs.parsing.texts import read_texts
from ...core.outputs.formats.geopackage import write_layers
from ...core.study.layers import SiteLayer
from ...core.study.schema import Document
from ...i18n import tr
from .counting import SitesAlone
from .study_builder import StudyBuilder

# The settings of a layer on which its points depend.
POINT_SETTINGS = (
    "source", "selected_only", "x_field", "y_field", "crs", "encoding", "decimal", "name_field",
    "installed_field",
)  # fmt: skip
_MOST_POINTS = 100_000  # More would take long to write, and show nothing more.


class TablePoints(NamedTuple):
    """A file with a point for every `step`-th row. Files with the same `digest` hold the same."""

    file: Path
    digest: str
    step: int


def points_writer(entry: Document, home: Path) -> Callable[[Monitor], TablePoints | None]:
    """Return the work that writes the points of a layer, whose `entry` has the POINT_SETTINGS.

    Raise InputError for an unusable layer. The work gives None if the rows cannot be read, which
    the count below the layer explains.
    """
    builder = StudyBuilder({"sites": [entry]}, SitesAlone)

    def work(monitor: Monitor) -> TablePoints | None:
        try:
            with temporary_folder() as copies:
                (layer,) = builder.study(copies, monitor).sites
                table = read_layer(layer, monitor)
            step = math.ceil(len(table) / _MOST_POINTS)
            points = _points_of(table, layer, step)
        except InputError:
            return None
        if points is None:
            return None
        content = (points.crs.to_epsg(), *(points[x].tolist() for x in ("row", "name", "status")))
        coordinates = shapely.get_coordinates(points.geometry.array).tobytes()
        digest = hashlib.sha256(repr(content).encode() + coordinates).hexdigest()[:12]
        # A file is never replaced, as QGIS or a saved project may be using it.
        file = home / tr("Positions") / digest / "positions.gpkg"
        if not file.exists():
            with new_folder(file.parent) as draft:
                write_layers({"positions": points}, draft / file.name, monitor)
        return TablePoints(file, digest, step)

    return work


def _points_of(table: Table, layer: SiteLayer, step: int) -> gpd.GeoDataFrame | None:
    """Return every `step`-th row, and the outermost, in their UTM zone. None if none is on Earth.

    An empty project takes the CRS of its first layer, and degrees would stretch the town.
    """
    bounds = shapely.bounds(table.geometry)
    xy = (bounds[:, :2] + bounds[:, 2:]) / 2
    degrees = move_points(table, xy, DEGREES)
    on_earth = (np.abs(degrees) <= (360, 90)).all(axis=1)
    if not on_earth.any():
        return None
    crs = working_crs(None, np.quantile(degrees[on_earth], 0.5, axis=0, method="lower"))
    xy = move_points(table, xy, crs)
    rows = np.flatnonzero(np.isfinite(xy).all(axis=1))
    outermost = rows[[*xy[rows].argmin(axis=0), *xy[rows].argmax(axis=0)]]
    rows = np.union1d(rows[::step], outermost)
    names = np.array(read_texts(table, layer.name_field), dtype=object)
    columns = {
        "row": table.rows[rows],
        "name": names[rows],
        "status": _statuses(table, layer)[rows],
    }
    return gpd.GeoDataFrame(columns, geometry=shapely.points(xy[rows]), crs=crs)


def _statuses(table: Table, layer: SiteLayer) -> np.ndarray:
    """Return "existing" or "candidate" for each row, as a run would take it, or "unknown"."""
    if not layer.installed_field:
        return np.full(len(table), "candidate")
    try:
        installed = read_installed(table, layer.installed_field)
    except InputError:  # The count below the layer says why, and the positions are still of use.
        return np.full(len(table), "unknown")
    return np.array(["existing" if ratings else "candidate" for ratings in installed])
