"""Choosing colours for the areas on a map, such that any reader can tell neighbours apart.

Hue fails a colour-blind reader, and a greyscale print. So neighbours differ in lightness.
"""

from __future__ import annotations

from collections import Counter

import numpy as np
import shapely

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


def _colour(number: int) -> str:
    """Return the palette's colour of this index; past its end, darker and darker shades."""
    shade, place = divmod(number, len(PALETTE))
    channels = bytes.fromhex(PALETTE[place][1:])
    return "#" + bytes(round(value * 0.8**shade) for value in channels).hex().upper()
