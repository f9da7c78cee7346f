"""Finds and extracts an input layer's file from a ZIP archive, and limits the size of input files.

The setting `layer.layer` says which file is meant when an archive holds several. It may also name a
layer inside a file, alone or after the file's name and a slash.
"""

from __future__ import annotations

import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from ....i18n import tr
from ...common import limits
from ...common.file_locks import temporary_folder
from ...common.progress import Monitor
from ...study.layers import Layer
from ..parsing.table import layer_error, unreadable
from .choice import name_a_layer

ARCHIVE_SUFFIXES = (".zip", ".kmz")
# The files that may be a layer. If several fit, an earlier group wins: a read-me or a table of
# fields beside the data is no layer, and neither is the .dbf file of a shapefile.
_SUFFIX_GROUPS = (
    ".shp .gpkg .gdb .geojson .json .kml .csv .tsv .xlsx .ods",
    ".tab .mif .gml .dxf .dgn .fgb .sqlite .db .gpx .geojsonl .geojsons .topojson .parquet .jml "
    ".gmt .e00 .mdb .xlsm .xls .kmz",
    ".txt .dbf .zip",
)
_GROUPS = {suffix: rank for rank, group in enumerate(_SUFFIX_GROUPS) for suffix in group.split()}
_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError)
_ENCRYPTED = 1  # the flag of a member that needs a password


def refuse_too_large(layer: Layer, path: Path) -> None:
    """Raise an InputError if the file, once unzipped, is larger than the limit.

    A workbook is a ZIP file too. The sizes that an archive declares can be trusted, because zipfile
    never yields more than is declared.
    """
    size = path.stat().st_size
    if path.suffix.lower() in (*ARCHIVE_SUFFIXES, ".xlsx", ".xlsm", ".ods"):
        with opened_archive(layer, path) as archive:
            size = sum(member.file_size for member in archive.infolist())
    if size > limits.FILE_BYTES:
        problem = tr(
            "it holds {size:,.1f} GB, unzipped, and the limit is {limit:g} GB. Save only the rows "
            "and fields that you need."
        )
        figures = {"size": size / 1e9, "limit": limits.FILE_BYTES / 1e9}
        raise layer_error(layer.title, problem.format(**figures))


@contextmanager
def opened_archive(layer: Layer, path: Path) -> Iterator[zipfile.ZipFile]:
    """Yield the open archive, and turn its faults into an InputError that names the layer."""
    try:
        with zipfile.ZipFile(path) as archive:
            if any(member.flag_bits & _ENCRYPTED for member in archive.infolist()):
                raise layer_error(layer.title, tr("it has a password. Unzip it first."))
            yield archive
    except _ZIP_ERRORS as error:
        raise unreadable(layer, error) from None


@contextmanager
def unzipped(layer: Layer, path: Path, monitor: Monitor) -> Iterator[dict[str, Path]]:
    """Extract the archive into a temporary folder, and yield the files that may be a layer.

    They may lie at any depth, and are listed by their path within the archive.
    """
    with temporary_folder() as folder:
        with opened_archive(layer, path) as archive:
            for member in archive.infolist():
                monitor.checkpoint()
                member.filename = member.filename.replace("\\", "/")  # as old Windows tools write
                archive.extract(member, folder)  # which keeps every name inside the folder
        files = [file for file in sorted(folder.rglob("*")) if file.suffix.lower() in _GROUPS]
        owners = {
            str(file.with_suffix("")).lower()
            for file in files
            if file.suffix.lower() in (".shp", ".tab")
        }
        yield {
            file.relative_to(folder).as_posix(): file
            for file in files
            if not file.name.startswith(("._", "~$"))
            and not (file.suffix.lower() == ".dbf" and str(file.with_suffix("")).lower() in owners)
        }


def choose_member(
    layer: Layer, files: dict[str, Path], fits: Callable[[Layer, Path], bool]
) -> tuple[Layer, Path, list[str]]:
    """Return the settings and the file to read, and the names of other files that would do.

    `fits` says whether a file has the layer and the fields that some settings name.
    """
    if not files:
        raise layer_error(layer.title, tr("the archive holds no layer. Choose another file."))
    named = {name: inner for name in files if (inner := _within(layer, name))}
    choices = named or {name: [layer] for name in files}
    if len(choices) == 1 and len(only := next(iter(choices.values()))) == 1:
        return only[0], files[next(iter(choices))], []
    fitting = {}
    for name, options in choices.items():
        if found := next((option for option in options if fits(option, files[name])), None):
            fitting[name] = found
    # If none fits, reading the likeliest file gives the most helpful message.
    if not fitting and layer.layer and not named:
        raise name_a_layer(layer, list(files))
    pool = fitting or {name: options[-1] for name, options in choices.items()}
    ranks = {name: _GROUPS[files[name].suffix.lower()] for name in pool}
    best = [name for name in pool if ranks[name] == min(ranks.values())]
    if len(best) > 1:
        raise name_a_layer(layer, best)
    return pool[best[0]], files[best[0]], [name for name in fitting if name != best[0]]


def _within(layer: Layer, member: str) -> list[Layer]:
    """Return the settings to try on a file that `layer.layer` names, or none if it names another.

    "a" names the file a.gpkg, and then the layer "a" in it or else its only layer.
    """
    wanted = (layer.layer or "").replace("\\", "/")
    file = Path(member)
    if wanted.casefold() == file.stem.casefold():
        return [layer, replace(layer, layer=None)]
    for name in (member, file.name, file.with_suffix("").as_posix(), file.stem):
        if f"{wanted}/".casefold().startswith(f"{name}/".casefold()):
            return [replace(layer, layer=wanted[len(name) + 1 :] or None)]
    return []
