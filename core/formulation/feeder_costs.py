"""What it costs to supply each load point from one site, by a feeder of its own.

The feeder gets the cheapest conductor and number of circuits within the limits on voltage drop and
current (the paper's equations 4, 8 and 9). If the study counts existing feeders, a load point may
instead keep the feeder from today's supplier, which costs nothing to build.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..model.instance import Instance
from .present_worth import HOURS_PER_YEAR, CostFactors


class SupplyFigures(NamedTuple):
    """One site's row of the solver's arrays, with an entry for each load point.

    `cost` covers the feeder's construction, losses and faults, and is infinite if no feeder will
    do. `capacity_use` is the demand plus the feeder's loss, in MVA. `demand_at_risk` is the demand
    times the share of the year that the feeder works, which is what an outage of the site cuts off.
    """

    cost: np.ndarray
    capacity_use: np.ndarray
    demand_at_risk: np.ndarray


class _Feeders(NamedTuple):
    """Each feeder's construction plus loss cost, its loss, and the number of its kind.

    A kind is a conductor with a number of circuits. The cost is infinite if no kind meets the
    limits.
    """

    cost: np.ndarray
    loss_kw: np.ndarray
    kind: np.ndarray


def supply_figures(
    instance: Instance,
    factors: CostFactors,
    length_km: np.ndarray,
    crossings: np.ndarray,
    site: int | None = None,
) -> SupplyFigures:
    """Return the figures of a site whose routes have these lengths and crossings of barriers.

    `site` is its index in the instance. A site that is only being tried has none.
    """
    network, mva, has_route = instance.network, instance.demand_mva, np.isfinite(length_km)
    length_km = np.where(has_route, length_km, 0)
    feeder_cost, loss_kw, _ = _cheapest_feeders(instance, factors, length_km, mva)
    is_allowed = has_route & np.isfinite(feeder_cost)
    investment = np.where(is_allowed, feeder_cost - factors.per_peak_kw * loss_kw, 0)
    crossing_cost = float(instance.crossing_cost) * crossings
    investment += crossing_cost
    today = instance.today if network.existing_feeders else None
    if today and (is_own := (today.supplier == site) & (today.demand_mva > 0)).any():
        existing = _cheapest_feeders(instance, factors, length_km, today.demand_mva)
        only_kind = np.where(is_own, existing.kind, -1)
        kept = _cheapest_feeders(instance, factors, length_km, mva, only_kind)
        keeps = np.isfinite(kept.cost) & (kept.cost <= feeder_cost + crossing_cost)
        investment[keeps], loss_kw[keeps] = 0, kept.loss_kw[keeps]
    # If the feeder is out for a share p of the year and the substation for q, the load is out for
    # p + (1 − p)q. The first term is charged here, and the second with the site's transformers.
    unavailability = (
        network.failures_per_km_year * network.repair_hours * length_km / HOURS_PER_YEAR
    )
    interruptions = factors.per_unsupplied_mva * mva * unavailability
    cost = (
        factors.per_feeder_investment * investment + factors.per_peak_kw * loss_kw + interruptions
    )
    return SupplyFigures(
        np.where(is_allowed, cost, np.inf), mva + loss_kw / 1000, mva * (1 - unavailability)
    )


def _cheapest_feeders(
    instance: Instance,
    factors: CostFactors,
    length_km: np.ndarray,
    demand_mva: np.ndarray,
    existing_kind: np.ndarray | None = None,
) -> _Feeders:
    """Choose each feeder's kind. An `existing_kind` is the only one tried, and is not paid for."""
    network = instance.network
    drop_per_ohm = demand_mva * length_km / network.voltage_kv**2
    loss_per_ohm = 1000 * demand_mva * drop_per_ohm
    current_a = 1000 * demand_mva / (math.sqrt(3) * network.voltage_kv)
    count = len(length_km)
    best = _Feeders(np.full(count, np.inf), np.zeros(count), np.full(count, -1))
    kinds = [(n, x) for n in range(1, network.max_circuits + 1) for x in instance.conductors]
    for kind, (circuits, conductor) in enumerate(kinds):
        impedance = math.hypot(conductor.r_ohm_per_km, conductor.x_ohm_per_km) / circuits
        loss_kw = loss_per_ohm * (conductor.r_ohm_per_km / circuits)
        is_better = drop_per_ohm * impedance <= network.max_voltage_drop
        is_better &= current_a / circuits <= conductor.max_current_a
        cost = factors.per_peak_kw * loss_kw
        if existing_kind is None:
            cost += circuits * conductor.cost_per_km * length_km
        else:
            is_better &= existing_kind == kind
        is_better &= cost < best.cost
        np.copyto(best.cost, cost, where=is_better)
        np.copyto(best.loss_kw, loss_kw, where=is_better)
        np.copyto(best.kind, kind, where=is_better)
    return best
