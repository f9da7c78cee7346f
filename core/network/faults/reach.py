"""What ties could reach after an outage if no limit held, which bounds any restoration."""

from __future__ import annotations

from bisect import bisect_left

import numpy as np

from ..topology import NONE
from .grid import Grid, Outage

_LIVE = -1


class Reach:
    """The ends of a grid's ties, in the order of their positions."""

    def __init__(self, grid: Grid) -> None:
        self._grid, ties = grid, grid.ties
        ends = grid.topology.ends[ties]
        # A dead part has one place of its own, beyond the feeders' positions.
        self._first_dead = len(grid.topology.order)
        place = np.where(grid.position == NONE, self._first_dead + grid.part, grid.position)
        place[grid.topology.sources] = _LIVE
        near, far = place[ends].ravel(), place[ends[:, ::-1]].ravel()
        order = np.argsort(near, kind="stable")
        self._near: list[int] = near[order].tolist()
        self._ties = list(zip(ties.repeat(2)[order].tolist(), far[order].tolist()))

    def has_ties(self, start: np.ndarray) -> np.ndarray:
        """Tell whether a tie ends in the subtree at each position."""
        return np.searchsorted(self._near, self._grid.stop[start]) > np.searchsorted(
            self._near, start
        )

    def subtrees(self, outage: Outage) -> tuple[list[int], list[int]]:
        """Return the tops of the dark subtrees that ties reach, and of those that they do not.

        A subtree ends where another begins.
        """
        grid = self._grid
        tops = sorted({int(grid.below[x]) for x in outage.cut} - {NONE}, reverse=True)
        runs = [(top, int(grid.stop[top])) for top in tops]

        def piece(place: int) -> int:
            if place >= self._first_dead:
                return place
            return next((start for start, stop in runs if start <= place < stop), _LIVE)

        def is_reached(top: int) -> bool:
            pieces = [top]
            for start in pieces:
                stop = start + 1 if start >= self._first_dead else int(grid.stop[start])
                for end in range(bisect_left(self._near, start), bisect_left(self._near, stop)):
                    tie, far = self._ties[end]
                    if tie not in outage.cut and piece(self._near[end]) == start:
                        if (other := piece(far)) == _LIVE:
                            return True
                        if other not in pieces:
                            pieces.append(other)
            return False

        reached = [top for top in tops if is_reached(top)]
        return reached, [top for top in tops if top not in reached]

    def is_all_restored(self, outage: Outage, dark: np.ndarray) -> bool:
        """Tell whether these runs of dark positions hold no load or customer that ties reach."""
        grid = self._grid
        if not len(dark):
            return True
        reached, beyond = self.subtrees(outage)
        is_counted = np.zeros(self._first_dead, dtype=bool)
        for start, stop in dark.tolist():
            is_counted[start:stop] = True
        is_reached = np.ones(self._first_dead, dtype=bool)
        for top in sorted(reached + beyond):
            is_reached[top : grid.stop[top]] = top in reached
        nodes = grid.topology.order[is_counted & is_reached]
        return not (grid.demand[nodes].any() or grid.customers[nodes].any())
