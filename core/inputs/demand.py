"""Reads and checks the layers that describe the demand: the customers, and the wards if any.

Wards are polygons that group the customers, and each group is later summed into a load point. The
study (the settings of a run) names the layers. The customers' position also decides the working
CRS, the coordinate system in metres that the whole run uses.
"""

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
from .parsing.nearness import Anchor, anchor_of, check_near
from .parsing.table import Table
from .wards import Wards, read_wards, with_name_field


@dataclass(frozen=True)
class Demand:
    """The customers and wards that load points are made from, in the working CRS `crs`.

    `anchor` says where the customers lie, so that other layers can be checked. `wards` is None
    unless the study groups the customers by polygons.
    """

    crs: str
    anchor: Anchor
    customers: Customers
    wards: Wards | None

    @property
    def centre(self) -> np.ndarray:
        """Return the customers' median longitude and latitude, in degrees."""
        return self.anchor.centre


def count_demand(study: DemandStudy, monitor: Monitor) -> np.ndarray:
    """Return the MVA of each usable customer in the last year that is planned."""
    by_layer = []
    for layer in study.customers:
        table = read_layer(layer, monitor)
        rows = horizon_demand(table, layer, study.economics, study.network.power_factor)
        by_layer.append(rows.demand_mva[rows.reasons == ""])
    return np.concatenate(by_layer)


def read_demand(study: DemandStudy, monitor: Monitor) -> Demand:
    """Read the study's customers and wards. The largest customer layer gives the centre."""
    tables = [read_layer(layer, monitor) for layer in study.customers]
    anchors = (anchor_of(table) for table in sorted(tables, key=len, reverse=True))
    anchor = next(filter(None, anchors), None)
    if anchor is None:
        raise tables[0].error(tr("no row has a position. Choose a layer with geometry."))
    for table in tables:
        check_near(table, anchor, refuse_outliers=True)
    crs = working_crs(study.crs, anchor.centre)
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
        table = read_nearby(with_name_field(study.domains), anchor, monitor)
        wards = read_wards(table, crs, customers.xy)
    return Demand(crs_name(crs), anchor, customers, wards)


def read_nearby(layer: Layer, customers: Anchor, monitor: Monitor) -> Table:
    """Read a layer, and refuse it if it lies far from the customers."""
    table = read_layer(layer, monitor)
    check_near(table, customers, refuse_outliers=False)
    return table
