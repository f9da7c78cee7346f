"""Finding the switching for the faults along a feeder, most of which share their neighbour's.

Whatever restores load after a fault could do so after one above it too. So if all that the upper
one restores lies below the lower one, the lower can do no better. And a tie that takes all below
the upper one takes all below the lower.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .finder import Finder, Found, Restoration
from .grid import Operations, Outage

# With this many faults to analyse, each is searched anew. With more, a search is repeated only once
# a share of the load that it restored no longer needs its ties, which grows up to a limit.
_FEW_FAULTS, _SHARE_PER_FAULT, _LARGEST_SHARE = 500, 1e-4, 0.2


class _Searched(NamedTuple):
    """A search for the fault above the positions from `top` to `stop`.

    `restored` is the running total of the MVA that it restores over them.
    """

    top: int
    stop: int
    found: Found
    restored: np.ndarray


def restore_in_turn(finder: Finder, outages: list[Outage], fault_count: int) -> list[Restoration]:
    """Restore after each zone's outage, given from the top down, of `fault_count` in the grid."""
    grid, above, found, borrowed = finder.grid, list[_Searched](), [], []
    share = min(max(fault_count - _FEW_FAULTS, 0) * _SHARE_PER_FAULT, _LARGEST_SHARE)
    mva = np.nan_to_num(np.abs(grid.demand[grid.topology.order]))
    for index, outage in enumerate(outages):
        top = int(grid.below[outage.cut[0]])
        while above and above[-1].stop <= top:
            above.pop()
        if above and len(outage.cut) == 1 and (x := _borrowed(finder, above[-1], outage, share)):
            borrowed.append(index)
            found.append(x)
            continue
        found.append(finder.find(outage))
        stop, dark = int(grid.stop[top]), grid.position[found[-1].dark]
        restored = mva[top:stop].copy()
        restored[dark[dark >= top] - top] = 0
        above.append(_Searched(top, stop, found[-1], np.append(0, np.cumsum(restored))))
    results = finder.confirmed(outages, found)
    refused = [x for x in borrowed if results[x].operations != found[x].operations]
    again = [outages[x] for x in refused]
    for index, result in zip(refused, finder.confirmed(again, list(map(finder.find, again)))):
        results[index] = result
    return results


def _borrowed(finder: Finder, upper: _Searched, outage: Outage, share: float) -> Found | None:
    """Return the switching of a fault above, if it serves this one too."""
    grid, (close, opened) = finder.grid, upper.found.operations
    top = int(grid.below[outage.cut[0]])
    stop = int(grid.stop[top])

    def is_healthy_now(section: int) -> bool:
        ends = grid.position[grid.topology.ends[section]].tolist()
        return any(upper.top <= x < top or stop <= x < upper.stop for x in ends)

    if any(map(is_healthy_now, close)):
        return None
    if len(close) == 1 and not opened and not len(upper.found.dark):
        return Found(upper.found.operations, upper.found.dark)
    restored = upper.restored[-1]
    kept = upper.restored[stop - upper.top] - upper.restored[top - upper.top]
    if restored - kept > share * restored + 1e-12 or finder.exact_steps(outage):
        return None
    opened = tuple(x for x in opened if not is_healthy_now(x) and x != outage.cut[0])
    return Found(Operations(close, opened), upper.found.dark)
