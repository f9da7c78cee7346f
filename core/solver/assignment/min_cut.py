"""Finding a group of loads that is too large for all the sites that can reach it.

Demand flows from a source through the loads and the sites to a sink. If the maximum flow falls
short of the demand, the source's side of the minimum cut is such a group, and no solution exists.
"""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

# scipy's flows are 32-bit integers, so the total demand is scaled to this many units.
_TOTAL_UNITS = 10**9
# A load with more sites than this is taken to be no part of a bottleneck. That keeps the graph
# small. It can miss a bottleneck, but can never invent one.
_MOST_SITES = 40


def bottleneck(
    reaches: np.ndarray, demand: np.ndarray, capacity: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the sites and the loads of such a group. `reaches` is by site and load.

    Both are empty if all the loads could be supplied when they may be split between sites.
    """
    loads = np.flatnonzero(reaches.sum(axis=0) <= _MOST_SITES)
    site, load = np.nonzero(reaches[:, loads])
    # The nodes are the loads, then the sites, then the source and the sink.
    first_site = len(loads)
    source, sink = first_site + len(capacity), first_site + len(capacity) + 1
    every_site = first_site + np.arange(len(capacity))
    tails = np.concatenate([np.full(len(loads), source), load, every_site])
    heads = np.concatenate([np.arange(len(loads)), first_site + site, np.full(len(capacity), sink)])
    unit = demand.sum() / _TOTAL_UNITS
    edge_capacities = np.concatenate(
        [
            np.floor(demand[loads] / unit),
            np.full(len(load), _TOTAL_UNITS + 1),
            np.minimum(np.ceil(capacity / unit), _TOTAL_UNITS),
        ]
    )
    graph = csr_matrix((edge_capacities.astype(np.int32), (tails, heads)), (sink + 1, sink + 1))
    residual = graph - maximum_flow(graph, source, sink).flow
    residual.eliminate_zeros()
    cut = np.sort(breadth_first_order(residual, source, return_predecessors=False))
    return cut[(cut >= first_site) & (cut < source)] - first_site, loads[cut[cut < first_site]]
