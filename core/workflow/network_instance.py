"""What a study with a feeder design needs before its search: supply points, and their pins."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_matrix

from ...i18n import tr
from ..aggregation.load_points import LoadPoints
from ..aggregation.supply_points import (
    form_supply_points,
    refuse_too_many_supply_points,
    with_plain_nodes,
)
from ..anchoring.supply_points import SupplyGround
from ..common.errors import InputError
from ..common.progress import Monitor
from ..inputs.context_layers import ContextLayers
from ..inputs.customers import Customers
from ..inputs.existing.supply import plain_nodes
from ..model.instance import Instance
from ..model.network import NetworkInstance, SupplyPoints
from ..model.overrides import resolve_pins
from ..model.site import EXCLUDED, REQUIRED, RETIRED, Site
from ..study.schema import Study


def refuse_oversized_design(study: Study, customers: Customers, sites: Sequence[Site]) -> None:
    """Raise InputError if it is plain already that there will be too many supply points."""
    if design := study.feeder_design:
        # Measured peaks will scale the demand, and with it the number of merged supply points.
        will_change = design.supply_point_mva and any(site.peak_mva is not None for site in sites)
        if not will_change:
            demand_mva = customers.demand_mva[~plain_nodes(study, customers)]
            refuse_too_many_supply_points(demand_mva, design.supply_point_mva)


def supply_ground(
    study: Study,
    customers: Customers,
    sites: Sequence[Site],
    context_layers: ContextLayers,
    monitor: Monitor,
) -> SupplyGround | None:
    """Return the study's supply points, or None if it designs no feeders."""
    if not study.feeder_design:
        return None
    max_mva, site_ids = study.feeder_design.supply_point_mva, [site.id for site in sites]
    has_own_ids = not max_mva and all(layer.id_field for layer in study.customers)
    is_plain, barriers = plain_nodes(study, customers), context_layers.barriers
    points = form_supply_points(
        customers.only(~is_plain),
        max_mva,
        site_ids,
        barriers,
        monitor,
        has_own_ids,
        bool(study.lines),
    )
    if is_plain.any():
        points = with_plain_nodes(points, customers, is_plain)
    return SupplyGround(points, has_own_ids, is_merged=bool(max_mva))


def network_instance(
    study: Study,
    instance: Instance,
    supply: SupplyGround | None,
    load_points: LoadPoints,
    customers: Customers,
    supply_pins: Mapping[str, str],
) -> NetworkInstance | None:
    """Return what the network is designed for, with the sites and the pins of `instance`.

    `supply_pins` are the other pins, which name supply points.
    """
    if not study.feeder_design or not supply:
        return None
    points = supply.points
    direct = resolve_pins(supply_pins, points.ids, instance.sites)
    return NetworkInstance(
        study.network,
        study.feeder_design,
        study.economics,
        study.transformers,
        study.conductors,
        study.barriers.crossing_cost if study.barriers else None,
        tuple(_within_lead_times(site, instance) for site in instance.sites),
        points,
        _with_pins_of_load_points(direct, instance, points, load_points, customers),
        has_late_sites=any(map(instance.is_too_late, instance.sites)),
    )


def _within_lead_times(site: Site, instance: Instance) -> Site:
    """Exclude a site that the lead times keep from building before the horizon."""
    if site.rule == RETIRED or not instance.is_too_late(site):
        return site
    if site.rule == REQUIRED and not site.installed_mva:
        message = tr(
            "{site} is required, but the lead times do not let it open before the horizon. "
            "Shorten them, lengthen the horizon, or remove the rule."
        )
        raise InputError(message.format(site=site.name))
    return replace(site, rule=EXCLUDED)


def yearly_power(customers: Customers, points: SupplyPoints, years: int) -> np.ndarray:
    """Return each supply point's complex MVA, with a row for each year from today to the last."""
    power, direction = np.zeros((years + 1, len(points.ids)), complex), np.exp(1j * customers.angle)
    for year, row in enumerate(power):
        each = customers.mva_in_year(year, years) * direction
        row.real, row.imag = (np.bincount(points.of_customer, x) for x in (each.real, each.imag))
    return power


def shared_demand(
    points: SupplyPoints, load_points: LoadPoints, customers: Customers
) -> csr_matrix:
    """Return the MVA that each supply point (a row) has in each load point (a column)."""
    return csr_matrix((customers.demand_mva + 1e-12, (points.of_customer, load_points.of_customer)))


def _with_pins_of_load_points(
    direct: dict[int, int],
    instance: Instance,
    points: SupplyPoints,
    load_points: LoadPoints,
    customers: Customers,
) -> dict[int, int]:
    """Add a pin for each supply point of a pinned load point.

    A supply point belongs to the load point that has most of its demand. A load point that gets
    none in this way takes the supply point that has most of its own.
    """
    if not instance.pins:
        return direct
    shared_mva = shared_demand(points, load_points, customers)
    load_of = np.ravel(shared_mva.argmax(axis=1))
    pins, named = dict(direct), {point: points.ids[point] for point in direct}
    for load, site in instance.pins.items():
        own = np.flatnonzero(load_of == load).tolist() or [int(shared_mva[:, load].argmax())]
        for point in own:
            if pins.setdefault(point, site) != site:
                message = tr(
                    "Two pins contradict each other. The supply point {point} is tied to {one} by "
                    "the pin of {first}, and to {other} by the pin of {second}. Remove one of them."
                )
                raise InputError(
                    message.format(
                        point=points.ids[point],
                        one=instance.sites[pins[point]].name,
                        first=named[point],
                        other=instance.sites[site].name,
                        second=load_points.ids[load],
                    )
                )
            named.setdefault(point, load_points.ids[load])
    return pins
