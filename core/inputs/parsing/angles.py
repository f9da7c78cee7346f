"""Parses a longitude or a latitude as people write it: -8.42, 8,42° W, 8°25.2' O or N 41 33 12."""

from __future__ import annotations

import re
from typing import NamedTuple

from .blanks import plain_text

# The letters of the hemispheres. Z is the Dutch south, and L the Portuguese east. O is east in
# German and Dutch, but west in the Romance languages.
LATITUDE_SIDES = ("N", "S", "Z")
LONGITUDE_SIDES = ("E", "L", "W", "O")
_NEGATIVE_SIDES = ("S", "Z", "W")
_SIDE_WORDS = {
    "N": "north|norte|noord|nord|nb",
    "S": "south|süd|sud|sul|sur|zuid|zb",
    "E": "east|este|est|leste|oost|ost|ol",
    "W": "west|oeste|ouest|ovest|wl",
}
_PART = r"\d+(?:[.,·]\d+)?"
_ANGLE = re.compile(
    rf"(?P<before>[NSZELWO]?) ?(?P<sign>[+-]?) ?(?P<degrees>{_PART})"
    rf"(?:(?: ?[°:] ?|[ -])(?P<minutes>{_PART})(?:(?: ?[':] ?|[ -])(?P<seconds>{_PART}))?)?"
    r"""[ °'"]*(?P<after>[NSZELWO]?)\.?"""
)
# Pilots and GPS receivers leave out the signs: 413312N is 41°33'12" N, and 4133.2N is 41°33.2' N.
_PACKED = re.compile(r"(\d{2,3}?)(\d\d(?:\.\d+)?)(\d\d(?:\.\d+)?)?")


class Angle(NamedTuple):
    """An angle in degrees, and the letter of its hemisphere or "". With an O it is positive."""

    degrees: float
    side: str


def plain_angle(text: str) -> str:
    """Return the text in capitals, with the usual signs for degrees, minutes and seconds."""
    text = re.sub("[´`‘’′]", "'", re.sub("[“”″]", '"', re.sub("[º˚]", "°", text)))
    text = " ".join(plain_text(text).replace("''", '"').split())
    text = re.sub(
        r"(?i)(\d) ?d(?:eg)? ?([\d.,]+) ?m(?:in)?(?: ?([\d.,]+) ?s(?:ec)?)?", _signed, text
    )
    text = re.sub(r"(?i)(?<=\d) ?deg\b", "°", text)
    for side, words in _SIDE_WORDS.items():
        text = re.sub(rf"(?i)(?<![a-z])(?:{words})\b", side, text)
    return text.upper()


def _signed(match: re.Match[str]) -> str:
    return f"{match[1]}°{match[2]}'" + (f'{match[3]}"' if match[3] else "")


def parse_angle(text: str) -> Angle | None:
    """Return the angle in a text from `plain_angle`, or None if it is none."""
    match = _ANGLE.fullmatch(text.strip())
    if not match or (match["before"] and match["after"]):
        return None
    side = match["before"] or match["after"]
    parts = [re.sub("[,·]", ".", part) for part in match.group(3, 4, 5) if part]
    if side and len(parts) == 1 and (packed := _PACKED.fullmatch(parts[0])):
        parts = [part for part in packed.groups() if part]
    if any("." in part for part in parts[:-1]) or any(float(part) > 60 for part in parts[1:]):
        return None
    degrees = sum(float(part) / 60**place for place, part in enumerate(parts))
    if match["sign"] == "-" and side in ("N", "E", "L"):
        return None
    if match["sign"] == "-" and side == "O":
        side = "W"
    return Angle(-degrees if match["sign"] == "-" or side in _NEGATIVE_SIDES else degrees, side)
