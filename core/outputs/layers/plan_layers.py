"""The tables that become the map's layers."""

from __future__ import annotations

from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from ....i18n import tr
from ...aggregation.load_points import LoadPoints
from ...common.formatting import units_text
from ...geography.distances import Routes
from ...geometry.tiling import dissolve
from ...inputs.demand import Demand
from ...model.result import PlanResult
from .colouring import colour_areas

Layers = dict[str, gpd.GeoDataFrame]


def demand_layers(demand: Demand, load_points: LoadPoints, shapes: np.ndarray) -> Layers:
    """The layers that need no plan: domains and load points, and the rows left out."""
    ids = np.array(load_points.ids, dtype=object)
    columns = {"id": ids, "mva": load_points.mva, "customers": load_points.customers}
    layers = {
        "domains": _layer(columns, shapes, demand.crs),
        "load_points": _layer(columns, shapely.points(load_points.xy), demand.crs),
    }
    area_km2 = shapely.area(shapes) / 1e6
    layers["domains"]["mva_per_km2"] = load_points.mva / np.where(area_km2 > 0, area_km2, np.nan)
    left_out = demand.customers.left_out.reset_index(drop=True)
    if len(left_out):
        points = shapely.points(left_out[["x", "y"]].to_numpy())
        points[left_out["x"].isna().to_numpy()] = None
        layers["left_out"] = _layer(left_out.drop(columns=["x", "y"]), points, demand.crs)
    return layers


def plan_layers(
    result: PlanResult, demand: Demand, load_points: LoadPoints, shapes: np.ndarray, routes: Routes
) -> Layers:
    plan, feeders = result.plan, result.evaluation.connections
    layers = demand_layers(demand, load_points, shapes)
    index_of = {substation.id: index for index, substation in enumerate(plan.substations)}
    supplier_ids = np.array([plan.assignment[name] for name in load_points.ids], dtype=object)
    supplier = np.array([index_of[name] for name in supplier_ids])
    for name in ("domains", "load_points"):
        layers[name].insert(1, "substation", supplier_ids)
    layers["domains"]["voltage_drop"] = [feeder.voltage_drop for feeder in feeders]

    sites_xy = np.array([(substation.x, substation.y) for substation in plan.substations])
    substations = _layer(_substation_columns(result), shapely.points(sites_xy), plan.crs)
    areas = dissolve(shapes, supplier, len(sites_xy))
    service_areas = _layer(
        substations[["substation", "name", "load_mva", "loading", "customers"]], areas, plan.crs
    )
    service_areas["area_km2"] = shapely.area(areas) / 1e6
    for lost, column in (("unit", "dark_unit_mva"), ("substation", "dark_site_mva")):
        service_areas[column] = [outage.dark_mva for outage in plan.outages if outage.lost == lost]
    service_areas["colour"] = colour_areas(areas)

    lines = routes.draw(sites_xy, supplier)
    feeder_columns: dict[str, Any] = {
        "substation": supplier_ids,
        "load_point": load_points.ids,
        "mva": load_points.mva,
    }
    for name in (
        "length_km",
        "conductor",
        "circuits",
        "current_a",
        "loss_kw",
        "voltage_drop",
        "crossings",
        "cost",
    ):
        feeder_columns[name] = [getattr(feeder, name) for feeder in feeders]

    customers, of_customer = demand.customers, load_points.of_customer
    customer_columns = {
        "id": customers.ids,
        "substation": supplier_ids[of_customer],
        "load_point": np.array(load_points.ids, dtype=object)[of_customer],
        "mva": customers.demand_mva,
        "layer": customers.layers,
    }
    return {
        "substations": substations,
        "service_areas": service_areas[np.bincount(supplier, minlength=len(areas)) > 0],
        "feeders": _layer(feeder_columns, lines, plan.crs),
        "customers": _layer(customer_columns, shapely.points(customers.xy), plan.crs),
        **layers,
        **_proposed_layers(result),
    }


def _proposed_layers(result: PlanResult) -> Layers:
    answers = {True: tr("yes"), False: tr("no")}
    rows = [
        {
            "id": site.id,
            "name": site.name,
            "chosen": answers[index in result.decisions.added_mva],
            "x": site.x,
            "y": site.y,
        }
        for index, site in enumerate(result.instance.sites)
        if site.is_proposed
    ]
    if not rows:
        return {}
    points = shapely.points([(row["x"], row["y"]) for row in rows])
    return {"proposed_sites": _layer(rows, points, result.plan.crs)}


def _substation_columns(result: PlanResult) -> list[dict[str, Any]]:
    return [
        {
            "substation": substation.id,
            "name": substation.name,
            "status": substation.status,
            "units": units_text(substation.installed_mva + substation.added_mva),
            "installed": units_text(substation.installed_mva),
            "added": units_text(substation.added_mva),
            "capacity_mva": substation.capacity_mva,
            "loading": substation.loading,
            "customers": substation.customers,
            **vars(service),
        }
        for substation, service in zip(
            result.plan.substations, result.evaluation.substations.values()
        )
    ]


def _layer(columns: Any, geometry: np.ndarray, crs: str) -> gpd.GeoDataFrame:
    return gpd.GeoDataFrame(columns, geometry=gpd.GeoSeries(geometry, crs=crs), copy=True)
