"""The cheapest feeder from one site to every load point: equations 4, 8 and 9."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ..study.assumptions import Conductor, NetworkSettings


def cheapest_feeders(
    length_km: np.ndarray,
    demand_mva: np.ndarray,
    network: NetworkSettings,
    conductors: Sequence[Conductor],
    per_peak_kw: float,
) -> tuple[np.ndarray, np.ndarray]:
    """Construction plus loss cost, infinite where no conductor will do, and the kW lost."""
    drop_per_ohm = demand_mva * length_km / network.voltage_kv**2
    loss_per_ohm = 1000 * demand_mva * drop_per_ohm
    current_a = 1000 * demand_mva / (math.sqrt(3) * network.voltage_kv)
    best_cost, best_loss_kw = np.full(len(length_km), np.inf), np.zeros(len(length_km))
    for circuits in range(1, network.max_circuits + 1):
        for wire in conductors:
            impedance = math.hypot(wire.r_ohm_per_km, wire.x_ohm_per_km) / circuits
            loss_kw = loss_per_ohm * (wire.r_ohm_per_km / circuits)
            cost = circuits * wire.cost_per_km * length_km + per_peak_kw * loss_kw
            better = (
                (drop_per_ohm * impedance <= network.max_voltage_drop)
                & (current_a / circuits <= wire.max_current_a)
                & (cost < best_cost)
            )
            np.copyto(best_cost, cost, where=better)
            np.copyto(best_loss_kw, loss_kw, where=better)
    return best_cost, best_loss_kw
