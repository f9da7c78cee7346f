"""Generates the layers of the sample town: wards, river, streets, sites, customers and lines.

Everything comes from one fixed seed, so the town is the same each time. Positions are in metres
east and north of the town's centre until `_layer` places them on the globe.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import shapely

from ..geometry.polygons import contains_points
from .land import WARD_NAMES, Land, generate_land
from .lines import existing_network

# An empty stretch of the Sahara, so that the town is not mistaken for a real one.
CRS = "EPSG:32633"
_ORIGIN = np.array([500_000.0, 2_450_000.0])
_SEED = 2013


class _ActivityCentre(NamedTuple):
    """A densely built part of town. Its density falls off with distance as a bell curve."""

    xy: tuple[float, float]
    radius_m: float
    peak_density: float


class _ExistingSubstation(NamedTuple):
    """A substation in service, which stands on the plot that is nearest to `near_xy`.

    `max_units` is its own limit on the number of transformers, if its plot is small.
    """

    name: str
    near_xy: tuple[float, float]
    installed_mva: str
    max_units: float = np.nan


_CENTRES = (
    _ActivityCentre((0, 500), radius_m=1500, peak_density=1.0),
    _ActivityCentre((-3500, -1700), radius_m=1100, peak_density=0.75),
    _ActivityCentre((3700, 1700), radius_m=1000, peak_density=0.7),
    _ActivityCentre((2300, -2300), radius_m=900, peak_density=0.6),
)
_BACKGROUND_DENSITY = 0.07
_INDUSTRIAL_ESTATE = np.array([2300, -2300])
_ESTATE_RADIUS_M = 700
_EXISTING = (
    _ExistingSubstation("Central", (-200, 700), "15+15"),
    _ExistingSubstation("North", (500, 2700), "15"),
    _ExistingSubstation("West", (-2900, 900), "15"),
    _ExistingSubstation("South", (-300, -2100), "15", max_units=1),
)
_CANDIDATE_COUNT = 20
_MOST_SAMPLED = 20_000  # of the customers, for laying the lines
_MIN_SITE_TO_EDGE_M = 600  # keeps sites away from the edge of town
# The typical demand of each class of customer, relative to a home's.
_RELATIVE_DEMAND = {"home": 1.0, "shop": 5.0, "industry": 40.0}


def generate_town(
    customers: int, total_kva: float, lines_scale: float
) -> dict[str, gpd.GeoDataFrame]:
    """Return the town's layers by name, with `customers` customers who demand `total_kva` today.

    The lines are laid for `lines_scale` times that demand.
    """
    rng = np.random.default_rng(_SEED)
    land = generate_land(rng)
    codes = [f"W{number:02}" for number in range(1, len(WARD_NAMES) + 1)]
    kinds = ["main"] * len(land.main_roads) + ["local"] * len(land.streets)
    streets, sites = np.concatenate([land.main_roads, land.streets]), _sites(land, rng)
    meters = _customers(land, customers, total_kva, rng)
    return {
        "wards": _layer({"code": codes, "name": WARD_NAMES}, land.wards),
        "river": _layer({"name": ["River"]}, np.array([land.river])),
        "streets": _layer({"kind": kinds}, streets),
        "sites": sites,
        "customers": meters,
        **_network(streets, sites, meters, lines_scale * total_kva),
    }


def _network(
    streets: np.ndarray, sites: gpd.GeoDataFrame, customers: gpd.GeoDataFrame, total_kva: float
) -> dict[str, gpd.GeoDataFrame]:
    """Return the layers "lines" and "switches", which are laid for this demand in all."""
    some = customers.iloc[:: math.ceil(len(customers) / _MOST_SAMPLED)]
    mva = some["peak_kva"].to_numpy() * total_kva / some["peak_kva"].sum() / 1000
    substations = [
        (row.id, xy, sum(map(float, row.installed.split("+"))))
        for row, xy in zip(sites[: len(_EXISTING)].itertuples(), _own_xy(sites))
    ]
    layers = {}
    for name, rows in zip(
        ("lines", "switches"), existing_network(streets, substations, _own_xy(some), mva)
    ):
        shapes = np.array([row.pop("geometry") for row in rows])
        layers[name] = _layer(rows, shapes)
    return layers


def _own_xy(layer: gpd.GeoDataFrame) -> np.ndarray:
    return shapely.get_coordinates(np.asarray(layer.geometry.array)) - _ORIGIN


def _layer(columns: dict | list, shapes: np.ndarray) -> gpd.GeoDataFrame:
    """Return a layer of the shapes, moved from the town's own coordinates into `CRS`."""
    placed = shapely.transform(shapes, lambda xy: (xy + _ORIGIN).round(2))
    return gpd.GeoDataFrame(columns, geometry=placed, crs=CRS)


