"""The ground that a design is made on: an empty one, or one with existing lines.

Either measures the sections that may be built, states the solver's problem, and turns the solver's
trees into a network.
"""

from __future__ import annotations

from collections.abc import Collection

import numpy as np

from ..common.progress import Monitor
from ..formulation.existing_graph import reduce_existing
from ..formulation.feeder_network import network_of, nodes_by_place, parents_in
from ..formulation.feeder_problem import Distances, FeederFormulation, formulate_feeders
from ..formulation.reinforced_network import Reinforcement
from ..formulation.reinforcement_problem import (
    may_build_lines,
    searched_instance,
    with_existing_lines,
)
from ..geography.section_routes import Layout, SectionRoutes
from ..model.network import ExistingNetwork, Network, NetworkInstance
from ..solver.feeders.problem import District


class EmptyGround:
    """The ground of a network that is built from nothing."""

    def __init__(self, instance: NetworkInstance, routes: SectionRoutes, monitor: Monitor) -> None:
        self._routes, self._monitor = routes, monitor
        self._sites_xy = sites_xy(instance)
        self.formulation = self._formulate(instance)

    def lay_out(self, parent: np.ndarray, unmerged: Collection[int]) -> Layout:
        """Route the new sections. The feeders of the points in `unmerged` share no stretch."""
        per_km = min(kind.conductor.cost_per_km for kind in self.formulation.kinds)
        break_even_km = self.formulation.instance.design.junction_cost / max(per_km, 1e-9)
        return self._routes.lay_out(parent, self._sites_xy, break_even_km, unmerged, self._monitor)

    def network(self, design: District, layout: Layout) -> Network:
        """Size the sections of a design that has been laid out, and return its network."""
        return network_of(self.formulation, layout, design.configuration)

    def parents_in(self, earlier: Network) -> np.ndarray:
        """Return the node that lay above each point in an earlier network, or −1."""
        known = nodes_by_place(self.formulation.instance, earlier)
        return parents_in(earlier, known, self.formulation.problem.points)

    def without_works(self) -> list[Network]:
        """Return the network that needs no works, if there is one."""
        return []

    def _formulate(self, instance: NetworkInstance) -> FeederFormulation:
        # The sites come first, so that links are measured on streets that hold the proposed ones.
        from_sites = Distances(*self._routes.from_sites(self._sites_xy, self._monitor))
        ends, km, crossings = self._routes.links(self._monitor)
        return formulate_feeders(instance, ends, Distances(km, crossings), from_sites)


class ExistingGround(EmptyGround):
    """The ground of a network that is reinforced. Its points are those of the reduced graph."""

    def __init__(
        self,
        instance: NetworkInstance,
        existing: ExistingNetwork,
        routes: SectionRoutes,
        monitor: Monitor,
    ) -> None:
        graph = reduce_existing(instance, existing)
        monitor.checkpoint()
        searched = searched_instance(instance, graph)
        super().__init__(searched, routes.of_instance(searched), monitor)
        replacements = measure_replacements(instance, existing.network, routes, monitor)
        self.formulation = with_existing_lines(self.formulation, existing, graph, replacements)
        self._reinforcement = Reinforcement(self.formulation, existing, graph, replacements)

    def lay_out(self, parent: np.ndarray, unmerged: Collection[int]) -> Layout:
        return super().lay_out(self._reinforcement.new_links(parent), unmerged)

    def network(self, design: District, layout: Layout) -> Network:
        return self._reinforcement.network(design.parent, layout, design.configuration)

    def parents_in(self, earlier: Network) -> np.ndarray:
        known, points = self._reinforcement.known_nodes(), self.formulation.problem.points
        return self._reinforcement.with_fixed_links(parents_in(earlier, known, points))

    def without_works(self) -> list[Network]:
        return [self._reinforcement.as_it_stands()]

    def _formulate(self, instance: NetworkInstance) -> FeederFormulation:
        if may_build_lines(instance):
            return super()._formulate(instance)
        shape = len(instance.sites), len(instance.supply_points.ids)
        no_links, no_ends = Distances(np.zeros(0), np.zeros(0)), np.zeros((0, 2), dtype=np.intp)
        unreached = Distances(np.full(shape, np.inf), np.zeros(shape))
        return formulate_feeders(instance, no_ends, no_links, unreached)


def measure_replacements(
    instance: NetworkInstance, today: Network, routes: SectionRoutes, monitor: Monitor
) -> Distances:
    """Measure a replacement for each section. It follows the line, and is never shorter.

    Nor is it shorter than the study's distance, which along streets is taken as the beeline.
    Where barriers may not be crossed, a line that does cross one may still be replaced.
    """
    place = {node.id: (node.x, node.y) for node in today.nodes}
    xy = np.reshape([(place[x.from_node], place[x.to_node]) for x in today.sections], (-1, 2, 2))
    km, crossings = routes.measure_direct(xy[:, 0], xy[:, 1], monitor)
    is_line = np.array([not section.device for section in today.sections], dtype=bool)
    km = np.maximum(km, [section.length_km for section in today.sections])
    return Distances(km * is_line, crossings * (is_line & (instance.crossing_cost is not None)))


def ground_of(instance: NetworkInstance, routes: SectionRoutes, monitor: Monitor) -> EmptyGround:
    """Return the ground of an instance, with its sections measured."""
    if instance.existing:
        return ExistingGround(instance, instance.existing, routes, monitor)
    return EmptyGround(instance, routes, monitor)


def sites_xy(instance: NetworkInstance) -> np.ndarray:
    """Return the x and y of each site."""
    return np.array([(site.x, site.y) for site in instance.sites], dtype=float)
