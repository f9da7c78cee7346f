"""Parses a substation's transformers as people type them: 30, 15 + 30, 2 x 15 or 2×31,5 MVA."""

from __future__ import annotations

import math
import re

from ...study.assumptions import MOST_TRANSFORMERS
from .blanks import NO_DATA_NUMBERS, is_blank, plain_text
from .number_cells import parse_cell

LARGEST_MVA = 2000  # a larger transformer is taken for a mistake
_PER_MVA = {"mva": 1, "kva": 1000}
# A slash is not among these, because 20/25 may be one transformer without and with its fans.
_BETWEEN_TERMS = re.compile(r"[+;&|]|, | (?:and|und|et|en|e|y|i) |(?<=va)[ ,](?=\d)")
# One term of the sum: a size, with its count before it (`count`) or after it (`times`).
_TERM = re.compile(
    r"(?:(?P<count>\d+) ?[x@] ?)?(?P<size>\d(?:[\d.,·' ]*\d)?) ?(?P<unit>[mk]va)?"
    r"(?: ?x ?(?P<times>\d)(?: ?[mk]va)?)?"
)
# A comma between two usual ratings in MVA, as in 15,30, may as well separate a list.
_USUAL_MVA = {5, 8, 10, 12, 15, 16, 20, 24, 25, 30, 32, 36, 40, 45, 50, 60, 63, 80, 100, 120, 125}
_USUAL_FRACTIONAL_MVA = {12.5}
_LARGEST_IN_KVA = 200_000  # so 630.000 kVA has three decimals, and is not 630 MVA


def parse_transformer_set(
    text: str, unit: str = "mva", decimal: str = "auto", largest_mva: float = LARGEST_MVA
) -> tuple[float, ...] | None:
    """Return the transformers' ratings in MVA, smallest first.

    A blank text gives an empty tuple, and a text that cannot be understood gives None. `unit`,
    "mva" or "kva", applies if the text names none. `decimal` is the layer's setting of that name.
    """
    if is_blank(text) or parse_cell(text)[0] in NO_DATA_NUMBERS:
        return ()
    text = plain_text(text).casefold().replace("мва", "mva").replace("ква", "kva")
    text = re.sub(r"[×*х✕]", "x", re.sub(r"^'|[()\[\]]", " ", text))
    text = re.sub(r"(?<![+;&|,\s])\s*\n\s*(?=\d)", "+", text.strip())
    text = " ".join(text.split())
    if re.fullmatch(r"\d+(,\d{1,2}){2,}( ?mva)?", text):
        text = text.replace(",", "+")
    # A kVA anywhere in the text applies to every term that does not say MVA.
    unit = "kva" if "kva" in text else "mva" if "mva" in text else unit
    sizes: list[float] = []
    for part in _BETWEEN_TERMS.split(text):
        term = _TERM.fullmatch(part.strip())
        if not term or (term["count"] and term["times"]):
            return None
        count = int(term["count"] or term["times"] or 1)
        term_unit = term["unit"] or unit
        size = _parse_size(term["size"], term_unit, decimal)
        # 15x2 means two transformers of 15 MVA, not fifteen of 2 MVA.
        if count > MOST_TRANSFORMERS and size in (1, 2, 3, 4) and term["unit"] != "mva":
            count, size = int(size), float(count)
        size /= _PER_MVA[term_unit]
        if count > MOST_TRANSFORMERS or math.isinf(size) or size > largest_mva:
            return None
        sizes += [size] * count
    return tuple(sorted(size for size in sizes if size))


def _parse_size(text: str, unit: str, decimal: str) -> float:
    """Return the number in `text`, or infinity if it is none or may be a list of two.

    A separator before three digits groups thousands in kVA, and is a decimal mark in MVA.
    """
    small, large = sorted(parse_cell(text)[:2])
    pair = re.fullmatch(r"(\d+),([1-9]\d+)", text)
    may_be_list = pair and {int(pair[1]), int(pair[2])} <= _USUAL_MVA and unit == "mva"
    if may_be_list and decimal != "comma" and small not in _USUAL_FRACTIONAL_MVA:
        return math.inf
    return large if unit == "kva" and large <= _LARGEST_IN_KVA else small
