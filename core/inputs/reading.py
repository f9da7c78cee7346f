"""All the layers of a study, read and checked."""

from __future__ import annotations

from dataclasses import dataclass

from ..monitor import Monitor
from ..study.schema import DemandStudy
from .crs import crs_name, working_crs
from .customers import Customers, horizon_demand, read_customers
from .files import read_layer
from .wards import Wards, read_wards


@dataclass(frozen=True)
class Demand:
    """What load points are made from, in the working CRS."""

    crs: str
    customers: Customers
    wards: Wards | None


def count_demand(study: DemandStudy, monitor: Monitor) -> tuple[int, float]:
    """The number of usable customers, and their MVA at the horizon."""
    count, total_mva = 0, 0.0
    for layer in study.customers:
        table = read_layer(layer, monitor)
        demand_mva, reasons = horizon_demand(table, layer, study.network, study.economics)
        count += int((reasons == "").sum())
        total_mva += float(demand_mva[reasons == ""].sum())
    return count, total_mva


def read_demand(study: DemandStudy, monitor: Monitor) -> Demand:
    tables = [read_layer(layer, monitor) for layer in study.customers]
    crs = working_crs(study.crs, tables)
    customers = read_customers(tables, study.customers, study.network, study.economics, crs)
    wards = None
    if study.domains.method == "polygons":
        wards = read_wards(read_layer(study.domains, monitor), study.domains, crs)
    return Demand(crs_name(crs), customers, wards)
