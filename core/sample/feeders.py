"""Lays the sample town's existing feeders along its streets, as trees with ties between them.

Each substation gets an area in proportion to its capacity, cut into sectors of equal demand. A
feeder reaches a street corner in each square of a grid that lies in its sector.
"""

from __future__ import annotations

from itertools import combinations
from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial import cKDTree

_GRID_M = 520
_CAPACITY_PER_FEEDER_MVA = 6.5
# To keep feeders apart, a street counts as longer in another's sector, and if it has a feeder.
_FOREIGN, _TAKEN = 3, 30
_BALANCING_ROUNDS, _BALANCING_STEP_M = 150, 1500
_LONGEST_TIE_M, _TIE_FROM_SUBSTATION_M = 700, 1200


class Tree(NamedTuple):
    """A feeder of the substation with the index `site`, as street corners by their indexes.

    `above` has each corner's neighbour towards the `root`, and lists that neighbour first. `stops`
    are the corners that the feeder was laid to reach.
    """

    site: int
    root: int
    above: dict[int, int]
    stops: frozenset[int]


class Tie(NamedTuple):
    """The corners along a line from the feeder `one` to the feeder `other`."""

    one: int
    other: int
    corners: list[int]


class Streets:
    """The largest connected part of the streets, as a graph of corners at `xy`."""

    def __init__(self, lines: np.ndarray) -> None:
        noded = shapely.get_parts(shapely.union_all(lines, grid_size=1))
        xy, line = shapely.get_coordinates(noded, return_index=True)
        places, corner = np.unique(xy[:, 0] + 1j * xy[:, 1], return_inverse=True)
        one, other = (ends[line[1:] == line[:-1]] for ends in (corner[:-1], corner[1:]))
        graph = csr_matrix((np.abs(places[one] - places[other]), (one, other)), (len(places),) * 2)
        part = connected_components(graph, directed=False)[1]
        kept = np.flatnonzero(part == np.bincount(part).argmax())
        self.metres = graph.maximum(graph.T)[kept][:, kept].tocsr()
        self.xy = np.column_stack([places.real, places.imag])[kept]

    def nearest(self, xy: np.ndarray) -> np.ndarray:
        """Return the corner that is nearest to each place."""
        return cKDTree(self.xy).query(xy)[1]


def lay_feeders(
    streets: Streets, sites_xy: np.ndarray, capacity_mva: np.ndarray, demand: np.ndarray
) -> list[Tree]:
    """Return the feeders of all substations. `demand` goes by street corner."""
    squares = np.unique(np.round(streets.xy / _GRID_M), axis=0)
    roots = streets.nearest(sites_xy)
    stops = np.setdiff1d(streets.nearest(squares * _GRID_M), roots)
    nearest_stop = cKDTree(streets.xy[stops]).query(streets.xy)[1]
    share = np.bincount(nearest_stop, demand) / demand.sum()
    metres = dijkstra(streets.metres, indices=roots)[:, stops]
    owner, is_taken = _owners(metres, share, capacity_mva), np.zeros(len(streets.xy), dtype=bool)
    trees = []
    for site, root in enumerate(roots.tolist()):
        own, count = np.flatnonzero(owner == site), capacity_mva[site] / _CAPACITY_PER_FEEDER_MVA
        east, north = (streets.xy[stops[own]] - sites_xy[site]).T
        own = own[np.argsort(np.arctan2(east, north), kind="stable")]
        sector = (np.cumsum(share[own]) / share[own].sum() * (np.ceil(count) - 1e-9)).astype(int)
        for number in np.unique(sector):
            members = own[(sector == number) & ~is_taken[stops[own]]]
            if not len(members):
                continue
            is_foreign, weights = ~np.isin(nearest_stop, members), streets.metres.copy()
            weights.data *= (1 + _FOREIGN * is_foreign + _TAKEN * is_taken)[weights.indices]
            farthest_first = stops[members[np.argsort(-metres[site, members], kind="stable")]]
            above = _grown(weights, root, farthest_first)
            trees.append(Tree(site, root, above, frozenset(farthest_first.tolist())))
            is_taken[list(above)] = True
    return trees


def _owners(metres: np.ndarray, share: np.ndarray, capacity_mva: np.ndarray) -> np.ndarray:
    """Give each stop to a substation, which counts as farther away while it has too much demand."""
    handicap_m = np.zeros((len(metres), 1))
    for _ in range(_BALANCING_ROUNDS):
        owner = (metres + handicap_m).argmin(axis=0)
        excess = np.bincount(owner, share, len(metres)) - capacity_mva / capacity_mva.sum()
        handicap_m[:, 0] += _BALANCING_STEP_M * excess
    return owner


def _grown(weights: csr_matrix, root: int, stops: np.ndarray) -> dict[int, int]:
    """Lay a trunk to the first stop, and then join the nearest of the others again and again."""
    above, waiting = dict[int, int](), stops[:1]
    while len(waiting):
        metres, before, _ = dijkstra(
            weights, indices=list(above) or [root], min_only=True, return_predecessors=True
        )
        path = _path(before, int(waiting[metres[waiting].argmin()]))
        above.update(zip(path[1:], path))
        # The feeder leaves its substation only once.
        weights.data[weights.indices == root] = np.inf
        waiting = stops[~np.isin(stops, list(above))]
    return above


def lay_ties(streets: Streets, trees: list[Tree]) -> list[Tie]:
    """Return the shortest tie between each two feeders that come close away from a substation."""
    roots = streets.xy[[tree.root for tree in trees]]
    is_far = cKDTree(roots).query(streets.xy)[0] > _TIE_FROM_SUBSTATION_M
    users = np.bincount([corner for tree in trees for corner in tree.above], minlength=len(is_far))
    ends = [np.array([x for x in tree.above if is_far[x] and users[x] == 1]) for tree in trees]
    searches = [
        dijkstra(streets.metres, indices=own, min_only=True, return_predecessors=True)
        if len(own)
        else None
        for own in ends
    ]
    ties = []
    for one, other in combinations(range(len(trees)), 2):
        if (search := searches[one]) and len(ends[other]):
            end = int(ends[other][search[0][ends[other]].argmin()])
            corners = _path(search[1], end)
            if search[0][end] <= _LONGEST_TIE_M and not users[corners[1:-1]].any():
                ties.append(Tie(one, other, corners))
                users[corners[1:-1]] += 1
    return ties


def _path(before: np.ndarray, end: int) -> list[int]:
    path = [end]
    while before[path[-1]] >= 0:
        path.append(int(before[path[-1]]))
    return path[::-1]
