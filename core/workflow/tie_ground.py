"""The ground on which a checked network gets its ties: the links that may be built, measured."""

from __future__ import annotations

from dataclasses import replace
from functools import cache

import numpy as np

from ..common.progress import Monitor
from ..evaluation.network import NetworkCheck
from ..formulation.feeder_problem import Distances
from ..formulation.reinforcement_problem import may_build_lines
from ..formulation.tie_graph import TieGraph
from ..formulation.tie_problem import Switches, formulate_ties
from ..formulation.tied_network import tied_network
from ..geography.section_routes import Route, SectionRoutes
from ..model.network import Network, NetworkInstance, SupplyPoints
from ..model.network_evaluation import NetworkEvaluation
from ..solver.ties.problem import TieDesign
from .design_ground import measure_replacements

# A point may be linked to so many of the nearest substations.
_NEAR_SITES = 3


class TieGround:
    """States the solver's problem for one network, and turns its designs into networks."""

    def __init__(
        self,
        instance: NetworkInstance,
        routes: SectionRoutes,
        checked: NetworkEvaluation,
        graph: TieGraph,
        monitor: Monitor,
    ) -> None:
        self._network, self._routes, replacements = checked.network, routes, {}
        self._xy = np.vstack([graph.points.xy, [(site.x, site.y) for site in graph.sites]])
        if instance.existing:
            today = instance.existing.network
            km, crossings = measure_replacements(instance, today, routes, monitor)
            figures = zip(km.tolist(), crossings.tolist())
            replacements = dict(zip((x.id for x in today.sections), figures))
        grid = NetworkCheck(instance, checked.network).grid
        switches = Switches(grid.can_switch, grid.trips)
        ends, distances = self._links(instance, graph, monitor)
        self.formulation = formulate_ties(
            instance, checked, graph, switches, ends, distances, replacements
        )
        self._route = cache(self._between)

    def network(self, design: TieDesign) -> Network:
        """Return the network of a design, with its new sections routed."""
        return tied_network(self.formulation, self._network, design, self._route)

    def _between(self, one: int, other: int) -> tuple[float, int, Route]:
        return self._routes.between(self._xy[one], self._xy[other])

    def _links(
        self, instance: NetworkInstance, graph: TieGraph, monitor: Monitor
    ) -> tuple[np.ndarray, Distances]:
        """Measure the links between near points, and those from each to its nearest sites."""
        points, free = graph.points, np.flatnonzero(graph.is_free)
        if not len(free) or (instance.existing and not may_build_lines(instance)):
            return np.zeros((0, 2), dtype=np.intp), Distances(np.zeros(0), np.zeros(0))
        if instance.existing:
            ids = tuple(points.ids[x] for x in free)
            figures = points.xy[free], points.power[free], points.customers[free]
            free_points = SupplyPoints(ids, *figures, points.of_customer)
            self._routes = self._routes.of_instance(replace(instance, supply_points=free_points))
        else:
            number = {name: point for point, name in enumerate(points.ids)}
            free = np.array([number[name] for name in instance.supply_points.ids])
        # The sites come first, so that links are measured on streets that hold the proposed ones.
        site_km, site_crossings = self._routes.from_sites(self._xy[len(points.ids) :], monitor)
        near = self._routes.links(monitor)
        site = site_km.argsort(axis=0, kind="stable")[:_NEAR_SITES].ravel()
        column = np.resize(np.arange(len(free)), len(site))
        ends = np.vstack([free[near.ends], np.column_stack([free[column], len(points.ids) + site])])
        km = np.append(near.km, site_km[site, column])
        crossings, exists = np.append(near.crossings, site_crossings[site, column]), np.isfinite(km)
        return ends[exists], Distances(km[exists], crossings[exists])
