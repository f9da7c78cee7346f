"""A group of loads that is too much for all the sites that can reach it, by a minimum cut."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

# scipy's flows are 32-bit integers.
_TOTAL_UNITS = 10**9
# A load with more sites than this is taken to be no part of a bottleneck. That keeps the graph
# small, and can only miss one, never invent one.
_MOST_SITES = 40


def bottleneck(
    reaches: np.ndarray, demand: np.ndarray, capacity: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The sites and the loads. Both are empty if split loads could all be supplied."""
    loads = np.flatnonzero(reaches.sum(axis=0) <= _MOST_SITES)
    site, load = np.nonzero(reaches[:, loads])
    unit, first_site = demand.sum() / _TOTAL_UNITS, len(loads)
    source, sink = first_site + len(capacity), first_site + len(capacity) + 1
    every_site = first_site + np.arange(len(capacity))
    needs = np.floor(demand[loads] / unit)
    tails = np.concatenate([np.full(len(loads), source), load, every_site])
    heads = np.concatenate([np.arange(len(loads)), first_site + site, np.full(len(capacity), sink)])
    rooms = np.minimum(np.ceil(capacity / unit), _TOTAL_UNITS)
    sizes = np.concatenate([needs, np.full(len(load), _TOTAL_UNITS + 1), rooms])
    graph = csr_matrix((sizes.astype(np.int32), (tails, heads)), (sink + 1, sink + 1))
    left = graph - maximum_flow(graph, source, sink).flow
    left.eliminate_zeros()
    cut = np.sort(breadth_first_order(left, source, return_predecessors=False))
    return cut[(cut >= first_site) & (cut < source)] - first_site, loads[cut[cut < first_site]]
