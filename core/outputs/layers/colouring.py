"""Choosing colours for the areas on a map, such that neighbours never share one."""

from __future__ import annotations

from collections import Counter

import numpy as np
import shapely

# Paul Tol's "light" scheme, designed for colour-blind readers and for labels on top of it.
# The colours that are most distinct come first, and the rest are used only where they are needed.
PALETTE = ("#77AADD", "#EE8866", "#EEDD88", "#44BB99", "#FFAABB", "#99DDFF", "#BBCC33", "#AAAA00")
_PREFERRED_COLOURS = 6
# Areas that come this close to each other are neighbours.
_TOUCHING_M = 1.0


def colour_areas(shapes: np.ndarray) -> list[str]:
    """Return a colour such as "#77AADD" for each polygon.

    This is the DSATUR rule of graph colouring: the polygon whose neighbours already have the most
    different colours is coloured next.
    """
    neighbours = _neighbours(shapes)
    neighbour_colours: list[set[int]] = [set() for _ in shapes]
    chosen: dict[int, int] = {}
    uses = Counter[int]()
    while len(chosen) < len(shapes):
        waiting = (index for index in range(len(shapes)) if index not in chosen)
        index = max(waiting, key=lambda i: (len(neighbour_colours[i]), len(neighbours[i])))
        taken = neighbour_colours[index]
        free = set(range(max(_PREFERRED_COLOURS, len(taken) + 1))) - taken
        # Take the least used of the preferred colours, or else the first of the others.
        colour = min(free, key=lambda c: (max(c + 1, _PREFERRED_COLOURS), uses[c], c))
        chosen[index] = colour
        uses[colour] += 1
        for other in neighbours[index]:
            neighbour_colours[other].add(colour)
    return [_colour(chosen[index]) for index in range(len(shapes))]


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
