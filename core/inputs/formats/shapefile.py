"""Reads a shapefile, after checking that its files are whole and working out its text encoding.

A shapefile is several files with one name, here called its parts: the shapes (.shp), their index
(.shx), the fields (.dbf), the coordinate system (.prj) and the encoding (.cpg). They are found
whatever the case of their names.
"""

from __future__ import annotations

import shutil
import struct
from pathlib import Path
from typing import NamedTuple

from ....i18n import tr
from ...common.file_locks import temporary_folder
from ...common.progress import Monitor
from ...study.layers import Layer
from ..parsing.table import Table, layer_error, refuse_too_many_rows
from .encoding_names import codec_name
from .encodings import Encoding, given_encoding, guess_encoding, is_utf8, non_ascii_sample
from .vector import read_vector

_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
# Code page bytes that say nothing: none, and "whatever the writer's Windows used".
_UNSPECIFIED_CODE_PAGES = (0, 0x57)
# After a higher first byte, the file is taken for no .dbf, and its count of rows means nothing.
_MAX_DBF_VERSION = 0x3F
_SHX_HEADER_BYTES = 100
_SHX_ROW_BYTES = 8


class _DbfHeader(NamedTuple):
    """The figures at the start of a .dbf file."""

    version: int
    rows: int
    header_bytes: int
    row_bytes: int
    code_page: int


def read_shapefile(layer: Layer, path: Path, monitor: Monitor, sample: int | None) -> Table:
    """Return the rows of the shapefile whose .shp file is `path`."""
    # A part whose name has the same case as `path` sorts last, so it wins over any other.
    parts = {
        file.suffix.lower(): file
        for file in sorted(path.parent.iterdir(), key=lambda file: file.stem == path.stem)
        if file.stem.lower() == path.stem.lower() and file.suffix.lower() in _PARTS
    }
    _require_whole(layer, parts)
    encoding = _dbf_encoding(layer, parts)
    if all(file == path.with_suffix(suffix) for suffix, file in parts.items()):
        return read_vector(layer, path, monitor, sample, encoding)
    # GDAL may not find parts whose names differ in case, so it gets copies with matching names.
    with temporary_folder() as folder:
        for suffix, file in parts.items():
            shutil.copyfile(file, Path(folder, path.stem + suffix))
        return read_vector(layer, Path(folder, path.stem + ".shp"), monitor, sample, encoding)


def _require_whole(layer: Layer, parts: dict[str, Path]) -> None:
    """Raise an InputError if a needed part is missing, or shorter than its header says.

    GDAL reads what is left of a truncated file without any warning.
    """
    needed = [".shp", ".shx"]
    if layer.field_names or ".dbf" in parts:
        needed.append(".dbf")
    for suffix in needed:
        if suffix not in parts:
            problem = tr("its {suffix} file is missing. Copy all the files that share its name.")
            raise layer_error(layer.title, problem.format(suffix=suffix))
        if suffix == ".dbf":
            dbf = _dbf_header(parts[suffix])
            if dbf.version <= _MAX_DBF_VERSION:
                refuse_too_many_rows(layer, dbf.rows)
            indexed_rows = (parts[".shx"].stat().st_size - _SHX_HEADER_BYTES) // _SHX_ROW_BYTES
            declared_bytes = dbf.header_bytes + dbf.rows * dbf.row_bytes
            is_whole = parts[suffix].stat().st_size >= declared_bytes and dbf.rows == indexed_rows
        else:
            # The header gives the file's length at byte 24, in words of two bytes.
            (declared_words,) = struct.unpack_from(">I", _head(parts[suffix]), 24)
            is_whole = parts[suffix].stat().st_size >= 2 * declared_words
        if not is_whole:
            problem = tr("{file} is cut short, or belongs to another layer. Copy the files again.")
            raise layer_error(layer.title, problem.format(file=parts[suffix].name))


def _dbf_encoding(layer: Layer, parts: dict[str, Path]) -> Encoding | None:
    """Return the encoding of the fields, or None to leave it to GDAL, which knows code page bytes.

    The layer's settings come first, then text that is plainly UTF-8, then the .cpg file unless it
    wrongly claims UTF-8, and then a guess.
    """
    if given := given_encoding(layer):
        return Encoding(given)
    if ".dbf" not in parts:
        return None
    dbf = _dbf_header(parts[".dbf"])
    sample = non_ascii_sample(parts[".dbf"], start=dbf.header_bytes)
    declared = _declared_encoding(parts[".cpg"]) if ".cpg" in parts else None
    if sample and is_utf8(sample):
        return Encoding("utf-8")
    if declared and (declared != "utf-8" or not sample):
        return Encoding(declared)
    if sample and (declared or dbf.code_page in _UNSPECIFIED_CODE_PAGES):
        return guess_encoding(sample)
    return None


def _declared_encoding(cpg: Path) -> str | None:
    """Return Python's name for the encoding in a .cpg file, or None if it is not a known one."""
    return codec_name(cpg.read_bytes()[:40].decode("ascii", "ignore"))


def _dbf_header(dbf: Path) -> _DbfHeader:
    return _DbfHeader(*struct.unpack_from("<B3xIHH17xB", _head(dbf)))


def _head(file: Path) -> bytes:
    """Return the file's first 32 bytes. A shorter file is padded to declare a huge length."""
    with file.open("rb") as stream:
        return stream.read(32).ljust(32, b"\xff")
