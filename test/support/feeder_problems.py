"""Problems for the feeder search that need no study, and a plain check of its trees."""

import time

import numpy as np

from substation_planner.core.solver.feeders.effort import Effort
from substation_planner.core.solver.feeders.line_types import LineTypes
from substation_planner.core.solver.feeders.problem import NOT_PINNED, FeederProblem
from substation_planner.core.solver.feeders.search import FeederSearch
from substation_planner.core.solver.feeders.siting import Reach
from substation_planner.core.solver.options import SiteOptions


def spanning_tree_problem(matrix, demand, capacity, longest=np.inf):
    """One site, which is the matrix's last row, and one lossless line that costs 1 for each km."""
    count = len(demand)
    ends = np.argwhere(np.triu(matrix[:-1, :-1] <= longest, 1))
    return FeederProblem(
        demand=np.asarray(demand, dtype=complex),
        link_ends=ends,
        link_km=matrix[ends[:, 0], ends[:, 1]],
        link_cost=np.zeros(len(ends)),
        site_km=matrix[-1:, :-1],
        site_link_cost=np.zeros((1, count)),
        options=SiteOptions(*np.zeros((4, 1, 1)), np.full((1, 1), 2.0 * sum(demand))),
        line_types=LineTypes(np.array([capacity + 1e-6]), np.ones(1), np.zeros(1, complex), 0.0),
        pinned_site=np.full(count, NOT_PINNED),
    )


def spanning_tree_cost(matrix, demand, capacity, parent):
    """The cost of a tree, which must reach every node and keep each branch within the capacity."""
    root, loads = len(demand), np.zeros(len(demand))
    for point, own in enumerate(demand):
        head = point
        for _ in demand:
            if parent[head] == root:
                break
            head = parent[head]
        assert parent[head] == root, "a loop"
        loads[head] += own
    assert loads.max() <= capacity, "an overloaded branch"
    return sum(matrix[point, above] for point, above in enumerate(parent))


def designs_of(problem, seconds=None, generations=None, seed=1, clock=time.monotonic, start=None):
    effort = Effort(seconds, generations, clock)
    search = FeederSearch(problem, Reach.of(problem), np.arange(problem.points), effort, seed)
    return search.run(np.zeros(problem.sites, dtype=bool), start)
