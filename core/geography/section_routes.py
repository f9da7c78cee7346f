"""Measuring the sections of a network of feeders, and laying its trees along the streets.

A section is as long as the Manhattan, straight or street distance between its ends, times the
distance factor. Its crossings of barriers are counted too; `area_crossings` says how, for barriers
that are areas. Nothing is routed until it is asked for.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...i18n import tr
from ..common.formatting import abbreviated_list
from ..common.progress import NO_MONITOR, Monitor
from ..geometry.barriers import BarrierLines
from ..inputs.context_layers import ContextLayers
from ..model.network import NetworkInstance
from .direct_sections import DirectSections
from .distances import cached_street_graph, crossing_detour_m
from .places import Links, Places
from .street_parts import NEAR_STREET_M, StreetNetwork, usable_network
from .street_sections import StreetSections
from .street_trees import Branch, spliced, unite

__all__ = ["Layout", "Links", "SectionRoutes"]

Route = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Layout:
    """Trees on the ground. The nodes are the supply points, then the sites, then any junctions.

    `parent` has the node above each, and -1 at a site. `km`, `crossings` and `route` describe the
    section above each node. A route runs from the parent to the node, and is empty if straight.
    """

    xy: np.ndarray
    parent: np.ndarray
    km: np.ndarray
    crossings: np.ndarray
    route: tuple[Route, ...]


class SectionRoutes:
    """The routes between an instance's supply points, and from any place to them.

    A length is infinite where there is no route, or where it would cross a barrier and may not.
    """

    def __init__(self, instance: NetworkInstance, context_layers: ContextLayers) -> None:
        self._instance = instance
        self._layers = context_layers
        self._xy = instance.supply_points.xy
        self._places = Places(self._xy)
        self._km_per_m = instance.network.distance_factor / 1000
        # Proposed sites have no say in which streets are needed, because they move.
        fixed = [(site.x, site.y) for site in instance.sites if not site.is_proposed]
        self._sites_xy = np.reshape(fixed, (-1, 2))

    def of_instance(self, instance: NetworkInstance) -> SectionRoutes:
        """Return the routes of other supply points on the same ground."""
        return SectionRoutes(instance, self._layers)

    def links(self, monitor: Monitor) -> Links:
        """Return the sections that may be built between supply points.

        They join each to its nearest, and are enough to connect all that routes can connect.
        """
        ends, metres, crossings = self._sections.links(monitor)
        km, crossings = self._in_km(metres, crossings)
        exists = np.isfinite(km)
        return self._places.links_of_points(Links(ends[exists], km[exists], crossings[exists]))

    def from_sites(self, sites_xy: np.ndarray, monitor: Monitor) -> tuple[np.ndarray, np.ndarray]:
        """Return the km and the crossings from each site to each supply point, (sites, points)."""
        km, crossings = self._in_km(*self._sections.from_sites(_positions(sites_xy), monitor))
        return km[:, self._places.of_point], crossings[:, self._places.of_point]

    def measure(
        self, from_xy: np.ndarray, to_xy: np.ndarray, monitor: Monitor = NO_MONITOR
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the km and the crossings of the section between each pair of positions."""
        return self._in_km(*self._sections.measure(_positions(from_xy), _positions(to_xy), monitor))

    def measure_direct(
        self, from_xy: np.ndarray, to_xy: np.ndarray, monitor: Monitor
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return finite km, and the crossings. Along streets, they are those of the beeline."""
        network, shapes = self._instance.network, self._layers.barriers
        barriers = None if shapes is None else BarrierLines(shapes)
        sections = DirectSections(self._places, network.distance == "manhattan", barriers)
        metres, crossings = sections.measure(_positions(from_xy), _positions(to_xy), monitor)
        factor = min(network.distance_factor, 1 if network.distance == "streets" else np.inf)
        return metres * factor / 1000, crossings

    def between(self, from_xy: np.ndarray, to_xy: np.ndarray) -> tuple[float, int, Route]:
        """Return the km, the crossings and the route of one section. A straight one's is empty."""
        (km,), (crossings,) = self.measure(from_xy, to_xy)
        route: Route = ()
        if isinstance(sections := self._sections, StreetSections):
            start, end = sections.nodes_at(_positions(from_xy), _positions(to_xy))
            (path,) = sections.paths(start, end, NO_MONITOR)
            if path is not None and len(path) > 2:
                route = tuple(map(tuple, sections.graph.nodes.xy[path].tolist()))
        return float(km), int(crossings), route

    def lay_out(
        self,
        parent: np.ndarray,
        sites_xy: np.ndarray,
        break_even_km: float = 0.0,
        unmerged: Collection[int] = (),
        monitor: Monitor = NO_MONITOR,
    ) -> Layout:
        """Return the trees in which `parent` has the node above each supply point, on the ground.

        With n supply points, the node n + i is site i. A supply point whose parent is −1 gets no
        section. Along streets, the routes of each feeder are united, unless it holds one of the
        supply points in `unmerged`. `break_even_km` is the length of line that costs as much as a
        junction.
        """
        count, parent = len(self._xy), np.asarray(parent, dtype=int)
        xy = np.vstack([self._xy, _positions(sites_xy)])
        fed = np.flatnonzero(parent >= 0)
        if not len(fed) or isinstance(sections := self._sections, DirectSections):
            km, crossings = np.zeros(len(xy)), np.zeros(len(xy), dtype=int)
            if len(fed):
                km[fed], crossings[fed] = self.measure(xy[parent[fed]], xy[fed], monitor)
            above = np.pad(parent, (0, len(xy) - count), constant_values=-1)
            return Layout(xy, above, km, crossings, ((),) * len(xy))

        (nodes,) = sections.nodes_at(xy)
        paths, heads = sections.paths(nodes[parent[fed]], nodes[fed], monitor), _heads(parent)
        feeders: dict[int, dict[int, Branch]] = defaultdict(dict)
        for point, path in zip(fed.tolist(), paths):
            feeders[int(heads[point])][point] = Branch(int(parent[point]), path)
        kept_apart = set(heads[list(unmerged)].tolist())
        branches: dict[int, Branch] = {}
        doubtful: dict[int, np.ndarray] = {}
        node_count, break_even_m = len(xy), break_even_km / self._km_per_m
        for head, own in feeders.items():
            monitor.checkpoint()
            laid = own
            if head not in kept_apart:
                laid = unite(sections.graph, own, int(parent[head]), node_count, break_even_m)
            node_count += len(laid) - len(own)
            branches.update(laid)
            doubtful.update(spliced(laid, own))
        for node, path in zip(doubtful, sections.shortened(list(doubtful.values()), monitor)):
            branches[node] = Branch(branches[node].parent, path)
        return self._drawn(sections, xy, branches, node_count)

    def warnings(self) -> list[str]:
        """Return messages about supply points that the streets serve badly. This builds them."""
        if not isinstance(self._sections, StreetSections):
            return []
        ids, streets = self._instance.supply_points.ids, self._streets
        to_street_m = self._sections.graph.to_street_m[self._places.of_point]
        cases: dict[str, Sequence[int]] = {
            tr("These supply points lie over {metres} m from a street: {ids}."): np.flatnonzero(
                to_street_m > NEAR_STREET_M
            ).tolist(),
            tr(
                "The streets of these supply points do not meet the others, and were linked by "
                "straight lines: {ids}. Check that feeders can run there, or draw the missing "
                "streets."
            ): [point for point in streets.linked if point < len(ids)] if streets else [],
        }
        return [
            text.format(metres=NEAR_STREET_M, ids=abbreviated_list([ids[x] for x in points]))
            for text, points in cases.items()
            if points
        ]

    @cached_property
    def _streets(self) -> StreetNetwork | None:
        if self._instance.network.distance != "streets" or self._layers.streets is None:
            return None
        whole, _ = cached_street_graph(self._layers.streets)
        return usable_network(whole, self._xy, self._sites_xy)

    @cached_property
    def _sections(self) -> DirectSections | StreetSections:
        instance, shapes = self._instance, self._layers.barriers
        network, cost = instance.network, instance.crossing_cost
        barriers = None if shapes is None else BarrierLines(shapes)
        if self._streets is None:
            return DirectSections(self._places, network.distance == "manhattan", barriers)
        detour_m = crossing_detour_m(cost, instance.conductors, network.distance_factor)
        return StreetSections(
            self._places,
            self._sites_xy,
            self._streets.graph,
            barriers,
            None if cost is None else detour_m,
        )

    def _in_km(self, metres: np.ndarray, crossings: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        km = metres * self._km_per_m
        if self._instance.crossing_cost is None:
            km[crossings > 0] = np.inf
        return km, crossings

    def _drawn(
        self, sections: StreetSections, xy: np.ndarray, branches: dict[int, Branch], count: int
    ) -> Layout:
        """Return the layout of `count` nodes, of which the first stand at `xy`."""
        graph, first_junction = sections.graph, len(xy)
        xy = np.pad(xy, ((0, count - len(xy)), (0, 0)))
        parent, km, crossings = np.full(count, -1), np.zeros(count), np.zeros(count, dtype=int)
        routes: list[Route] = [()] * count
        for node, (above, path) in branches.items():
            parent[node] = above
            if path is None:
                km[node] = np.inf
                continue
            course = graph.nodes.xy[path]
            if node >= first_junction:
                xy[node] = course[-1]
            km[node] = np.hypot(*np.diff(course, axis=0).T).sum() * self._km_per_m
            crossings[node] = graph.crossings_along(path)
            routes[node] = tuple(map(tuple, course.tolist())) if len(path) > 2 else ()
        return Layout(xy, parent, km, crossings, tuple(routes))


def _positions(xy: np.ndarray) -> np.ndarray:
    return np.asarray(xy, dtype=float).reshape(-1, 2)


def _heads(parent: np.ndarray) -> np.ndarray:
    """Return, for each supply point, the first one of its tree of sections."""
    has_section = np.append(parent >= 0, False)
    is_first = ~has_section[np.minimum(parent, len(parent))]
    head = np.where(is_first, np.arange(len(parent)), parent)
    for _ in range(len(parent).bit_length()):  # each pass looks twice as far up
        head = head[head]
    if not is_first[head].all():
        raise AssertionError("some supply points hang in a loop, and not from a site")
    return head
