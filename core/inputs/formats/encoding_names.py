"""Translates the names that Qt, Windows and .cpg files give to encodings into Python's."""

from __future__ import annotations

import codecs
import re

# Names, in lower case and without punctuation, that Python lacks. Numbers are Windows' code pages.
_ALIASES = {
    "cp932": "windows31j 943 943c pck jisautodetect sjis",
    "cp949": "5601 1363 970 euckr ksc56011989 ksc56011987 51949",
    "gbk": "gb2312 gb231280 gb231219800 1383 hp15cn",
    "gb18030": "54936",
    "big5hkscs": "hkscsbig5 big5hk",
    "euc_jp": "eucjp eucjis eucjp2007 eucpkdfmtjapanese 20932 51932",
    "iso2022_jp": "50220 windowsiso2022jp",
    "iso2022_jp_1": "jis jisencoding 50221",
    "koi8-r": "koi8 878 20866",
    "koi8-u": "21866",
    "mac-roman": "mac macintosh macroman appleroman 10000",
    "mac-cyrillic": "maccy maccyrillic macukraine 10007",
    "mac-latin2": "macce maccentraleurope maccentraleurroman 10029",
    "mac-greek": "macgr macgreek 10006",
    "mac-turkish": "mactr macturkish 10081",
    "hp-roman8": "roman8 hproman8",
    "ascii": "ascii7 20127",
    "iso8859-1": "819",
    "iso8859-2": "912",
    "iso8859-5": "915",
    "iso8859-6": "1089",
    "iso8859-8": "hebrew8",
    "iso8859-9": "920 turkish turkish8 ecma128",
    "iso8859-13": "921 28603",
    "iso8859-15": "923 28605 latin9 latin0 isolatin9 isolatin0",
    "utf-8": "65001 1208 utf8bom",
    "utf-16": "unicode ucs2 iso10646ucs2",
    "utf-16-le": "1200 utf16littleendian",
    "utf-16-be": "1201 utf16bigendian",
    "utf-32": "ucs4 iso10646ucs4",
}
_CODECS = {alias: codec for codec, aliases in _ALIASES.items() for alias in aliases.split()}
# Qt and Windows mean a larger set of letters by these names than Python does.
_SUPERSETS = {
    "shift_jis": "cp932",
    "euc_kr": "cp949",
    "gb2312": "gbk",
    "big5": "cp950",
    "tis-620": "cp874",
    "utf-8-sig": "utf-8",
}


def codec_name(name: str) -> str | None:
    """Return Python's name for the text encoding `name`, or None if Python has no such codec."""
    name = re.sub(r"^(x-|cs)", "", name.strip().lower())
    name = re.sub(r"^(windows-\d+)-2000$", r"\1", name)
    key = re.sub(r"[\W_]", "", name)
    key = re.sub(r"^(?:windows|win|ansi|oem|dos|ms|ibm|ccsid|cp)0*(?=\d+c?$)", "", key)
    iso = re.fullmatch(r"(?:(?:iso)?8859|2859)(\d\d?)[eis]?", key)
    guesses = [name, _CODECS.get(key, key), f"iso8859-{iso[1]}" if iso else f"cp{key}"]
    for guess in guesses:
        try:
            "a".encode(guess)  # fails for a codec that is not for text, such as base64
        except (LookupError, ValueError):
            continue
        codec = codecs.lookup(guess).name
        return _SUPERSETS.get(codec, codec)
    return None
