"""The trees that a search starts from: a link from each point straight to its site.

They are costly, but every point is a feeder of its own, so the first steps join them very quickly.
"""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from .problem import NOT_PINNED, District, FeederProblem

# This is added to every link, because scipy takes a length of 0 for no link.
_LEAST_KM = 1e-9


def shortest_km(problem: FeederProblem) -> np.ndarray:
    """Return the distance from each site to each point, by way of others if they have no link."""
    km, points = problem.site_km.copy(), np.arange(problem.points)
    for site in np.flatnonzero(np.isinf(km).any(axis=1)):
        km[site] = np.minimum(km[site], _shortest_paths(problem, points, km[site])[0])
    return km


def spokes(
    problem: FeederProblem, points: np.ndarray, sites: np.ndarray, site_of_point: np.ndarray
) -> np.ndarray | None:
    """Return the parent of each of `points`, or None if `sites` cannot reach them all.

    A point that has no link to its site is reached by the shortest way from any of the sites, or
    from its own if it is pinned.
    """
    parent = problem.points + site_of_point
    is_cut_off = np.isinf(problem.site_km[site_of_point, points])
    if not is_cut_off.any():
        return parent
    km = problem.site_km[np.ix_(sites, points)]
    distance, before = _shortest_paths(problem, points, km.min(axis=0))
    if np.isinf(distance).any():
        return None
    nearest = problem.points + sites[km.argmin(axis=0)]
    parent[is_cut_off] = np.where(before < 0, nearest, points[before])[is_cut_off]

    is_pinned = is_cut_off & (problem.pinned_site[points] != NOT_PINNED)
    for site in np.unique(site_of_point[is_pinned]):
        distance, before = _shortest_paths(problem, points, problem.site_km[site, points])
        way = np.flatnonzero(is_pinned & (site_of_point == site))
        if np.isinf(distance[way]).any():
            return None
        while len(way):
            parent[way] = np.where(before[way] < 0, problem.points + site, points[before[way]])
            way = np.unique(before[way][before[way] >= 0])
    return parent


def trees_from(problem: FeederProblem, km: np.ndarray, wanted: np.ndarray) -> District | None:
    """Return a design in which each point has its `wanted` parent, as far as that is possible.

    The other points get spokes from their nearest site in use, by the distances `km`. An unknown
    parent is −1.
    """
    points, sites, count = np.arange(problem.points), np.arange(problem.sites), problem.points
    can_serve = (problem.options.max_load > 0).any(axis=1)
    in_use = can_serve & np.isin(sites + count, wanted)
    in_use[problem.pinned_site[problem.pinned_site != NOT_PINNED]] = True
    if not in_use.any():
        return None
    nearest = np.where(in_use[:, None], km, np.inf).argmin(axis=0)
    own_site = np.where(problem.pinned_site == NOT_PINNED, nearest, problem.pinned_site)
    parent = spokes(problem, points, sites[in_use], own_site)
    if parent is None:
        return None

    keys = problem.link_ends @ [[count, 1], [1, count]]
    site = np.maximum(wanted - count, 0)
    has_link = np.where(
        wanted >= count,
        in_use[site] & np.isfinite(problem.site_km[site, points]),
        (wanted >= 0) & np.isin(points * count + wanted, keys),
    )
    # Mixing the two sets of trees could close a loop, or take a pinned point to another site.
    while True:
        mixed = np.where(has_link, wanted, parent)
        supplier = suppliers(problem, mixed)
        is_astray = (problem.pinned_site != NOT_PINNED) & (supplier != problem.pinned_site)
        is_wrong = (supplier < 0) | is_astray
        if not is_wrong.any():
            break
        is_wrong[mixed[is_wrong & ~has_link].clip(max=count - 1)] = True
        if not (is_wrong & has_link).any():
            is_wrong[:] = True
            if not has_link.any():
                return None
        has_link &= ~is_wrong
    load = np.bincount(supplier, np.abs(problem.demand), problem.sites) / problem.source_voltage
    return District(points, sites, problem.options.best_for(load)[0], mixed)


def suppliers(problem: FeederProblem, parent: np.ndarray) -> np.ndarray:
    """Return the site above each point, or a negative number if its parents lead to none."""
    root = np.arange(problem.points + problem.sites)
    root[: problem.points] = np.where(parent < 0, root[: problem.points], parent)
    for _ in range(len(root).bit_length()):
        root = root[root]
    return root[: problem.points] - problem.points


def _shortest_paths(
    problem: FeederProblem, points: np.ndarray, first_km: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Search among `points` from a source that lies `first_km` from each.

    Return the distances, and the index in `points` of the one before each, or −1.
    """
    count, index = len(points), np.full(problem.points, -1)
    index[points] = np.arange(count)
    ends = index[problem.link_ends]
    is_inside, linked = (ends >= 0).all(axis=1), np.flatnonzero(np.isfinite(first_km))
    ends = np.vstack([ends[is_inside], np.column_stack([np.full(len(linked), count), linked])])
    km = np.append(problem.link_km[is_inside], first_km[linked]) + _LEAST_KM
    graph = csr_matrix((km, ends.T), (count + 1, count + 1))
    distance, before = dijkstra(graph, directed=False, indices=count, return_predecessors=True)
    return distance[:-1], np.where((before < 0) | (before == count), -1, before)[:-1]
