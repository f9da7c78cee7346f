"""Summing customers into load points: equations 19 to 21 of the paper.

Customers are first grouped into zones, such as wards or grid cells. A zone with too much demand is
split into several domains, and any other zone with demand is one domain. Each domain becomes one
load point, which carries the summed demand of its customers and stands at their demand-weighted
centre.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import NamedTuple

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
from .kmeans import rounder_parts
from .splitting import split_zone
from .suppliers import split_by_supplier
from .zones import Zones, form_zones

# Load points that average less than this share of the lightest conductor's rating are too small.
_MIN_SHARE_OF_RATING = 0.05


@dataclass(frozen=True)
class ZonePiece:
    """The land of a zone that belongs to one load point. Both are given by their index.

    If the zone was split, the piece is the part of it within `cell`. Otherwise `cell` is None.
    """

    zone: int
    cell: shapely.Polygon | None
    load_point: int


@dataclass(frozen=True)
class LoadPoints:
    """The load points, and how they were formed from the customers.

    Attributes:
        ids: The unique id of each load point.
        xy: Their positions in metres, shape (load points, 2).
        mva: Their demand in the last year of the planning period, shape (load points,).
        of_customer: The index of each customer's load point, shape (customers,).
        zones: The grouping of the customers before any splitting.
        pieces: The land of each load point, as the cuts have divided it. There are none after
            k-means, whose domains are known only by their customers.
        warnings: Messages for the planner about the grouping.
    """

    ids: tuple[str, ...]
    xy: np.ndarray
    mva: np.ndarray
    of_customer: np.ndarray
    zones: Zones
    pieces: tuple[ZonePiece, ...]
    warnings: tuple[str, ...]

    @property
    def customers(self) -> np.ndarray:
        """The number of customers of each load point."""
        return np.bincount(self.of_customer, minlength=len(self.ids))


class _Domain(NamedTuple):
    """A zone, or its part within `cell`, whose `customers` (indices) form one load point."""

    id: str
    customers: np.ndarray
    zone: int
    cell: shapely.Polygon | None = None


def feeder_rating_mva(voltage_kv: float, conductors: Sequence[Conductor]) -> float:
    """Return the MVA that one circuit of the lightest conductor can carry."""
    current_a = min(conductor.max_current_a for conductor in conductors)
    return math.sqrt(3) * voltage_kv * current_a / 1000


def domain_limit_mva(settings: Domains, rating_mva: float) -> float | None:
    """Return the demand above which a zone is split, or None if no zone is to be split.

    This is the setting `max_mva`. For clusters it defaults to half of `rating_mva`, the lightest
    conductor's rating, rounded to two significant digits.
    """
    if settings.method in ("clusters", "kmeans") and settings.max_mva is None:
        return max(float(f"{rating_mva / 2:.2g}"), 0.001)
    return None if settings.method == "none" else settings.max_mva


def can_be_rounded(domains: int, customers: int) -> bool:
    """Return whether a study is small enough for k-means, and for borders that follow customers."""
    return domains <= limits.ROUNDED_DOMAINS and domains * customers <= limits.ROUNDED_PAIRS


def form_load_points(
    demand: Demand, settings: Domains, rating_mva: float, monitor: Monitor
) -> LoadPoints:
    """Group the customers into domains, and return one load point for each domain.

    `rating_mva` is what one circuit of the lightest conductor carries. It sets the default size of
    a cluster, and the size below which the planner is warned that the domains are too small.
    Raises InputError if there would be too many load points.
    """
    xy, demand_mva = demand.customers.xy, demand.customers.demand_mva
    max_mva = domain_limit_mva(settings, rating_mva) or math.inf
    _refuse_too_many(_fewest_load_points(demand_mva, settings, max_mva))

    # Step 1: group the customers into zones, each with at most one of today's suppliers.
    zones = split_by_supplier(form_zones(demand, settings), xy, demand.customers.supplier)
    zones_with_demand = np.count_nonzero(np.bincount(zones.of_customer, demand_mva))
    _refuse_too_many(zones_with_demand)

    # Step 2: make one domain of each zone, or several if its demand is above the limit.
    domains, zones_without_demand = _form_domains(zones, xy, demand_mva, max_mva, monitor)
    is_rounded = settings.method == "kmeans" and can_be_rounded(len(domains), len(xy))
    if is_rounded:
        domains = _rounded(domains, xy, demand_mva, max_mva, monitor)
    elif settings.method == "kmeans":
        text = tr("The study is too large for round clusters, so they are made by straight cuts.")
        zones = replace(zones, warnings=(*zones.warnings, text))
    of_customer = np.zeros(len(xy), dtype=int)
    pieces = []
    for load_point, domain in enumerate(domains):
        of_customer[domain.customers] = load_point
        pieces.append(ZonePiece(domain.zone, domain.cell, load_point))

    # Step 3: sum each domain's demand (equation 19), and find its centre (equations 20 and 21).
    load_mva = np.bincount(of_customer, weights=demand_mva)
    centres = _demand_weighted_centres(xy, demand_mva, of_customer)

    # A zone with no demand has no load point. Its customers are shown with the nearest one.
    tree = cKDTree(centres)
    for zone, customers in zones_without_demand.items():
        _, nearest = tree.query(xy[customers].mean(axis=0))
        of_customer[customers] = nearest
        pieces.append(ZonePiece(zone, None, int(nearest)))

    return LoadPoints(
        ids=tuple(make_unique([domain.id for domain in domains])),
        xy=centres,
        mva=load_mva,
        of_customer=of_customer,
        zones=zones,
        pieces=() if is_rounded else tuple(pieces),
        warnings=(*zones.warnings, *_size_warnings(load_mva, rating_mva)),
    )


def _form_domains(
    zones: Zones, xy: np.ndarray, demand_mva: np.ndarray, max_mva: float, monitor: Monitor
) -> tuple[list[_Domain], dict[int, np.ndarray]]:
    """Return the domains, and the customers of each zone that has no demand and so no domain."""
    domains = []
    zones_without_demand = {}
    for zone, customers in zones.customers_by_zone().items():
        monitor.checkpoint()
        zone_id = zones.ids[zone]
        zone_mva = demand_mva[customers].sum()
        if not zone_mva:
            zones_without_demand[zone] = customers
        elif zone_mva > max_mva:
            parts = split_zone(xy[customers], demand_mva[customers], max_mva)
            for number, part in enumerate(parts, 1):
                domain_id = f"{zone_id}-{number}" if len(parts) > 1 else zone_id
                domains.append(_Domain(domain_id, customers[part.customers], zone, part.cell))
        else:
            domains.append(_Domain(zone_id, customers, zone))
    return domains, zones_without_demand


def _rounded(
    domains: list[_Domain], xy: np.ndarray, demand_mva: np.ndarray, max_mva: float, monitor: Monitor
) -> list[_Domain]:
    """Return the domains once those of each zone have traded customers to become rounder."""
    rounded = []
    for _, group in groupby(domains, key=lambda domain: domain.zone):
        of_zone = list(group)
        customers = np.concatenate([domain.customers for domain in of_zone])
        part = np.arange(len(of_zone)).repeat([len(domain.customers) for domain in of_zone])
        parts = rounder_parts(xy[customers], demand_mva[customers], part, max_mva, monitor)
        rounded += [_Domain(x.id, customers[own], x.zone) for x, own in zip(of_zone, parts)]
    return rounded


def _demand_weighted_centres(
    xy: np.ndarray, demand_mva: np.ndarray, domain: np.ndarray
) -> np.ndarray:
    """Return Σ(demand × position) / Σ(demand) over each domain's customers, shape (domains, 2)."""
    share = demand_mva / np.bincount(domain, weights=demand_mva)[domain]
    x, y = xy.T
    centre_x = np.bincount(domain, weights=share * x)
    centre_y = np.bincount(domain, weights=share * y)
    return np.column_stack([centre_x, centre_y])


