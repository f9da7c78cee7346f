"""Turning a network's records into the arrays that its power flow and its checks work on."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..model.network import JUNCTION, SUBSTATION, SUPPLY_POINT, Network, NetworkInstance
from ..network.meshed_flow import solve_meshed_flow
from ..network.power_flow import PowerFlow, solve_power_flow
from ..network.topology import NONE, Topology, trace


@dataclass(frozen=True)
class NetworkArrays:
    """A network's nodes and sections in their own order, with `index` for each node's id.

    A section `is_joined` if both its ends are nodes and its length is a real one. Any other counts
    as open and has no length. An unknown conductor has no price, and NaN for `ohms` and `rating_a`.
    Those two and `cost_per_km` cover all the section's circuits. An existing device has no
    impedance, and an infinite rating.

    A section `is_built` unless it exists, and `is_added` if it replaces no line either.
    """

    index: dict[str, int]
    xy: np.ndarray
    demand: np.ndarray
    customers: np.ndarray
    is_substation: np.ndarray
    is_supply_point: np.ndarray
    is_new_junction: np.ndarray
    ends: np.ndarray
    is_joined: np.ndarray
    is_open: np.ndarray
    is_built: np.ndarray
    is_added: np.ndarray
    length_km: np.ndarray
    circuits: np.ndarray
    crossings: np.ndarray
    ohms: np.ndarray
    rating_a: np.ndarray
    cost_per_km: np.ndarray

    @classmethod
    def of(cls, instance: NetworkInstance, network: Network) -> NetworkArrays:
        """Take the figures out of any network, however faulty."""
        nodes, sections = network.nodes, network.sections
        index = {node.id: position for position, node in enumerate(nodes)}
        pairs = [(index.get(x.from_node, NONE), index.get(x.to_node, NONE)) for x in sections]
        ends = np.array(pairs, dtype=np.intp).reshape(-1, 2)
        length_km = np.array([x.length_km for x in sections], dtype=float)
        is_joined = (ends != NONE).all(axis=1) & np.isfinite(length_km) & (length_km >= 0)
        length_km[~is_joined] = 0
        circuits = np.array([max(x.circuits, 1) for x in sections], dtype=int)
        catalogue = {
            x.name: (x.r_ohm_per_km, x.x_ohm_per_km, x.max_current_a, x.cost_per_km)
            for x in instance.conductors
        }
        unknown = (math.nan, math.nan, math.nan, 0.0)
        figures = np.array([catalogue.get(x.conductor, unknown) for x in sections], dtype=float)
        figures = figures.reshape(-1, 4)
        is_built = np.array([not x.is_existing for x in sections], dtype=bool)
        is_device = np.array([bool(x.device) for x in sections], dtype=bool)
        figures[is_device & ~is_built] = 0, 0, math.inf, 0
        resistance, reactance, rating_a, cost_per_km = figures.T
        return cls(
            index=index,
            xy=np.array([(node.x, node.y) for node in nodes], dtype=float).reshape(-1, 2),
            demand=np.array([node.power for node in nodes], dtype=complex),
            customers=np.array([node.customers for node in nodes], dtype=float),
            is_substation=np.array([node.kind == SUBSTATION for node in nodes], dtype=bool),
            is_supply_point=np.array([node.kind == SUPPLY_POINT for node in nodes], dtype=bool),
            is_new_junction=np.array(
                [node.kind == JUNCTION and not node.is_existing for node in nodes], dtype=bool
            ),
            ends=ends,
            is_joined=is_joined,
            is_open=np.array([x.is_open for x in sections], dtype=bool),
            is_built=is_built,
            is_added=is_built & np.array([not x.replaces for x in sections], dtype=bool),
            length_km=length_km,
            circuits=circuits,
            crossings=np.array([x.crossings for x in sections], dtype=int),
            ohms=(resistance + 1j * reactance) * (length_km / circuits),
            rating_a=rating_a * circuits,
            cost_per_km=cost_per_km * circuits,
        )

    @property
    def bays(self) -> np.ndarray:
        """The number of bays at each node: one for each line that ends at a substation."""
        return self._bays_of(self.is_joined)

    @property
    def new_bays(self) -> np.ndarray:
        """The number of bays to build at each node."""
        return self._bays_of(self.is_joined & self.is_added)

    def _bays_of(self, sections: np.ndarray) -> np.ndarray:
        lines = np.bincount(self.ends[sections].ravel(), minlength=len(self.xy))
        return lines * self.is_substation

    def solve(self, instance: NetworkInstance) -> tuple[Topology, PowerFlow]:
        """Trace the feeders, and run their power flow. Loops are solved only if lines exist."""
        limits, is_closed = instance.network, self.is_joined & ~self.is_open
        topology = trace(len(self.xy), self.ends, is_closed, np.flatnonzero(self.is_substation))
        source_pu = limits.source_voltage_pu or 1.0
        if instance.existing and len(topology.loops):
            return solve_meshed_flow(topology, self.ohms, self.demand, limits.voltage_kv, source_pu)
        flow = solve_power_flow(topology, self.ohms, self.demand, limits.voltage_kv, source_pu)
        return topology, flow