def _density(xy: np.ndarray) -> np.ndarray:
    """Return how densely the town is built at each of (n, 2) points: about 1 downtown."""
    centres_xy = np.array([centre.xy for centre in _CENTRES])
    radius_m = np.array([centre.radius_m for centre in _CENTRES])
    peak = np.array([centre.peak_density for centre in _CENTRES])
    metres = np.linalg.norm(xy[:, None] - centres_xy, axis=2)
    return _BACKGROUND_DENSITY + (peak * np.exp(-((metres / radius_m) ** 2))).sum(axis=1)


def _plots(land: Land, count: int, setback_m: float, rng: np.random.Generator) -> np.ndarray:
    """Return up to `count` random points, as (n, 2), about `setback_m` to either side of a street.

    Points that fall outside the town or in the river are dropped.
    """
    xy, street = shapely.get_coordinates(land.streets, return_index=True)
    is_segment = street[1:] == street[:-1]  # two successive vertices of the same street
    start = xy[:-1][is_segment]
    vector = np.diff(xy, axis=0)[is_segment]
    metres = np.linalg.norm(vector, axis=1)
    picked = rng.choice(len(vector), count, p=metres / metres.sum())
    normal = vector[picked, ::-1] * (-1, 1) / metres[picked, None]
    offset_m = rng.choice((-1, 1), (count, 1)) * setback_m * rng.uniform(0.7, 1.5, (count, 1))
    plots = start[picked] + rng.random((count, 1)) * vector[picked] + normal * offset_m
    dry_land = shapely.union_all(land.wards).buffer(-5).difference(land.river.buffer(15))
    return plots[contains_points(dry_land, plots)]


def _customers(
    land: Land, count: int, total_kva: float, rng: np.random.Generator
) -> gpd.GeoDataFrame:
    """Return `count` customers, more of them where the town is dense, who sum to `total_kva`."""
    batches: list[np.ndarray] = []
    while sum(map(len, batches)) < count:
        plots = _plots(land, count=100_000, setback_m=14, rng=rng)
        batches.append(plots[rng.random(len(plots)) < _density(plots)])
    xy = np.concatenate(batches)[:count]
    # Up to about 12% of the customers are shops, and 6% of those on the estate are industry.
    draw = rng.random(count)
    on_estate = np.linalg.norm(xy - _INDUSTRIAL_ESTATE, axis=1) < _ESTATE_RADIUS_M
    classes = np.full(count, "home", dtype=object)
    classes[draw > 1 - 0.12 * _density(xy)] = "shop"
    classes[on_estate & (draw < 0.06)] = "industry"
    kva = np.array([_RELATIVE_DEMAND[name] for name in classes]) * rng.lognormal(0, 0.45, count)
    columns = {
        "id": [f"{number:07}" for number in range(1, count + 1)],
        "class": classes,
        "peak_kva": (kva * total_kva / kva.sum()).round(4),
    }
    return _layer(columns, shapely.points(xy))


def _sites(land: Land, rng: np.random.Generator) -> gpd.GeoDataFrame:
    """Return the existing substations and then the candidates, which cost more in dense parts."""
    plots = _plots(land, count=4000, setback_m=35, rng=rng)
    town_edge = shapely.union_all(land.wards).boundary
    plots = plots[shapely.distance(shapely.points(plots), town_edge) > _MIN_SITE_TO_EDGE_M]
    chosen = [plots[np.linalg.norm(plots - site.near_xy, axis=1).argmin()] for site in _EXISTING]
    # Each candidate lies as far as it can from the sites before it, with a bias to dense parts.
    for _ in range(_CANDIDATE_COUNT):
        apart_m = np.linalg.norm(plots[:, None] - np.array(chosen), axis=2).min(axis=1)
        chosen.append(plots[(apart_m * _density(plots) ** 0.25).argmax()])
    xy = np.array(chosen)
    numbers = range(1, _CANDIDATE_COUNT + 1)
    cost = (150_000 + 350_000 * _density(xy)).round(-4)
    cost[: len(_EXISTING)] = np.nan
    columns = {
        "id": [f"E{n}" for n in range(1, len(_EXISTING) + 1)] + [f"C{n}" for n in numbers],
        "name": [site.name for site in _EXISTING] + [f"Plot {n}" for n in numbers],
        "installed": [site.installed_mva for site in _EXISTING] + [""] * _CANDIDATE_COUNT,
        "site_cost": cost,
        "max_units": [site.max_units for site in _EXISTING] + [np.nan] * _CANDIDATE_COUNT,
    }
    return _layer(columns, shapely.points(xy))
