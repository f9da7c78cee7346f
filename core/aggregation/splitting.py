"""Cutting a zone with too much demand into compact parts of similar demand.

A zone is a group of customers, such as a ward or a whole town. Each of its parts becomes a domain,
the small area whose customers are summed into one load point.

The method is recursive bisection. Every cut is a straight line, so each part owns a convex polygon,
its cell, that holds exactly its customers. Customers at the same position stay together.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from ..geometry.polygons import distinct_positions

# Cuts are tried in four directions, 45° apart. These are the unit vectors across them.
_NORMALS = [np.array([math.cos(a), math.sin(a)]) for a in np.arange(4) * math.pi / 4]
# No cut passes between customers that are this close together.
SAME_POSITION_M = 0.005
# The first cell reaches this far beyond the customers, so that it covers all of the zone's land.
_CELL_MARGIN_M = 2e5
# Demand for at most this many parts is divided evenly, with up to `_MAX_EXTRA_PARTS` more parts if
# they are needed. Larger demand is first cut in two.
_MAX_EVEN_PARTS = 8
_MAX_EXTRA_PARTS = 2
# A cut may be this far from even, as a share of one part, if that lets it run through open ground.
_IMBALANCE_TOLERANCE = 0.02
# A direction whose cut is further from even than this is taken only if all directions are.
_LARGE_IMBALANCE = 5 * _IMBALANCE_TOLERANCE


@dataclass(frozen=True)
class Part:
    """Some of a zone's customers, by their index in the zone, and the convex cell around them."""

    customers: np.ndarray
    cell: shapely.Polygon


class _Cut(NamedTuple):
    """A straight line that divides a part in two.

    Attributes:
        normal: The unit vector across the line.
        offset_m: How far the line is from the part's centre, along `normal`.
        below: Whether each of the part's customers is on the side that `normal` points away from.
        imbalance: How far the division of demand is from the wanted one, as a share of one part.
        separation: How far apart the two sides lie. The larger it is, the more compact they are.
    """

    normal: np.ndarray
    offset_m: float
    below: np.ndarray
    imbalance: float
    separation: float


def split_zone(xy: np.ndarray, demand_mva: np.ndarray, max_mva: float) -> list[Part]:
    """Return parts of at most `max_mva` each, unless one position alone has more.

    `xy` has the positions of the zone's customers in metres, shape (customers, 2).
    """
    south_west = xy.min(axis=0) - _CELL_MARGIN_M
    north_east = xy.max(axis=0) + _CELL_MARGIN_M
    whole = Part(np.arange(len(xy)), shapely.box(*south_west, *north_east))
    return _Splitter(xy, demand_mva, max_mva).split(whole)


def limited_weights(xy: np.ndarray, demand_mva: np.ndarray, max_mva: float) -> np.ndarray:
    """Return each customer's demand, scaled down at a position that is above the limit.

    Such a position fills one part, however large it is.
    """
    _, position = distinct_positions(xy)
    position_mva = np.bincount(position, demand_mva)[position]
    return demand_mva * max_mva / np.maximum(position_mva, max_mva)


