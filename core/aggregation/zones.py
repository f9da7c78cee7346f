"""Grouping customers into zones, the first step of summing them into load points.

The planner's settings say what a zone is: a ward (any polygon of the planner's own layer), a cell
of a square grid, a single row of the customer table, or, for clusters of either kind, the whole
town. A later step splits each zone that has too much demand for one load point.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from ...i18n import tr
from ..geometry.tiling import voronoi_cells
from ..inputs.customers import Customers
from ..inputs.demand import Demand
from ..inputs.parsing.texts import make_unique, repeat_warnings
from ..inputs.wards import Wards
from ..study.layers import Domains


@dataclass(frozen=True)
class Zones:
    """A grouping in which each customer is in exactly one zone. A zone may have no customers.

    Attributes:
        ids: The id of each zone.
        shapes: The polygon of each zone, in metres.
        of_customer: The index of each customer's zone, shape (customers,).
        rank: A number for each zone. Where polygons overlap, the lower rank owns the land.
        warnings: Messages for the planner about the grouping.
    """

    ids: tuple[str, ...]
    shapes: np.ndarray
    of_customer: np.ndarray
    rank: np.ndarray
    warnings: tuple[str, ...] = ()

    def customers_by_zone(self) -> dict[int, np.ndarray]:
        """Return the indices of the customers of each zone that has any, in the zones' order."""
        order = np.argsort(self.of_customer, kind="stable")
        zones, starts = np.unique(self.of_customer[order], return_index=True)
        return dict(zip(zones.tolist(), np.split(order, starts[1:])))


def form_zones(demand: Demand, settings: Domains) -> Zones:
    """Return the customers' zones, by the method that the settings name."""
    xy = demand.customers.xy
    if demand.wards:
        return _by_ward(xy, demand.wards)
    if settings.method == "grid":
        return _by_grid(xy, settings.cell_m)
    if settings.method == "none":
        return _by_row(demand.customers)
    return _whole_town(xy)


def _by_ward(xy: np.ndarray, wards: Wards) -> Zones:
    """Put each customer in the ward that contains it, or else in the nearest ward."""
    # The smaller ward wins an overlap, so that an enclave drawn without a hole keeps its customers.
    order = np.argsort(np.log(shapely.area(wards.shapes)).round(2), kind="stable")
    points = shapely.points(xy)
    tree = shapely.STRtree(points)
    ward_rank, customer = tree.query(wards.shapes[order], predicate="intersects")
    rank_of_customer = np.full(len(xy), len(order))
    np.minimum.at(rank_of_customer, customer, ward_rank)
    ward_count = np.bincount(customer, minlength=len(xy))
    outside = ward_count == 0
    in_several = ward_count > 1

    warnings = list(wards.warnings)
    if outside.any():
        (_, nearest), metres = shapely.STRtree(wards.shapes[order]).query_nearest(
            points[outside], return_distance=True, all_matches=False
        )
        rank_of_customer[outside] = nearest
        text = tr(
            "Customers in no polygon: {count:,}. Each joins the nearest, at most {far:,.0f} m away."
        )
        warnings.append(text.format(count=len(nearest), far=np.ceil(metres.max())))
    if in_several.any():
        text = tr("Customers in more than one polygon: {count:,}. Each joins only the smallest.")
        warnings.append(text.format(count=int(in_several.sum())))
    return Zones(
        ids=wards.ids,
        shapes=wards.shapes,
        of_customer=order[rank_of_customer],
        rank=np.argsort(order),
        warnings=tuple(warnings),
    )


def _by_grid(xy: np.ndarray, cell_m: float) -> Zones:
    """Make a zone of each grid square that has customers, named by its column and row."""
    # Rounded to the millimetre, so that a customer on a grid line falls the same way in any CRS.
    steps = np.floor(xy.round(3) / cell_m)
    # One complex number holds both coordinates, so that np.unique compares them as a pair.
    cells, of_customer = np.unique(steps[:, 0] + 1j * steps[:, 1], return_inverse=True)
    column, row = cells.real, cells.imag
    shapes = shapely.box(column * cell_m, row * cell_m, (column + 1) * cell_m, (row + 1) * cell_m)
    ids = (f"G{c:.0f}_{r:.0f}" for c, r in zip(column - column.min() + 1, row - row.min() + 1))
    return Zones(tuple(ids), shapes, of_customer, rank=np.arange(len(cells)))


def _by_row(customers: Customers) -> Zones:
    """Make a zone of each customer, with the land that is nearer to it than to any other."""
    ids = customers.ids.tolist()
    rows = np.arange(len(ids))
    shapes = shapely.intersection(voronoi_cells(customers.xy), _outline(customers.xy))
    warnings = tuple(repeat_warnings(ids, tr("load points")))
    return Zones(tuple(make_unique(ids)), shapes, of_customer=rows, rank=rows, warnings=warnings)


def _whole_town(xy: np.ndarray) -> Zones:
    """Make one zone of all the customers. Splitting it later gives the compact clusters."""
    return Zones(
        ids=("L",),
        shapes=np.array([_outline(xy)]),
        of_customer=np.zeros(len(xy), dtype=int),
        rank=np.arange(1),
    )


def _outline(xy: np.ndarray) -> shapely.Geometry:
    """Return a polygon around the land that the customers occupy, with a margin."""
    # The margin is the town's width over 60, or more where customers are few, and at least 25 m.
    margin_m = max(np.ptp(xy, axis=0).max() / min(60, 3 * len(xy) ** 0.5), 25.0)
    # The hull needs only one point in each square of that size.
    steps = np.round(xy / margin_m)
    thinned = np.unique(steps[:, 0] + 1j * steps[:, 1]) * margin_m
    points = shapely.multipoints(np.column_stack([thinned.real, thinned.imag]))
    hull = points.convex_hull
    if hull.area > 0:
        hull = shapely.make_valid(shapely.concave_hull(points, ratio=0.3))
    # Growing and then shrinking smooths the notches away, and leaves one margin all round.
    return hull.buffer(3 * margin_m).buffer(-2 * margin_m)
