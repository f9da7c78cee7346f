"""Proposing candidate sites for new substations, on the land where building is allowed.

Sites are proposed near the load points, each of which stands for the summed customers of a small
area. Positions are in metres, in arrays of shape (points, 2).
"""

from __future__ import annotations

import numpy as np
import shapely
from scipy.spatial.distance import cdist

from ...i18n import tr
from ..common.errors import InputError
from ..common.progress import Monitor
from ..inputs.context_layers import ContextLayers

# A site keeps this far inside an allowed plot, and this far from excluded land and barriers.
_CLEARANCE_M = 1.0
# Larger inputs are sampled, to bound the table of distances from trial places to load points.
_MAX_SAMPLED_PLACES = 1500
_MAX_SAMPLED_LOADS = 4000
_MAX_IMPROVEMENT_ROUNDS = 3


class SitingArea:
    """The land on which a new substation may stand.

    It is the planner's allowed plots, or anywhere if none are given, less the excluded land and the
    barriers' own areas. Raises InputError if no land is left.
    """

    def __init__(self, context_layers: ContextLayers, loads_xy: np.ndarray) -> None:
        barred = [x for x in (context_layers.excluded, context_layers.barriers) if x is not None]
        forbidden = shapely.union_all(shapely.buffer(np.concatenate([*barred, []]), _CLEARANCE_M))
        margin_m = np.ptp(loads_xy, axis=0).max() + 1000
        anywhere = np.array([shapely.multipoints(loads_xy).envelope.buffer(margin_m)])
        plots: np.ndarray = anywhere if context_layers.allowed is None else context_layers.allowed
        is_point = shapely.get_dimensions(plots) == 0
        plots = np.where(is_point, plots, shapely.buffer(plots, -_CLEARANCE_M))
        shapely.prepare(forbidden)
        touched = shapely.intersects(forbidden, plots)
        plots[touched] = shapely.difference(plots[touched], forbidden)
        plots = shapely.get_parts(plots)
        self._plots = plots[~shapely.is_empty(plots)]
        if not len(self._plots):
            raise InputError(tr("All the allowed plots lie on excluded land. Change either layer."))
        self._tree = shapely.STRtree(self._plots)

    def nearest(self, xy: np.ndarray) -> np.ndarray:
        """Return the allowed place nearest to each point: the point itself, if it is allowed."""
        points = shapely.points(xy)
        shortest_lines = shapely.shortest_line(self._plots[self._tree.nearest(points)], points)
        return shapely.get_coordinates(shortest_lines)[::2]

    def trial_places(self, loads_xy: np.ndarray) -> np.ndarray:
        """Return allowed places that are worth trying as sites.

        They lie near the load points, between them, and on each of a sample of the plots.
        """
        sampled_loads = loads_xy[:: len(loads_xy) // _MAX_SAMPLED_PLACES + 1]
        between = (sampled_loads + np.roll(sampled_loads, 1, axis=0)) / 2
        sampled_plots = self._plots[:: len(self._plots) // _MAX_SAMPLED_PLACES + 1]
        on_plots = shapely.get_coordinates(shapely.point_on_surface(sampled_plots))
        spots = np.vstack([self.nearest(np.vstack([sampled_loads, between])), on_plots])
        return spots[np.unique(spots.round(), axis=0, return_index=True)[1]]


def propose_sites(
    count: int,
    siting_area: SitingArea,
    loads_xy: np.ndarray,
    mva: np.ndarray,
    built_xy: np.ndarray,
    monitor: Monitor,
) -> np.ndarray:
    """Return up to `count` places that bring the load nearest to a substation.

    `mva` is the demand of the load points at `loads_xy`. This is the p-median problem, with the
    existing and required substations fixed at `built_xy`. Places are added greedily, and then each
    is moved in turn to the best spot, given the others.
    """
    spots = siting_area.trial_places(loads_xy)
    sample = slice(None, None, len(mva) // _MAX_SAMPLED_LOADS + 1)
    # A feeder's cost is partly its length alone, and partly its length times its load.
    weight = 1 + mva[sample] / mva.mean()
    cost = cdist(spots, loads_xy[sample]) * weight
    built_cost = (cdist(built_xy, loads_xy[sample]) * weight).min(axis=0, initial=cost.max())

    def best_addition(others: list[int]) -> int:
        """Return the index of the spot that, with the spots `others`, gives the least cost."""
        monitor.checkpoint()
        current_cost = np.minimum(built_cost, cost[others].min(axis=0, initial=np.inf))
        totals = np.minimum(cost, current_cost).sum(axis=1)
        totals[others] = np.inf
        return int(totals.argmin())

    chosen: list[int] = []
    for _ in range(min(count, len(spots))):
        chosen.append(best_addition(chosen))
    for _ in range(_MAX_IMPROVEMENT_ROUNDS):
        before = chosen.copy()
        for place in range(len(chosen)):
            chosen[place] = best_addition(chosen[:place] + chosen[place + 1 :])
        if chosen == before:
            break
    return spots[chosen]
