"""Where new substations might stand."""

from __future__ import annotations

import numpy as np
import shapely
from scipy.spatial.distance import cdist

from ...i18n import tr
from ..common.errors import InputError
from ..common.progress import Monitor
from ..inputs.context_layers import ContextLayers

_INSET_M = 1.0
_MOST_SPOTS, _MOST_LOADS = 1500, 4000
_ROUNDS = 3


class SitingArea:
    """The allowed plots, or anywhere, less the excluded land and the barriers' own areas."""

    def __init__(self, context_layers: ContextLayers, loads_xy: np.ndarray) -> None:
        barred = [x for x in (context_layers.excluded, context_layers.barriers) if x is not None]
        closed = shapely.union_all(shapely.buffer(np.concatenate([*barred, []]), _INSET_M))
        margin_m = np.ptp(loads_xy, axis=0).max() + 1000
        anywhere = np.array([shapely.multipoints(loads_xy).envelope.buffer(margin_m)])
        plots: np.ndarray = anywhere if context_layers.allowed is None else context_layers.allowed
        is_point = shapely.get_dimensions(plots) == 0
        plots = np.where(is_point, plots, shapely.buffer(plots, -_INSET_M))
        shapely.prepare(closed)
        touched = shapely.intersects(closed, plots)
        plots[touched] = shapely.difference(plots[touched], closed)
        plots = shapely.get_parts(plots)
        self._plots = plots[~shapely.is_empty(plots)]
        if not len(self._plots):
            raise InputError(tr("All the allowed plots lie on excluded land. Change either layer."))
        self._tree = shapely.STRtree(self._plots)

    def nearest(self, xy: np.ndarray) -> np.ndarray:
        """The allowed place nearest to each point: the point itself, if it is allowed."""
        points = shapely.points(xy)
        ways = shapely.shortest_line(self._plots[self._tree.nearest(points)], points)
        return shapely.get_coordinates(ways)[::2]

    def spots(self, loads_xy: np.ndarray) -> np.ndarray:
        """Places worth trying: near the load points, between them, and on each of a few plots."""
        some_loads = loads_xy[:: len(loads_xy) // _MOST_SPOTS + 1]
        between = (some_loads + np.roll(some_loads, 1, axis=0)) / 2
        few = self._plots[:: len(self._plots) // _MOST_SPOTS + 1]
        on_plots = shapely.get_coordinates(shapely.point_on_surface(few))
        spots = np.vstack([self.nearest(np.vstack([some_loads, between])), on_plots])
        return spots[np.unique(spots.round(), axis=0, return_index=True)[1]]


def propose(
    count: int,
    siting_area: SitingArea,
    loads_xy: np.ndarray,
    mva: np.ndarray,
    built_xy: np.ndarray,
    monitor: Monitor,
) -> np.ndarray:
    """Up to `count` places that bring the load nearest to a substation.

    This is the p-median problem, with the existing substations fixed. Places are added greedily,
    and then each is moved in turn to the best spot, given the others.
    """
    spots, sample = siting_area.spots(loads_xy), slice(None, None, len(mva) // _MOST_LOADS + 1)
    # A feeder's cost is partly its length alone, and partly its length times its load.
    weight = 1 + mva[sample] / mva.mean()
    cost = cdist(spots, loads_xy[sample]) * weight
    built = (cdist(built_xy, loads_xy[sample]) * weight).min(axis=0, initial=cost.max())

    def best_beside(others: list[int]) -> int:
        monitor.checkpoint()
        served = np.minimum(built, cost[others].min(axis=0, initial=np.inf))
        totals = np.minimum(cost, served).sum(axis=1)
        totals[others] = np.inf
        return int(totals.argmin())

    chosen: list[int] = []
    for _ in range(min(count, len(spots))):
        chosen.append(best_beside(chosen))
    for _ in range(_ROUNDS):
        before = chosen.copy()
        for place in range(len(chosen)):
            chosen[place] = best_beside(chosen[:place] + chosen[place + 1 :])
        if chosen == before:
            break
    return spots[chosen]
