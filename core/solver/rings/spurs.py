"""Taking short stretches off the rings, where a single line to them costs less."""

from __future__ import annotations

import numpy as np

from ..feeders.problem import NOT_PINNED
from .links import MISSING
from .problem import RingProblem
from .rings import Rings, running_total

# Stretches of up to so many points are tried, each hung from so many of its nearest points.
_MOST_POINTS, _PARENTS = 8, 8


def with_spurs(
    problem: RingProblem, rings: Rings, per_km: float, spur_parent: np.ndarray
) -> tuple[Rings, np.ndarray]:
    """Return the rings and each point's parent, after all the spurs that pay have been hung.

    A spur's load counts to the point that it hangs from. A km of ring costs about `per_km`.
    """
    spur_parent = spur_parent.copy()
    while True:
        points, node = rings.points, rings.node
        is_on_ring, load = np.zeros(len(points.load), dtype=bool), points.load.copy()
        is_on_ring[rings.nodes] = True
        is_touched = np.zeros(len(load), dtype=bool)
        for first, last, parent in _paying(problem, rings, per_km, is_on_ring):
            stretch, around = node[first : last + 1], node[first - 1 : last + 2]
            if is_touched[parent] or is_touched[around[around < points.number]].any():
                continue
            is_touched[around] = is_touched[parent] = True
            spur_parent[stretch] = np.append(parent, stretch[:-1])
            load[parent] += load[stretch].sum()
            load[stretch], is_on_ring[stretch] = 0, False
        if not is_touched.any():
            return rings, spur_parent
        ring, stays = rings.ring[: len(rings.nodes)], is_on_ring[rings.nodes]
        sizes = np.bincount(ring, stays).astype(np.intp)
        nodes = rings.nodes[stays & (sizes[ring] > 2)]
        rings = Rings(points._replace(load=load), nodes, sizes[sizes > 2])


def _paying(
    problem: RingProblem, rings: Rings, per_km: float, is_on_ring: np.ndarray
) -> list[list[int]]:
    """Return the first and last place and the parent of each spur that pays, the best first."""
    points, node, links = rings.points, rings.node, rings.points.links
    first = np.flatnonzero(node < points.number).repeat(_MOST_POINTS)
    last = first + np.arange(len(first)) % _MOST_POINTS
    first, last = (x[last < rings.end[first]] for x in (first, last))
    load = rings.before[last + 1] - rings.before[first]
    pins = running_total(points.pinned[node] != NOT_PINNED)
    fits = (load <= problem.max_spur + 1e-9) & (pins[last + 1] == pins[first])
    first, last, load = first[fits], last[fits], load[fits]

    along = per_km * rings.km_before + rings.fixed_before
    bypass = links.between(node[first - 1], node[last + 1])
    saved = along[last + 1] - along[first - 1] - per_km * links.km[bypass] - links.cost[bypass]
    saved -= rings.fixed_before[last] - rings.fixed_before[first]
    parent = links.near_nodes(is_on_ring)[node[first], :_PARENTS]
    link, place = links.between(node[first, None], parent), rings.place[parent]
    km = links.km[link] + (rings.km_before[last] - rings.km_before[first])[:, None]
    gain = (
        saved[:, None] - km * problem.feeders.tables.cost_per_km(load)[:, None] - links.cost[link]
    )
    for own in (place, rings.final - place):
        gain[(first[:, None] <= own) & (own <= last[:, None])] = 0
    row, column = np.nonzero((gain > 1e-6 * per_km) & (link != MISSING))
    order = np.argsort(-gain[row, column], kind="stable")
    return np.column_stack([first[row], last[row], parent[row, column]])[order].tolist()
