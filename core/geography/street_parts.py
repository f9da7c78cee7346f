"""Deciding what to do with the parts of a street graph that are not connected to each other.

A "place" is a load point or a site, and a part "serves" the places to which it is the nearest
street. The main part is the one that serves the most, however long the others are. Each of those is
dropped as a scrap, kept as a separate network, or linked to its neighbour by straight lines.
Coordinates are in metres.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from ..geometry.segments import lengths
from .street_graph import Graph

# A straight link to a street is ordinary up to the first length, and is not made beyond the second.
NEAR_STREET_M, MAX_TO_STREET_M = 500, 2000
# A separate network has at least this share of the main part's length, and of its load points per
# km.
_NETWORK_SHARE = 0.1


@dataclass(frozen=True)
class StreetNetwork:
    """The streets that feeders may follow, and what was done to get them.

    `scraps_m` has the length of each dropped part, and `links_m` that of each link that was added.
    `linked` has the places on parts that were linked, and `apart` those that cannot be reached from
    the main part. Both are indices into the load points followed by the sites.
    """

    graph: Graph
    scraps_m: tuple[float, ...] = ()
    links_m: tuple[float, ...] = ()
    linked: tuple[int, ...] = ()
    apart: tuple[int, ...] = ()


class _Link(NamedTuple):
    """A link from a part's `own_edge`, through the point `via`, to another part's `other_edge`."""

    via: shapely.Point
    own_edge: int
    other_edge: int
    metres: float


def usable_network(graph: Graph, loads_xy: np.ndarray, sites_xy: np.ndarray) -> StreetNetwork:
    """Return the streets that these load points and sites need, with the links between them."""
    if not graph.part_of_edge().any():
        return StreetNetwork(graph)
    parts = _Parts(graph, loads_xy, sites_xy)
    main, *others = parts.by_importance()
    parts.is_kept[main] = True
    links: list[_Link] = []
    linked: list[int] = []
    for part in others:
        places = parts.places_of(part)
        direct = parts.links_through(places)
        near = [link for link in direct if link.metres <= NEAR_STREET_M]
        if len(places) == len(near) == 1:
            continue  # a scrap, as its one place has another street at hand
        if not parts.is_separate_network(part, main, all_near=len(near) == len(places)):
            # No route is then longer than if the places were linked past their own streets.
            chosen = near or sorted(direct, key=lambda link: link.metres)[:1]
            chosen += parts.gap_link(part, chosen)
            links += chosen
            linked += places.tolist() if chosen else []
        parts.is_kept[part] = True
    kept = parts.kept_graph(links)
    return StreetNetwork(
        kept,
        scraps_m=tuple(parts.length_m[~parts.is_kept].tolist()),
        links_m=tuple(link.metres for link in links),
        linked=tuple(sorted(linked)),
        apart=parts.places_apart(main, kept),
    )


class _Parts:
    """The parts of a graph, the places that each serves, and which parts are kept so far."""

    def __init__(self, graph: Graph, loads_xy: np.ndarray, sites_xy: np.ndarray) -> None:
        self._graph = graph
        self._load_count = len(loads_xy)
        self._places = shapely.points(np.vstack([loads_xy, sites_xy]))
        self._lines = shapely.linestrings(graph.segments)
        self._tree = shapely.STRtree(self._lines)
        self._part_of_edge = graph.part_of_edge()
        (_, self._edge_of_place), metres = self._tree.query_nearest(
            self._places, return_distance=True, all_matches=False
        )
        is_served = metres <= MAX_TO_STREET_M
        self._part_of_place = np.where(is_served, self._part_of_edge[self._edge_of_place], -1)
        self.length_m = np.bincount(self._part_of_edge, lengths(graph.segments))
        self.is_kept = np.zeros(len(self.length_m), dtype=bool)

    def by_importance(self) -> list[int]:
        """Return the parts that serve a place, those with the most first, or else the longest.

        Very short parts come last, so that a driveway with a few customers is never the main one.
        """
        parts, counts = np.unique(self._part_of_place[self._part_of_place >= 0], return_counts=True)
        length_m = self.length_m[parts]
        order = np.lexsort((-length_m, -counts, length_m < NEAR_STREET_M))
        return parts[order].tolist() or [int(self.length_m.argmax())]

    def places_of(self, part: int) -> np.ndarray:
        """Return the indices of the places that the part serves."""
        return np.flatnonzero(self._part_of_place == part)

    def is_separate_network(self, part: int, main: int, all_near: bool) -> bool:
        """Return whether the part is a network like the main one, as the far bank of a river is.

        A motorway is not, because it serves too few load points for its length. If `all_near`, each
        of its places has another street at hand, and it must be able to supply itself too.
        """
        places = self.places_of(part)
        loads = np.count_nonzero(places < self._load_count)
        main_loads = np.count_nonzero(self.places_of(main) < self._load_count)
        length_share = self.length_m[part] / self.length_m[main]
        is_alike = length_share >= _NETWORK_SHARE and loads >= max(
            _NETWORK_SHARE * length_share * main_loads, 1
        )
        return bool(is_alike and (not all_near or 1 < loads < len(places)))

    def links_through(self, places: np.ndarray) -> list[_Link]:
        """Return a link through each of the places that has a kept street within reach."""
        found = self._nearest_kept(self._places[places], NEAR_STREET_M) or self._nearest_kept(
            self._places[places], MAX_TO_STREET_M
        )
        return [
            _Link(self._places[places[index]], self._edge_of_place[places[index]], edge, metres)
            for index, edge, metres in found
        ]

    def gap_link(self, part: int, others: list[_Link]) -> list[_Link]:
        """Return a link across the part's narrowest gap, if it is far shorter than `others`."""
        reach_m = min((link.metres / 2 for link in others), default=MAX_TO_STREET_M)
        edges = np.flatnonzero(self._part_of_edge == part)
        found = self._nearest_kept(self._lines[edges], reach_m)
        if not found:
            return []
        index, edge, metres = min(found, key=lambda pair: pair[2])
        gap = shapely.shortest_line(self._lines[edges[index]], self._lines[edge])
        return [_Link(gap.centroid, edges[index], edge, metres)]

    def kept_graph(self, links: list[_Link]) -> Graph:
        """Return the graph of the kept parts and the links. Its first nodes are as they were."""
        is_kept = self.is_kept[self._part_of_edge]
        graph = Graph(self._graph.xy, self._graph.edges[is_kept])
        if not links:
            return graph
        via, own_edges, other_edges, _ = zip(*links)
        nodes = len(graph.xy) + np.arange(len(links))
        graph = Graph(np.vstack([graph.xy, shapely.get_coordinates(via)]), graph.edges)
        new_index = is_kept.cumsum() - 1
        return graph.joined_to(np.tile(nodes, 2), new_index[[*own_edges, *other_edges]])

    def places_apart(self, main: int, kept: Graph) -> tuple[int, ...]:
        """Return the places on kept parts that `kept` does not connect to the main part."""
        network_of_part = np.empty(len(self.length_m), dtype=int)
        network_of_part[self._part_of_edge] = kept.part_of_node()[self._graph.edges[:, 0]]
        is_apart = self.is_kept & (network_of_part != network_of_part[main])
        return tuple(
            np.flatnonzero(np.isin(self._part_of_place, np.flatnonzero(is_apart))).tolist()
        )

    def _nearest_kept(self, shapes: np.ndarray, reach_m: float) -> list[tuple[int, int, float]]:
        """Return each shape within reach of a kept edge: its index, that edge and the metres."""
        margin = np.array([-1, -1, 1, 1]) * reach_m
        edges = self._tree.query(shapely.box(*(shapely.total_bounds(shapes) + margin)))
        edges = np.sort(edges[self.is_kept[self._part_of_edge[edges]]])
        if not len(edges):
            return []
        (index, nearest), metres = shapely.STRtree(self._lines[edges]).query_nearest(
            shapes, return_distance=True, all_matches=False
        )
        found = zip(index.tolist(), edges[nearest].tolist(), metres.tolist())
        return [pair for pair in found if pair[2] <= reach_m]
