"""Deciding where a chain of short sections pays for passing through a barrier that is an area.

A single feeder pays if it enters an area and leaves it again. A network could do each with another
section, and never pay. So every place within an area belongs to an *exit*: the nearest place
outside that it can reach. It is supplied from there for nothing, and a section pays where it passes
from the places of one exit to those of another. On a bridge, that is in the middle.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from .street_graph import Graph

NO_EXIT = -1


def exits_of(
    graph: Graph,
    metres: np.ndarray,
    crossings: np.ndarray,
    is_inside: np.ndarray,
    choices: Sequence[np.ndarray],
) -> np.ndarray:
    """Return each node's exit, or NO_EXIT. A node outside the areas is its own.

    `metres` and `crossings`, in multiples of ½, are those of the edges. Each of `choices` marks
    nodes that may be exits, and a later one serves only the nodes that reach none of an earlier
    one.
    """
    count = len(graph.xy)
    exits = np.where(is_inside, NO_EXIT, np.arange(count))
    edges = np.vstack([graph.edges, graph.edges[:, ::-1]])
    leads_in = is_inside[edges[:, 1]] & np.tile(crossings < 1, 2)
    edges = edges[leads_in]
    matrix = csr_matrix((np.tile(metres, 2)[leads_in] + 1e-9, edges.T), (count, count))
    for may_be_exit in choices:
        starts = np.unique(edges[(may_be_exit & ~is_inside)[edges[:, 0]], 0])
        if len(starts):
            *_, nearest = dijkstra(matrix, indices=starts, min_only=True, return_predecessors=True)
            exits = np.where((exits == NO_EXIT) & (nearest >= 0), nearest, exits)
    return exits
