"""Finds and extracts an input layer's file from a ZIP archive, and limits the size of input files.

The setting `layer.layer` says which file is meant when an archive holds several.
"""

from __future__ import annotations

import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from ....i18n import tr
from ...common import limits
from ...common.file_locks import temporary_folder
from ...common.formatting import abbreviated_list
from ...common.progress import Monitor
from ...study.layers import Layer
from ..parsing.table import layer_error, unreadable

_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError)


def refuse_too_large(layer: Layer, path: Path) -> None:
    """Raise an InputError if the file, once unzipped, is larger than the limit.

    A workbook is a ZIP file too. The sizes that an archive declares can be trusted, because zipfile
    never yields more than is declared.
    """
    size = path.stat().st_size
    if path.suffix.lower() in (".zip", ".kmz", ".xlsx", ".ods"):
        with _opened(layer, path) as archive:
            size = sum(member.file_size for member in archive.infolist())
    if size > limits.FILE_BYTES:
        problem = tr(
            "it holds {size:,.1f} GB, unzipped, and the limit is {limit:g} GB. Save only the rows "
            "and fields that you need."
        )
        figures = {"size": size / 1e9, "limit": limits.FILE_BYTES / 1e9}
        raise layer_error(layer.title, problem.format(**figures))


@contextmanager
def unzipped(layer: Layer, suffixes: Sequence[str], monitor: Monitor) -> Iterator[Path]:
    """Extract the archive into a temporary folder, and yield the path of the layer's file.

    The file may lie at any depth in the archive, and must have one of the `suffixes`.
    """
    with temporary_folder() as folder:
        with _opened(layer, layer.path) as archive:
            for member in archive.infolist():
                monitor.checkpoint()
                archive.extract(member, folder)  # which keeps every name inside the folder
        found = sorted(
            path
            for path in folder.rglob("*")
            if path.suffix.lower() in suffixes and not path.name.startswith("._")
        )
        yield _choose_file(layer, [path.relative_to(folder) for path in found], folder)


def _choose_file(layer: Layer, found: list[Path], folder: Path) -> Path:
    """Return the file that the layer's settings name, or else the only data file in `found`."""
    wanted = (layer.layer or "").casefold()
    named = [path for path in found if wanted in {path.stem.casefold(), path.as_posix().casefold()}]
    # A read-me beside the data is no layer.
    data = [path for path in found if path.suffix.lower() != ".txt"] or found
    if len(named or data) == 1:
        return folder / (named or data)[0]
    if not data:
        raise layer_error(layer.title, tr("the archive holds no layer. Choose another file."))
    problem = tr("name one of the layers of {file} (the key layer): {names}.")
    names = abbreviated_list([path.as_posix() for path in named or data], 12)
    raise layer_error(layer.title, problem.format(file=layer.path.name, names=names))


def inner_layer(layer: Layer, path: Path) -> Layer:
    """Return the settings with which to read `path`, a file that was extracted from an archive.

    If `layer.layer` is the end of that path, it is cleared, as it names no layer within the file.
    """
    name = (layer.layer or "").casefold()
    return replace(layer, layer=None) if path.as_posix().casefold().endswith(name) else layer


@contextmanager
def _opened(layer: Layer, path: Path) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(path) as archive:
            yield archive
    except _ZIP_ERRORS as error:
        raise unreadable(layer, error) from None
