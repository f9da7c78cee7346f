"""The power flow of feeders that hold loops, or that join two bays.

The nodal equations give the current in every section of such feeders. Each loop is then cut where
the least current flows. What flowed through a cut becomes a load at one of its ends and a supply at
the other, so the radial power flow gives the voltages and currents of the meshed network.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_matrix, diags
from scipy.sparse.csgraph import connected_components, minimum_spanning_tree
from scipy.sparse.linalg import splu

from .power_flow import COLLAPSE, MOST_SWEEPS, TOLERANCE, PowerFlow, solve_power_flow
from .topology import NONE, Topology, trace

# A switch has no impedance, and the nodal equations need some. This is in per unit.
_LEAST_IMPEDANCE = 1e-9


def solve_meshed_flow(
    topology: Topology, ohms: np.ndarray, demand: np.ndarray, voltage_kv: float, source_pu: float
) -> tuple[Topology, PowerFlow]:
    """Solve as `solve_power_flow` does, with every loop closed.

    The feeders are traced anew, so that they part where their flows meet, and the sections there
    are the topology's `loops`. The `power` of such a section is that which enters at its first end.
    """
    ends, count = topology.ends, len(topology.parent)
    nodes = topology.order[topology.is_meshed[topology.feeder[topology.order]]]
    sections = np.append(topology.section[nodes], topology.loops)
    impedance = ohms[sections] / voltage_kv**2
    # All sources have one voltage, so they count as one node, which is the last.
    local = np.full(count, len(nodes))
    local[nodes] = np.arange(len(nodes))
    pairs = local[ends[sections]]
    voltage, current = _solve_nodes(pairs, impedance, demand[nodes], source_pu)

    is_cut = _weakest_of_loops(pairs, np.nan_to_num(np.abs(current)))
    cuts, current = sections[is_cut], current[is_cut]
    entering, leaving = (voltage[end] * np.conj(current) for end in pairs[is_cut].T)
    demand = demand.astype(complex)
    np.add.at(demand, ends[cuts, 0], entering)
    np.add.at(demand, ends[cuts, 1], -leaving)
    is_closed = topology.section_feeder != NONE
    is_closed[sections] = ~is_cut
    radial = trace(count, ends, is_closed, topology.sources)
    flow = solve_power_flow(radial, ohms, demand, voltage_kv, source_pu)
    flow.power[cuts] = entering
    flow.current_a[cuts] = np.abs(current) * 1000 / (math.sqrt(3) * voltage_kv)
    flow.loss_kw[cuts] = 1000 * impedance[is_cut].real * np.abs(current) ** 2
    is_meshed = np.isin(np.arange(len(radial.heads)), radial.feeder[ends[cuts]])
    return replace(radial, loops=np.sort(cuts), is_meshed=is_meshed), flow


def _solve_nodes(
    pairs: np.ndarray, impedance: np.ndarray, load: np.ndarray, source_pu: float
) -> tuple[np.ndarray, np.ndarray]:
    """Return each node's voltage with the source's last, and each section's current, in per unit.

    The currents are NaN throughout a connected part that cannot be solved.
    """
    count, rows = len(load), np.arange(len(pairs))
    if not count:
        return np.array([source_pu], dtype=complex), np.zeros(len(pairs), dtype=complex)
    entries = np.tile([1.0, -1.0], len(pairs)), (rows.repeat(2), pairs.ravel())
    incidence = csr_matrix(entries, shape=(len(pairs), count + 1))[:, :count]
    part = np.append(connected_components(incidence.T @ incidence, directed=False)[1], count)
    part_of_section = part[pairs.min(axis=1)]
    has_failed = np.zeros(count + 1, dtype=bool)
    has_failed[part_of_section[~np.isfinite(impedance)]] = True
    has_failed[part[:-1][~np.isfinite(load)]] = True
    is_usable = np.abs(np.nan_to_num(impedance)) > _LEAST_IMPEDANCE
    admittance = 1 / np.where(is_usable, impedance, _LEAST_IMPEDANCE)
    factors = splu((incidence.T @ diags(admittance) @ incidence).tocsc())

    drop, moved = np.zeros(count, dtype=complex), np.zeros(count)
    for _ in range(MOST_SWEEPS):
        drawn = np.where(has_failed[part[:-1]], 0, load)
        previous, drop = drop, factors.solve(np.conj(drawn / (source_pu - drop)))
        has_collapsed = np.abs(drop) > COLLAPSE * source_pu
        has_failed[part[:-1][has_collapsed]], drop[has_collapsed] = True, 0
        if not ((moved := np.abs(drop - previous)) > TOLERANCE).any():
            break
    has_failed[part[:-1][moved > TOLERANCE]] = True
    current = np.where(has_failed[part_of_section], math.nan, -admittance * (incidence @ drop))
    return source_pu - np.append(drop, 0), current


def _weakest_of_loops(pairs: np.ndarray, current: np.ndarray) -> np.ndarray:
    """Tell which sections lie outside the spanning tree that has the largest currents."""
    count, order = pairs.max() + 1, np.argsort(-current, kind="stable")
    low, high = np.sort(pairs[order], axis=1).T
    # Of parallel sections only the first can be in the tree.
    _, ranks = np.unique(low.astype(np.int64) * count + high, return_index=True)
    ranks = ranks[low[ranks] != high[ranks]]
    places = low[ranks].astype(np.int32), high[ranks].astype(np.int32)
    tree = minimum_spanning_tree(csr_matrix((ranks + 1.0, places), shape=(count, count)))
    is_cut = np.ones(len(pairs), dtype=bool)
    is_cut[order[tree.data.astype(int) - 1]] = False
    return is_cut
