"""The fault of every line with its restoration, and the reliability that follows."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .finder import Finder, Restoration
from .grid import Grid, Operations
from .neighbours import restore_in_turn
from .reach import Reach
from .switched_flow import solve_switched, unswitched
from .zones import Zones


class Interruptions(NamedTuple):
    """Each node's interruptions in a year, and their hours in all. Both are 0 off the feeders."""

    per_year: np.ndarray
    hours: np.ndarray


@dataclass(frozen=True)
class Faults:
    """The faults of some `lines`. `restorations` has those with any switching, by their section.

    The other arrays have an entry for every section, which is 0, or true, for one that is not among
    the lines. `tripped` and `top` are as in `Zones`. The work on `cut_short` of the lines reached
    its cap.
    """

    grid: Grid
    lines: np.ndarray
    restorations: dict[int, Restoration]
    tripped: np.ndarray
    top: np.ndarray
    interrupted_mva: np.ndarray
    dark_mva: np.ndarray
    dark_customers: np.ndarray
    is_least: np.ndarray
    cut_short: int

    def interruptions(
        self, per_year: np.ndarray, switching_hours: float, repair_hours: float
    ) -> Interruptions:
        """Add up the faults, given how often each section fails."""
        stop, lines, restored = self.grid.stop, self.lines, list(self.restorations)
        events = self._over_runs(self.tripped[lines], stop[self.tripped[lines]], per_year[lines])
        plain = np.setdiff1d(lines, restored).astype(int)
        runs = [x.state.dark for x in self.restorations.values()]
        rates = np.append(per_year[restored].repeat([len(x) for x in runs]), per_year[plain])
        runs.append(np.column_stack([self.top[plain], stop[self.top[plain]]]))
        starts, stops = np.concatenate(runs).T
        waits = self._over_runs(starts, stops, rates)
        return Interruptions(events, switching_hours * (events - waits) + repair_hours * waits)

    def _over_runs(self, start: np.ndarray, stop: np.ndarray, rates: np.ndarray) -> np.ndarray:
        """Return for each node the sum of the rates of the runs that hold it."""
        order, sums = self.grid.topology.order, np.zeros(len(self.grid.demand))

        def total(weights: np.ndarray) -> np.ndarray:
            steps = np.bincount(start, weights, len(order) + 1)
            return np.cumsum(steps - np.bincount(stop, weights, len(order) + 1))[:-1]

        # The runs are counted too, because a sum of their rates is not exactly 0 after rounding.
        sums[order] = total(rates) * (total(np.sign(rates)) > 0)
        return sums


def analyse_faults(
    grid: Grid,
    feeders: Iterable[int] | None = None,
    given: Mapping[int, Operations] | None = None,
    checkpoint: Callable[[], None] = lambda: None,
) -> Faults:
    """Analyse the faults on some `feeders`, or on all.

    The switching is found unless it is `given`, by the failed section. A given one is solved as it
    stands, so its state may not hold. If it closes a loop, it restores nothing.
    """
    zones, topology, reach = Zones(grid), grid.topology, Reach(grid)
    feeder = topology.feeder[topology.order[zones.top]]
    is_chosen = np.isin(feeder, feeder if feeders is None else list(feeders))
    lines, zone, top = zones.lines[is_chosen], zones.zone[is_chosen], zones.top[is_chosen]
    is_meshed = topology.is_meshed[feeder[is_chosen]]
    has_ties = reach.has_ties(top)
    tripped = zones.tripped[is_chosen]

    def of_sections(values: np.ndarray, otherwise: float = 0) -> np.ndarray:
        result = np.full(len(grid.is_closed), otherwise, dtype=values.dtype)
        result[lines] = values
        return result

    dark_mva, dark_customers = map(of_sections, grid.sums(top, grid.stop[top]))
    is_least = of_sections(~is_meshed, True)
    if given is None:
        is_tied = has_ties & ~is_meshed & (dark_mva + dark_customers > 0)[lines]
        zone_of = dict(zip(lines[is_tied].tolist(), zone[is_tied].tolist()))
        found, cut_short = _as_found(grid, zones, reach, zone_of, checkpoint)
    else:
        is_wanted = has_ties | np.isin(lines, list(given))
        zone_of = dict(zip(lines[is_wanted].tolist(), zone[is_wanted].tolist()))
        found, cut_short = _as_given(grid, zones, reach, zone_of, given, checkpoint), 0
    for line, (_, state, is_best) in found.items():
        dark_mva[line], dark_customers[line] = state.dark_mva, state.dark_customers
        is_least[line] &= is_best
    return Faults(
        grid=grid,
        lines=lines,
        restorations={line: x for line, x in found.items() if any(x.operations)},
        tripped=of_sections(tripped),
        top=of_sections(top),
        interrupted_mva=of_sections(grid.sums(tripped, grid.stop[tripped])[0]),
        dark_mva=dark_mva,
        dark_customers=dark_customers,
        is_least=is_least,
        cut_short=cut_short,
    )


def _as_found(
    grid: Grid, zones: Zones, reach: Reach, zone_of: dict[int, int], checkpoint: Callable[[], None]
) -> tuple[dict[int, Restoration], int]:
    """Find the switching of each line, once for each zone, and count those that were cut short."""
    if not zone_of:
        return {}, 0
    numbers, count = sorted(set(zone_of.values())), len(set(zones.zone[reach.has_ties(zones.top)]))
    outages = [zones.outage(zone) for zone in numbers]
    results, cut_short = restore_in_turn(Finder(grid, checkpoint), outages, count)
    of_zone, unfinished = dict(zip(numbers, results)), {numbers[x] for x in cut_short}
    found = {line: of_zone[zone] for line, zone in zone_of.items()}
    return found, sum(zone in unfinished for zone in zone_of.values())


def _as_given(
    grid: Grid,
    zones: Zones,
    reach: Reach,
    zone_of: dict[int, int],
    given: Mapping[int, Operations],
    checkpoint: Callable[[], None],
) -> dict[int, Restoration]:
    """Solve the given switching of each line, once for all of a zone's lines that share it."""
    key_of = {line: (zone, given.get(line, Operations())) for line, zone in zone_of.items()}
    keys = list(dict.fromkeys(key_of.values()))
    cases = [(zones.outage(zone), operations) for zone, operations in keys]
    solved = {}
    for key, (outage, operations), state in zip(
        keys, cases, solve_switched(grid, cases, checkpoint)
    ):
        if state.has_loop:
            state = unswitched(grid, outage)._replace(has_loop=True)
        solved[key] = Restoration(operations, state, reach.is_all_restored(outage, state))
    return {line: solved[key] for line, key in key_of.items()}
