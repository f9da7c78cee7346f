"""Exporting the map layers of a finished plan as shapefiles."""

from __future__ import annotations

from pathlib import Path

from ...common.atomic_files import new_folder
from ...inputs.formats.gdal import ENGINE
from .columns import COLUMNS
from .geopackage import PLAN_LAYERS_FILE, gdal_faults, read_layers


def write_shapefiles(result: Path, folder: Path) -> None:
    """Write each layer of the result folder `result` as a shapefile into the new `folder`.

    Field names are shortened to the ten letters that a shapefile allows.
    """
    short_names = {
        name: column.shapefile_name for name, column in COLUMNS.items() if column.shapefile_name
    }
    with new_folder(folder) as draft:
        for name, frame in read_layers(result / PLAN_LAYERS_FILE):
            with gdal_faults():
                frame = frame.rename(columns=short_names)
                frame.to_file(draft / f"{name}.shp", engine=ENGINE, encoding="utf-8", index=False)
