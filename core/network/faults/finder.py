"""Finding the switching that restores the most after any outage, and confirming it.

For a whole substation, cut every section that ends there. For the loss of one unit, name the
substation as `weakened`, with the MVA that it may still supply.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..topology import NONE
from .grid import Grid, Operations, Outage
from .reach import Reach
from .switched_flow import Switched, solve_switched


class Restoration(NamedTuple):
    """A switching with its power flow. It `is_least` if no other can leave less dark."""

    operations: Operations
    state: Switched
    is_least: bool


def restore(
    grid: Grid, outages: Sequence[Outage], checkpoint: Callable[[], None] = lambda: None
) -> list[Restoration]:
    """Return the best switching found for each outage. One that is not empty keeps every limit."""
    topology, reach = grid.topology, Reach(grid)
    at = grid.position[topology.ends[grid.ties]]
    cases, owners = [], []
    for index, outage in enumerate(outages):
        is_dark = np.zeros(at.shape, dtype=bool)
        for start, stop in grid.exposed(outage):
            is_dark |= (start <= at) & (at < stop)
        bays = topology.heads[topology.feeder_source == outage.weakened].tolist()
        tried = [Operations(open=tuple(bays[:count])) for count in range(len(bays) + 1)]
        tried += [Operations((x,)) for x in grid.ties[is_dark.sum(axis=1) == 1].tolist()]
        cases += [(outage, x) for x in tried]
        owners += [index] * len(tried)
    best: dict[int, tuple[Operations, Switched]] = {}
    for index, (outage, x), state in zip(owners, cases, solve_switched(grid, cases, checkpoint)):
        is_plain = not x.close and (outage.weakened == NONE or state.overloaded_source == NONE)
        is_better = index not in best or state.dark_mva < best[index][1].dark_mva - 1e-9
        if is_better and (is_plain or state.holds(grid)):
            best[index] = x, state
    return [
        Restoration(*best[index], reach.is_all_restored(outage, best[index][1].dark))
        for index, outage in enumerate(outages)
    ]
