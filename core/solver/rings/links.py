"""Looking up the link between any two nodes, for thousands of pairs at once."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import reverse_cuthill_mckee

from ..feeders.batch import NEAR_POINTS, NEAR_SITES
from ..feeders.problem import FeederProblem

# Two sites are joined for nothing, since they stand for a ring without points. A pair that has no
# link is joined at a cost that no design can afford, so that a search may start from it.
EMPTY, MISSING = 0, 1
_MISSING_KM_OF_LINE = 1e4


class LinkTable:
    """Every link's `km`, and its `cost` apart from the line itself.

    The points are ordered so that linked ones lie close together, which lets a narrow band of the
    square table hold all their links.
    """

    def __init__(self, problem: FeederProblem) -> None:
        self._problem, points, ends = problem, problem.points, problem.link_ends
        graph = csr_matrix((np.ones(len(ends)), ends.T.astype(np.int32)), (points, points))
        self._place = np.arange(points + problem.sites)
        self._place[reverse_cuthill_mckee((graph + graph.T).tocsr(), True)] = np.arange(points)
        low, high = np.sort(self._place[ends], axis=1).T
        self._band = int((high - low).max(initial=0)) + 1
        table = np.full((len(self._place), self._band + 1 + problem.sites), MISSING, np.int32)
        table[low, high - low] = MISSING + 1 + np.arange(len(ends))
        site, point = np.nonzero(np.isfinite(problem.site_km))
        first = MISSING + 1 + len(ends)
        table[self._place[point], self._band + 1 + site] = first + np.arange(len(site))
        table[points:] = EMPTY
        self._width, self._table = table.shape[1], table.ravel()
        dearest = problem.line_types.cost_per_km.max() + problem.site_link_cost.max() + 1
        self.km = np.concatenate([[0, 0], problem.link_km, problem.site_km[site, point]])
        self.cost = np.concatenate(
            [
                [0, _MISSING_KM_OF_LINE * dearest],
                problem.link_cost,
                problem.site_link_cost[site, point],
            ]
        )

    def between(self, one: np.ndarray, other: np.ndarray) -> np.ndarray:
        """Return the link between each pair of nodes."""
        one, other, points = self._place[one], self._place[other], self._problem.points
        low, high = np.minimum(one, other), np.maximum(one, other)
        column = np.where(
            high < points, np.minimum(high - low, self._band), high + (self._band + 1 - points)
        )
        return self._table[low * self._width + column].astype(np.intp)

    def near_nodes(self, is_used: np.ndarray) -> np.ndarray:
        """Return each point's NEAR_POINTS nearest points and then its NEAR_SITES nearest sites.

        Only the nodes that are used are listed. A short list is repeated, and a point without any
        neighbour lists itself.
        """
        problem, points = self._problem, self._problem.points
        ends = np.vstack([problem.link_ends, problem.link_ends[:, ::-1]])
        ends = ends[np.lexsort((np.tile(problem.link_km, 2), ends[:, 0]))]
        ends = ends[is_used[ends[:, 1]]]
        count = np.bincount(ends[:, 0], minlength=points)[:, None]
        entry = count.cumsum()[:, None] - count + np.arange(NEAR_POINTS) % np.maximum(count, 1)
        listed = np.append(ends[:, 1], 0)[np.minimum(entry, len(ends))]
        sites = np.flatnonzero(is_used[points:])
        ranked = sites[problem.site_km[sites].argsort(axis=0, kind="stable")].T
        near_sites = points + ranked[:, np.arange(NEAR_SITES) % len(sites)]
        return np.hstack([np.where(count, listed, np.arange(points)[:, None]), near_sites])
