"""The first grouping of customers, before any splitting: wards, grid cells, one town, or rows."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from ...i18n import tr
from ..geometry.tiling import nearest_cells
from ..inputs.customers import Customers
from ..inputs.demand import Demand
from ..inputs.parsing.texts import make_unique, repeat_warnings
from ..inputs.wards import Wards
from ..study.layers import Domains


@dataclass(frozen=True)
class Zones:
    """Each customer is in one zone. Where shapes overlap, the one of lower `rank` owns the land."""

    ids: tuple[str, ...]
    shapes: np.ndarray
    of_customer: np.ndarray
    rank: np.ndarray
    warnings: tuple[str, ...] = ()


def form_zones(demand: Demand, domains: Domains) -> Zones:
    xy = demand.customers.xy
    if demand.wards:
        return _by_ward(xy, demand.wards)
    if domains.method == "grid":
        return _by_grid(xy, domains.cell_m)
    if domains.method == "none":
        return _by_row(demand.customers)
    return Zones(("L",), np.array([_outline(xy)]), np.zeros(len(xy), dtype=int), np.arange(1))


def _by_ward(xy: np.ndarray, wards: Wards) -> Zones:
    # The smaller ward wins an overlap, so that an enclave drawn without a hole keeps its customers.
    order = np.argsort(np.log(shapely.area(wards.shapes)).round(2), kind="stable")
    points = shapely.points(xy)
    ward, customer = shapely.STRtree(points).query(wards.shapes[order], predicate="intersects")
    first = np.full(len(xy), len(order))
    np.minimum.at(first, customer, ward)
    hits = np.bincount(customer, minlength=len(xy))
    warnings = list(wards.warnings)
    if not hits.all():
        tree = shapely.STRtree(wards.shapes[order])
        (_, nearest), metres = tree.query_nearest(
            points[hits == 0], return_distance=True, all_matches=False
        )
        first[hits == 0] = nearest
        text = tr(
            "Customers in no polygon: {count:,}. Each joins the nearest, at most {far:,.0f} m away."
        )
        warnings.append(text.format(count=len(nearest), far=np.ceil(metres.max())))
    if (hits > 1).any():
        text = tr("Customers in more than one polygon: {count:,}. Each joins only the smallest.")
        warnings.append(text.format(count=int((hits > 1).sum())))
    return Zones(wards.ids, wards.shapes, order[first], np.argsort(order), tuple(warnings))


def _by_grid(xy: np.ndarray, cell_m: float) -> Zones:
    # Rounded to the millimetre, so that a customer on a grid line falls the same way in any CRS.
    steps = np.floor(xy.round(3) / cell_m)
    cells, of_customer = np.unique(steps[:, 0] + 1j * steps[:, 1], return_inverse=True)
    column, row = cells.real, cells.imag
    shapes = shapely.box(column * cell_m, row * cell_m, (column + 1) * cell_m, (row + 1) * cell_m)
    ids = (f"G{c:.0f}_{r:.0f}" for c, r in zip(column - column.min() + 1, row - row.min() + 1))
    return Zones(tuple(ids), shapes, of_customer, np.arange(len(cells)))


def _by_row(customers: Customers) -> Zones:
    ids, rows = customers.ids.tolist(), np.arange(len(customers.ids))
    shapes = shapely.intersection(nearest_cells(customers.xy), _outline(customers.xy))
    warnings = repeat_warnings(ids, tr("load points"))
    return Zones(tuple(make_unique(ids)), shapes, rows, rows, tuple(warnings))


def _outline(xy: np.ndarray) -> shapely.Geometry:
    """The land that the customers occupy, with a margin."""
    margin_m = max(np.ptp(xy, axis=0).max() / min(60, 3 * len(xy) ** 0.5), 25.0)
    steps = np.round(xy / margin_m)
    thinned = np.unique(steps[:, 0] + 1j * steps[:, 1]) * margin_m
    points = shapely.multipoints(np.column_stack([thinned.real, thinned.imag]))
    hull = points.convex_hull
    if hull.area > 0:
        hull = shapely.make_valid(shapely.concave_hull(points, ratio=0.3))
    return hull.buffer(3 * margin_m).buffer(-2 * margin_m)
