"""Sets of transformers as people type them: 30, 15 + 30, 2 x 15, 2×31,5 MVA."""

from __future__ import annotations

import re

from .numbers import is_blank, plain_text

# A comma is a decimal mark only before one digit: 15,30 may as well be a list.
_SIZE = r"\d+(?:[.·]\d+|,\d)?"
_TERM = re.compile(
    rf"(?:(?P<count>\d+) ?[x×*х] ?)?(?P<size>{_SIZE}) ?(?P<unit>[mk]va)?(?: ?[x×*] ?(?P<times>\d))?"
)
_MOST_UNITS, _LARGEST_MVA = 8, 2000


def parse_set(text: str) -> tuple[float, ...] | None:
    """The units' sizes in MVA, smallest first; None if the text is no set."""
    if is_blank(text):
        return ()
    text = " ".join(plain_text(text).casefold().split())
    terms = [_TERM.fullmatch(term.strip(" ()")) for term in re.split(r"[+;&]|, ", text)]
    sizes: list[float] = []
    for term in terms:
        if not term or (term["count"] and term["times"]):
            return None
        count, size = (
            int(term["count"] or term["times"] or 1),
            float(re.sub("[,·]", ".", term["size"])),
        )
        if count > _MOST_UNITS and not term["unit"] and size in (1, 2, 3, 4):  # 15x2
            count, size = int(size), float(count)
        size /= 1000 if "kva" in text and term["unit"] != "mva" else 1
        if count > _MOST_UNITS or size > _LARGEST_MVA:
            return None
        sizes += [size] * count
    return tuple(sorted(size for size in sizes if size))
