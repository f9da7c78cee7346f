"""Splitting zones between today's suppliers, so that every load point has only one.

A zone is a first grouping of customers, such as a ward. It is split if the data names two or more
substations for its customers.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import shapely
from scipy.spatial import cKDTree

from ..geometry.polygons import valid_polygons
from ..geometry.tiling import dissolve, voronoi_cells
from .zones import Zones

# A customer helps to draw a border if one of so many nearest customers has another supplier. Of the
# others, about `_INNER_CUSTOMERS` in each zone are enough.
_NEIGHBOURS, _INNER_CUSTOMERS = 8, 300


def split_by_supplier(zones: Zones, xy: np.ndarray, supplier: np.ndarray) -> Zones:
    """Return the zones, with one for each supplier where there are several.

    `supplier` has a text for each customer. A customer with none joins the nearest that has one.
    """
    if not supplier.any():
        return zones
    ids, shapes, rank = list(zones.ids), list(zones.shapes), list(zones.rank)
    of_customer = zones.of_customer.copy()
    for zone, members in zones.customers_by_zone().items():
        known = members[supplier[members] != ""]
        names, part = np.unique(supplier[known].astype(str), return_inverse=True)
        if len(names) < 2:
            continue
        nearest = cKDTree(xy[known]).query(xy[members])[1]
        own_part = np.where(
            supplier[members] != "",
            np.searchsorted(names, supplier[members].astype(str)),
            part[nearest],
        )
        land = _land_of_parts(zones.shapes[zone], xy[members], own_part, len(names))
        of_customer[members] = len(ids) + own_part
        ids += [f"{zones.ids[zone]}/{name}" for name in names]
        shapes += list(land)
        rank += [zones.rank[zone]] * len(names)
    return replace(
        zones,
        ids=tuple(ids),
        shapes=np.array(shapes, dtype=object),
        of_customer=of_customer,
        rank=np.array(rank),
    )


def _land_of_parts(
    shape: shapely.Geometry, xy: np.ndarray, part: np.ndarray, count: int
) -> np.ndarray:
    """Share a zone's polygon among its parts, by the nearest customer."""
    neighbours = cKDTree(xy).query(xy, k=min(_NEIGHBOURS, len(xy)))[1]
    draws = (part[neighbours] != part[:, None]).any(axis=1)
    draws[:: len(xy) // _INNER_CUSTOMERS + 1] = True
    first_of_part = np.unique(part, return_index=True)[1]
    draws[first_of_part] = True
    cells = dissolve(voronoi_cells(xy[draws]), part[draws], count)
    land = valid_polygons(shapely.intersection(cells, shape))
    # A part whose customers all lie outside the polygon still needs some land to grow from.
    is_empty = shapely.is_empty(land)
    land[is_empty] = valid_polygons(shapely.buffer(shapely.points(xy[first_of_part[is_empty]]), 1))
    return land
