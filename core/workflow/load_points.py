"""Summing a study's customers into load points, and measuring those against its sites."""

from __future__ import annotations

import numpy as np

from ...i18n import tr
from ..aggregation.load_points import LoadPoints, feeder_rating_mva, form_load_points
from ..common.progress import Monitor, Progress
from ..geography.distances import Routes
from ..inputs.context_layers import ContextLayers
from ..inputs.customers import Customers
from ..inputs.demand import Demand
from ..model.instance import Instance
from ..model.site import Site
from ..study.assumptions import LeadYears
from ..study.schema import DemandStudy, Study


def sum_into_load_points(study: DemandStudy, demand: Demand, monitor: Monitor) -> LoadPoints:
    """Group the customers as the study says, and return one load point for each group."""
    monitor.report(Progress(tr("Summing the customers into load points"), 0.04))
    rating_mva = feeder_rating_mva(study.network.voltage_kv, study.siting_conductors)
    return form_load_points(demand, study.domains, rating_mva, monitor)


def yearly_demand(customers: Customers, points: LoadPoints, years: int) -> np.ndarray:
    """Return each load point's MVA, with a row for each year from today to the horizon."""
    by_year = (customers.mva_in_year(year, years) for year in range(years + 1))
    return np.array([np.bincount(points.of_customer, mva) for mva in by_year])


def measure(
    study: Study,
    points: LoadPoints,
    sites: tuple[Site, ...],
    context_layers: ContextLayers,
    monitor: Monitor,
) -> tuple[Instance, Routes]:
    """Route every feeder. The instance does not know its neighbours, pins and suppliers yet."""
    crossing_cost = study.barriers.crossing_cost if study.barriers else None
    routes = Routes(
        study.network, study.conductors, crossing_cost, context_layers, points.xy, sites
    )
    instance = Instance(
        study.network,
        study.economics,
        study.transformers,
        study.siting_conductors,
        crossing_cost or 0,
        sites,
        points.ids,
        points.mva,
        *routes.measure([(site.x, site.y) for site in sites], monitor),
        neighbours=np.empty((0, 2), dtype=int),
        lead_years=study.economics.lead_years if study.staging else LeadYears(),
    )
    return instance, routes
