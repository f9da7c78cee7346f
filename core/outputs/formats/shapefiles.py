"""Writing shapefiles, such as the export of a finished plan's map layers."""

from __future__ import annotations

import struct
from pathlib import Path

import geopandas as gpd

from ....i18n import tr
from ...common.atomic_files import new_folder
from .columns import COLUMNS
from .gdal_writing import write_rows
from .geopackage import FLOW_LAYERS_FILE, PLAN_LAYERS_FILE, read_layers

# The .shp and .shx files begin with a header of this size, and the .shx has 8 bytes for each row.
_HEADER_BYTES = 100


def write_shapefiles(result: Path, folder: Path) -> None:
    """Write each layer of the result folder `result` as a shapefile into the new `folder`.

    Field names are shortened to the ten letters that a shapefile allows.
    """
    short_names = {
        name: column.shapefile_name for name, column in COLUMNS.items() if column.shapefile_name
    }
    is_flow = (result / FLOW_LAYERS_FILE).exists()
    with new_folder(folder) as draft:
        for name, frame in read_layers(
            result / (FLOW_LAYERS_FILE if is_flow else PLAN_LAYERS_FILE)
        ):
            write_shapefile(frame.rename(columns=short_names), draft / f"{name}.shp")


def write_shapefile(frame: gpd.GeoDataFrame, path: Path) -> None:
    """Write one layer in UTF-8. Raise OSError unless every row is in the files."""
    write_rows(frame, path, "ESRI Shapefile", encoding="utf-8")
    if not _is_complete(path, len(frame)):
        raise OSError(tr("the layer {name} is incomplete").format(name=path.stem))


def _is_complete(path: Path, rows: int) -> bool:
    """Return whether the parts of a shapefile are as long as their headers and `rows` demand.

    On a full disk GDAL can lose the end or the header of a part, and still report success.
    """
    shp, shx, dbf = (path.with_suffix(suffix) for suffix in (".shp", ".shx", ".dbf"))
    try:
        with shp.open("rb") as shapes, dbf.open("rb") as table:
            (shp_words,) = struct.unpack(">24xi", shapes.read(28))
            dbf_rows, dbf_header_bytes, row_bytes = struct.unpack("<4xIHH", table.read(12))
    except struct.error:
        return False
    return (
        shp.stat().st_size == 2 * shp_words
        and shx.stat().st_size == _HEADER_BYTES + 8 * rows
        and dbf_rows == rows
        and row_bytes > 0
        and dbf.stat().st_size >= dbf_header_bytes + rows * row_bytes
    )
