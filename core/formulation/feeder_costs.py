"""What it costs to supply each load point from one site, by a feeder of its own.

The feeder gets the cheapest conductor and number of circuits within the limits on voltage drop and
current (the paper's equations 4, 8 and 9).
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..model.instance import Instance
from ..study.assumptions import Conductor, NetworkSettings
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


def supply_figures(
    instance: Instance, factors: CostFactors, length_km: np.ndarray, crossings: np.ndarray
) -> SupplyFigures:
    """Return the figures of a site whose routes have these lengths and crossings of barriers."""
    network, mva, has_route = instance.network, instance.demand_mva, np.isfinite(length_km)
    length_km = np.where(has_route, length_km, 0)
    feeder_cost, loss_kw = _cheapest_feeders(
        length_km, mva, network, instance.conductors, factors.per_peak_kw
    )
    is_allowed, loss_cost = has_route & np.isfinite(feeder_cost), factors.per_peak_kw * loss_kw
    investment = np.where(is_allowed, feeder_cost - loss_cost, 0)
    investment += float(instance.crossing_cost) * crossings
    # If the feeder is out for a share p of the year and the substation for q, the load is out for
    # p + (1 − p)q. The first term is charged here, and the second with the site's transformers.
    unavailability = (
        network.failures_per_km_year * network.repair_hours * length_km / HOURS_PER_YEAR
    )
    interruptions = factors.per_unsupplied_mva * mva * unavailability
    cost = factors.per_feeder_investment * investment + loss_cost + interruptions
    return SupplyFigures(
        np.where(is_allowed, cost, np.inf), mva + loss_kw / 1000, mva * (1 - unavailability)
    )


def _cheapest_feeders(
    length_km: np.ndarray,
    demand_mva: np.ndarray,
    network: NetworkSettings,
    conductors: Sequence[Conductor],
    per_peak_kw: float,
) -> tuple[np.ndarray, np.ndarray]:
    """Return each feeder's construction plus loss cost, and its loss in kW.

    The cost is infinite where no conductor meets the limits.
    """
    drop_per_ohm = demand_mva * length_km / network.voltage_kv**2
    loss_per_ohm = 1000 * demand_mva * drop_per_ohm
    current_a = 1000 * demand_mva / (math.sqrt(3) * network.voltage_kv)
    best_cost, best_loss_kw = np.full(len(length_km), np.inf), np.zeros(len(length_km))
    for circuits in range(1, network.max_circuits + 1):
        for conductor in conductors:
            impedance = math.hypot(conductor.r_ohm_per_km, conductor.x_ohm_per_km) / circuits
            loss_kw = loss_per_ohm * (conductor.r_ohm_per_km / circuits)
            cost = circuits * conductor.cost_per_km * length_km + per_peak_kw * loss_kw
            is_better = (
                (drop_per_ohm * impedance <= network.max_voltage_drop)
                & (current_a / circuits <= conductor.max_current_a)
                & (cost < best_cost)
            )
            np.copyto(best_cost, cost, where=is_better)
            np.copyto(best_loss_kw, loss_kw, where=is_better)
    return best_cost, best_loss_kw
