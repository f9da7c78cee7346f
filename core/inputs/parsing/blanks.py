"""Recognises the many ways in which people and programs write "no value" in a cell."""

from __future__ import annotations

import re
import unicodedata

# Databases, spreadsheets and GIS programs write these for an empty cell. They are never a name.
_NULL_WORDS = {
    "\\N", "NULL", "<Null>", "<NULL>", "<null>", "(null)", "[NULL]", "#NULL!", "<NA>", "NaN",
    "#N/A", "#N/D", "#NV", "#N/B", "#Н/Д", "(blank)", "(Leer)", "(vide)", "(en blanco)",
    "(em branco)", "(vazio)", "(vuoto)", "(leeg)", "(puste)", "(пусто)",
}  # fmt: skip
# These are compared in lower case, without spaces, points and brackets. A formula's error, such as
# #REF!, is not among them, because it hides a value that should be there.
_BLANKS = {
    "", "na", "n/a", "nd", "n/d", "nv", "n/v", "nb", "nc", "n/c", "nr", "ka", "nvt", "sd", "s/d",
    "s/i", "s/o", "bd", "b/d", "н/д", "nat", "nil", "nul", "nulo", "nulle", "none",
    "empty", "missing", "nodata", "undefined", "notavailable", "notapplicable", "keineangabe",
    "semdados", "sindatos", "nondisponible", "nondisponibile", "geen", "brak", "néant",
}  # fmt: skip
_DECORATION = re.compile(r"[\s.()<>\[\]_]")
_BLANKS |= {_DECORATION.sub("", word).casefold() for word in _NULL_WORDS}
# Programs that must write a number for "no value" use these.
NO_DATA_NUMBERS = (-999, -999.9, -9999, -9999.9, -99999, -999999, -9999999, -32768, -2147483648)
# Replaces the Arabic decimal and thousands marks, the curly apostrophe and dashes, and removes
# invisible characters such as marks of writing direction. "·" is always read as a decimal mark.
_TO_PLAIN = str.maketrans(
    "\u066b\u066c\u2019\u2212\u2013\u2014",
    "·''---",
    "\u200b\u200c\u200e\u200f\u061c\u202a\u202b\u202c\ufeff",
)


def plain_text(text: str) -> str:
    """Return the text with the digits, spaces and signs of any script replaced by ordinary ones."""
    if text.isascii():
        return text
    text = unicodedata.normalize("NFKC", text).translate(_TO_PLAIN).strip()
    return re.sub(r"\d", lambda digit: str(int(digit[0])), text)


def is_blank(text: str) -> bool:
    """Return whether the text is empty or a usual way to write "no value", such as n/a."""
    return _DECORATION.sub("", plain_text(text)).strip("-").casefold() in _BLANKS


def is_null_word(text: str) -> bool:
    """Return whether the text is exactly what some program writes for an empty cell."""
    return text in _NULL_WORDS
