"""A result's layers as shapefiles."""

from __future__ import annotations

from pathlib import Path

from ...common.atomic_files import new_folder
from ...inputs.formats.gdal import ENGINE
from .columns import COLUMNS
from .geopackage import PLAN_LAYERS_FILE, gdal_faults, read_layers


def write_shapefiles(result: Path, folder: Path) -> None:
    """Into a new folder, with field names of at most ten letters."""
    short = {name: column.short for name, column in COLUMNS.items() if column.short}
    with new_folder(folder) as draft:
        for name, frame in read_layers(result / PLAN_LAYERS_FILE):
            with gdal_faults():
                frame = frame.rename(columns=short)
                frame.to_file(draft / f"{name}.shp", engine=ENGINE, encoding="utf-8", index=False)
