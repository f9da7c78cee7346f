"""Settling who supplies each customer today, and scaling the customers to measured peaks."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..aggregation.load_points import LoadPoints
from ..analysis.today import find_today
from ..common.progress import Monitor
from ..inputs.context_layers import ContextLayers
from ..inputs.customers import Customers
from ..inputs.demand import Demand
from ..inputs.suppliers import scaled_to_peaks, with_supplier_ids
from ..model.instance import NO_SUPPLIER, Instance, Today
from ..model.site import Site
from ..study.schema import Study
from .load_points import measure, sum_into_load_points


def with_suppliers_and_peaks(
    study: Study,
    demand: Demand,
    sites: tuple[Site, ...],
    context_layers: ContextLayers,
    monitor: Monitor,
) -> Demand:
    """Return the demand with suppliers as site ids, and scaled to the sites' measured peaks.

    Scaling needs every customer's supplier. The missing ones are then inferred from a first set of
    load points, which is formed from the unscaled demand.
    """
    customers, years = with_supplier_ids(demand.customers, sites), study.economics.years
    if any(site.peak_mva is not None for site in sites) and not customers.supplier.all():
        points = sum_into_load_points(study, replace(demand, customers=customers), monitor)
        existing = tuple(site for site in sites if site.installed_mva)
        instance, _ = measure(study, points, existing, context_layers, monitor)
        today_mva = np.bincount(points.of_customer, customers.mva_in_year(0, years))
        if today := suppliers_today(instance, customers, points, today_mva, monitor):
            ids = np.array([site.id for site in existing], dtype=object)
            inferred = ids[today.supplier[points.of_customer]]
            supplier = np.where(customers.has_given_supplier, customers.supplier, inferred)
            customers = replace(customers, supplier=supplier)
    return replace(demand, customers=scaled_to_peaks(customers, sites, years))


def suppliers_today(
    instance: Instance,
    customers: Customers,
    points: LoadPoints,
    today_mva: np.ndarray,
    monitor: Monitor,
    is_traced: bool = False,
) -> Today | None:
    """Give each load point its customers' supplier, or infer one. Without substations, None.

    Where the supply `is_traced`, a load point without a supplier has no connected demand. The one
    that it gets then only says where it is drawn, and does not count as inferred.
    """
    known = np.full(len(points.ids), NO_SUPPLIER)
    # A customer without demand may have joined a load point of another supplier.
    counts = customers.demand_mva > 0
    if customers.supplier.any():
        index_of = {"": NO_SUPPLIER, **{site.id: x for x, site in enumerate(instance.sites)}}
        sites = np.array([index_of[name] for name in customers.supplier[counts]])
        np.maximum.at(known, points.of_customer[counts], sites)
    today = find_today(instance, today_mva, known, monitor)
    is_given = np.bincount(points.of_customer, counts & customers.has_given_supplier) > 0
    return today._replace(is_inferred=~(is_given | is_traced)) if today else None
