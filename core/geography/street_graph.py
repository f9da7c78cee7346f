"""Turning the lines of a street layer into a graph that feeders can be routed on.

Streets that cross get a junction, and small gaps between streets are closed. Coordinates are in
metres.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from ...i18n import tr
from ..geometry.segments import nearest_on, segments_of

# A street's loose end is joined to another street that is at most this far away.
_MAX_GAP_M = 2.0


@dataclass(frozen=True)
class Graph:
    """A graph of straight edges.

    `xy` has the positions of the nodes, shape (nodes, 2). `edges` has the two node indices of each
    edge, shape (edges, 2).
    """

    xy: np.ndarray
    edges: np.ndarray

    @property
    def segments(self) -> np.ndarray:
        """The x and y of both ends of each edge, shape (edges, 2, 2)."""
        return self.xy[self.edges]

    def part_of_node(self) -> np.ndarray:
        """Return, for each node, the number of the connected part that it is in, from 0."""
        matrix = coo_matrix((np.ones(len(self.edges)), self.edges.T), (len(self.xy),) * 2)
        return connected_components(matrix)[1]

    def part_of_edge(self) -> np.ndarray:
        """Return, for each edge, the number of the connected part that it is in, from 0."""
        return self.part_of_node()[self.edges[:, 0]]

    def joined_to(self, nodes: np.ndarray, edge: np.ndarray) -> Graph:
        """Return the graph with each of `nodes` linked to the edge whose index `edge` gives for it.

        The edge is cut at the place nearest to the node. These places become the last nodes of the
        graph, in the order of `nodes`.
        """
        along, places = nearest_on(self.xy[self.edges[edge]], self.xy[nodes])
        new_nodes = len(self.xy) + np.arange(len(nodes))
        cut = np.unique(edge)
        # Line up the nodes of each cut edge: its start, the new nodes along it, and its end.
        chain = np.concatenate([self.edges[cut, 0], new_nodes, self.edges[cut, 1]])
        chain_edge = np.concatenate([cut, edge, cut])
        position = np.concatenate([np.full(len(cut), -1), along, np.full(len(cut), 2)])
        order = np.lexsort((position, chain_edge))
        chain = chain[order]
        on_same_edge = np.diff(chain_edge[order]) == 0
        pieces = np.column_stack([chain[:-1], chain[1:]])[on_same_edge]
        uncut = np.delete(self.edges, cut, axis=0)
        links = np.column_stack([nodes, new_nodes])
        return Graph(np.vstack([self.xy, places]), np.vstack([uncut, pieces, links]))


def street_graph(streets: np.ndarray) -> tuple[Graph, str]:
    """Return the graph of an array of lines, and a note of what was joined.

    The note is for the planner, and is empty if nothing was changed.
    """
    lines = shapely.get_parts(shapely.union_all(streets))  # cuts the lines where they cross
    segments, line_of_edge = segments_of(lines)
    places, node = np.unique(_as_complex(segments.reshape(-1, 2)), return_inverse=True)
    graph = Graph(np.column_stack([places.real, places.imag]), node.reshape(-1, 2))
    crossed = len(np.setdiff1d(places, _as_complex(shapely.get_coordinates(streets))))
    graph, gaps = _without_gaps(graph, lines, line_of_edge)
    note = tr(
        "Streets: {crossed:,} crossings without a shared vertex and {gaps:,} gaps of up to "
        "{gap:g} m were joined."
    ).format(crossed=crossed, gaps=gaps, gap=_MAX_GAP_M)
    return graph, note if crossed or gaps else ""


def _without_gaps(graph: Graph, lines: np.ndarray, line_of_edge: np.ndarray) -> tuple[Graph, int]:
    """Join each loose end to the nearest other line within reach, and count the gaps closed."""
    is_loose = np.bincount(graph.edges.ravel())[graph.edges] == 1
    loose_nodes = graph.edges[is_loose]
    loose_edges, _ = np.nonzero(is_loose)
    own_line = line_of_edge[loose_edges]
    loose_xy = graph.xy[loose_nodes]

    # Pair each loose end with the other lines near it, and then with every edge of those lines.
    boxes = shapely.box(*(loose_xy - _MAX_GAP_M).T, *(loose_xy + _MAX_GAP_M).T)
    end, line = shapely.STRtree(lines).query(boxes)
    is_other = line != own_line[end]
    end, line = end[is_other], line[is_other]
    first_edge = np.searchsorted(line_of_edge, line)
    edge_count = np.bincount(line_of_edge, minlength=len(lines))[line]
    first_pair = edge_count.cumsum() - edge_count
    end = np.repeat(end, edge_count)
    edge = np.arange(len(end)) + np.repeat(first_edge - first_pair, edge_count)

    # Keep the nearest edge of each loose end, if it is near enough.
    _, nearest_xy = nearest_on(graph.xy[graph.edges[edge]], loose_xy[end])
    metres = np.hypot(*(nearest_xy - loose_xy[end]).T)
    order = np.argsort(metres, kind="stable")[: np.count_nonzero(metres <= _MAX_GAP_M)]
    _, first_of_end = np.unique(end[order], return_index=True)
    best = order[first_of_end]

    # Two ends that face each other are one gap.
    pairs = np.sort(np.column_stack([own_line[end[best]], line_of_edge[edge[best]]]), axis=1)
    return graph.joined_to(loose_nodes[end[best]], edge[best]), len(np.unique(pairs, axis=0))


def _as_complex(xy: np.ndarray) -> np.ndarray:
    """Return each point as one complex number, which numpy can sort and compare as a whole."""
    return xy[:, 0] + 1j * xy[:, 1]
