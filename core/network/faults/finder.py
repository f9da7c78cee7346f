"""Finding the switching that restores the most after any outage, and confirming it.

For a whole substation, cut every section that ends there. For the loss of one unit, name the
substation as `weakened`, with the MVA that it may still supply.

The best switching leaves the fewest MVA dark, then the fewest customers, and then has the fewest
operations. Every budget is one of steps or of counted work, so a result never depends on the
machine's speed.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...common.graphs import components
from ..topology import NONE
from .exact import ExactSearch
from .grid import Grid, Operations, Outage
from .heuristic import Heuristic
from .reach import Reach
from .states import Normal, State
from .switched_flow import Switched, solve_switched

# A problem is small if the feeders that ties link have no more switches than this.
_SMALL_SWITCHES = 30
# The exact searches of all small problems share these steps. A search with too few is not begun.
_EXACT_STEPS, _FEWEST_STEPS = 12_000, 50
# The heuristic tries so many ties for each feeder or dark part that an outage leaves to supply.
_EFFORT = 4


class Restoration(NamedTuple):
    """A switching with its power flow. It `is_least` if no other can leave less dark."""

    operations: Operations
    state: Switched
    is_least: bool


class Found(NamedTuple):
    """A switching that is yet to be confirmed, with the `dark` nodes that it should leave.

    Its search was `cut_short` if that ran out of its allowance of work.
    """

    operations: Operations
    dark: np.ndarray
    is_proved: bool = False
    cut_short: bool = False


def restore(
    grid: Grid, outages: Sequence[Outage], checkpoint: Callable[[], None] = lambda: None
) -> list[Restoration]:
    """Return the best switching found for each outage. One that is not empty keeps every limit."""
    finder = Finder(grid, checkpoint)
    return finder.confirmed(outages, [finder.find_afresh(outage) for outage in outages])


class Finder:
    """The search on one grid."""

    def __init__(self, grid: Grid, checkpoint: Callable[[], None]) -> None:
        self.grid, self._checkpoint = grid, checkpoint
        self._normal, self.reach = Normal(grid), Reach(grid)
        self._is_dead = grid.position == NONE
        self.allowance = self._normal.units.allowance
        # The exact search proves nothing if a load leads, if a conductor is unknown, or if it must
        # keep away from a loop.
        dead_parts = grid.part.max() + 1 - len(grid.topology.heads)
        is_radial = grid.is_closed.sum() == (grid.part != NONE).sum() - dead_parts
        self._can_prove = bool(
            is_radial
            and min(grid.demand.real.min(), grid.demand.imag.min()) >= 0
            and np.isfinite(grid.ohms).all()
        )

    def find(self, outage: Outage) -> Found:
        """Search for an outage's switching, by the heuristic and then, if it is small, exactly."""
        self._checkpoint()
        self.allowance.begin_search()
        grid, topology = self.grid, self.grid.topology
        may_shed, can_switch = self._is_dead.copy(), grid.can_switch
        runs = grid.exposed(outage)
        for first, stop in runs:
            may_shed[topology.order[first:stop]] = True
        if outage.weakened != NONE:
            can_switch = can_switch.copy()
            can_switch[topology.heads[topology.feeder_source == outage.weakened]] = True
        best = start = State.after(self._normal, outage)
        effort = _EFFORT * max(len(runs), 1)
        heuristic = Heuristic(can_switch, may_shed, effort)
        found = heuristic.search(start)
        if outage.weakened != NONE and (not found or any(found.rank[:2])):
            other = self._ties_first(heuristic, outage)
            if other and (not found or other.rank < found.rank):
                found = other
        if found and len(runs) == 1 and outage.weakened == NONE and any(found.rank[:2]):
            other = heuristic.from_the_ends(start)
            found = other if other.rank < found.rank else found
        # Several dark feeders compete for the ties, so one that was passed over may fit later.
        while found and len(runs) > 1 and any(found.rank[:2]):
            again = heuristic.search(found)
            if not again or again.rank[:2] >= found.rank[:2]:
                break
            found = again
        # Doing nothing is always allowed, except that a weakened substation must be eased.
        rank = start.rank if outage.weakened == NONE else (math.inf, 0, 0)
        if found and found.rank < rank:
            best, rank = found, found.rank
        is_proved = False
        if steps := self.exact_steps(outage):
            found, is_proved = ExactSearch(can_switch, may_shed).search(start, rank, steps)
            best = found or best
        dark = np.concatenate([topology.order[:0], *(tree.node for tree in best.dark)])
        return Found(best.operations, dark, is_proved and self._can_prove, self.allowance.is_spent)

    def find_afresh(self, outage: Outage) -> Found:
        """Search so that the result does not depend on which outages were searched before."""
        self._normal.forget()
        return self.find(outage)

    def _ties_first(self, heuristic: Heuristic, outage: Outage) -> State | None:
        """Move all that ties can take from a weakened substation, which then supplies the rest."""
        grid = self.grid
        cut = np.flatnonzero((grid.topology.ends == outage.weakened).any(axis=1)).tolist()
        moved = heuristic.search(State.after(self._normal, Outage(tuple(cut))))
        if not moved or not moved.closed:
            return None
        parts = {x: grid.part[grid.topology.ends[x]].max() for x in cut if grid.below[x] != NONE}
        bays = {bay for bay, part in parts.items() if part in moved.parts}
        return heuristic.search(moved._replace(outage=outage, opened=moved.opened | bays))

    def exact_steps(self, outage: Outage) -> int:
        """Return the steps that an outage's exact search may take, which is 0 for a large one."""
        grid, (is_small, steps) = self.grid, self._small_problems
        feeders = [grid.part[grid.topology.order[first]] for first, _ in grid.exposed(outage)]
        if outage.weakened != NONE:  # Its feeders share one limit, and so make one problem.
            switches = np.isin(grid.topology.section_feeder, feeders) & grid.can_switch
            steps *= int(switches.sum() <= _SMALL_SWITCHES)
        return steps if is_small[feeders].all() else 0

    def confirmed(self, outages: Sequence[Outage], found: Sequence[Found]) -> list[Restoration]:
        """Run the power flow of each switching. One that fails gives way to the plainest."""
        grid, results = self.grid, []
        cases = [(outage, x.operations) for outage, x in zip(outages, found)]
        for outage, x, state in zip(outages, found, solve_switched(grid, cases, self._checkpoint)):
            if (any(x.operations) or outage.weakened != NONE) and not state.holds(grid):
                x = Found(self._plainest(outage), x.dark)
                (state,) = solve_switched(grid, [(outage, x.operations)], self._checkpoint)
            is_least = x.is_proved or self.reach.is_all_restored(outage, state)
            results.append(Restoration(x.operations, state, is_least))
        return results

    def _plainest(self, outage: Outage) -> Operations:
        """Return no switching, except that a weakened substation sheds its largest feeders."""
        grid, shed = self.grid, list[int]()
        feeders = np.flatnonzero(grid.topology.feeder_source == outage.weakened).tolist()
        feeders.sort(key=lambda feeder: abs(grid.bay_power[feeder]))
        while feeders and abs(grid.bay_power[feeders].sum()) > outage.most_mva:
            shed.append(int(grid.topology.heads[feeders.pop()]))
        return Operations(open=tuple(shed))

    @cached_property
    def _small_problems(self) -> tuple[np.ndarray, int]:
        """Whether each part's problem is small, and the steps for each outage of such a part."""
        grid, count = self.grid, self.grid.part.max() + 1
        parts = grid.part[grid.topology.ends]
        links = parts[grid.ties]
        group = components(count, links[(links != NONE).all(axis=1)])
        of_switch = parts[grid.can_switch].max(axis=1)
        switches = np.bincount(group[of_switch[of_switch != NONE]], minlength=count)
        has_ties = np.isin(np.arange(count), group[links[links != NONE]])
        is_small = switches <= _SMALL_SWITCHES
        steps = _EXACT_STEPS // max(switches[is_small & has_ties].sum(), _SMALL_SWITCHES // 2)
        has_loop = np.append(grid.topology.is_meshed, np.zeros(count - len(grid.topology.heads)))
        return is_small[group] & (has_loop == 0), int(steps) if steps >= _FEWEST_STEPS else 0
