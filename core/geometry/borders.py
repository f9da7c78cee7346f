"""Drawing smooth borders between points of different owners.

The method is marching triangles. A border crosses each edge of the points' Delaunay triangulation
whose ends have different owners, and three borders meet in a triangle with three owners. Smoothing
only slides a crossing along its edge, so no border passes over a point or over another border.
"""

from __future__ import annotations

import numpy as np
import shapely
from scipy.spatial import Delaunay

# A crossing stays at least this share of its edge away from both points.
_CLEARANCE = 0.2
_SMOOTHING_ROUNDS = 8
# A bend is rounded over at most this share of the stretch on each side of it, with these steps.
_ROUNDED_SHARE, _ARC_STEPS = 0.35, np.linspace(0, 1, 3)[:, None]
# A crossing that lies nearer than this to the line between its neighbours is no bend.
_LEAST_BEND_M = 8.0


def enclosed_areas(xy: np.ndarray, owner: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the polygons that the borders enclose, and the owner of each.

    The positions must be distinct, and the outermost points must all have the same owner.
    """
    triangles = Delaunay(xy - xy.mean(axis=0)).simplices.astype(np.int64)
    sides = np.sort(np.stack([triangles, np.roll(triangles, 1, axis=1)], axis=2), axis=2)
    triangle, side = np.nonzero(owner[sides[..., 0]] != owner[sides[..., 1]])
    ends = sides[triangle, side]
    # Each crossed edge is a side of two triangles, and sorting brings the two together.
    order = np.argsort(ends[:, 0] * len(xy) + ends[:, 1], kind="stable")
    _, beside = np.unique(triangle[order], return_inverse=True)
    crossed = ends[order[::2]]
    lines, first_crossings = _Crossings(xy[crossed], beside.reshape(-1, 2)).lines()
    areas = shapely.get_parts(shapely.polygonize(lines))
    # The ends of one crossed edge of each line lie in the areas on its two sides.
    marks = crossed[first_crossings].ravel()
    area, mark = shapely.STRtree(shapely.points(xy[marks])).query(areas, predicate="contains")
    area, first = np.unique(area, return_index=True)
    return areas[area], owner[marks[mark[first]]]


class _Crossings:
    """The places where borders cross `edges`, each of which is `beside` two triangles."""

    def __init__(self, edges: np.ndarray, beside: np.ndarray) -> None:
        self.start, self.along, self.beside = edges[:, 0], edges[:, 1] - edges[:, 0], beside
        self.count = np.bincount(beside.ravel())
        self.share = np.full(len(edges), 0.5)
        for _ in range(_SMOOTHING_ROUNDS):
            pull = (self._towards_neighbours().mean(axis=1) * self.along).sum(axis=1)
            self.share += 0.5 * pull / (self.along**2).sum(axis=1)
            self.share = self.share.clip(_CLEARANCE, 1 - _CLEARANCE)

    @property
    def xy(self) -> np.ndarray:
        return self.start + self.share[:, None] * self.along

    def _middles(self) -> np.ndarray:
        """Return the mean of each triangle's crossings, which is the junction if it has three."""
        sums = [np.bincount(self.beside.ravel(), axis.repeat(2)) for axis in self.xy.T]
        return np.column_stack(sums) / self.count[:, None]

    def _towards_neighbours(self) -> np.ndarray:
        """Return the vectors to the next crossing or junction each way, shape (crossings, 2, 2)."""
        to_middle = self._middles()[self.beside] - self.xy[:, None]
        return to_middle * np.where(self.count[self.beside] == 2, 2, 1)[..., None]

    def lines(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the borders, from junction to junction or in rings, and a crossing of each."""
        entries, line = self._walk()
        arcs, is_rounded = self._arcs()
        crossing, is_reversed = np.divmod(entries, 2)
        vertices = np.where(is_reversed[:, None, None], arcs[crossing, ::-1], arcs[crossing])
        is_kept = is_rounded[crossing, None] | (np.arange(len(_ARC_STEPS)) == 0)
        first = np.flatnonzero(np.diff(line, prepend=-1))
        last = np.append(first[1:], len(line)) - 1
        before, after = self.beside.ravel()[[entries[first], entries[last] ^ 1]]
        is_open, middles = self.count[before] == 3, self._middles()
        stops = np.where(is_open[:, None], middles[after], vertices[first, 0])
        xy = np.vstack([middles[before[is_open]], vertices[is_kept], stops])
        indices = np.concatenate(
            [np.flatnonzero(is_open), line.repeat(is_kept.sum(axis=1)), line[first]]
        )
        order = np.argsort(indices, kind="stable")
        return shapely.linestrings(xy[order], indices=indices[order]), crossing[first]

    def _walk(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the crossings in their order along the borders, and the number of each one's line.

        A crossing is given by the side from which it is entered, as an index into flat `beside`.
        """
        triangle = self.beside.ravel()
        order = np.argsort(triangle, kind="stable")
        pairs = order[self.count[triangle[order]] == 2].reshape(-1, 2)
        opposite = np.full(len(triangle), -1)
        opposite[pairs] = pairs[:, ::-1]
        onward, is_done, steps = opposite.tolist(), [False] * len(self.share), []
        # The lines from junctions come first, so that only rings are left.
        for start in np.argsort(opposite >= 0, kind="stable").tolist():
            side = start
            while side >= 0 and not is_done[side // 2]:
                is_done[side // 2] = True
                steps.append((side, side == start))
                side = onward[side ^ 1]
        entries, is_first = np.array(steps).T
        return entries, is_first.cumsum() - 1

    def _arcs(self) -> tuple[np.ndarray, np.ndarray]:
        """Return an arc around the bend at each crossing, and whether it is more than a point."""
        back, ahead = self._towards_neighbours().transpose(1, 0, 2)
        is_rounded = abs(_cross(back, ahead)) > _LEAST_BEND_M * np.hypot(*(ahead - back).T)
        # The chord between the neighbours meets the edge `shift` edge lengths from the crossing.
        # An arc that goes less far towards it than the clearance still crosses the same edge.
        shift = abs(_cross(back, ahead)) / np.maximum(abs(_cross(self.along, ahead - back)), 1e-12)
        reach = np.minimum(_ROUNDED_SHARE, 0.9 * _CLEARANCE / np.maximum(shift, 1e-12))
        curve = (1 - _ARC_STEPS) ** 2 * back[:, None] + _ARC_STEPS**2 * ahead[:, None]
        return self.xy[:, None] + (is_rounded * reach)[:, None, None] * curve, is_rounded


def _cross(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    return one[:, 0] * other[:, 1] - one[:, 1] * other[:, 0]
