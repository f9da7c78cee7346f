"""Opens an input layer's file, whatever its format, as a `Table` of raw rows.

The file's extension chooses the reader. An unknown extension is left to GDAL.
"""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path
from typing import Callable

from ....i18n import tr
from ...common.errors import InputError
from ...common.formatting import abbreviated_list
from ...common.progress import NO_MONITOR, Monitor
from ...study.layers import Layer
from ..parsing.coordinates import with_points
from ..parsing.crs import parse_crs
from ..parsing.plausibility import check_axes, without_placeholders
from ..parsing.table import Table, layer_error, unreadable
from .archives import ARCHIVE_SUFFIXES, choose_member, refuse_too_large, unzipped
from .choice import has_fields
from .delimited import read_delimited
from .kml import read_kml
from .shapefile import read_shapefile
from .spreadsheet import read_spreadsheet
from .vector import read_vector
from .xml_stream import BrokenFile

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
_READERS: dict[str, Callable[[Layer, Path, Monitor, int | None], Table]] = {
    ".shp": read_shapefile,
    ".kml": read_kml,
    **dict.fromkeys(TEXT_SUFFIXES, read_delimited),
    **dict.fromkeys((".xlsx", ".xlsm", ".xls", ".ods"), read_spreadsheet),
}
_MOST_NESTED_ARCHIVES = 2  # such as a KMZ file in a ZIP file


def read_layer(layer: Layer, monitor: Monitor) -> Table:
    """Return the layer's rows, each with a geometry or None, in a known coordinate system.

    A layer that has no geometry or no coordinate system, or whose axes are plainly wrong, is
    refused.
    """
    return checked_geometry(read_rows(layer, monitor))


def checked_geometry(table: Table) -> Table:
    """Return the table without placeholder positions, or refuse it as `read_layer` does."""
    if table.geometry is None:
        raise table.error(
            tr("it has no geometry. Name the fields that hold X and Y (x_field and y_field).")
        )
    if table.crs is None:
        raise table.error(
            tr(
                "it does not say which coordinate system it uses. Ask its publisher, and give the "
                "layer that CRS (the key crs, such as EPSG:32633)."
            )
        )
    table = without_placeholders(table)
    check_axes(table)
    return table


def read_rows(layer: Layer, monitor: Monitor) -> Table:
    """Return the layer's rows, whether or not it has a geometry and a coordinate system.

    X and Y fields, or a coordinate system, in the layer's settings replace what the file itself
    has.
    """
    require_file(layer)
    table = _read_file(layer, layer.path, monitor, sample=None)
    if not len(table):
        raise table.error(tr("it has no rows. Choose another layer."))
    if layer.crs:
        table = replace(table, crs=parse_crs(layer.crs, layer.title))
    if layer.x_field and layer.y_field:
        table = with_points(table, layer.x_field, layer.y_field)
    return table


def read_sample(layer: Layer, rows: int = 200) -> Table:
    """Return the layer's first `rows` rows with all its fields, for the planner to choose among.

    The settings need name no field. The columns of the table's `fields` have the file's own names,
    from the header below any titles. The table has a geometry and a CRS only if the file has them.
    """
    require_file(layer)
    return _read_file(layer, layer.path, NO_MONITOR, sample=rows)


def require_file(layer: Layer) -> None:
    """Raise an InputError if the layer's file does not exist."""
    if not os.path.exists(layer.path):  # noqa: PTH110 (Path.exists raises on an overlong name)
        problem = tr("there is no file {path}. Correct the path.").format(path=layer.path)
        raise layer_error(layer.title, problem)


def _read_file(
    layer: Layer, path: Path, monitor: Monitor, sample: int | None, depth: int = 0
) -> Table:
    """Return all the rows with the named fields, or the first `sample` rows with every field.

    `depth` counts the archives that the file lay in.
    """
    try:
        refuse_too_large(layer, path)
        if path.suffix.lower() in ARCHIVE_SUFFIXES:
            return _read_archive(layer, path, monitor, sample, depth + 1)
        return _READERS.get(path.suffix.lower(), read_vector)(layer, path, monitor, sample)
    except OSError as error:
        raise unreadable(layer, error.strerror or error) from None
    except BrokenFile as error:
        raise unreadable(layer, error) from None


def _read_archive(
    layer: Layer, path: Path, monitor: Monitor, sample: int | None, depth: int
) -> Table:
    def fits(settings: Layer, file: Path) -> bool:
        # A file of one table ignores the name of a layer, so that name must be the file's own.
        is_one_table = file.suffix.lower() in TEXT_SUFFIXES
        if is_one_table and (settings.layer or file.stem).casefold() != file.stem.casefold():
            return False
        try:
            first = _read_file(settings, file, monitor, 1, depth)
        except InputError:
            return False
        is_placed = first.geometry is not None or bool(layer.x_field)
        return is_placed and has_fields(layer, list(first.fields.columns))

    if depth > _MOST_NESTED_ARCHIVES:
        raise layer_error(layer.title, tr("it holds archives within archives. Unzip it first."))
    with unzipped(layer, path, monitor) as files:
        settings, file, others = choose_member(layer, files, fits)
        table = replace(_read_file(settings, file, monitor, sample, depth), layer=layer)
    if others:
        text = tr("{file} was read, and not {others}. To read another, name it (the key layer).")
        table.warn(text.format(file=file.name, others=abbreviated_list(others)))
    return table
