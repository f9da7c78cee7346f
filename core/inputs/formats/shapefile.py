"""Shapefiles: their several files, whatever the case of the names, and their encoding."""

from __future__ import annotations

import codecs
import re
import shutil
import struct
import tempfile
from pathlib import Path

from ....i18n import tr
from ...common.progress import Monitor
from ...study.layers import Layer
from ..parsing.table import Table, layer_error, refuse_too_many_rows
from .encodings import Encoding, foreign_bytes, given_encoding, guess_encoding, is_utf8
from .vector import read_vector

_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
# Code page bytes that say nothing: none, and "whatever the writer's Windows used".
_VAGUE_PAGES = (0, 0x57)


def read_shapefile(layer: Layer, path: Path, monitor: Monitor) -> Table:
    parts = {
        file.suffix.lower(): file
        for file in sorted(path.parent.iterdir(), key=lambda file: file.stem == path.stem)
        if file.stem.lower() == path.stem.lower() and file.suffix.lower() in _PARTS
    }
    _require_whole(layer, parts)
    encoding = _encoding(layer, parts)
    if all(file == path.with_suffix(suffix) for suffix, file in parts.items()):
        return read_vector(layer, path, monitor, encoding)
    with tempfile.TemporaryDirectory() as folder:
        for suffix, file in parts.items():
            shutil.copyfile(file, Path(folder, path.stem + suffix))
        return read_vector(layer, Path(folder, path.stem + ".shp"), monitor, encoding)


def _require_whole(layer: Layer, parts: dict[str, Path]) -> None:
    """GDAL reads what is left of a cut file without a word, so the lengths are checked here."""
    for suffix in (".shp", ".shx", ".dbf")[: 3 if layer.field_names or ".dbf" in parts else 2]:
        if suffix not in parts:
            problem = tr("its {suffix} file is missing. Copy all the files that share its name.")
            raise layer_error(layer.title, problem.format(suffix=suffix))
        head = _head(parts[suffix])
        if suffix == ".dbf":
            rows, header_bytes, row_bytes = struct.unpack_from("<IHH", head, 4)
            refuse_too_many_rows(layer, rows if head[0] < 0x40 else 0)
            is_whole = parts[suffix].stat().st_size >= header_bytes + rows * row_bytes
            is_whole &= rows == (parts[".shx"].stat().st_size - 100) // 8
        else:
            is_whole = parts[suffix].stat().st_size >= 2 * struct.unpack_from(">I", head, 24)[0]
        if not is_whole:
            problem = tr("{file} is cut short, or belongs to another layer. Copy the files again.")
            raise layer_error(layer.title, problem.format(file=parts[suffix].name))


def _encoding(layer: Layer, parts: dict[str, Path]) -> Encoding | None:
    """None leaves it to GDAL, which knows the code page bytes."""
    if given := given_encoding(layer):
        return Encoding(given)
    if ".dbf" not in parts:
        return None
    head = _head(parts[".dbf"])
    sample = foreign_bytes(parts[".dbf"], struct.unpack_from("<H", head, 8)[0])
    declared = _declared(parts[".cpg"]) if ".cpg" in parts else None
    if sample and is_utf8(sample):
        return Encoding("utf-8")
    if declared and (declared != "utf-8" or not sample):
        return Encoding(declared)
    return guess_encoding(sample) if sample and (declared or head[29] in _VAGUE_PAGES) else None


def _declared(cpg: Path) -> str | None:
    name = cpg.read_bytes()[:40].decode("ascii", "ignore").strip()
    name = re.sub(r"^8859-?", "iso8859-", name)
    name = re.sub(r"^(ANSI|OEM)?\s*(\d+)$", r"cp\2", name, flags=re.IGNORECASE)
    try:
        return codecs.lookup(name).name
    except (LookupError, ValueError):
        return None


def _head(file: Path) -> bytes:
    with file.open("rb") as stream:
        return stream.read(32).ljust(32, b"\xff")
