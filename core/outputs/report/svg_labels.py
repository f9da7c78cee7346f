"""Placing the labels of a report's SVG map, such that none hides another or a marker.

Sizes are in the drawing's own units, which are about pixels.
"""

from __future__ import annotations

import unicodedata
from collections.abc import Iterator, Sequence
from html import escape
from typing import NamedTuple

import numpy as np

from .svg_page import WIDTH

_FONT_SIZE, _FAINT_FONT_SIZE = 13, 10
# The reader's font is not known, so these shares of the font's size are on the wide side.
_LINE_HEIGHT, _LETTER_WIDTH, _WIDE_LETTER_WIDTH = 1.2, 0.64, 0.9
_MARKER_RADIUS, _FAINT_MARKER_RADIUS = 10, 5
# A label that finds no room beside its marker moves away by these steps, and gets a leader line.
_STEPS_AWAY = (0, 16, 34, 56, 84)
_DIRECTIONS = np.array([(1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (-1, -1), (1, 1), (-1, 1)])


class Label(NamedTuple):
    """A site's name, and any `decision` about it, such as "+30 MVA, 2028; +15 MVA, 2031"."""

    name: str
    decision: str = ""
    is_faint: bool = False

    @property
    def lines(self) -> list[str]:
        """The name, and below it the decision of each year."""
        return [self.name, *filter(None, self.decision.split("; "))]

    @property
    def text(self) -> str:
        """The whole label on one line."""
        return f"{self.name}: {self.decision}" if self.decision else self.name


def placed_labels(places: np.ndarray, labels: Sequence[Label], map_height: float) -> list[str]:
    """Return the SVG of the labels, each in the first free position around its marker.

    The earlier labels get the first choice. One that finds no room is left out.
    """
    radii = np.array([_FAINT_MARKER_RADIUS if x.is_faint else _MARKER_RADIUS for x in labels])
    taken = np.hstack([places - radii[:, None], places + radii[:, None]])  # the markers themselves
    parts = []
    for place, radius, label in zip(places, radii, labels):
        font_size = _FAINT_FONT_SIZE if label.is_faint else _FONT_SIZE
        size = font_size * np.array(
            [max(map(_width, label.lines)), _LINE_HEIGHT * len(label.lines)]
        )
        for step, box in _positions(
            place, radius, size, _STEPS_AWAY[: 1 if label.is_faint else None]
        ):
            is_inside = (box[:2] >= 0).all() and (box[2:] <= (WIDTH, map_height)).all()
            overlaps = ((box[:2] < taken[:, 2:]) & (box[2:] > taken[:, :2])).all(axis=1)
            if is_inside and not overlaps.any():
                taken = np.vstack([taken, box])
                parts += [_leader(place, radius, box)] if step else []
                parts += _texts(label, place, box, font_size)
                break
    return parts


def _width(text: str) -> float:
    """Estimate the width of a text, in units of the font's size."""
    wide = sum(x.isupper() or x in "mw" or unicodedata.east_asian_width(x) == "W" for x in text)
    return _WIDE_LETTER_WIDTH * wide + _LETTER_WIDTH * (len(text) - wide)


def _positions(
    place: np.ndarray, radius: float, size: np.ndarray, steps: Sequence[int]
) -> Iterator[tuple[int, np.ndarray]]:
    """Yield each step away from a marker, with the left, top, right and bottom of a label there."""
    for step in steps:
        for middle in place + _DIRECTIONS * (radius + 1 + step + size / 2):
            yield step, np.concatenate([middle - size / 2, middle + size / 2])


def _leader(place: np.ndarray, radius: float, box: np.ndarray) -> str:
    end = place.clip(box[:2], box[2:])
    start = place + (end - place) * radius / np.hypot(*(end - place))
    return '<path d="M{:.1f},{:.1f} {:.1f},{:.1f}" class="leader"/>'.format(*start, *end)


def _texts(label: Label, place: np.ndarray, box: np.ndarray, font_size: float) -> Iterator[str]:
    """Yield the lines of a label, aligned with the side of its box that faces the marker."""
    left, top, right, _ = box
    x = place[0].clip(left, right)
    anchor = {left: "start", right: "end"}.get(x, "middle")
    name_kind = "name unbuilt" if label.is_faint else "name" if label.decision else "name kept"
    for row, line in enumerate(label.lines):
        position = f'x="{x:.1f}" y="{top + font_size * (0.95 + _LINE_HEIGHT * row):.1f}"'
        kind = "name decision" if row else name_kind
        yield f'<text {position} text-anchor="{anchor}" class="{kind}">{escape(line)}</text>'
