"""Sorting numbered things into groups."""

from __future__ import annotations

import numpy as np


class Sets:
    """Numbers that are joined into sets, each of which is known by one of its members."""

    def __init__(self) -> None:
        self._above: dict[int, int] = {}

    def find(self, member: int) -> int:
        top = member
        while top in self._above:
            top = self._above[top]
        while member != top:
            self._above[member], member = top, self._above[member]
        return top

    def join(self, one: int, other: int) -> bool:
        """Join two members' sets, and return whether they were two."""
        low, high = sorted((self.find(one), self.find(other)))
        if low != high:
            self._above[high] = low
        return low != high


def best_of_each(group: np.ndarray, *costs: np.ndarray) -> np.ndarray:
    """Return the index of the least entry of each group. Later `costs` break ties."""
    order = np.lexsort((*reversed(costs), group))
    return order[np.diff(group[order], prepend=-1) != 0]


def grouped(group: np.ndarray, members: np.ndarray) -> dict[int, np.ndarray]:
    """Return the members of each group."""
    order = np.argsort(group, kind="stable")
    keys, starts = np.unique(group[order], return_index=True)
    members, bounds = members[order], [*starts.tolist(), len(order)]
    return {key: members[low:high] for key, low, high in zip(keys.tolist(), bounds, bounds[1:])}
