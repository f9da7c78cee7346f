"""A measure of how far apart sites are. The solver has no coordinates, so it uses the costs."""

from __future__ import annotations

import numpy as np

from ..problem import Problem

_NEAREST_LOADS = 3


def site_distances(problem: Problem) -> np.ndarray:
    """Return a symmetric matrix of distances between the sites.

    Two sites are close if each ranks high among the cheapest suppliers of the other's nearest
    loads. On a map the rank grows with the square of the distance, so its square root is used.
    """
    count = min(_NEAREST_LOADS, problem.loads)
    nearest = np.argpartition(problem.cost / problem.capacity_use, count - 1, axis=1)[:, :count]
    rank = problem.cost[:, nearest].argsort(axis=0, kind="stable").argsort(axis=0)
    one_way = np.sqrt(rank + 1).mean(axis=2)
    distance = one_way + one_way.T
    np.fill_diagonal(distance, 0)
    return distance
