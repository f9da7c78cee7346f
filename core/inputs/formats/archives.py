"""Zipped layers."""

from __future__ import annotations

import tempfile
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from ....i18n import tr
from ...common import limits
from ...common.formatting import abbreviated_list
from ...common.progress import Monitor
from ...study.layers import Layer
from ..parsing.table import layer_error, unreadable

_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError)


def refuse_too_large(layer: Layer, path: Path) -> None:
    """Also for a workbook, which is a ZIP file too. zipfile never yields more than is declared."""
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
    """The layer's file, from wherever it lies in the archive, in a temporary folder."""
    with tempfile.TemporaryDirectory() as folder:
        with _opened(layer, layer.path) as archive:
            for member in archive.infolist():
                monitor.checkpoint()
                archive.extract(member, folder)  # which keeps every name inside the folder
        found = sorted(
            path
            for path in Path(folder).rglob("*")
            if path.suffix.lower() in suffixes and not path.name.startswith("._")
        )
        yield _choose(layer, [path.relative_to(folder) for path in found], Path(folder))


def _choose(layer: Layer, found: list[Path], folder: Path) -> Path:
    wanted = (layer.layer or "").casefold()
    named = [x for x in found if wanted in {x.stem.casefold(), x.as_posix().casefold()}]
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
    """If `layer` has named the file in the archive, it names no layer of that file."""
    name = (layer.layer or "").casefold()
    return replace(layer, layer=None) if path.as_posix().casefold().endswith(name) else layer


@contextmanager
def _opened(layer: Layer, path: Path) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(path) as archive:
            yield archive
    except _FAULTS as error:
        raise unreadable(layer, error) from None
