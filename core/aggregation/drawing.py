"""Drawing the domains as a map shows them: from where their customers are.

A domain is the small area whose customers are summed into one load point. Its borders run between
its customers and those of its neighbours. Wards keep their outlines, and without wards the land
ends soon after the last customer.
"""

from __future__ import annotations

import numpy as np
import shapely

from ..common.progress import Monitor
from ..geometry.footprint import footprint
from ..geometry.polygons import clipped, valid_polygons
from ..geometry.territories import territories
from ..geometry.tiling import dissolve, members_of, voronoi_cells
from ..inputs.demand import Demand
from .domain_polygons import domain_shapes, fitted_together, zone_land
from .load_points import LoadPoints, can_be_rounded


def drawn_and_cut_shapes(
    demand: Demand, load_points: LoadPoints, monitor: Monitor
) -> tuple[np.ndarray, np.ndarray]:
    """Return each domain's polygon for the map, and the one that decides neighbours and pins.

    The second follows the straight cuts that made the domains, so that a study's result does not
    depend on the drawing. Domains from k-means have no such cuts, and the two are the same.
    """
    if not load_points.pieces:
        drawn = _drawn_shapes(demand, load_points, monitor)
        return drawn, drawn
    cut = domain_shapes(load_points, demand.customers.xy)
    if can_be_rounded(len(load_points.ids), len(demand.customers.xy)):
        return _drawn_shapes(demand, load_points, monitor), cut
    return cut if demand.wards else clipped(cut, footprint(demand.customers.xy)), cut


def supply_point_shapes(
    demand: Demand, points: LoadPoints, domains: np.ndarray, monitor: Monitor
) -> np.ndarray:
    """Share the land of the `domains` among the supply `points`, and return a polygon for each.

    Where that is quick, the borders follow the customers that were merged. Otherwise each supply
    point gets the land that is nearest to it.
    """
    count, customers = len(points.ids), len(points.of_customer)
    if count < customers and can_be_rounded(count, customers):
        return _drawn_shapes(demand, points, monitor)
    return valid_polygons(clipped(voronoi_cells(points.xy), shapely.union_all(domains)))


def _drawn_shapes(demand: Demand, load_points: LoadPoints, monitor: Monitor) -> np.ndarray:
    xy, owner = demand.customers.xy, load_points.of_customer
    if demand.wards:
        # The zones into which today's suppliers divide a ward all have that ward's rank.
        zones, count = load_points.zones, len(demand.wards.ids)
        lands = dissolve(zone_land(load_points, xy), zones.rank, count)
        groups = members_of(zones.rank[zones.of_customer], count)
    else:
        lands, groups = np.array([footprint(xy)]), [np.arange(len(xy))]
    pieces = []
    for land, members in zip(lands, groups):
        monitor.checkpoint()
        owners = np.unique(owner[members])
        if len(owners) > 1 and not land.is_empty:
            pieces.append(territories(land, xy[members], owner[members]))
        elif len(owners):
            pieces.append((np.array([land]), owners[:1]))
    shapes, owners = map(np.concatenate, zip(*pieces))
    return fitted_together(shapes, owners, load_points, xy)
