"""The networks between today's and a plan's, in which only some of the works are done.

They all have the plan's nodes and sections. A section that is not yet built is open and cannot be
closed, and one that is not yet replaced has the old line's conductor.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from ..evaluation.network_arrays import NetworkArrays
from ..evaluation.violations import TOLERANCE
from ..model.network import ExistingNetwork, Network, NetworkInstance
from ..network.topology import NONE, Topology


@dataclass(frozen=True)
class State:
    """The power flow of one such network. An unsolved feeder has NaN for its figures.

    `loading` goes by section. `load_mva` goes by node, and is what a substation carries. The others
    go by feeder: its complex MVA, its most loaded section, its lowest voltage, its loss, and the
    load that it would have to shed to keep its limits, estimated in proportion.
    `dead_mva` is the demand without supply.
    """

    topology: Topology
    arrays: NetworkArrays
    loading: np.ndarray
    load_mva: np.ndarray
    bay_power: np.ndarray
    worst_loading: np.ndarray
    lowest_pu: np.ndarray
    loss_kw: np.ndarray
    excess_mva: np.ndarray
    dead_mva: float


class Transition:
    """Solves any network on the way from today's to the plan's.

    `yearly_mva` has the supply points' demand by year from today. `plan` and `today` are the arrays
    of the two ends, and `old_ids` has the id that each section has today, or "" for a new one.
    """

    def __init__(self, instance: NetworkInstance, network: Network, yearly_mva: np.ndarray) -> None:
        self.instance, self.network, self._yearly_mva = instance, network, yearly_mva
        self.plan = plan = NetworkArrays.of(instance, network)
        existing = cast(ExistingNetwork, instance.existing).network
        old = NetworkArrays.of(instance, existing)
        self.old_ids = [x.id if x.is_existing else x.replaces for x in network.sections]
        index_of = {x.id: index for index, x in enumerate(existing.sections)}
        # A new section reads the last entry of each array, which is added for it.
        at = np.array([index_of.get(name, NONE) for name in self.old_ids], dtype=int)
        was_substation = np.zeros(len(plan.xy), dtype=bool)
        for node in np.flatnonzero(old.is_substation).tolist():
            # A substation that is retired may be left out, if no line ends there.
            if (name := existing.nodes[node].id) in plan.index:
                was_substation[plan.index[name]] = True
        self.today = replace(
            plan,
            is_substation=was_substation,
            is_open=np.append(old.is_open, True)[at],
            length_km=np.append(old.length_km, 0)[at],
            ohms=np.append(old.ohms, 0)[at],
            rating_a=np.append(old.rating_a, np.inf)[at],
        )
        self.points = np.array([plan.index[name] for name in instance.supply_points.ids])

    @property
    def last_year(self) -> int:
        """The year of the horizon, counted from 1."""
        return len(self._yearly_mva) - 1

    def demand_in(self, year: int) -> np.ndarray:
        """Return each node's complex demand in a year, in which 0 is today."""
        last, demand = self._yearly_mva[-1], self.plan.demand.copy()
        demand[self.points] *= self._yearly_mva[year] / np.where(last > 0, last, 1)
        return demand

    def state(
        self, is_switched: np.ndarray, is_replaced: np.ndarray, year: int, has_retired: bool
    ) -> State:
        """Solve a year in which some sections have the plan's state, and some its conductor.

        Unless the plan `has_retired` its substations yet, those still supply their lines.
        """
        plan, today = self.plan, self.today
        is_replaced = is_replaced | plan.is_added
        arrays = replace(
            plan,
            demand=self.demand_in(year),
            is_substation=plan.is_substation | (today.is_substation & (not has_retired)),
            is_joined=plan.is_joined & (is_switched | ~plan.is_added),
            is_open=np.where(is_switched, plan.is_open, today.is_open),
            length_km=np.where(is_replaced, plan.length_km, today.length_km),
            ohms=np.where(is_replaced, plan.ohms, today.ohms),
            rating_a=np.where(is_replaced, plan.rating_a, today.rating_a),
        )
        return _solved(arrays, self.instance)


def _solved(arrays: NetworkArrays, instance: NetworkInstance) -> State:
    topology, flow = arrays.solve(instance)
    loading, voltage_pu = flow.current_a / arrays.rating_a, np.abs(flow.voltage_pu)
    supplying = topology.section
    demand = topology.feeder_sums(arrays.demand.real) + 1j * topology.feeder_sums(
        arrays.demand.imag
    )
    at_bay = np.where(flow.is_solved, flow.power[topology.heads], demand)
    load = np.zeros(len(voltage_pu), dtype=complex)
    np.add.at(load, topology.feeder_source, at_bay)

    def of_feeders(figure: np.ndarray) -> np.ndarray:
        return np.where(flow.is_solved, figure, np.nan)

    worst_loading = of_feeders(_highest(topology, np.append(loading, 0)[supplying]))
    lowest_pu = of_feeders(-_highest(topology, -voltage_pu))
    limits, source_pu = instance.network, instance.network.source_voltage_pu or 1.0
    allowed_drop = max(source_pu - 1 + limits.max_voltage_drop, 0) + TOLERANCE
    share = np.maximum(
        worst_loading / (instance.design.max_feeder_loading + TOLERANCE),
        (source_pu - lowest_pu) / allowed_drop,
    )
    return State(
        topology,
        arrays,
        loading,
        np.abs(load),
        at_bay,
        worst_loading,
        lowest_pu,
        loss_kw=of_feeders(topology.feeder_sums(np.append(flow.loss_kw, 0)[supplying])),
        excess_mva=np.abs(at_bay) * np.where(flow.is_solved, 1 - 1 / np.fmax(share, 1), 1),
        dead_mva=float(np.abs(arrays.demand[topology.dead]).sum()),
    )


def _highest(topology: Topology, of_nodes: np.ndarray) -> np.ndarray:
    """Return the highest value among the nodes of each feeder, which lie together in its order."""
    feeder = topology.feeder[topology.order]
    starts = np.flatnonzero(np.diff(feeder, prepend=NONE))
    highest = np.zeros(len(topology.heads))
    highest[feeder[starts]] = np.fmax.reduceat(of_nodes[topology.order], starts)
    return highest
