"""What ties could reach after an outage if no limit held, which bounds any restoration."""

from __future__ import annotations

from bisect import bisect_left

import numpy as np

from ..topology import NONE
from .grid import Grid, Outage
from .switched_flow import Switched

_LIVE = -1


class Reach:
    """The ends of all the open sections that can switch, in the order of their positions."""

    def __init__(self, grid: Grid) -> None:
        self._grid, ties = grid, np.flatnonzero(grid.can_switch & ~grid.is_closed)
        ends = grid.topology.ends[ties]
        # A dead part has one place of its own, beyond the feeders' positions.
        self._first_dead = len(grid.topology.order)
        place = np.where(grid.position == NONE, self._first_dead + grid.part, grid.position)
        place[grid.topology.sources] = _LIVE
        near, far = place[ends].ravel(), place[ends[:, ::-1]].ravel()
        order = np.argsort(near, kind="stable")
        self._near: list[int] = near[order].tolist()
        self._far = far[order]
        self._ties = list(zip(ties.repeat(2)[order].tolist(), self._far.tolist()))

    def has_ties(self, start: np.ndarray) -> np.ndarray:
        """Tell whether a tie ends in the subtree at each position."""
        return np.searchsorted(self._near, self._grid.stop[start]) > np.searchsorted(
            self._near, start
        )

    def gains_a_way(self, upper: int, lower: int) -> bool:
        """Tell whether a tie may lead from the `lower` subtree to the rest of the `upper` one.

        That rest has supply after the lower fault, and none after the upper. Both are positions.
        """
        stop, first_dead = self._grid.stop, self._first_dead
        first, start, end, last = (
            bisect_left(self._near, x) for x in (upper, lower, stop[lower], stop[upper])
        )
        far = np.concatenate([self._far[first:start], self._far[end:last]])
        if ((lower <= far) & (far < stop[lower])).any():
            return True
        return bool((far >= first_dead).any() and (self._far[start:end] >= first_dead).any())

    def _subtrees(self, outage: Outage) -> tuple[list[int], list[int]]:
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

    def is_all_restored(self, outage: Outage, state: Switched) -> bool:
        """Tell whether a switching leaves no load or customer dark that ties reach."""
        if not (state.dark_mva or state.dark_customers):
            return True
        reached, beyond = self._subtrees(outage)
        stop, out_of_reach, around = self._grid.stop, np.zeros(2), list[int]()
        for top in sorted(reached + beyond):
            while around and stop[around[-1]] <= top:
                around.pop()
            if change := (top in beyond) - (bool(around) and around[-1] in beyond):
                out_of_reach += change * np.ravel(self._grid.sums(np.array(top), stop[top]))
            around.append(top)
        return bool((np.array([state.dark_mva, state.dark_customers]) <= out_of_reach + 1e-9).all())
