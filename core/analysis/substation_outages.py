"""The loss of each substation's largest unit, and of all of it, on a network with its own ties.

Without its largest unit a substation carries what the others can in an emergency. Load is moved to
other substations, and what cannot be moved is shed. A lost substation's busbar is dead, so its
feeders are supplied from their far ends or not at all.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np

from ..common.graphs import components
from ..common.progress import NO_MONITOR, Monitor
from ..model.capacity import transformer_emergency_loading
from ..model.instance import Change
from ..model.network import NetworkInstance
from ..model.network_evaluation import NetworkEvaluation
from ..model.plan import Outage
from ..model.restoration import (
    ISOLATE,
    SUBSTATION_OUTAGE,
    UNIT_OUTAGE,
    SwitchingPlan,
    SwitchingStep,
)
from ..network.faults.finder import Restoration, restore
from ..network.faults.grid import SLACK
from ..network.faults.grid import Outage as Failure
from ..network.topology import NONE, Topology, trace
from .switching_plans import SwitchingPlans

_LOST = {UNIT_OUTAGE: "unit", SUBSTATION_OUTAGE: "substation"}


class SubstationOutages:
    """The outages of a checked network's substations. Each is worked out once, when asked for."""

    def __init__(
        self, instance: NetworkInstance, checked: NetworkEvaluation, monitor: Monitor = NO_MONITOR
    ) -> None:
        self._network, self._monitor = checked.network, monitor
        self._plans = SwitchingPlans(instance, checked)
        grid, sites = self._plans.grid, {site.id: site for site in instance.sites}
        node_of = {self._network.nodes[x].id: x for x in grid.topology.sources.tolist()}
        self._node = {name: node_of[name] for name in checked.substations}
        loading = transformer_emergency_loading(instance.network, instance.design)
        source_mva, self._left_mva = np.zeros(len(grid.demand)), dict[str, float]()
        for name, node in self._node.items():
            change = self._network.changes.get(name, Change())
            units = sorted(change.applied_to(sites[name].installed_mva))
            source_mva[node], self._left_mva[name] = loading * sum(units), loading * sum(units[:-1])
        self._grid = replace(grid, source_mva=source_mva)
        self._found: dict[Failure, Restoration] = {}

    def of_unit(self, substation_id: str) -> SwitchingPlan:
        """Return the plan for the loss of a substation's largest unit."""
        return self._plan(UNIT_OUTAGE, substation_id)

    def of_substation(self, substation_id: str) -> SwitchingPlan:
        """Return the plan for the loss of a whole substation."""
        return self._plan(SUBSTATION_OUTAGE, substation_id)

    def plans(self) -> tuple[SwitchingPlan, ...]:
        """Return the plans for the two outages of each substation."""
        return tuple(self._plan(*outage) for outage in self._all_searched())

    def summaries(self) -> tuple[Outage, ...]:
        """Return where the demand goes in the two outages of each substation."""
        return tuple(self._summary(*outage) for outage in self._all_searched())

    def _all_searched(self) -> list[tuple[str, str]]:
        """Return the kind and the substation of every outage, which are quicker found together."""
        outages = [(kind, name) for name in self._node for kind in _LOST]
        self._search([self._failure(*outage) for outage in outages])
        return outages

    def _failure(self, kind: str, name: str) -> Failure | None:
        """Return what an outage does to the network, or None if it needs no switching."""
        grid, node, left_mva = self._grid, self._node[name], self._left_mva[name]
        if kind == SUBSTATION_OUTAGE or not left_mva:
            return Failure(tuple(np.flatnonzero((grid.topology.ends == node).any(axis=1)).tolist()))
        if abs(grid.source_power[node]) > left_mva + SLACK:
            return Failure(weakened=node, most_mva=left_mva)
        return None

    def _search(self, failures: list[Failure | None]) -> None:
        if new := [x for x in dict.fromkeys(failures) if x and x not in self._found]:
            self._found.update(zip(new, restore(self._grid, new, self._monitor.checkpoint)))

    def _restored(self, kind: str, name: str) -> tuple[Failure, Restoration] | None:
        """Return an outage's failure with its switching, or None if it needs none."""
        if not (failure := self._failure(kind, name)):
            return None
        self._search([failure])
        node, found = self._node[name], self._found[failure]
        if failure.weakened == NONE and not self._ties_to_others(node):
            return failure, found._replace(is_least=True)
        if failure.weakened != NONE and self._is_in_doubt(node):
            # A feeder with a loop is hard to shed, so switching the busbar off may do better.
            whole = self._restored(SUBSTATION_OUTAGE, name)
            less_mva = found.state.dark_mva - SLACK
            if whole and (whole[1].state.dark_mva < less_mva or self._fails(found)):
                return whole[0], whole[1]._replace(is_least=False)
        return failure, found._replace(is_least=found.is_least and not self._is_in_doubt(node))

    def _fails(self, found: Restoration) -> bool:
        """Tell whether shedding leaves an overload, or leaves a feeder supplied through a loop."""
        topology = self._grid.topology
        joined = topology.feeder[topology.ends[topology.loops]]
        shed = topology.section_feeder[list(found.operations.open)]
        is_supplied = np.isin(shed, joined[joined[:, 0] != joined[:, 1]]).any()
        return bool(is_supplied) or found.state.overloaded_source != NONE

    def _plan(self, kind: str, name: str) -> SwitchingPlan:
        if not (restored := self._restored(kind, name)):
            return SwitchingPlan(kind, name)
        bays = (self._network.sections[x] for x in restored[0].cut if self._grid.is_closed[x])
        steps = [SwitchingStep(ISOLATE, bay.id, name) for bay in bays]
        plan = self._plans.of_outage(kind, name, *restored, steps)
        return plan if plan.dark_mva or plan.dark_customers else replace(plan, is_least=True)

    def _summary(self, kind: str, name: str) -> Outage:
        self._monitor.checkpoint()
        grid, node, plan = self._grid, self._node[name], self._plan(kind, name)
        is_own, supplier = self._supplier == node, self._supplier
        if restored := self._restored(kind, name):
            failure, operations = restored[0], restored[1].operations
            is_closed = grid.is_closed.copy()
            is_closed[list(operations.close)] = True
            is_closed[[*failure.cut, *operations.open, *grid.topology.loops]] = False
            supplier = _suppliers(
                trace(len(is_own), grid.topology.ends, is_closed, grid.topology.sources)
            )
        is_lit = is_own & (supplier != NONE)
        mva = np.bincount(supplier[is_lit], np.abs(grid.demand[is_lit]), len(is_own))
        return Outage(
            substation=name,
            lost=_LOST[kind],
            kept_mva=float(mva[node]),
            picked_up_mva={x: float(mva[n]) for x, n in self._node.items() if n != node and mva[n]},
            dark_mva=plan.dark_mva,
            cut_short=bool(plan.dark_mva) and not plan.is_least,
            ties=self._ties_to_others(node),
            dark_customers=plan.dark_customers,
        )

    @cached_property
    def _supplier(self) -> np.ndarray:
        return _suppliers(self._grid.topology)

    @cached_property
    def _ways(self) -> np.ndarray:
        """The two ends of each section that is closed or may be, once from either end."""
        grid = self._grid
        ends = grid.topology.ends[grid.is_closed | grid.can_switch]
        return np.concatenate([ends, ends[:, ::-1]])

    @cached_property
    def _dead_part(self) -> np.ndarray:
        """A number for each node, which is shared by those that dead lines alone can join."""
        is_dead = (self._supplier[self._ways] == NONE).all(axis=1)
        return components(len(self._supplier), self._ways[is_dead])

    def _ties_to_others(self, node: int) -> int:
        """Count the ways from a substation's feeders to another's supply, over dead lines too."""
        (near, far), supplier, part = self._ways.T, self._supplier, self._dead_part
        is_other = (supplier != NONE) & (supplier != node)
        is_way_on = is_other | np.isin(part, part[near[is_other[far] & (supplier[near] == NONE)]])
        return int(((supplier[near] == node) & (near != node) & is_way_on[far]).sum())

    def _is_in_doubt(self, node: int) -> bool:
        """Tell whether a loop or an unknown conductor may hide a better switching.

        No tie at a feeder with a loop is tried, and the loop itself may be a second way.
        """
        grid, (near, far) = self._grid, self._ways.T
        is_meshed = np.append(grid.topology.is_meshed, False)[grid.topology.feeder]
        return bool(is_meshed[far[self._supplier[near] == node]].any() or np.isnan(grid.ohms).any())


def _suppliers(topology: Topology) -> np.ndarray:
    """Return the node of the substation that supplies each node, or NONE."""
    supplier = np.append(topology.feeder_source, NONE)[topology.feeder]
    supplier[topology.sources] = topology.sources
    return supplier
