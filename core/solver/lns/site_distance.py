"""Which sites are near each other, read from the costs alone."""

from __future__ import annotations

import numpy as np

from ..problem import Problem

_HOME_LOADS = 3


def site_distances(problem: Problem) -> np.ndarray:
    """A distance between sites: how low each ranks among the suppliers of the other's best loads.

    On a map the number of nearer sites grows with the square of the distance, hence the root.
    """
    count = min(_HOME_LOADS, problem.loads)
    home = np.argpartition(problem.cost / problem.weight, count - 1, axis=1)[:, :count]
    rank = problem.cost[:, home].argsort(axis=0, kind="stable").argsort(axis=0)
    apart = np.sqrt(rank + 1).mean(axis=2)
    apart = apart + apart.T
    np.fill_diagonal(apart, 0)
    return apart