class _Splitter:
    """The recursive bisection of one zone."""

    def __init__(self, xy: np.ndarray, demand_mva: np.ndarray, max_mva: float) -> None:
        self.xy = xy
        self.demand_mva = demand_mva
        self.limit_mva = max_mva * (1 + 1e-12)  # allows for rounding in the sums
        self.weight = limited_weights(xy, demand_mva, max_mva)  # what the cuts balance

    def split(self, part: Part) -> list[Part]:
        """Cut a part until each piece is within the limit, or cannot be cut further."""
        if self._fits(part):
            return [part]
        needed = max(2, math.ceil(self.weight[part.customers].sum() / self.limit_mva))
        if needed <= _MAX_EVEN_PARTS:
            for count in range(needed, needed + _MAX_EXTRA_PARTS + 1):
                parts = self._divide_evenly(part, count)
                if all(map(self._fits, parts)):
                    return parts
        halves = self._bisect(part, needed)
        if halves is None:
            return [part]
        return [piece for half in halves for piece in self.split(half)]

    def _fits(self, part: Part) -> bool:
        """Return whether the part's demand is within the limit, or all at one position."""
        demand_mva = self.demand_mva[part.customers]
        if demand_mva.sum() <= self.limit_mva:
            return True
        loaded_xy = self.xy[part.customers[demand_mva > 0]]
        return bool(np.ptp(loaded_xy, axis=0).max() <= SAME_POSITION_M)

    def _divide_evenly(self, part: Part, count: int) -> list[Part]:
        """Return up to `count` parts of similar demand, whether or not they meet the limit."""
        halves = self._bisect(part, count) if count > 1 else None
        if halves is None:
            return [part]
        first, second = halves
        first_parts = self._divide_evenly(first, count // 2)
        second_parts = self._divide_evenly(second, count - count // 2)
        return first_parts + second_parts

    def _bisect(self, part: Part, count: int) -> tuple[Part, Part] | None:
        """Return the two most compact halves, or None if no line can divide the demand.

        Of the `count` parts that are wanted in the end, the first half has the demand for
        `count // 2`, and the second half for the rest.
        """
        weight = self.weight[part.customers]
        centre = np.average(self.xy[part.customers], axis=0, weights=weight)
        offsets = self.xy[part.customers] - centre
        tried = (_cut_across(normal, offsets, weight, count) for normal in _NORMALS)
        cuts = [cut for cut in tried if cut is not None]
        if not cuts:
            return None
        balanced = [cut for cut in cuts if cut.imbalance <= _LARGE_IMBALANCE]
        best = max(balanced or cuts, key=lambda cut: cut.separation)
        origin = centre + best.offset_m * best.normal
        return (
            Part(part.customers[best.below], _clip(part.cell, origin, -best.normal)),
            Part(part.customers[~best.below], _clip(part.cell, origin, best.normal)),
        )


def _cut_across(
    normal: np.ndarray, offsets: np.ndarray, weight: np.ndarray, count: int
) -> _Cut | None:
    """Return the best cut at right angles to `normal`, or None if there is none.

    `offsets` are the customers' positions from their weighted centre, shape (customers, 2).
    """
    along = offsets[:, 0] * normal[0] + offsets[:, 1] * normal[1]
    found = _cut_position(along, weight, count)
    if found is None:
        return None
    offset_m, imbalance = found
    below = along < offset_m
    # The weighted sum of squares between the two sides, over the squared total weight. Making it
    # largest makes the sum of squares within the sides smallest, as in k-means clustering.
    moment = (offsets * weight[:, None])[below].sum(axis=0)
    separation = (moment**2).sum() / (weight[below].sum() * weight[~below].sum()) / weight.sum()
    # Rounded, so that the noise of a reprojection cannot decide between symmetric cuts.
    return _Cut(normal, offset_m, below, imbalance, float(f"{separation:.4g}"))


def _cut_position(along: np.ndarray, weight: np.ndarray, count: int) -> tuple[float, float] | None:
    """Return where to cut the customers' coordinates `along` one axis, and the cut's imbalance.

    An even cut leaves the weight of `count // 2` out of `count` parts below it. Of the gaps between
    customers that give a nearly even cut, the widest is cut in its middle. The imbalance is in
    parts. Returns None if no gap has demand on both sides.
    """
    order = np.argsort(along, kind="stable")
    along, weight = along[order], weight[order]
    gaps = np.diff(along)
    loaded_below = np.cumsum(weight > 0)[:-1]
    has_demand_on_both_sides = (loaded_below > 0) & (loaded_below < np.count_nonzero(weight > 0))
    possible = (gaps > SAME_POSITION_M) & has_demand_on_both_sides
    if not possible.any():
        return None
    parts_below = np.cumsum(weight)[:-1] / weight.sum() * count
    imbalance = np.where(possible, np.abs(parts_below - count // 2), np.inf)
    nearly_even = imbalance <= imbalance.min() + _IMBALANCE_TOLERANCE
    best = np.where(nearly_even, gaps.round(3), -1).argmax()
    return float(along[best] + gaps[best] / 2), float(imbalance[best])


def _clip(cell: shapely.Polygon, origin: np.ndarray, inward: np.ndarray) -> shapely.Polygon:
    """Return the part of `cell` on the `inward` side of the line through `origin`."""
    size_m = cell.length  # the perimeter is longer than any distance within the cell
    side = size_m * np.array([-inward[1], inward[0]])
    depth = size_m * inward
    corners = [origin - side, origin + side, origin + side + depth, origin - side + depth]
    return cell.intersection(shapely.Polygon(corners))
