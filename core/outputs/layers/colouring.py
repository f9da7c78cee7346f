"""Colours for areas, such that neighbours never share one."""

from __future__ import annotations

from collections import Counter

import numpy as np
import shapely

# Paul Tol's "light" scheme, designed for colour-blind readers and for labels on top of it.
# The colours that are most distinct come first, and the rest are used only where they are needed.
PALETTE = ("#77AADD", "#EE8866", "#EEDD88", "#44BB99", "#FFAABB", "#99DDFF", "#BBCC33", "#AAAA00")
_FIRST_CHOICE = 6
_TOUCHING_M = 1.0


def colour_areas(shapes: np.ndarray) -> list[str]:
    """A colour for each shape, by the DSATUR rule: the most constrained shape chooses first."""
    neighbours: list[set[int]] = [set() for _ in shapes]
    grown = shapely.buffer(shapes, _TOUCHING_M, quad_segs=1)
    for one, other in shapely.STRtree(shapes).query(grown, predicate="intersects").T.tolist():
        if one != other:
            neighbours[one].add(other)
    barred: list[set[int]] = [set() for _ in shapes]
    chosen: dict[int, int] = {}
    uses = Counter[int]()
    while len(chosen) < len(shapes):
        waiting = (index for index in range(len(shapes)) if index not in chosen)
        index = max(waiting, key=lambda i: (len(barred[i]), len(neighbours[i])))
        free = set(range(max(_FIRST_CHOICE, len(barred[index]) + 1))) - barred[index]
        chosen[index] = colour = min(free, key=lambda c: (max(c + 1, _FIRST_CHOICE), uses[c], c))
        uses[colour] += 1
        for other in neighbours[index]:
            barred[other].add(colour)
    return [_colour(chosen[index]) for index in range(len(shapes))]


def _colour(number: int) -> str:
    """The palette's colour; past its end, darker and darker shades of it."""
    shade, place = divmod(number, len(PALETTE))
    channels = bytes.fromhex(PALETTE[place][1:])
    return "#" + bytes(round(value * 0.8**shade) for value in channels).hex().upper()
