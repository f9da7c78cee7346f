"""Choosing the neighbourhood to search next: some open sites near each other, and their loads."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .search_data import SearchData
from .search_state import SearchState

_FEWEST_OPEN_SITES, _MOST_OPEN_SITES = 7, 16
# The most that the distance from the second focus counts, beside that from the centre.
_FOCUS_WEIGHT = 1
# A closed site joins a region if it could supply loads at less than this times their present cost.
_USEFUL_COST_RATIO = 1.3


class Region(NamedTuple):
    """The indexes of a region's sites, in rising order, and of all the loads that they supply."""

    sites: np.ndarray
    loads: np.ndarray


def region_around(
    centre: int, data: SearchData, state: SearchState, rng: np.random.Generator
) -> Region:
    """Return the open sites in an ellipse of random size and direction around the site `centre`.

    Closed sites that could usefully supply their loads are included, and so is `centre` if it is
    closed. A solution with few open sites is one region.
    """
    problem, is_open = data.relaxed, data.is_open(state.levels)
    count = rng.integers(_FEWEST_OPEN_SITES, _MOST_OPEN_SITES + 1)
    if is_open.sum() <= count:
        return Region(np.arange(problem.sites), np.arange(problem.loads))
    second_focus = rng.choice(data.site_distance[centre].argsort(kind="stable")[: 2 * count])
    distance = (
        data.site_distance[centre] + _FOCUS_WEIGHT * rng.random() * data.site_distance[second_focus]
    )
    distance *= rng.uniform(0.85, 1.15, problem.sites)
    inside = np.zeros(problem.sites, dtype=bool)
    inside[np.flatnonzero(is_open)[distance[is_open].argsort()[:count]]] = True

    assignment = state.solution.assignment
    loads = np.flatnonzero(inside[assignment])
    competes = problem.cost[:, loads] < _USEFUL_COST_RATIO * problem.cost[assignment[loads], loads]
    is_useful = competes.sum(axis=1) >= (1 if state.solution.violation else 2)
    is_useful[centre] = True
    return Region(np.flatnonzero(inside | (is_useful & ~is_open)), loads)
