"""From drawn streets to a graph: crossings become junctions, gaps are closed, scraps dropped."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from ...i18n import tr
from ..geometry.segments import lengths, nearest_on, segments_of

GAP_M = 2.0
# A part of the network with less than this share of the largest part's length is a scrap.
_SCRAP_SHARE = 0.1


@dataclass(frozen=True)
class Graph:
    """Straight edges between nodes."""

    xy: np.ndarray
    edges: np.ndarray

    @property
    def segments(self) -> np.ndarray:
        return self.xy[self.edges]

    def joined_to(self, nodes: np.ndarray, edge: np.ndarray) -> Graph:
        """With a link from each node to the nearest place on its edge, which is cut there."""
        along, places = nearest_on(self.xy[self.edges[edge]], self.xy[nodes])
        new, cut = len(self.xy) + np.arange(len(nodes)), np.unique(edge)
        owner = np.concatenate([cut, edge, cut])
        chain = np.concatenate([self.edges[cut, 0], new, self.edges[cut, 1]])
        order = np.lexsort(
            (np.concatenate([np.full(len(cut), -1), along, np.full(len(cut), 2)]), owner)
        )
        pieces = np.column_stack([chain[order][:-1], chain[order][1:]])[np.diff(owner[order]) == 0]
        edges = [np.delete(self.edges, cut, axis=0), pieces, np.column_stack([nodes, new])]
        return Graph(np.vstack([self.xy, places]), np.vstack(edges))


def street_graph(streets: np.ndarray) -> tuple[Graph, str]:
    """The graph, and a note of what was joined and dropped; empty if nothing was."""
    lines = shapely.get_parts(shapely.union_all(streets))
    segments, line = segments_of(lines)
    places, node = np.unique(_as_complex(segments.reshape(-1, 2)), return_inverse=True)
    graph = Graph(np.column_stack([places.real, places.imag]), node.reshape(-1, 2))
    crossed = len(np.setdiff1d(places, _as_complex(shapely.get_coordinates(streets))))
    graph, gaps = _without_gaps(graph, lines, line)
    graph, scraps, scrap_m = _without_scraps(graph)
    note = tr(
        "Streets: {crossed:,} crossings without a shared vertex and {gaps:,} gaps of up to "
        "{gap:g} m were joined. {scraps:,} disconnected scraps ({km:,.1f} km) were dropped."
    ).format(crossed=crossed, gaps=gaps, gap=GAP_M, scraps=scraps, km=scrap_m / 1000)
    return graph, note if crossed or gaps or scraps else ""


def _without_gaps(graph: Graph, lines: np.ndarray, line_of_edge: np.ndarray) -> tuple[Graph, int]:
    """Each loose end is joined to the nearest other line within reach."""
    is_loose = np.bincount(graph.edges.ravel())[graph.edges] == 1
    ends, own_line = graph.edges[is_loose], line_of_edge[np.nonzero(is_loose)[0]]
    boxes = shapely.box(*(graph.xy[ends] - GAP_M).T, *(graph.xy[ends] + GAP_M).T)
    end, line = shapely.STRtree(lines).query(boxes)
    end, line = end[line != own_line[end]], line[line != own_line[end]]
    first, counts = (
        np.searchsorted(line_of_edge, line),
        np.bincount(line_of_edge, minlength=len(lines))[line],
    )
    end = np.repeat(end, counts)
    edge = np.arange(len(end)) + np.repeat(first - (counts.cumsum() - counts), counts)
    xy = graph.xy[ends[end]]
    metres = np.hypot(*(nearest_on(graph.xy[graph.edges[edge]], xy)[1] - xy).T)
    order = np.argsort(metres, kind="stable")[: np.count_nonzero(metres <= GAP_M)]
    best = order[np.unique(end[order], return_index=True)[1]]
    # Two ends that face each other are one gap.
    pairs = np.sort(np.column_stack([own_line[end[best]], line_of_edge[edge[best]]]), axis=1)
    return graph.joined_to(ends[end[best]], edge[best]), len(np.unique(pairs, axis=0))


def _without_scraps(graph: Graph) -> tuple[Graph, int, float]:
    size = (len(graph.xy),) * 2
    _, part = connected_components(coo_matrix((np.ones(len(graph.edges)), graph.edges.T), size))
    part_m = np.bincount(part[graph.edges[:, 0]], lengths(graph.segments))
    is_scrap = part_m < _SCRAP_SHARE * part_m.max()
    kept = graph.edges[~is_scrap[part[graph.edges[:, 0]]]]
    return Graph(graph.xy, kept), int(is_scrap.sum()), float(part_m[is_scrap].sum())


def _as_complex(xy: np.ndarray) -> np.ndarray:
    return xy[:, 0] + 1j * xy[:, 1]
