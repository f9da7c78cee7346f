"""Building the map layers of a plan, as GeoDataFrames by layer name.

A domain is the small area whose customers are summed into one load point. A substation's service
area is the union of the domains that it supplies. The names of layers and columns are those in the
GeoPackage.
"""

from __future__ import annotations

from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from ....i18n import tr
from ...aggregation.load_points import LoadPoints
from ...common.formatting import units_text, works_label
from ...geography.distances import Routes
from ...geometry.tiling import dissolve
from ...inputs.customers import Customers
from ...inputs.demand import Demand
from ...model.needs import Needs
from ...model.plan import Plan, Substation
from ...model.result import PlanResult
from ...study.assumptions import Economics
from .colouring import colour_areas
from .frames import Layers, layer_of
from .network_layers import network_layers

# These attributes of a load point's connection are columns of the layer of feeders.
_CONNECTION_COLUMNS = (
    "length_km",
    "conductor",
    "circuits",
    "current_a",
    "loss_kw",
    "voltage_drop",
    "crossings",
    "cost",
)


def demand_layers(demand: Demand, load_points: LoadPoints, shapes: np.ndarray) -> Layers:
    """Return the layers that need no plan: domains, load points, and any customer rows left out.

    `shapes` has the polygon of each load point's domain.
    """
    ids = np.array(load_points.ids, dtype=object)
    columns = {"id": ids, "mva": load_points.mva, "customers": load_points.customers}
    layers = {
        "domains": layer_of(columns, shapes, demand.crs),
        "load_points": layer_of(columns, shapely.points(load_points.xy), demand.crs),
    }
    area_km2 = shapely.area(shapes) / 1e6
    layers["domains"]["mva_per_km2"] = load_points.mva / np.where(area_km2 > 0, area_km2, np.nan)
    left_out = demand.customers.left_out.reset_index(drop=True)
    if len(left_out):
        points = shapely.points(left_out[["x", "y"]].to_numpy())
        points[left_out["x"].isna().to_numpy()] = None
        layers["left_out"] = layer_of(left_out.drop(columns=["x", "y"]), points, demand.crs)
    return layers


def plan_layers(
    result: PlanResult, demand: Demand, load_points: LoadPoints, shapes: np.ndarray, routes: Routes
) -> Layers:
    """Return the layers of a plan in its last year, with those of `demand_layers` among them.

    `shapes` has the polygon of each load point's domain.
    In a plan whose feeders are designed, the load points are the supply points.
    """
    plan = result.plan
    index_of = {substation.id: index for index, substation in enumerate(plan.substations)}
    supplier_ids = np.array([plan.assignment[name] for name in load_points.ids], dtype=object)
    assignment = np.array([index_of[name] for name in supplier_ids])

    layers = demand_layers(demand, load_points, shapes)
    for name in ("domains", "load_points"):
        layers[name].insert(1, "substation", supplier_ids)
        layers[name]["customers"] = [point.customers for point in plan.load_points]

    sites_xy = np.array([(substation.x, substation.y) for substation in plan.substations])
    substations = layer_of(_substation_rows(result), shapely.points(sites_xy), plan.crs)
    # These columns may be blank, and would otherwise be written as text.
    types = {"firm_mva": float, "firm_headroom_mva": float, "first_year": "Int64"}
    substations = substations.astype(types)

    if result.network:
        lines = network_layers(result.network, result.conductors, plan.crs, result.today)
        drops = lines["supply_points"].set_index("id")["voltage_drop"][list(load_points.ids)]
    else:
        lines = {"feeders": _spokes(result, load_points, routes.draw(sites_xy, assignment))}
        drops = lines["feeders"]["voltage_drop"]
    layers["domains"]["voltage_drop"] = drops.to_numpy()

    return {
        "substations": substations,
        "service_areas": _service_areas(plan, substations, shapes, assignment),
        **lines,
        "customers": _customers(demand, load_points, supplier_ids, plan),
        **layers,
        **_proposed_layers(result),
    }


