"""The sample town's layers. Everything here is generated from one seed."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import shapely

from ..geometry.polygons import holds
from .land import WARD_NAMES, Land, lay_out

# An empty stretch of the Sahara, so that the town is not mistaken for a real one.
CRS = "EPSG:32633"
_ORIGIN = np.array([500_000.0, 2_450_000.0])
_SEED = 2013

# Centres of activity: east, north, radius in metres, and how densely they are built.
_CENTRES = np.array(
    [
        (0, 500, 1500, 1.0),
        (-3500, -1700, 1100, 0.75),
        (3700, 1700, 1000, 0.7),
        (2300, -2300, 900, 0.6),
    ]
)
_INDUSTRIAL_ESTATE = np.array([2300, -2300])
_EXISTING = (
    ("Central", (-200, 700), "15+15"),
    ("North", (500, 2700), "15"),
    ("West", (-2900, 900), "15"),
    ("South", (-300, -2100), "15"),
)
_CANDIDATES = 20


def generate_town(customers: int, total_kva: float) -> dict[str, gpd.GeoDataFrame]:
    rng = np.random.default_rng(_SEED)
    land = lay_out(rng)
    codes = [f"W{number:02}" for number in range(1, len(WARD_NAMES) + 1)]
    kinds = ["main"] * len(land.main_roads) + ["local"] * len(land.streets)
    return {
        "wards": _layer({"code": codes, "name": WARD_NAMES}, land.wards),
        "river": _layer({"name": ["River"]}, np.array([land.river])),
        "streets": _layer({"kind": kinds}, np.concatenate([land.main_roads, land.streets])),
        "sites": _sites(land, rng),
        "customers": _customers(land, customers, total_kva, rng),
    }


def _layer(columns: dict, shapes: np.ndarray) -> gpd.GeoDataFrame:
    placed = shapely.transform(shapes, lambda xy: (xy + _ORIGIN).round(2))
    return gpd.GeoDataFrame(columns, geometry=placed, crs=CRS)


def _density(xy: np.ndarray) -> np.ndarray:
    metres = np.linalg.norm(xy[:, None] - _CENTRES[:, :2], axis=2)
    return 0.07 + (_CENTRES[:, 3] * np.exp(-((metres / _CENTRES[:, 2]) ** 2))).sum(axis=1)


def _plots(land: Land, count: int, setback_m: float, rng: np.random.Generator) -> np.ndarray:
    """Up to `count` random places on either side of a street, in town and on dry land."""
    xy, street = shapely.get_coordinates(land.streets, return_index=True)
    along = street[1:] == street[:-1]
    start, run = xy[:-1][along], np.diff(xy, axis=0)[along]
    metres = np.linalg.norm(run, axis=1)
    pick = rng.choice(len(run), count, p=metres / metres.sum())
    across = run[pick, ::-1] * (-1, 1) / metres[pick, None]
    offset_m = rng.choice((-1, 1), (count, 1)) * setback_m * rng.uniform(0.7, 1.5, (count, 1))
    plots = start[pick] + rng.random((count, 1)) * run[pick] + across * offset_m
    ground = shapely.union_all(land.wards).buffer(-5).difference(land.river.buffer(15))
    return plots[holds(ground, plots)]


def _customers(
    land: Land, count: int, total_kva: float, rng: np.random.Generator
) -> gpd.GeoDataFrame:
    batches: list[np.ndarray] = []
    while sum(map(len, batches)) < count:
        plots = _plots(land, 100_000, 14, rng)
        batches.append(plots[rng.random(len(plots)) < _density(plots)])
    xy = np.concatenate(batches)[:count]
    luck = rng.random(count)
    on_estate = np.linalg.norm(xy - _INDUSTRIAL_ESTATE, axis=1) < 700
    kind = np.where(on_estate & (luck < 0.06), 2, luck > 1 - 0.12 * _density(xy))
    kva = np.array([1.0, 5.0, 40.0])[kind] * rng.lognormal(0, 0.45, count)
    columns = {
        "id": [f"{number:07}" for number in range(1, count + 1)],
        "class": np.array(["home", "shop", "industry"], dtype=object)[kind],
        "peak_kva": (kva * total_kva / kva.sum()).round(4),
    }
    return _layer(columns, shapely.points(xy))


def _sites(land: Land, rng: np.random.Generator) -> gpd.GeoDataFrame:
    plots = _plots(land, 4000, 35, rng)
    plots = plots[
        shapely.distance(shapely.points(plots), shapely.union_all(land.wards).boundary) > 600
    ]
    chosen = [plots[np.linalg.norm(plots - near, axis=1).argmin()] for _, near, _ in _EXISTING]
    for _ in range(_CANDIDATES):  # each as far from the others as may be, with a pull to busy parts
        apart_m = np.linalg.norm(plots[:, None] - np.array(chosen), axis=2).min(axis=1)
        chosen.append(plots[(apart_m * _density(plots) ** 0.25).argmax()])
    xy, numbers = np.array(chosen), range(1, _CANDIDATES + 1)
    cost = (150_000 + 350_000 * _density(xy)).round(-4)
    cost[: len(_EXISTING)] = np.nan
    columns = {
        "id": [f"E{n}" for n in range(1, len(_EXISTING) + 1)] + [f"C{n}" for n in numbers],
        "name": [name for name, _, _ in _EXISTING] + [f"Plot {n}" for n in numbers],
        "installed": [units for _, _, units in _EXISTING] + [""] * _CANDIDATES,
        "site_cost": cost,
    }
    return _layer(columns, shapely.points(xy))
