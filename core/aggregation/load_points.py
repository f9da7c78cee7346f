"""From customers to load points: equations 19 to 21."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import cKDTree

from ...i18n import tr
from ..common import limits
from ..common.errors import InputError
from ..common.progress import Monitor
from ..inputs.demand import Demand
from ..inputs.parsing.texts import make_unique
from ..study.assumptions import Conductor
from ..study.layers import Domains
from .splitting import split_domain
from .zones import Zones, form_zones

# Load points that average less than this share of the lightest conductor's rating are too small.
_FAR_TOO_SMALL = 0.05


@dataclass(frozen=True)
class Piece:
    """The land of a zone, or of its part within `cell`, that belongs to one load point."""

    zone: int
    cell: shapely.Polygon | None
    load_point: int


@dataclass(frozen=True)
class LoadPoints:
    ids: tuple[str, ...]
    xy: np.ndarray
    mva: np.ndarray
    of_customer: np.ndarray
    zones: Zones
    pieces: tuple[Piece, ...]
    warnings: tuple[str, ...]

    @property
    def customers(self) -> np.ndarray:
        return np.bincount(self.of_customer, minlength=len(self.ids))


def feeder_rating_mva(voltage_kv: float, conductors: Sequence[Conductor]) -> float:
    """What one circuit of the lightest conductor carries."""
    current_a = min(wire.max_current_a for wire in conductors)
    return math.sqrt(3) * voltage_kv * current_a / 1000


def domain_limit_mva(domains: Domains, rating_mva: float) -> float | None:
    """`max_mva`, which for clusters defaults to half the lightest conductor's rating."""
    if domains.method == "clusters" and domains.max_mva is None:
        return max(float(f"{rating_mva / 2:.2g}"), 0.001)
    return None if domains.method == "none" else domains.max_mva


def form_load_points(
    demand: Demand, domains: Domains, rating_mva: float, monitor: Monitor
) -> LoadPoints:
    """Each domain's summed demand (19) at its demand-weighted centre (20, 21)."""
    xy, demand_mva = demand.customers.xy, demand.customers.demand_mva
    max_mva = domain_limit_mva(domains, rating_mva) or math.inf
    rows = np.count_nonzero(demand_mva) if domains.method == "none" else 0
    _refuse_too_many(max(rows, np.minimum(demand_mva / max_mva, 1).sum()))
    zones = form_zones(demand, domains)
    _refuse_too_many(np.count_nonzero(np.bincount(zones.of_customer, demand_mva)))

    ids: list[str] = []
    pieces, idle = [], []
    of_customer = np.zeros(len(xy), dtype=int)
    by_zone = np.argsort(zones.of_customer, kind="stable")
    used, starts = np.unique(zones.of_customer[by_zone], return_index=True)
    for zone, members in zip(used.tolist(), np.split(by_zone, starts[1:])):
        monitor.checkpoint()
        total_mva = demand_mva[members].sum()
        if not total_mva:
            idle.append((zone, members))
            continue
        parts = [(members, None)]
        if total_mva > max_mva:
            found = split_domain(xy[members], demand_mva[members], max_mva)
            parts = [(members[part.members], part.cell) for part in found]
        for number, (inside, cell) in enumerate(parts, 1):
            of_customer[inside] = len(ids)
            pieces.append(Piece(zone, cell, len(ids)))
            ids.append(f"{zones.ids[zone]}-{number}" if len(parts) > 1 else zones.ids[zone])

    mva = np.bincount(of_customer, demand_mva)
    centres = _centres(xy, demand_mva, of_customer)
    # A zone with no demand has no load point. Its customers are shown with the nearest one.
    tree = cKDTree(centres)
    for zone, members in idle:
        of_customer[members] = nearest = int(tree.query(xy[members].mean(axis=0))[1])
        pieces.append(Piece(zone, None, nearest))
    warnings = (*zones.warnings, *_size_warnings(mva, rating_mva))
    return LoadPoints(
        tuple(make_unique(ids)), centres, mva, of_customer, zones, tuple(pieces), warnings
    )


def _centres(xy: np.ndarray, demand_mva: np.ndarray, group: np.ndarray) -> np.ndarray:
    share = demand_mva / np.bincount(group, demand_mva)[group]
    return np.column_stack([np.bincount(group, share * axis) for axis in xy.T])


def _refuse_too_many(count: float) -> None:
    if count > limits.LOAD_POINTS:
        message = tr(
            "The domains would give {count:,.0f} load points or more, and the limit is {limit:,}. "
            "Check the demand's unit, or group the customers into larger domains."
        )
        raise InputError(message.format(count=count, limit=limits.LOAD_POINTS))


def _size_warnings(mva: np.ndarray, rating_mva: float) -> list[str]:
    if len(mva) == 1 or mva.mean() >= _FAR_TOO_SMALL * rating_mva:
        return []
    text = tr(
        "The domains are far too small: they average {mean:.3g} MVA, and the lightest conductor "
        "carries {rating:.3g} MVA. Each gets a feeder of its own, so feeder costs are overstated. "
        "Use larger domains, or clusters."
    )
    return [text.format(mean=mva.mean(), rating=rating_mva)]
