"""Which encoding a file's text is in."""

from __future__ import annotations

import codecs
import re
from pathlib import Path
from typing import NamedTuple

from ....i18n import tr
from ...study.layers import Layer
from ..parsing.table import layer_error

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# The commonest letters of the scripts that have a Windows code page of their own.
_COMMON_LETTERS = {
    "cp1256": "اآلرنمويدهتبسكکشز",
    "cp1251": "оеаинтсрвлкяОЕАИНТСРВЛК",
    "cp1253": "αοιετσνηρκλςάίέό",
}
_CHUNK_BYTES = 1 << 20


class Encoding(NamedTuple):
    """`warning` is empty unless the encoding had to be guessed."""

    name: str
    warning: str = ""


def given_encoding(layer: Layer) -> str | None:
    if not layer.encoding:
        return None
    try:
        "a".encode(layer.encoding)
        return codecs.lookup(layer.encoding).name
    except (LookupError, ValueError):
        problem = tr("“{name}” is not a known encoding. Give one such as utf-8 or cp1252.")
        raise layer_error(layer.title, problem.format(name=layer.encoding)) from None


def text_file_encoding(layer: Layer, path: Path) -> Encoding:
    """By the file's own mark, else by the study, else by its content."""
    with path.open("rb") as file:
        head = file.read(200)
    for mark, name in _MARKS.items():
        if head.startswith(mark):
            return Encoding(name)
    if given := given_encoding(layer):
        return Encoding(given)
    if head.count(0) > len(head) / 8:
        return Encoding("utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le")
    return guess_encoding(foreign_bytes(path))


def foreign_bytes(path: Path, start: int = 0) -> bytes:
    """A sample of the file that holds its first bytes beyond ASCII; empty if it has none."""
    with path.open("rb") as file:
        file.seek(start)
        while chunk := file.read(_CHUNK_BYTES):
            if not chunk.isascii():
                return chunk + file.read(_CHUNK_BYTES)
    return b""


def is_utf8(sample: bytes) -> bool:
    """A few broken letters are allowed: a field's width, or the sample's end, may have cut them."""
    text = sample.decode("utf-8", "replace")
    foreign = len(text) - len(text.encode("ascii", "ignore"))
    return text.count("\ufffd") <= foreign / 10


def guess_encoding(sample: bytes) -> Encoding:
    if is_utf8(sample):
        return Encoding("utf-8")
    words = re.findall(rb"[\x40-\x7e\x80-\xff]+", sample)
    words = [word for word in words if not word.isascii()][:2000]
    # In Latin scripts, letters beyond ASCII are the few accented ones. In others they are all.
    joined, name = b" ".join(words), "cp1252"
    if len(re.findall(rb"[\x80-\xff]", joined)) > 0.55 * sum(map(len, words)):
        scores = {page: _share(joined, page) for page in ("cp932", *_COMMON_LETTERS)}
        name = max(scores, key=scores.__getitem__) if max(scores.values()) > 0.5 else name
    elif _share(joined, "cp932") == 1 and re.search(rb"[\x81-\x90]", joined):
        name = "cp932"
    if name == "cp1252" and re.search(rb"[\x81\x8d\x8f\x90\x9d]", sample):
        name = "iso8859-1"
    text = tr(
        "its text is not UTF-8, and was read as {encoding} (“{example}”). If that looks wrong, "
        "give the layer its encoding."
    )
    example = max(words[:20], key=len).decode(name, "replace")[:40]
    return Encoding(name, text.format(encoding=name, example=example))


def _share(sample: bytes, page: str) -> float:
    """How much of the text beyond ASCII is in the common letters of this code page."""
    letters = [letter for letter in sample.decode(page, "replace") if not letter.isascii()]
    if page == "cp932":  # kana, and the everyday kanji, come first in its table
        common = [b"\x81" <= letter.encode(page, "replace") < b"\x99" for letter in letters]
    else:
        common = [letter in _COMMON_LETTERS[page] for letter in letters]
    return sum(common) / max(len(common), 1)
