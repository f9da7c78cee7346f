"""Calculations on many straight line segments at once.

An array of segments has shape (segments, 2, 2): for each segment, the x and y of its start and of
its end. An array of points, `xy`, has shape (points, 2).
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely


def segments_of(lines: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the segments of shapely lines, and the index of the line that each is from.

    Segments of no length are left out.
    """
    xy, line = shapely.get_coordinates(lines, return_index=True)
    starts = np.flatnonzero((line[1:] == line[:-1]) & (xy[1:] != xy[:-1]).any(axis=1))
    return np.stack([xy[starts], xy[starts + 1]], axis=1), line[starts]


def lengths(segments: np.ndarray) -> np.ndarray:
    """Return the length of each segment, in the unit of its coordinates."""
    return np.hypot(*(segments[:, 1] - segments[:, 0]).T)


def segments_between(starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """Return the segments from `starts` to `ends`. Either may be one point, shared by all."""
    return np.stack(np.broadcast_arrays(starts, ends), axis=1)


def nearest_on(segments: np.ndarray, xy: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the place on each segment that is nearest to the point of the same index.

    The place is given twice: as the share of the way along the segment, from 0 to 1, and as
    coordinates.
    """
    direction = segments[:, 1] - segments[:, 0]
    squared_length = np.maximum((direction**2).sum(axis=1), 1e-18)  # never divide by zero
    along = ((xy - segments[:, 0]) * direction).sum(axis=1) / squared_length
    along = np.clip(along, 0, 1)
    return along, segments[:, 0] + along[:, None] * direction


def is_left(segments: np.ndarray, xy: np.ndarray) -> np.ndarray:
    """Return whether each point is strictly left of its segment, seen from the segment's start."""
    direction = segments[:, 1] - segments[:, 0]
    offset = xy - segments[:, 0]
    return direction[:, 0] * offset[:, 1] > direction[:, 1] * offset[:, 0]


def repeated(counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return each index as often as `counts` says, and the number of each repeat, from 0."""
    index = np.repeat(np.arange(len(counts)), counts)
    return index, np.arange(len(index)) - (counts.cumsum() - counts)[index]


def lines_along(segments: np.ndarray, routes: Sequence[Sequence[Sequence[float]]]) -> np.ndarray:
    """Return a line along each route, or along its straight segment where the route is empty."""
    lines = shapely.linestrings(segments)
    if vertices := [point for route in routes for point in route]:
        owner = np.arange(len(routes)).repeat([len(route) for route in routes])
        shapely.linestrings(np.array(vertices), indices=owner, out=lines)
    return lines
