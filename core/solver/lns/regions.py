"""Cutting a region out of a plan: some neighbouring substations, and their loads."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .search_data import SearchData
from .search_state import SearchState

_FEWEST, _MOST = 7, 16
# A closed site joins a region if it could supply loads at less than this times their cost.
_USEFUL = 1.3


class Region(NamedTuple):
    sites: np.ndarray
    loads: np.ndarray


def region_around(
    centre: int, guide: SearchData, draft: SearchState, rng: np.random.Generator
) -> Region:
    """The substations in an oval of random size and direction, and the closed sites among them."""
    light, is_open = guide.light, guide.is_open(draft.rungs)
    count = rng.integers(_FEWEST, _MOST + 1)
    if is_open.sum() <= count:
        return Region(np.arange(light.sites), np.arange(light.loads))
    focus = rng.choice(guide.apart[centre].argsort(kind="stable")[: 2 * count])
    far = guide.apart[centre] + rng.random() * guide.apart[focus]
    far *= rng.uniform(0.85, 1.15, light.sites)
    inside = np.zeros(light.sites, dtype=bool)
    inside[np.flatnonzero(is_open)[far[is_open].argsort()[:count]]] = True

    supplier = draft.solution.supplier
    loads = np.flatnonzero(inside[supplier])
    rivalled = light.cost[:, loads] < _USEFUL * light.cost[supplier[loads], loads]
    useful = rivalled.sum(axis=1) >= (1 if draft.solution.violation else 2)
    useful[centre] = True
    return Region(np.flatnonzero(inside | (useful & ~is_open)), loads)
