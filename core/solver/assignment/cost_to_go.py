"""The estimates that guide the beam search: what the loads that are still unassigned will cost.

Each site is paid a Lagrange multiplier for a load, and solves its own 0-1 knapsack over the loads
that are still to come. Dynamic programming gives that optimum for every amount of room that the
site may have left. Room is counted in cells, and cell 0 means that the site is overloaded.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .problem import AssignmentProblem

INFEASIBLE = 1e30
_CELLS_PER_MEAN_LOAD = 96
# What a site pays for ending below its least load, as a multiple of the sum of the multipliers.
_UNDERLOAD_PENALTY = 10


@dataclass(frozen=True)
class Stage:
    """One load to assign, with an entry in each array for each of the `sites` that may take it.

    `cells` is the load's size there, and `costs` is its cost there less its multiplier.
    `cost_to_go[i][r]` is the optimum of the i-th site's knapsack over the loads of the later
    stages, with r cells of room left.
    """

    load: int
    sites: np.ndarray
    cells: np.ndarray
    costs: np.ndarray
    cost_to_go: list[np.ndarray]


def cost_to_go(
    problem: AssignmentProblem,
    allowed: np.ndarray,
    multipliers: np.ndarray,
    fixed_load: np.ndarray,
    room: np.ndarray,
) -> tuple[list[Stage], np.ndarray, np.ndarray]:
    """Return the stages in order, and each site's room in cells and cost to go before the first.

    `allowed[site, load]` marks the pairs to consider. Each site already carries `fixed_load`, and
    has `room` for more. Sizes are rounded down, so that an exact fit never looks impossible.
    """
    cell = problem.capacity_use[allowed].mean() / _CELLS_PER_MEAN_LOAD
    penalty = _UNDERLOAD_PENALTY * np.abs(multipliers).sum()
    to_go = [
        _final_cost(problem, site, fixed_load[site], room[site], cell, penalty)
        for site in range(len(room))
    ]
    stages = []
    for load in reversed(_order_of_loads(allowed, problem.capacity_use.min(axis=0))):
        sites = np.flatnonzero(allowed[:, load])
        cells = problem.capacity_use[sites, load] / cell
        costs = problem.cost[sites, load] - multipliers[load]
        stages.append(Stage(load, sites, cells, costs, [to_go[site] for site in sites.tolist()]))
        for site, size, cost in zip(sites.tolist(), cells.tolist(), costs.tolist()):
            after, shift = to_go[site], max(int(size), 1)
            to_go[site] = before = after.copy()
            np.minimum(before[shift:], after[:-shift] + cost, out=before[shift:])
    room_cells = room / cell + 1
    at_start = np.array([row[int(cells)] for row, cells in zip(to_go, room_cells)])
    return stages[::-1], room_cells, at_start


def _final_cost(
    problem: AssignmentProblem,
    site: int,
    fixed_load: float,
    room: float,
    cell: float,
    penalty: float,
) -> np.ndarray:
    """Return what the site's total load costs, for each number of cells left at the end."""
    load = fixed_load + room - (np.arange(int(room / cell + 1) + 1) - 0.5) * cell
    cost = problem.quadratic_cost[site] * load**2
    if problem.min_load[site] > fixed_load:
        cells_short = (problem.min_load[site] - load) / cell - 0.501
        cost += penalty * (1 + cells_short / _CELLS_PER_MEAN_LOAD) * (cells_short > 0)
    cost[0] = INFEASIBLE
    return cost


def _order_of_loads(allowed: np.ndarray, size: np.ndarray) -> list[int]:
    """Order the loads site by site, largest first, so that few sites are half done at a time."""
    order: list[int] = []
    left, begun = allowed.astype(np.float32), np.zeros(len(allowed), dtype=bool)
    while (counts := left.sum(axis=1)).any():
        # The next site is one with few loads left, which few untouched sites share with it.
        would_begin = ((left @ left.T > 0) & ~begun).sum(axis=1)
        loads = np.flatnonzero(left[np.where(counts, counts + 4 * would_begin, np.inf).argmin()])
        order += loads[np.argsort(-size[loads], kind="stable")].tolist()
        begun |= left[:, loads].any(axis=1)
        left[:, loads] = 0
    return order
