"""A forest in depth-first order, in which sums over subtrees and along paths take one pass."""

from __future__ import annotations

from functools import cached_property

import numpy as np


class Forest:
    """The trees that an array of parents describes. A root's parent is the number of nodes.

    Attributes:
        order: The nodes in depth-first order.
        start, end: The places in `order` between which each node's subtree lies.
        jumps: Each node's ancestors 1, 2, 4 and so on steps up, with one more entry that stands for
            "above the root".
        head: The ancestor of each node that is a child of its root. A root is its own head.
    """

    def __init__(self, parent: np.ndarray) -> None:
        self.parent, count = parent, len(parent)
        above, size = np.append(parent, count), np.ones(count + 1)
        self.jumps = []
        while above.min() < count:
            self.jumps.append(above)
            size += np.bincount(above, size)
            above = above[above]
        size = size.astype(np.intp)

        # A node comes one place after its parent, and after the subtrees of its elder siblings.
        siblings = np.argsort(parent.astype(np.min_scalar_type(count)), kind="stable")
        parents, sizes = parent[siblings], size[siblings]
        before = sizes.cumsum() - sizes
        eldest = np.empty(count + 1, dtype=np.intp)
        eldest[parents[::-1]] = before[::-1]
        place = np.zeros(count + 1, dtype=np.intp)
        place[siblings] = before - eldest[parents] + 1
        for above in self.jumps:
            place += place[above]
        self.start = place[:-1] - 1
        self.end = self.start + size[:-1]
        self.order = np.empty(count, dtype=np.intp)
        self.order[self.start] = places = np.arange(count)

        begins_feeder = self.jumps[1][self.order] == count if len(self.jumps) > 1 else True
        self.head = self.order[np.maximum.accumulate(places * begins_feeder)][self.start]

    @cached_property
    def root(self) -> np.ndarray:
        """The root of each node's tree."""
        above = self.parent[self.head]
        return np.where(above == len(above), self.head, above)

    def subtree_sums(self, values: np.ndarray) -> np.ndarray:
        """Return the sum of `values` over each node and all those below it."""
        sums = np.zeros(len(values) + 1, dtype=values.dtype)
        values[self.order].cumsum(out=sums[1:])
        return sums[self.end] - sums[self.start]

    def path_sums(self, values: np.ndarray) -> np.ndarray:
        """Return the sum of real `values` over each node and all those above it."""
        steps = values[self.order] - np.bincount(self.end, values)[:-1]
        return steps.cumsum()[self.start]

    def subtree_maxima(self, values: np.ndarray) -> np.ndarray:
        """Return the largest of `values` over each node and all those below it."""
        maxima = np.append(values, 0)
        for above in self.jumps:
            np.maximum.at(maxima, above, maxima.copy())
        return maxima[:-1]

    def feeder_maxima(self, values: np.ndarray) -> np.ndarray:
        """Return, at each head, the largest of `values` in its feeder, and 0 at other nodes."""
        firsts = np.flatnonzero(self.head[self.order] == self.order)
        maxima = np.zeros(len(values))
        maxima[self.order[firsts]] = np.maximum.reduceat(values[self.order], firsts)
        return maxima

    def contains(self, top: np.ndarray, node: np.ndarray) -> np.ndarray:
        """Return whether each `node` lies in the subtree of `top`."""
        place = self.start[node]
        return (self.start[top] <= place) & (place < self.end[top])


class SharedPaths:
    """Finds how far two nodes of one feeder have the same path from their root.

    That is the `distance` of their lowest common ancestor, which is the least distance of a parent
    between them in depth-first order. A sparse table holds the least of each run of 1, 2, 4 and so
    on places.
    """

    def __init__(self, forest: Forest, distance: np.ndarray) -> None:
        self._start, self._distance, count = forest.start, distance, len(distance)
        heads = forest.head[forest.parent < count]
        longest = int((forest.end[heads] - forest.start[heads]).max())
        table = np.zeros((longest.bit_length(), count + 1))
        table[0, :-1] = np.append(distance, 0)[forest.parent[forest.order]]
        for level in range(1, len(table)):
            half = 1 << (level - 1)
            np.minimum(table[level - 1, :-half], table[level - 1, half:], out=table[level, :-half])
        self._table = table.ravel()
        # For each gap between two places, these lead to the two runs that cover it.
        levels = np.log2(np.maximum(np.arange(longest + 1), 1)).astype(np.intp)
        self._first_run = levels * (count + 1) + 1
        self._last_run = self._first_run - (1 << levels)

    def distance(self, one: np.ndarray, other: np.ndarray) -> np.ndarray:
        """Return the shared distance of each pair. Both are in one feeder, or one is its root."""
        a, b = self._start[one], self._start[other]
        low, high = np.minimum(a, b), np.maximum(a, b)
        gap = np.minimum(high - low, len(self._first_run) - 1)
        first, last = self._first_run[gap] + low, self._last_run[gap] + high
        least = np.where(gap, np.minimum(self._table[first], self._table[last]), np.inf)
        return np.minimum(least, np.minimum(self._distance[one], self._distance[other]))
