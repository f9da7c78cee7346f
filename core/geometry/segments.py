"""Straight segments, as arrays of their two ends."""

from __future__ import annotations

import numpy as np
import shapely


def segments_of(lines: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The segments of the lines, by segment, end and axis; and the line that each is from."""
    xy, line = shapely.get_coordinates(lines, return_index=True)
    starts = np.flatnonzero((line[1:] == line[:-1]) & (xy[1:] != xy[:-1]).any(axis=1))
    return np.stack([xy[starts], xy[starts + 1]], axis=1), line[starts]


def lengths(segments: np.ndarray) -> np.ndarray:
    return np.hypot(*(segments[:, 1] - segments[:, 0]).T)


def links(starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    return np.stack(np.broadcast_arrays(starts, ends), axis=1)


def nearest_on(segments: np.ndarray, xy: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each point's nearest place on its segment: how far along, from 0 to 1, and where."""
    run = segments[:, 1] - segments[:, 0]
    along = ((xy - segments[:, 0]) * run).sum(axis=1) / np.maximum((run**2).sum(axis=1), 1e-18)
    along = np.clip(along, 0, 1)
    return along, segments[:, 0] + along[:, None] * run


def is_left(segments: np.ndarray, xy: np.ndarray) -> np.ndarray:
    run, offset = segments[:, 1] - segments[:, 0], xy - segments[:, 0]
    return run[:, 0] * offset[:, 1] > run[:, 1] * offset[:, 0]
