"""Telling which points stand at the same place, and passing links between places on to them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..geometry.segments import repeated

# Each supply point may be linked to this many of its nearest.
NEIGHBOURS = 18


class Links(NamedTuple):
    """Sections that may be built: the two `ends` of each, its length and its crossings of barriers.

    `ends` has shape (links, 2). The lower index comes first, and no pair is repeated.
    """

    ends: np.ndarray
    km: np.ndarray
    crossings: np.ndarray


class Places:
    """The distinct positions among some points, to a tenth of a millimetre.

    Attributes:
        xy: The position of each place, which is that of its first point.
        of_point: The place of each point.
    """

    def __init__(self, xy: np.ndarray) -> None:
        self._keys, first, self.of_point = np.unique(_keys(xy), True, True)
        self.xy = xy[first]

    def find(self, xy: np.ndarray) -> np.ndarray:
        """Return the place at each position, or -1 if there is none."""
        keys = _keys(xy)
        place = np.minimum(np.searchsorted(self._keys, keys), len(self._keys) - 1)
        return np.where(self._keys[place] == keys, place, -1)

    def links_of_points(self, links: Links) -> Links:
        """Return links between the points, given those between the places.

        The first points of two linked places are linked. So is each point to its nearest, among
        which those at its own place come first.
        """
        size = np.bincount(self.of_point)
        points, start = np.argsort(self.of_point, kind="stable"), size.cumsum() - size
        ends, link = points[start[links.ends]], np.arange(len(links.km))
        km, crossings = np.append(links.km, 0.0), np.append(links.crossings, 0)
        if size.max() > 1:
            one, other = np.minimum(size, NEIGHBOURS)[links.ends].T
            across, number = repeated(one * other)
            offsets = np.column_stack(np.divmod(number, other[across]))
            # Within a place, each point is linked to those that follow it, round in a circle.
            place = self.of_point[points]
            at, step = repeated(np.minimum(size - 1, NEIGHBOURS)[place])
            first = start[place[at]]
            within = np.column_stack([at, first + (at - first + step + 1) % size[place[at]]])
            more = points[np.vstack([start[links.ends[across]] + offsets, within])]
            more, once = unique_pairs(more)
            more_link = np.append(across, np.full(len(at), -1))[once]
            is_near = _is_among_nearest(more, km[more_link]) | (more_link < 0)
            ends, link = np.vstack([ends, more[is_near]]), np.append(link, more_link[is_near])
        ends, once = unique_pairs(ends)
        return Links(ends, km[link[once]], crossings[link[once]])


def unique_pairs(pairs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return each pair of two different indices once, the lower first, and the row that had it."""
    pairs = np.sort(pairs, axis=1).astype(np.int64)
    _, rows = np.unique(pairs[:, 0] << 32 | pairs[:, 1], return_index=True)
    rows = rows[pairs[rows, 0] != pairs[rows, 1]]
    return pairs[rows], rows


def _keys(xy: np.ndarray) -> np.ndarray:
    return xy.round(4) @ np.array([1, 1j])


def _is_among_nearest(ends: np.ndarray, km: np.ndarray) -> np.ndarray:
    """Return whether each link is one of the shortest at either of its ends."""
    order = np.lexsort((np.repeat(km, 2), ends.ravel()))
    _, rank = repeated(np.bincount(ends.ravel()))
    return np.bincount(order[rank < NEIGHBOURS] // 2, minlength=len(km)) > 0
