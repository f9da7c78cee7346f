"""A balanced AC power flow of radial feeders, by backward and forward sweeps.

The backward sweep sums the loads' currents towards the sources, and the forward sweep subtracts the
voltage drops on the way out (Shirmohammadi and others, 1988). A sweep covers all feeders at once.
Loads draw constant power, and lines have no capacitance. The base of the per-unit values is 1 MVA.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from .topology import Topology

# A feeder has converged once no voltage moves by this much in a sweep, in per unit.
TOLERANCE = 1e-10
MOST_SWEEPS = 500
# A feeder is given up once a voltage lies this far from the source's, as a share of that.
COLLAPSE = 0.95


@dataclass(frozen=True)
class PowerFlow:
    """The state of a network. Every figure of a feeder that is not `is_solved` is NaN.

    `voltage_pu` is complex, and is 0 at a dead node. For each section, `power` is the complex MVA
    that enters it from above, and `current_a` flows in each phase, over all its circuits. They and
    `loss_kw` are 0 in a section that is open or dead.
    """

    is_solved: np.ndarray
    voltage_pu: np.ndarray
    power: np.ndarray
    current_a: np.ndarray
    loss_kw: np.ndarray


def solve_power_flow(
    topology: Topology,
    ohms: np.ndarray,
    demand: np.ndarray,
    voltage_kv: float,
    source_pu: float = 1.0,
) -> PowerFlow:
    """Solve for each section's complex impedance and each node's demand, in MW and Mvar.

    A feeder is not solved if it is meshed, if one of its figures is not finite, or if the sweeps do
    not converge, as when its load is more than its lines can deliver at any voltage.
    """
    order = topology.order
    section, feeder = topology.section[order], topology.feeder[order]
    impedance = np.asarray(ohms, dtype=complex)[section]
    load = np.asarray(demand, dtype=complex)[order]
    is_solved = ~topology.is_meshed
    is_solved[feeder[~(np.isfinite(impedance) & np.isfinite(load))]] = False
    impedance[~is_solved[feeder]] = load[~is_solved[feeder]] = 0
    impedance /= voltage_kv**2

    voltage = np.full(len(order), source_pu, dtype=complex)
    for _ in range(MOST_SWEEPS):
        current = topology.trees.sum_below(np.conj(load / voltage))
        drop = topology.trees.sum_above(impedance * current)
        previous, voltage = voltage, source_pu - drop
        is_moving = _squared(voltage - previous) > TOLERANCE**2
        if not is_moving.any():
            break
        if (has_collapsed := _squared(drop) > (COLLAPSE * source_pu) ** 2).any():
            is_solved[feeder[has_collapsed]] = False
            load[~is_solved[feeder]], voltage[~is_solved[feeder]] = 0, source_pu
    is_solved[feeder[is_moving]] = False
    voltage[~is_solved[feeder]] = current[~is_solved[feeder]] = math.nan

    voltage_pu = np.zeros(len(topology.parent), dtype=complex)
    voltage_pu[topology.sources], voltage_pu[order] = source_pu, voltage

    def of_sections(values: np.ndarray) -> np.ndarray:
        result = np.zeros(len(topology.ends), dtype=values.dtype)
        result[section], result[topology.loops] = values, math.nan
        return result

    squared = _squared(current)
    return PowerFlow(
        is_solved=is_solved,
        voltage_pu=voltage_pu,
        power=of_sections(voltage_pu[topology.parent[order]] * np.conj(current)),
        current_a=of_sections(np.sqrt(squared) * (1000 / (math.sqrt(3) * voltage_kv))),
        loss_kw=of_sections(1000 * impedance.real * squared),
    )


def _squared(values: np.ndarray) -> np.ndarray:
    """Return the squared magnitudes, which take a fraction of the time that `abs` does."""
    return values.real**2 + values.imag**2
