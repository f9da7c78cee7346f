"""Measuring and drawing the route of a feeder from a site to each load point.

A load point stands for the summed customers of a small area, and has a feeder of its own. The
feeder's length (equation 2 of the paper) is the Manhattan, straight or street distance, times the
distance factor. Its crossings of barriers, such as rivers and railways, are counted too.
"""

from __future__ import annotations

import hashlib
import statistics
from collections.abc import Sequence
from copy import copy
from typing import Callable, TypeVar

import numpy as np
import shapely

from ..common.progress import Monitor
from ..geometry.barriers import BarrierLines
from ..geometry.segments import segments_between
from ..inputs.context_layers import ContextLayers
from ..model.site import Site
from ..study.assumptions import Conductor, NetworkSettings
from .shortest_paths import StreetRoutes
from .street_graph import Graph, street_graph
from .street_parts import usable_network
from .street_warnings import distance_warnings, network_warnings

# A forbidden crossing counts as this much extra length, so that a route takes any way around it.
_FORBIDDEN_DETOUR_M = 1e7
# The last street graph, and the last shortest-path searches on it, so that planning again with a
# few changes repeats none of them.
_graph_cache: dict[bytes, tuple[Graph, str]] = {}
_street_routes_cache: dict[bytes, StreetRoutes] = {}
T = TypeVar("T")


class Routes:
    """The feeder routes from any place to each load point. Coordinates are in metres.

    Without streets, crossings of barriers are counted on the straight line. A `crossing_cost` of
    None means that no barrier may be crossed. The load points and the `sites` decide which
    disconnected streets are needed. Proposed sites have no say in that, because they move.
    """

    def __init__(
        self,
        network: NetworkSettings,
        conductors: Sequence[Conductor],
        crossing_cost: float | None,
        context_layers: ContextLayers,
        loads_xy: np.ndarray,
        sites: Sequence[Site] = (),
    ) -> None:
        self._network = network
        self._loads_xy = loads_xy
        self._barriers = (
            None if context_layers.barriers is None else BarrierLines(context_layers.barriers)
        )
        self._may_cross = crossing_cost is not None
        self._detour_m = crossing_detour_m(crossing_cost, conductors, network.distance_factor)
        self._streets: StreetRoutes | None = None
        self._sites = [site for site in sites if not site.is_proposed]
        self._sites_xy = np.reshape([(site.x, site.y) for site in self._sites], (-1, 2))
        if (lines := context_layers.streets) is not None:
            whole, self._repairs = cached_street_graph(lines)
            self._street_network = usable_network(whole, loads_xy, self._sites_xy)
            graph, detour_m = self._street_network.graph, self._detour_m
            self._streets = _cached(
                _street_routes_cache,
                [graph.xy, graph.edges, context_layers.barriers, loads_xy, detour_m],
                lambda: StreetRoutes(graph, loads_xy, self._barriers, detour_m),
            )

    def to(self, places: Sequence[Sequence[float]]) -> Routes:
        """Return the routes on the same ground that lead to `places` instead of the load points."""
        other = copy(self)
        other._loads_xy = np.array(places, dtype=float)
        if self._streets:
            graph = self._street_network.graph
            other._streets = StreetRoutes(graph, other._loads_xy, self._barriers, self._detour_m)
        return other

    def measure(
        self, places: Sequence[Sequence[float]], monitor: Monitor
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the feeders' lengths in km and their crossings, from each (x, y) of `places`.

        Both have shape (places, load points). The length is infinite where there is no route.
        """
        length_km = np.empty((len(places), len(self._loads_xy)))
        crossings = np.zeros(length_km.shape, dtype=np.int16)
        measure_from = self._streets.measure if self._streets else self._measure_direct
        for row, (x, y) in enumerate(places):
            monitor.checkpoint()
            metres, crossed = measure_from(x, y)
            length_km[row] = metres * (self._network.distance_factor / 1000)
            crossings[row] = crossed  # rounds down: only entering a polygon is no crossing
        if not self._may_cross:
            length_km[crossings > 0] = np.inf
        return length_km, crossings

    def draw(self, sites_xy: np.ndarray, assignment: np.ndarray) -> np.ndarray:
        """Return a line for each load point's feeder: along the streets, or else straight.

        `assignment` gives the site of each load point, as an index into `sites_xy`.
        """
        lines = shapely.linestrings(segments_between(sites_xy[assignment], self._loads_xy))
        if self._streets is None:
            return lines
        for site, (x, y) in enumerate(sites_xy.tolist()):
            loads = np.flatnonzero(assignment == site)
            for load, line in zip(loads, self._streets.draw(x, y, loads)):
                lines[load] = line
        return lines

    def warnings(self, load_ids: Sequence[str]) -> list[str]:
        """Return messages about changes to the streets, and about places that they serve badly."""
        if self._streets is None:
            return []
        site_names = [site.name for site in self._sites]
        _, sites_m = self._streets.nearest_streets(self._sites_xy)
        return [
            *filter(None, [self._repairs]),
            *network_warnings(self._street_network, [*load_ids, *site_names]),
            *distance_warnings(load_ids, self._streets.load_to_street_m, site_names, sites_m),
        ]

    def _measure_direct(self, x: float, y: float) -> tuple[np.ndarray, np.ndarray | int]:
        """Return the metres and the crossings to each load point, where no streets are used."""
        east, north = np.abs(self._loads_xy - (x, y)).T
        metres = east + north if self._network.distance == "manhattan" else np.hypot(east, north)
        lines = segments_between(np.array([[x, y]]), self._loads_xy)
        return metres, self._barriers.crossings(lines) if self._barriers else 0


def cached_street_graph(lines: np.ndarray) -> tuple[Graph, str]:
    """Return the graph of these streets and the note of what was joined, made only once."""
    return _cached(_graph_cache, [lines], lambda: street_graph(lines))


def crossing_detour_m(
    crossing_cost: float | None, conductors: Sequence[Conductor], distance_factor: float
) -> float:
    """Return the length of a typical feeder that costs as much as one crossing."""
    per_km = statistics.median(conductor.cost_per_km for conductor in conductors)
    if crossing_cost is None or not per_km:
        return _FORBIDDEN_DETOUR_M
    return min(1000 * crossing_cost / per_km / distance_factor, _FORBIDDEN_DETOUR_M)


def _cached(
    cache: dict[bytes, T], inputs: Sequence[np.ndarray | float | None], make: Callable[[], T]
) -> T:
    """Return what `make` gives for these inputs. The cache keeps only the latest result."""
    digest = hashlib.sha256()
    for part in inputs:
        if not isinstance(part, np.ndarray):
            digest.update(repr(part).encode())
        else:
            digest.update(
                b"".join(shapely.to_wkb(part)) if part.dtype == object else part.tobytes()
            )
    key = digest.digest()
    result = cache.get(key) or make()
    cache.clear()
    cache[key] = result
    return result