def _spokes(result: PlanResult, load_points: LoadPoints, lines: np.ndarray) -> gpd.GeoDataFrame:
    """Return a row for the feeder that the siting model gives each load point."""
    connections = result.evaluation.connections
    columns: dict[str, Any] = {
        "substation": [result.plan.assignment[name] for name in load_points.ids],
        "load_point": load_points.ids,
        "mva": load_points.mva,
    }
    for name in _CONNECTION_COLUMNS:
        columns[name] = [getattr(connection, name) for connection in connections]
    columns["existing"] = [int(connection.is_existing) for connection in connections]
    return layer_of(columns, lines, result.plan.crs)


def _service_areas(
    plan: Plan, substations: gpd.GeoDataFrame, shapes: np.ndarray, assignment: np.ndarray
) -> gpd.GeoDataFrame:
    """Return a row for each substation that supplies load, with the union of its domains."""
    areas = dissolve(shapes, assignment, len(plan.substations))
    columns = substations[["substation", "name", "load_mva", "loading", "customers"]]
    layer = layer_of(columns, areas, plan.crs)
    layer["area_km2"] = shapely.area(areas) / 1e6
    # "Dark" is the demand left without supply when the largest transformer, or the site, is out.
    for lost, name in (("unit", "dark_unit"), ("substation", "dark_site")):
        outages = [outage for outage in plan.outages if outage.lost == lost]
        layer[f"{name}_mva"] = [outage.dark_mva for outage in outages]
        if plan.network:
            layer[f"{name}_is_limit"] = [int(bool(outage.cut_short)) for outage in outages]
    layer["colour"] = colour_areas(areas)
    for name in ("firm_mva", "headroom_mva", "firm_headroom_mva", "removed"):
        layer[name] = substations[name]
    supplies_load = np.bincount(assignment, minlength=len(areas)) > 0
    return layer[supplies_load]


def _customers(
    demand: Demand, load_points: LoadPoints, supplier_ids: np.ndarray, plan: Plan
) -> gpd.GeoDataFrame:
    """Return a row for each customer. `supplier_ids` has the substation of each load point."""
    customers = demand.customers
    columns = {
        "id": customers.ids,
        "substation": supplier_ids[load_points.of_customer],
        "load_point": np.array(load_points.ids, dtype=object)[load_points.of_customer],
        "mva": customers.demand_mva,
        "layer": customers.layers,
    }
    if plan.needs:
        columns["from_id"] = today = suppliers_today(customers, load_points, plan.needs)
        columns["inferred"] = (~customers.has_given_supplier & (today != "")).astype(int)
    return layer_of(columns, shapely.points(customers.xy), plan.crs)


def suppliers_today(customers: Customers, load_points: LoadPoints, needs: Needs) -> np.ndarray:
    """Return the id of each customer's substation today, or "" if it is not yet connected."""
    of_load = np.array([needs.assignment[name] for name in load_points.ids], dtype=object)
    is_given = customers.has_given_supplier
    suppliers = np.where(is_given, customers.supplier, of_load[load_points.of_customer])
    return np.where(customers.start_year > 0, "", suppliers)


def _proposed_layers(result: PlanResult) -> Layers:
    """Return the layer of the candidate sites that the plugin proposed itself, if any."""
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
    return {"proposed_sites": layer_of(rows, points, result.plan.crs)}


def _substation_rows(result: PlanResult) -> list[dict[str, Any]]:
    return [
        {
            "substation": substation.id,
            "name": substation.name,
            "status": substation.status,
            "units": units_text(substation.units),
            "installed": units_text(substation.installed_mva),
            "added": units_text(substation.added_mva),
            "capacity_mva": substation.capacity_mva,
            "loading": substation.loading,
            "customers": substation.customers,
            **vars(figures),
            "firm_mva": substation.firm_mva,
            "headroom_mva": substation.headroom_mva,
            "firm_headroom_mva": substation.firm_headroom_mva,
            "removed": units_text(substation.removed_mva),
            **_works_columns(substation, result.instance.economics),
        }
        for substation, figures in zip(result.plan.substations, result.substation_figures)
    ]


def _works_columns(substation: Substation, economics: Economics) -> dict[str, Any]:
    """Return the calendar year of the first works, and a label such as "+30 MVA, 2028"."""
    works = {year and economics.calendar_year(year): x for year, x in substation.works().items()}
    labels = [works_label(change.added, change.removed, year) for year, change in works.items()]
    return {"first_year": next(iter(works), None), "works": "; ".join(labels)}