def _fewest_load_points(demand_mva: np.ndarray, settings: Domains, max_mva: float) -> float:
    """Estimate the least number of load points from the demand alone, before any grouping."""
    ungrouped_rows = np.count_nonzero(demand_mva) if settings.method == "none" else 0
    full_domains = np.minimum(demand_mva / max_mva, 1).sum()
    return max(ungrouped_rows, full_domains)


def _refuse_too_many(count: float) -> None:
    if count > limits.LOAD_POINTS:
        message = tr(
            "The domains would give {count:,.0f} load points or more, and the limit is {limit:,}. "
            "Check the demand's unit, or group the customers into larger domains."
        )
        raise InputError(message.format(count=count, limit=limits.LOAD_POINTS))


def _size_warnings(mva: np.ndarray, rating_mva: float) -> list[str]:
    """Return a warning if the load points are far smaller than one feeder's load."""
    if len(mva) == 1 or mva.mean() >= _MIN_SHARE_OF_RATING * rating_mva:
        return []
    text = tr(
        "The domains are far too small: they average {mean:.3g} MVA, and the lightest conductor "
        "carries {rating:.3g} MVA. Each gets a feeder of its own, so feeder costs are overstated. "
        "Use larger domains, or clusters."
    )
    return [text.format(mean=mva.mean(), rating=rating_mva)]
