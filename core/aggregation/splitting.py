"""Cutting a domain into compact parts of similar demand.

Every cut is a straight line, so each part owns a convex cell that holds exactly its customers.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import shapely

_NORMALS = [np.array([math.cos(a), math.sin(a)]) for a in np.arange(4) * math.pi / 4]
_SAME_POSITION_M = 0.005
_CELL_MARGIN_M = 2e5
_FEW_PARTS = 8
# A cut may be this far from even, as a share of one part, if that lets it run through open ground.
_SLACK = 0.02


@dataclass(frozen=True)
class Part:
    members: np.ndarray
    cell: shapely.Polygon


def split_domain(xy: np.ndarray, demand_mva: np.ndarray, max_mva: float) -> list[Part]:
    """Parts of at most `max_mva` each, unless one position alone has more."""
    low, high = xy.min(axis=0) - _CELL_MARGIN_M, xy.max(axis=0) + _CELL_MARGIN_M
    whole = Part(np.arange(len(xy)), shapely.box(*low, *high))
    return _Splitter(xy, demand_mva, max_mva).split(whole)


class _Splitter:
    def __init__(self, xy: np.ndarray, demand_mva: np.ndarray, max_mva: float) -> None:
        self.xy, self.demand_mva, self.limit = xy, demand_mva, max_mva * (1 + 1e-12)
        # A position above the limit fills one part, however large it is.
        _, position = np.unique(xy[:, 0] + 1j * xy[:, 1], return_inverse=True)
        stacked_mva = np.bincount(position, demand_mva)[position]
        self.weight = demand_mva * max_mva / np.maximum(stacked_mva, max_mva)

    def split(self, part: Part) -> list[Part]:
        if self._fits(part):
            return [part]
        needed = max(2, math.ceil(self.weight[part.members].sum() / self.limit))
        if needed <= _FEW_PARTS:
            for count in range(needed, needed + 3):
                parts = self._divide(part, count)
                if all(map(self._fits, parts)):
                    return parts
        halves = self._cut(part, needed)
        return [piece for half in halves for piece in self.split(half)] if halves else [part]

    def _fits(self, part: Part) -> bool:
        demand_mva = self.demand_mva[part.members]
        if demand_mva.sum() <= self.limit:
            return True
        return bool(np.ptp(self.xy[part.members[demand_mva > 0]], axis=0).max() <= _SAME_POSITION_M)

    def _divide(self, part: Part, count: int) -> list[Part]:
        halves = self._cut(part, count) if count > 1 else None
        if not halves:
            return [part]
        return self._divide(halves[0], count // 2) + self._divide(halves[1], count - count // 2)

    def _cut(self, part: Part, count: int) -> tuple[Part, Part] | None:
        """Two halves, for count // 2 parts and the rest, that are as compact as can be."""
        weight = self.weight[part.members]
        centre = np.average(self.xy[part.members], axis=0, weights=weight)
        offsets = self.xy[part.members] - centre
        total = weight.sum()
        cuts: list[tuple[bool, float, int, np.ndarray, float, np.ndarray]] = []
        for normal in _NORMALS:
            along = offsets[:, 0] * normal[0] + offsets[:, 1] * normal[1]
            found = _cut_along(along, weight, count)
            if found is None:
                continue
            at, imbalance = found
            below = along < at
            mass, moment = weight[below].sum(), (offsets * weight[:, None])[below].sum(axis=0)
            separation = (moment**2).sum() / (mass * weight[~below].sum()) / total
            # Rounded, so that the noise of a reprojection cannot decide between symmetric cuts.
            cuts.append(
                (imbalance > 5 * _SLACK, -float(f"{separation:.4g}"), len(cuts), normal, at, below)
            )
        if not cuts:
            return None
        *_, normal, at, below = min(cuts)
        origin = centre + at * normal
        return (
            Part(part.members[below], _clip(part.cell, origin, -normal)),
            Part(part.members[~below], _clip(part.cell, origin, normal)),
        )


def _cut_along(along: np.ndarray, weight: np.ndarray, count: int) -> tuple[float, float] | None:
    """The middle of the widest gap among the nearly even cuts, and how uneven it is, in parts."""
    order = np.argsort(along, kind="stable")
    along, weight = along[order], weight[order]
    gaps, loaded = np.diff(along), np.cumsum(weight > 0)
    possible = (gaps > _SAME_POSITION_M) & (loaded[:-1] > 0) & (loaded[:-1] < loaded[-1])
    if not possible.any():
        return None
    parts_below = np.cumsum(weight)[:-1] / weight.sum() * count
    imbalance = np.where(possible, np.abs(parts_below - count // 2), np.inf)
    best = np.where(imbalance <= imbalance.min() + _SLACK, gaps.round(3), -1).argmax()
    return float(along[best] + gaps[best] / 2), float(imbalance[best])


def _clip(cell: shapely.Polygon, origin: np.ndarray, inward: np.ndarray) -> shapely.Polygon:
    """The part of `cell` on the `inward` side of the line through `origin`."""
    reach = cell.length
    side, depth = reach * np.array([-inward[1], inward[0]]), reach * inward
    corners = [origin - side, origin + side, origin + side + depth, origin - side + depth]
    return cell.intersection(shapely.Polygon(corners))
