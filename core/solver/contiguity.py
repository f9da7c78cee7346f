"""The optional rule that the loads of each site form one connected piece of a neighbour graph."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components


@dataclass(frozen=True)
class Contiguity:
    """The graph of neighbouring loads.

    `edges` has two rows, and holds each pair of neighbours both ways round. `component` numbers
    each load's connected component of the whole graph. A town on both sides of a bay has two, and a
    site may then have one piece in each.
    """

    edges: np.ndarray
    component: np.ndarray

    @classmethod
    def of(cls, neighbours: np.ndarray, loads: int) -> Contiguity:
        """Build the graph from an array with one row for each pair of neighbouring loads."""
        edges = np.vstack([neighbours, neighbours[:, ::-1]]).T
        return cls(edges, _components(neighbours.T, loads))

    def restricted_to(self, loads: np.ndarray) -> Contiguity:
        """Return the graph of these loads alone, numbered in the given order."""
        new_number = np.full(len(self.component), -1)
        new_number[loads] = np.arange(len(loads))
        edges = new_number[self.edges]
        return Contiguity(edges[:, (edges >= 0).all(axis=0)], self.component[loads])

    def non_contiguous(self, assignment: np.ndarray) -> np.ndarray:
        """Return whether each load is cut off from the largest piece of its site's loads."""
        one, other = self.edges
        piece = _components(self.edges[:, assignment[one] == assignment[other]], len(assignment))
        largest_first = np.argsort(-np.bincount(piece)[piece], kind="stable")
        site_and_component = assignment * (self.component.max() + 1) + self.component
        first_of_each = np.unique(site_and_component[largest_first], return_index=True)[1]
        return ~np.isin(piece, piece[largest_first[first_of_each]])

    def repair(self, assignment: np.ndarray, cost: np.ndarray) -> np.ndarray:
        """Move each cut-off load to the cheapest allowed site that supplies one of its neighbours.

        Capacities are ignored. A load with no such site stays where it is.
        """
        assignment = assignment.copy()
        while True:
            cut_off = self.non_contiguous(assignment)
            load, neighbour = self.edges[:, cut_off[self.edges[0]] & ~cut_off[self.edges[1]]]
            move_cost = cost[assignment[neighbour], load]
            moves = np.argsort(move_cost, kind="stable")[: np.isfinite(move_cost).sum()]
            if not len(moves):
                return assignment
            cheapest = moves[np.unique(load[moves], return_index=True)[1]]
            assignment[load[cheapest]] = assignment[neighbour[cheapest]]


def _components(edges: np.ndarray, count: int) -> np.ndarray:
    graph = coo_matrix((np.ones(edges.shape[1]), tuple(edges)), (count, count))
    return connected_components(graph, directed=False)[1]
