"""Works out the character encoding of an input file, and guesses it if nothing declares it."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from ....i18n import tr
from ...common.remarks import ENCODING_GUESSED
from ...study.layers import Layer
from ..parsing.table import layer_error
from .encoding_names import codec_name

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# The commonest letters of the scripts that have a Windows code page of their own.
_COMMON_LETTERS = {
    # Arabic and Persian
    "cp1256": "اآلرنمويدهتبسكکشز",
    # Cyrillic
    "cp1251": "оеаинтсрвлкяОЕАИНТСРВЛК",
    # Greek
    "cp1253": "αοιετσνηρκλςάίέό",
}
_STRAY_BYTES = re.compile("[\udc80-\udcff]+")
_CHUNK_BYTES = 1 << 20
_SAMPLE_WORDS = 2000
# In Latin scripts, the letters beyond ASCII are the few accented ones. In other scripts all letters
# are. Words with more than this share of such bytes are taken to be in another script.
_NON_LATIN_SHARE = 0.55
_MIN_COMMON_LETTER_SHARE = 0.5  # a code page must score more than this to be chosen


class Encoding(NamedTuple):
    """The name of a codec, with a warning for the user that is empty unless it was guessed."""

    name: str
    warning: str = ""


def given_encoding(layer: Layer) -> str | None:
    """Return Python's name for the encoding in the layer's settings, or None if they give none."""
    # Qt calls the computer's own encoding System, which says nothing about a file.
    if not layer.encoding or layer.encoding == "System":
        return None
    if codec := codec_name(layer.encoding):
        return codec
    problem = tr("“{name}” is not a known encoding. Give one such as utf-8 or cp1252.")
    raise layer_error(layer.title, problem.format(name=layer.encoding))


def text_file_encoding(layer: Layer, path: Path) -> Encoding:
    """Return the encoding by the byte order mark, else the layer's settings, else the content."""
    with path.open("rb") as file:
        head = file.read(200)
    for mark, name in _BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return Encoding(name)
    if given := given_encoding(layer):
        return Encoding(given)
    # In UTF-16 each ASCII character has a zero byte, whose side gives the byte order.
    if head.count(0) > len(head) / 8:
        return Encoding("utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le")
    sample = non_ascii_sample(path)
    return Encoding("utf-8") if is_utf8(sample, strays=1) else guess_encoding(sample)


def with_strays_mended(lines: Iterable[str], mended: list[int]) -> Iterator[str]:
    """Yield the lines of a UTF-8 file, with any bytes that are not UTF-8 read as Western letters.

    The file must be open with errors="surrogateescape". `mended` gets those lines' indexes.
    """
    for index, line in enumerate(lines):
        if not line.isascii() and _STRAY_BYTES.search(line):
            mended.append(index)
            yield _STRAY_BYTES.sub(_as_western, line)
        else:
            yield line


def _as_western(strays: re.Match[str]) -> str:
    return strays[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace")


def non_ascii_sample(path: Path, start: int = 0) -> bytes:
    """Return a piece of the file that holds its first bytes beyond ASCII, or b"" if it has none.

    The search begins at the byte offset `start`.
    """
    with path.open("rb") as file:
        file.seek(start)
        while chunk := file.read(_CHUNK_BYTES):
            if not chunk.isascii():
                return chunk + file.read(_CHUNK_BYTES)
    return b""


def is_utf8(sample: bytes, strays: int = 0) -> bool:
    """Return whether the sample is UTF-8.

    A few broken letters are allowed, because a field's width or the sample's end may have cut them.
    So are `strays` more, if the sample has several times as many whole ones.
    """
    text = sample.decode("utf-8", "replace")
    non_ascii = len(text) - len(text.encode("ascii", "ignore"))
    return text.count("\ufffd") <= max(non_ascii / 10, min(strays, non_ascii / 4))


def guess_encoding(sample: bytes) -> Encoding:
    """Return UTF-8 if the sample fits it, or else the likeliest code page with a warning."""
    if is_utf8(sample):
        return Encoding("utf-8")
    words = re.findall(rb"[\x40-\x7e\x80-\xff]+", sample)
    words = [word for word in words if not word.isascii()][:_SAMPLE_WORDS]
    name = _likeliest_code_page(words)
    if name == "cp1252" and re.search(rb"[\x81\x8d\x8f\x90\x9d]", sample):
        name = "iso8859-1"  # cp1252 leaves these five bytes undefined
    example = max(words[:20], key=len).decode(name, "replace")[:40]
    return Encoding(name, ENCODING_GUESSED.format(encoding=name, example=example))


def _likeliest_code_page(words: list[bytes]) -> str:
    """Return cp932 (Japanese) or a key of _COMMON_LETTERS if the words fit it, or else cp1252."""
    joined = b" ".join(words)
    non_ascii_bytes = len(re.findall(rb"[\x80-\xff]", joined))
    if non_ascii_bytes > _NON_LATIN_SHARE * sum(map(len, words)):
        scores = {page: _common_letter_share(joined, page) for page in ("cp932", *_COMMON_LETTERS)}
        best = max(scores, key=scores.__getitem__)
        if scores[best] > _MIN_COMMON_LETTER_SHARE:
            return best
    # The second byte of a Japanese character may be ASCII, so such text can look Latin.
    elif _common_letter_share(joined, "cp932") == 1 and re.search(rb"[\x81-\x90]", joined):
        return "cp932"
    return "cp1252"


def _common_letter_share(sample: bytes, page: str) -> float:
    """Return the share of the letters beyond ASCII that are common ones in the code page `page`."""
    letters = [letter for letter in sample.decode(page, "replace") if not letter.isascii()]
    if page == "cp932":  # kana, and the everyday kanji, come first in its table
        common = [b"\x81" <= letter.encode(page, "replace") < b"\x99" for letter in letters]
    else:
        common = [letter in _COMMON_LETTERS[page] for letter in letters]
    return sum(common) / max(len(common), 1)
