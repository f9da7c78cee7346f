"""Parses a substation's transformers as people type them: 30, 15 + 30, 2 x 15 or 2×31,5 MVA."""

from __future__ import annotations

import re

from .numbers import is_blank, plain_text

# A comma is a decimal mark only before one digit: 15,30 may as well be a list.
_SIZE = r"\d+(?:[.·]\d+|,\d)?"
# One term of the sum: a size, with its count before it (`count`) or after it (`times`).
_TERM = re.compile(
    rf"(?:(?P<count>\d+) ?[x×*х] ?)?(?P<size>{_SIZE}) ?(?P<unit>[mk]va)?(?: ?[x×*] ?(?P<times>\d))?"
)
# A term with more transformers than this, or with a larger one, is taken for a mistake.
_MOST_UNITS = 8
_LARGEST_MVA = 2000


def parse_transformer_set(text: str) -> tuple[float, ...] | None:
    """Return the transformers' ratings in MVA, smallest first.

    A blank text gives an empty tuple, and a text that cannot be understood gives None.
    """
    if is_blank(text):
        return ()
    text = " ".join(plain_text(text).casefold().split())
    terms = [_TERM.fullmatch(term.strip(" ()")) for term in re.split(r"[+;&]|, ", text)]
    sizes: list[float] = []
    for term in terms:
        if not term or (term["count"] and term["times"]):
            return None
        count = int(term["count"] or term["times"] or 1)
        size = float(re.sub("[,·]", ".", term["size"]))
        # 15x2 means two transformers of 15 MVA, not fifteen of 2 MVA.
        if count > _MOST_UNITS and not term["unit"] and size in (1, 2, 3, 4):
            count, size = int(size), float(count)
        # A kVA anywhere in the text applies to every term that does not say MVA.
        if "kva" in text and term["unit"] != "mva":
            size /= 1000
        if count > _MOST_UNITS or size > _LARGEST_MVA:
            return None
        sizes += [size] * count
    return tuple(sorted(size for size in sizes if size))
