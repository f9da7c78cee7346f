"""Pricing a network of feeders, and listing the limits that it violates, with an AC power flow.

It shares no code with the search for a network, so a fault in either shows as a disagreement.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..common.progress import NO_MONITOR, Monitor
from ..geometry.tiling import members_of
from ..model.evaluation import SubstationResult
from ..model.instance import Change
from ..model.network import Network, NetworkInstance
from ..model.network_evaluation import (
    FeederFlow,
    FeederResult,
    NetworkCosts,
    NetworkEvaluation,
    NodeFlows,
    NodeResults,
    Reliability,
    SectionResults,
    Violation,
)
from ..model.restoration import Switching
from ..network.faults.grid import Grid
from ..network.faults.line_faults import Faults, analyse_faults
from ..network.topology import NONE
from .existing_rules import existing_violations
from .feeder_names import feeder_ids
from .feeders import HOURS_PER_YEAR
from .network_arrays import NetworkArrays
from .network_limits import limit_violations, supply_violations
from .network_rules import rule_violations
from .restoration import (
    given_operations,
    grid_of,
    line_faults_of,
    spur_violations,
    switching_violations,
)
from .substations import EquippedSite, substation_costs


def evaluate_network(
    instance: NetworkInstance,
    network: Network,
    restoration: Mapping[str, Switching] | None = None,
    monitor: Monitor = NO_MONITOR,
) -> NetworkEvaluation:
    """Return the costs, figures and violations of any network, feasible or not.

    The switching after each fault is found, unless a `restoration` gives it by the section's id.
    That is then verified, and priced as it is stated.

    A feeder whose power flow cannot be solved has a violation that says so. Its voltages, currents
    and losses are NaN, and the costs count it with its demand and without losses.
    """
    check = NetworkCheck(instance, network)
    result = check.evaluation(restoration, monitor)
    violations = (
        *rule_violations(instance, network, check.arrays),
        *existing_violations(instance, network),
        *limit_violations(instance, result, check.topology),
        *supply_violations(network, check.topology),
        *result.violations,
        *spur_violations(instance, network, result.faults),
    )
    return replace(result, violations=violations)


class NetworkCheck:
    """The power flow of one network, and the figures that follow from it.

    Any `arrays` that are given stand for the network's own, and may have another demand.
    `source_power` is the complex MVA that each node supplies as a substation.
    """

    def __init__(
        self, instance: NetworkInstance, network: Network, arrays: NetworkArrays | None = None
    ) -> None:
        self._instance, self.network = instance, network
        self.arrays = arrays = arrays or NetworkArrays.of(instance, network)
        self.topology, self.flow = topology, flow = arrays.solve(instance)
        self.nodes = NodeFlows(
            feeder=topology.feeder,
            section=topology.section,
            distance_km=topology.path_sums(arrays.length_km),
            voltage_pu=np.abs(flow.voltage_pu),
        )
        feeder = topology.section_feeder
        # Where the flows of a loop meet, the section counts to a feeder at one of its ends.
        meetings = topology.loops[np.isfinite(flow.current_a[topology.loops])]
        feeder[meetings] = topology.feeder[arrays.ends[meetings]].max(axis=1)
        price = arrays.cost_per_km * arrays.length_km
        price += arrays.crossings * (instance.crossing_cost or 0.0)
        self.sections = SectionResults(
            feeder=feeder,
            mva=np.abs(flow.power),
            current_a=flow.current_a / arrays.circuits,
            loading=flow.current_a / arrays.rating_a,
            loss_kw=flow.loss_kw,
            cost=price * arrays.is_built,
        )
        self._demand_mw = topology.feeder_sums(arrays.demand.real)
        demand = self._demand_mw + 1j * topology.feeder_sums(arrays.demand.imag)
        self._bay_power = np.where(flow.is_solved, flow.power[topology.heads], demand)
        self.source_power = np.zeros(len(network.nodes), dtype=complex)
        np.add.at(self.source_power, topology.feeder_source, self._bay_power)
        # Such a section may start at a busbar, and then draws on it beside the feeders' bays.
        entering, phasors = flow.power[meetings], flow.voltage_pu[arrays.ends[meetings]]
        np.add.at(self.source_power, arrays.ends[meetings, 0], entering)
        leaving = entering * phasors[:, 1] / phasors[:, 0]
        np.add.at(self.source_power, arrays.ends[meetings, 1], -leaving)

    @property
    def is_beyond_busbar(self) -> np.ndarray:
        """Whether a line, and not switches alone, lies between each node and its substation."""
        # The lines are counted, because a sum of their lengths is not exactly 0 after rounding.
        return self.topology.path_sums((self.arrays.length_km > 0).astype(float)) > 0

    @cached_property
    def grid(self) -> Grid:
        """The network with its switches and emergency limits, on which outages are analysed."""
        return grid_of(self._instance, self.network, self.arrays, self.topology, self._bay_power)

    def evaluation(
        self, restoration: Mapping[str, Switching] | None = None, monitor: Monitor = NO_MONITOR
    ) -> NetworkEvaluation:
        """Return all the figures, for which the faults are analysed.

        The only violations as yet are those of a `restoration` that is given.
        """
        network, given, violations = self.network, None, list[Violation]()
        if restoration is not None:
            given, violations = given_operations(network, self.grid, restoration)
        faults = analyse_faults(self.grid, given=given, checkpoint=monitor.checkpoint)
        km = np.zeros(len(network.sections))
        km[faults.lines] = self.arrays.length_km[faults.lines]
        per_year = self._instance.network.failures_per_km_year * km
        nodes, customers = self._with_reliability(faults, per_year), self.arrays.customers
        events, hours = customers * nodes.interruptions_per_year, customers * nodes.hours_per_year
        figures = customers, events, hours, nodes.unserved_mwh
        sums = np.column_stack([self.topology.feeder_sums(figure) for figure in figures])
        feeders = tuple(
            FeederResult(**vars(feeder), reliability=_reliability(*own))
            for feeder, own in zip(self.feeders(), sums.tolist())
        )
        substations = self.substations(feeders)
        return NetworkEvaluation(
            network=network,
            costs=self.costs(substations),
            reliability=_reliability(*sums.sum(axis=0).tolist()),
            substations=substations,
            feeders=feeders,
            nodes=nodes,
            sections=self.sections,
            faults=line_faults_of(network, faults, per_year, feeders),
            violations=(*violations, *switching_violations(network, faults)),
            existing=self._instance.existing,
        )

    def _with_reliability(self, faults: Faults, per_year: np.ndarray) -> NodeResults:
        instance, arrays, design = self._instance, self.arrays, self._instance.design
        lines = faults.interruptions(
            per_year, design.switching_hours, instance.network.repair_hours
        )
        own = design.transformer_failures_per_year * arrays.is_supply_point
        own *= self.nodes.feeder != NONE
        without = instance.supply_points.without_transformer
        own[[arrays.index[name] for name in without if name in arrays.index]] = 0
        hours = lines.hours + own * design.transformer_repair_hours
        return NodeResults(
            **vars(self.nodes),
            interruptions_per_year=lines.per_year + own,
            hours_per_year=hours,
            unserved_mwh=hours * arrays.demand.real * instance.economics.load_factor,
        )

    def feeders(self) -> tuple[FeederFlow, ...]:
        """Return the figures of each feeder that need no analysis of faults."""
        topology, design, sections = self.topology, self._instance.design, self.sections
        nodes_of, lines_of = (
            members_of(x.feeder - NONE, len(topology.heads) + 1)[1:] for x in (self.nodes, sections)
        )
        ids = feeder_ids(self.network, topology, self._instance.existing)
        results = []
        for feeder, (nodes, lines) in enumerate(zip(nodes_of, lines_of)):
            substation = self.network.nodes[topology.feeder_source[feeder]].id
            bay = design.bay_cost * self.arrays.is_added[topology.heads[feeder]]
            junctions = design.junction_cost * self.arrays.is_new_junction[nodes].sum()
            results.append(
                FeederFlow(
                    id=ids[feeder],
                    substation=substation,
                    head=int(topology.heads[feeder]),
                    supply_points=int(self.arrays.is_supply_point[nodes].sum()),
                    customers=round(self.arrays.customers[nodes].sum()),
                    load_mva=float(abs(self._bay_power[feeder])),
                    length_km=float(self.arrays.length_km[lines].sum()),
                    loading=float(sections.loading[lines].max()),
                    lowest_voltage_pu=float(self.nodes.voltage_pu[nodes].min()),
                    loss_kw=float(sections.loss_kw[lines].sum()),
                    cost=float(bay + sections.cost[lines].sum() + junctions),
                )
            )
        return tuple(results)

    def substations(self, feeders: tuple[FeederResult, ...]) -> dict[str, SubstationResult]:
        """Return the figures of each substation that stands on one of the sites."""
        instance, results = self._instance, {}
        hours_at_peak = instance.economics.load_factor * HOURS_PER_YEAR
        for site in instance.sites:
            node = self.arrays.index.get(site.id)
            if node is None or not self.arrays.is_substation[node]:
                continue
            indexes = np.flatnonzero(self.topology.feeder_source == node)
            own = [feeders[index] for index in indexes]
            solved = [feeder for feeder in own if not np.isnan(feeder.loss_kw)]
            equipped = EquippedSite(site, self.network.changes.get(site.id, Change()), instance)
            energy_mwh = float(self._demand_mw[indexes].sum()) * hours_at_peak
            results[site.id] = equipped.result(
                load_mva=float(abs(self.source_power[node])),
                worst_drop=max((1 - feeder.lowest_voltage_pu for feeder in solved), default=0.0),
                feeder_km=sum((feeder.length_km for feeder in own), 0.0),
                feeder_loss_kw=sum(feeder.loss_kw for feeder in solved),
                unsupplied_mwh=equipped.unavailability * energy_mwh
                + sum(feeder.reliability.unserved_mwh for feeder in own),
            )
        return results

    def costs(self, substations: dict[str, SubstationResult]) -> NetworkCosts:
        """Return the present value of each term."""
        design, arrays = self._instance.design, self.arrays
        changes = (self.network.changes.get(name, Change()) for name in substations)
        priced = substation_costs(substations.values(), changes, self._instance)
        ties = int((arrays.is_open & arrays.is_added).sum())
        junctions = int(arrays.is_new_junction.sum())
        terms = {
            "substations": priced.with_maintenance,
            "bays": design.bay_cost * int(arrays.new_bays.sum()),
            "lines": float(self.sections.cost.sum()),
            "switches": design.tie_cost * ties + design.junction_cost * junctions,
            "line_losses": priced.feeder_losses,
            "transformer_losses": priced.transformer_losses,
            "interruptions": priced.interruptions,
        }
        return NetworkCosts(**terms, total=sum(terms.values()))


def _reliability(customers: float, interruptions: float, hours: float, mwh: float) -> Reliability:
    return Reliability(interruptions / (customers or 1), hours / (customers or 1), mwh)
