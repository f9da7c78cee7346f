"""All the layers of a study, read and checked."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...i18n import tr
from ..common.progress import Monitor
from ..study.layers import Layer
from ..study.schema import DemandStudy
from .customers import Customers, horizon_demand, read_customers
from .formats.open_layer import read_layer
from .parsing.crs import crs_name, working_crs
from .parsing.plausibility import centre_of, check_near
from .parsing.table import Table
from .wards import Wards, read_wards


@dataclass(frozen=True)
class Demand:
    """What load points are made from, in the working CRS. `centre` is in degrees."""

    crs: str
    centre: np.ndarray
    customers: Customers
    wards: Wards | None


def count_demand(study: DemandStudy, monitor: Monitor) -> tuple[int, float]:
    """The number of usable customers, and their MVA at the horizon."""
    count, total_mva = 0, 0.0
    for layer in study.customers:
        table = read_layer(layer, monitor)
        demand_mva, _, reasons = horizon_demand(
            table, layer, study.economics, study.network.power_factor
        )
        count += int((reasons == "").sum())
        total_mva += float(demand_mva[reasons == ""].sum())
    return count, total_mva


def read_demand(study: DemandStudy, monitor: Monitor) -> Demand:
    tables = [read_layer(layer, monitor) for layer in study.customers]
    centres = (centre_of(table) for table in sorted(tables, key=len, reverse=True))
    centre = next((centre for centre in centres if centre is not None), None)
    if centre is None:
        raise tables[0].error(tr("no row has a position. Choose a layer with geometry."))
    for table in tables:
        check_near(table, centre, strays_stop=True)
    crs = working_crs(study.crs, centre)
    customers = read_customers(
        tables,
        study.customers,
        study.economics,
        study.network.power_factor,
        crs,
        rows_are_load_points=study.domains.method == "none",
    )
    wards = None
    if study.domains.method == "polygons":
        wards = read_wards(read_nearby(study.domains, centre, monitor), crs, customers.xy)
    return Demand(crs_name(crs), centre, customers, wards)


def read_nearby(layer: Layer, centre: np.ndarray, monitor: Monitor) -> Table:
    """A layer that must lie where the customers are."""
    table = read_layer(layer, monitor)
    check_near(table, centre, strays_stop=False)
    return table
