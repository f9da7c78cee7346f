"""Placing the labels of a report's SVG map, such that none hides another or a marker.

Sizes are in the drawing's own units, which are about pixels.
"""

from __future__ import annotations

import textwrap
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from html import escape
from itertools import product, repeat
from typing import NamedTuple

import numpy as np
import shapely

from .svg_page import WIDTH, marker

_FONT_SIZE, _FAINT_FONT_SIZE = 12, 10
# The reader's font is not known, so these shares of the font's size are on the wide side.
_LINE_HEIGHT, _LETTER_WIDTH, _WIDE_LETTER_WIDTH = 1.2, 0.64, 0.9
_MARKER_RADIUS, _FAINT_MARKER_RADIUS = 10, 5
# A label that finds no room beside its marker moves away by these steps, and gets a leader line.
_STEPS_AWAY = (0, 12, 26, 44)
_DIRECTIONS = np.array([(1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (-1, -1), (1, 1), (-1, 1)])
# A label keeps this far from other substations, so that it is not read as theirs.
_CLEARANCE = 5
_LINE_LETTERS = 16
# A page has no room for more labels than these, nor its key for more numbers.
_MOST_LABELS, _MOST_NUMBERED = 300, 30
# A ward's name is tried on a grid with this many places a side.
_WARD_GRID = 13


class Label(NamedTuple):
    """A site's name, and any `decision` about it, such as "+30 MVA, 2028; +15 MVA, 2031"."""

    name: str
    decision: str = ""
    is_faint: bool = False

    @property
    def text(self) -> str:
        """The whole label on one line."""
        return f"{self.name}: {self.decision}" if self.decision else self.name


class Lettering(NamedTuple):
    """The SVG of a map's labels, and a `key` that gives the text for the SVG of each number."""

    parts: list[str]
    key: dict[str, str]


def placed_labels(
    places: np.ndarray,
    labels: Sequence[Label],
    map_height: float,
    wards: Sequence[tuple[str, shapely.Geometry]] = (),
) -> Lettering:
    """Place the sites' labels around their markers, and names within their `wards`.

    The earlier labels get the first choice, and the wards the last. A site whose label finds no
    room gets a number instead, unless it is faint or too many have one.
    """
    radii = np.array([_FAINT_MARKER_RADIUS if s.is_faint else _MARKER_RADIUS for s in labels])
    room, parts = _Room(places, radii, map_height), []
    key: dict[str, str] = {}
    for site, label in enumerate(labels[:_MOST_LABELS]):
        if placed := _site_label(room, site, label):
            parts += placed
        elif not label.is_faint and len(key) < _MOST_NUMBERED:
            digits, (x, y) = str(len(key) + 1), places[site]
            number = f'<text y="4" text-anchor="middle" class="name kept">{digits}</text>'
            # Where there is no room even for the number, it stands on the marker.
            parts += _site_label(room, site, Label(digits)) or [marker(number, x, y, label.text)]
            key[number] = label.text
    return Lettering(parts + [part for ward in wards for part in _ward_label(room, *ward)], key)


class _Room:
    """The free part of a map. A box is an array of its left, top, right and bottom."""

    def __init__(self, places: np.ndarray, radii: np.ndarray, height: float) -> None:
        self.places, self.radii, self._height = places, radii, height
        reach = np.where(radii == _MARKER_RADIUS, radii + _CLEARANCE, radii).reshape(-1, 1)
        self._boxes = np.hstack([places - reach, places + reach])
        self._leaders: list[shapely.LineString] = []

    def take(
        self, box: np.ndarray, site: int | None = None, leader: np.ndarray | None = None
    ) -> bool:
        """Take the room of a label of `site` and of its leader line, and say if it was free."""
        others = self._boxes if site is None else np.delete(self._boxes, site, axis=0)
        if (
            (box[:2] < 0).any()
            or (box[2:] > (WIDTH, self._height)).any()
            or ((box[:2] < others[:, 2:]) & (box[2:] > others[:, :2])).all(axis=1).any()
            or shapely.intersects(shapely.box(*box), self._leaders).any()
        ):
            return False
        if leader is not None:
            line = shapely.LineString(leader)
            if shapely.intersects(line, np.append(shapely.box(*others.T), self._leaders)).any():
                return False
            self._leaders.append(line)
        self._boxes = np.vstack([self._boxes, box])
        return True


def _site_label(room: _Room, site: int, label: Label) -> list[str]:
    """Place a label as near to its marker as there is room, and wrap its name if that helps."""
    place, radius = room.places[site], room.radii[site]
    font_size = _FAINT_FONT_SIZE if label.is_faint else _FONT_SIZE
    name_kind = "name unbuilt" if label.is_faint else "name" if label.decision else "name kept"
    decisions = [*filter(None, label.decision.split("; "))]
    steps = _STEPS_AWAY[: 1 if label.is_faint else None]
    for step, name in product(steps, ([label.name], _wrapped(label.name))):
        lines, kinds = (
            name + decisions,
            [name_kind] * len(name) + ["name decision"] * len(decisions),
        )
        size = _size(lines, font_size)
        for middle in place + _DIRECTIONS * (radius + 1 + step + size / 2):
            box = _box(middle, size)
            end = place.clip(box[:2], box[2:])
            start = place + (end - place) * 0.8 * radius / np.hypot(*(end - place))
            if room.take(box, site, np.array([start, end]) if step else None):
                line = '<path d="M{:.1f},{:.1f} {:.1f},{:.1f}" class="leader"/>'
                leader = [line.format(*start, *end)] if step else []
                return [*leader, *_texts(lines, kinds, place[0], box, font_size)]
    return []


def _ward_label(room: _Room, name: str, shape: shapely.Geometry) -> list[str]:
    """Place a name as deep in its ward as there is room."""
    lines = _wrapped(name)
    size = _size(lines, _FAINT_FONT_SIZE)
    left, top, right, bottom = shape.bounds
    x, y = np.meshgrid(np.linspace(left, right, _WARD_GRID), np.linspace(top, bottom, _WARD_GRID))
    middles = np.column_stack([x.ravel(), y.ravel()])[shapely.contains_xy(shape, x, y).ravel()]
    depths = shapely.distance(shape.boundary, shapely.points(middles))
    for at in np.argsort(-depths, kind="stable"):
        # A name that lies mostly outside its ward would be read as the neighbour's.
        if depths[at] >= size[1] / 2 and room.take(box := _box(middles[at], size)):
            return [*_texts(lines, repeat("name place"), middles[at, 0], box, _FAINT_FONT_SIZE)]
    return []


def _wrapped(name: str) -> list[str]:
    return textwrap.wrap(name, _LINE_LETTERS, break_long_words=False) or [""]


def _box(middle: np.ndarray, size: np.ndarray) -> np.ndarray:
    return np.concatenate([middle - size / 2, middle + size / 2])


def _size(lines: Sequence[str], font_size: float) -> np.ndarray:
    return font_size * np.array([max(map(_width, lines)), _LINE_HEIGHT * len(lines)])


def _width(text: str) -> float:
    """Estimate the width of a text, in units of the font's size."""
    wide = sum(x.isupper() or x in "mw" or unicodedata.east_asian_width(x) == "W" for x in text)
    return _WIDE_LETTER_WIDTH * wide + _LETTER_WIDTH * (len(text) - wide)


def _texts(
    lines: Sequence[str], kinds: Iterable[str], towards_x: float, box: np.ndarray, font_size: float
) -> Iterator[str]:
    """Yield the lines of a label, aligned with the side of its box that faces `towards_x`."""
    left, top, right, _ = box
    x = min(max(towards_x, left), right)
    anchor = {left: "start", right: "end"}.get(x, "middle")
    for row, (line, kind) in enumerate(zip(lines, kinds)):
        position = f'x="{x:.1f}" y="{top + font_size * (0.95 + _LINE_HEIGHT * row):.1f}"'
        yield f'<text {position} text-anchor="{anchor}" class="{kind}">{escape(line)}</text>'
