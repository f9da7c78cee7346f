"""Joins each feeder that holds no substation to the one that stands near its end."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy.spatial import cKDTree

from ....i18n import tr
from ...common.graphs import components
from ...model.data_findings import FEEDER_START
from .grouping import best_of_each, grouped
from .wiring import Wiring

START_REACH_M = 100.0
# A node where lines meet is taken for the busbar only if it is this much nearer than any loose end.
_BUSBAR_FACTOR = 3
# A loose end this near to a customer is there to supply it.
_AT_CUSTOMER_M = 5.0


def near_substations(
    wiring: Wiring, nodes: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the nodes that are near a substation, with the nearest one and its distance."""
    tree, reach_m = cKDTree(wiring.xy[: len(wiring.substations)]), START_REACH_M + 1e-6
    # Most nodes lie too far east or west of every substation, which is quickly seen.
    east, x = np.sort(tree.data[:, 0]), wiring.xy[nodes, 0]
    nodes = nodes[east.searchsorted(x - reach_m) < east.searchsorted(x + reach_m)]
    metres, site = tree.query(wiring.xy[nodes], distance_upper_bound=reach_m)
    is_near = np.isfinite(metres)
    return nodes[is_near], site[is_near], metres[is_near]


def nearest_starts(wiring: Wiring, is_eligible: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the node at which each dead part would start, if it has one, and its substation."""
    part, is_live = wiring.parts()
    degree = wiring.degrees()
    nodes, site, metres = near_substations(
        wiring, np.flatnonzero(~is_live & is_eligible & (degree > 0))
    )
    weight = np.where(degree[nodes] > 1, _BUSBAR_FACTOR, 1)
    best = best_of_each(part[nodes], metres * weight, degree[nodes], *wiring.xy[nodes].T)
    return nodes[best], site[best]


def _further_starts(
    wiring: Wiring, starts: np.ndarray, is_loose: np.ndarray, loads_xy: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return a start, and its substation, for each named feeder that only another one supplies.

    Two feeders are one part where a tie between them is closed, and each still has its own bay.
    """
    nodes, sites, metres = near_substations(wiring, np.flatnonzero(is_loose))
    first = len(wiring.substations)
    is_free = (nodes >= first) & ~np.isin(nodes, starts)
    if is_free.any():
        is_free &= cKDTree(loads_xy).query(wiring.xy[nodes])[0] > _AT_CUSTOMER_M
    if not is_free.any():
        return nodes[:0], sites[:0]
    # A feeder's name is that of its lines, which may lie behind a breaker.
    names = wiring.rows.feeder[wiring.row]
    group = components(len(wiring.xy), wiring.ends[~wiring.is_line & ~wiring.is_open])
    named = np.flatnonzero(wiring.is_line & (names != ""))
    ends, names = group[wiring.ends[named]], names[named]
    has_start = names[np.isin(ends, group[[*range(first), *starts]]).any(axis=1)]
    name_at = np.full(len(group), "", dtype=object)
    name_at[ends] = names[:, None]
    own = name_at[group[nodes]]
    found = np.flatnonzero(is_free & ~pd.Index(own).isin(["", *has_start]))
    best = found[best_of_each(pd.factorize(own[found])[0], metres[found])]
    return nodes[best], sites[best]


def start_feeders(wiring: Wiring, is_loaded: np.ndarray, loads_xy: np.ndarray) -> None:
    """Link each dead part's loose end to its substation. A busbar becomes the substation.

    `is_loaded` marks the nodes that customers name, and `loads_xy` has all their places. Nothing
    is joined around an open switch.
    """
    nodes, sites = nearest_starts(wiring, np.ones(len(wiring.xy), dtype=bool))
    part, is_live = wiring.parts()
    degree, closed = wiring.degrees(), wiring.degrees(~wiring.is_open)
    is_start = closed[nodes] == degree[nodes]
    is_start |= (closed[nodes] > 1) & (degree[nodes] > 2)
    # The outer end of an open switch is a bay only if nothing else supplies what lies behind it.
    is_supplied = is_live | np.isin(part, part[nodes[is_start]])
    opened = wiring.ends[wiring.is_open]
    before_dead = np.concatenate([opened[~is_supplied[opened[:, 1 - x]], x] for x in (0, 1)])
    is_start |= (degree[nodes] == 1) & np.isin(nodes, before_dead)
    nodes, sites = nodes[is_start], sites[is_start]
    further = _further_starts(wiring, nodes, is_supplied & (closed == 1) & (degree == 1), loads_xy)
    nodes, sites = np.concatenate([[nodes, sites], further], axis=1)

    branch, side = np.nonzero(np.isin(wiring.ends, nodes))
    branches_at = grouped(wiring.ends[branch, side], branch)
    text = tr("{id} is taken to start at {site}, which is {metres:,.0f} m from its end.")
    for node, site in zip(nodes.tolist(), sites.tolist()):
        ids, places = wiring.ids_of(branches_at[node]), wiring.xy[[node, site]]
        metres = np.hypot(*(places[0] - places[1]))
        words = text.format(id=", ".join(ids), site=wiring.substations[site].name, metres=metres)
        wiring.note(FEEDER_START, words, ids, *places)
    is_busbar = (degree[nodes] > 1) & ~is_loaded[nodes]
    wiring.merge(nodes[is_busbar], sites[is_busbar])
    wiring.add_branches(np.column_stack([sites, nodes])[~is_busbar])
