"""Choosing colours for a map's areas and feeders, so that any reader can tell neighbours apart.

Hue fails a colour-blind reader, and a greyscale print. So neighbours differ in lightness.
"""

from __future__ import annotations

from collections import Counter

import numpy as np
import shapely
from scipy.spatial import cKDTree

# Each row has two hues of one lightness: 95, 85, 75, 65 and 55 in CIELAB. The rows are warm and
# cool by turns, a difference that the common kinds of colour blindness keep.
_BY_LIGHTNESS = (
    ("#FFF1AB", "#E1F9C1"),
    ("#A3DDF6", "#D4D0F8"),
    ("#F1AA63", "#AFC16A"),
    ("#5FA4DD", "#39ADB5"),
    ("#C8694E", "#C1697F"),
)
_LEVELS = len(_BY_LIGHTNESS)
# A colour's index, modulo the number of levels, is its level of lightness.
PALETTE = tuple(colour for column in zip(*_BY_LIGHTNESS) for colour in column)
# Areas that come this close to each other are neighbours.
_TOUCHING_M = 1.0
# Lines are thin, and lie on the areas, so they need stronger colours.
LINE_PALETTE = (
    *("#0050A0", "#D55E00", "#007A4D", "#B0187A", "#222222"),
    *("#1A9BD7", "#A3780A", "#6A3FC4", "#B3141C", "#5C8F14"),
)
_NEIGHBOURING_POINTS = 8


def colour_areas(shapes: np.ndarray) -> list[str]:
    """Return a colour such as "#5FA4DD" for each polygon. Neighbours never share one."""
    neighbours = _neighbours(shapes)
    chosen = _fewest_colours(neighbours)
    # Each area then takes the lightness furthest from its neighbours', and of those a rare colour.
    uses = Counter[int]()
    for index, others in enumerate(neighbours):
        taken = {chosen[other] for other in others}
        free = {*range(len(PALETTE)), chosen[index]} - taken
        gaps = {c: min((abs(c % _LEVELS - x % _LEVELS) for x in taken), default=2) for c in free}
        chosen[index] = min(free, key=lambda c: (-min(gaps[c], 2), uses[c], c))
        uses[chosen[index]] += 1
    return [_colour(chosen[index]) for index in range(len(shapes))]


def colour_feeders(xy: np.ndarray, feeder: np.ndarray, count: int) -> list[int]:
    """Return a number for each feeder's colour, given points along the feeders and whose they are.

    Feeders with neighbouring points get different numbers. `line_colour` gives a number's colour.
    """
    neighbours: list[set[int]] = [set() for _ in range(count)]
    if len(xy) > 1:
        _, near = cKDTree(xy).query(xy, min(_NEIGHBOURING_POINTS + 1, len(xy)))
        for pair in np.unique(feeder[:, None] * count + feeder[near]).tolist():
            one, other = divmod(pair, count)
            if one != other:
                neighbours[one].add(other)
                neighbours[other].add(one)
    chosen, uses = _fewest_colours(neighbours), Counter[int]()
    # Each feeder then takes the rarest colour that is free, so that few feeders share one.
    for index, others in enumerate(neighbours):
        free = {*range(len(LINE_PALETTE)), chosen[index]} - {chosen[other] for other in others}
        chosen[index] = min(free, key=lambda c: (c >= len(LINE_PALETTE), uses[c], c))
        uses[chosen[index]] += 1
    return [chosen[index] for index in range(count)]


def line_colour(number: int) -> str:
    """Return the colour, such as "#0050A0", of a number from `colour_feeders`."""
    return _colour(number, LINE_PALETTE)


def _fewest_colours(neighbours: list[set[int]]) -> dict[int, int]:
    """Return a number for each area, which differs from its neighbours' and is seldom over 4.

    This is the DSATUR rule of graph colouring: the area whose neighbours already have the most
    different numbers is next.
    """
    taken: list[set[int]] = [set() for _ in neighbours]
    chosen: dict[int, int] = {}
    while len(chosen) < len(neighbours):
        waiting = (index for index in range(len(neighbours)) if index not in chosen)
        index = max(waiting, key=lambda i: (len(taken[i]), len(neighbours[i])))
        chosen[index] = min(set(range(len(taken[index]) + 1)) - taken[index])
        for other in neighbours[index]:
            taken[other].add(chosen[index])
    return chosen


def _neighbours(shapes: np.ndarray) -> list[set[int]]:
    """Return, for each polygon, the indices of the others that touch it."""
    neighbours: list[set[int]] = [set() for _ in shapes]
    grown = shapely.buffer(shapes, _TOUCHING_M, quad_segs=1)
    for one, other in shapely.STRtree(shapes).query(grown, predicate="intersects").T.tolist():
        if one != other:
            neighbours[one].add(other)
    return neighbours


def _colour(number: int, palette: tuple[str, ...] = PALETTE) -> str:
    """Return the palette's colour of this index; past its end, darker and darker shades."""
    shade, place = divmod(number, len(palette))
    channels = bytes.fromhex(palette[place][1:])
    return "#" + bytes(round(value * 0.8**shade) for value in channels).hex().upper()
