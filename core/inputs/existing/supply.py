"""Attaches the supply points to the existing lines: by node id, at a line's end, or by a link."""

from __future__ import annotations

import numpy as np
import shapely
from scipy.spatial import cKDTree

from ....i18n import tr
from ...common.errors import InputError
from ...common.formatting import abbreviated_list
from ...common.remarks import CUSTOMERS_LINKED
from ...model.data_findings import DOUBTFUL_OPEN_POINT, MISPLACED_NODE, OUT_OF_REACH
from ...model.network import SupplyPoints
from ...study.existing_lines import LineLayer
from ...study.schema import Study
from ..customers import Customers
from ..parsing.texts import plain_id
from .courses import SAME_PLACE_M, SLICE
from .grouping import best_of_each
from .node_ids import FAR_FROM_NODE_M
from .wiring import Wiring

NOWHERE = -1
# Low-voltage lines are rarely longer than this, so it is the reach if the study gives none.
DEFAULT_REACH_M = 300.0


def plain_nodes(study: Study, customers: Customers) -> np.ndarray:
    """Return which rows are only nodes of the lines, having no demand and no counted customers."""
    is_counted = np.isin(customers.layers, [x.title for x in study.customers if x.count_field])
    return bool(study.lines) & (customers.demand_mva == 0) & ~(is_counted & (customers.count > 0))


def named_nodes(wiring: Wiring, customers: Customers) -> np.ndarray:
    """Return the node that each customer names, or NOWHERE."""
    used = np.flatnonzero((wiring.degrees() > 0) & (wiring.names != ""))
    node_of = dict(zip(wiring.names[used].tolist(), used.tolist()))
    return np.array([node_of.get(plain_id(x), NOWHERE) for x in customers.node.tolist()], dtype=int)


def attach(
    wiring: Wiring,
    layer: LineLayer,
    points: SupplyPoints,
    customers: Customers,
    is_merged: bool,
) -> tuple[np.ndarray, list[str]]:
    """Give each supply point a node, and return those and warnings.

    `customers` are the rows of `points.of_customer`.
    """
    count, named = len(points.ids), named_nodes(wiring, customers)
    if is_merged and (named != NOWHERE).any():
        message = tr(
            "The customers {ids} name their nodes on the existing lines, so they cannot be merged. "
            "Turn the merging off (the key feeder_design.supply_point_mva)."
        )
        ids = abbreviated_list(customers.ids[named != NOWHERE].tolist(), 3)
        raise InputError(message.format(ids=ids))
    at, is_itself = np.full(count, NOWHERE), np.zeros(count, dtype=bool)
    at[points.of_customer] = named
    is_itself[points.of_customer] = (named != NOWHERE) & ~customers.has_node_field
    is_today = np.bincount(points.of_customer, customers.start_year == 0, count) > 0
    _note_far_nodes(wiring, points, at, is_itself)
    are_most_named = 2 * np.count_nonzero(at[is_today] != NOWHERE) > is_today.sum()
    snap_m, warnings = max(layer.snap_m, SAME_PLACE_M), []
    if are_most_named and layer.reach_m is None:
        text = tr("No line has a node for supply point {id}, so it is not yet connected.")
        reach_m = 0.0
    else:
        text = tr(
            "No line is within {metres:g} m of supply point {id}, so it is not yet connected."
        )
        reach_m = DEFAULT_REACH_M if layer.reach_m is None else layer.reach_m
        waiting = np.flatnonzero(is_today & (at == NOWHERE))
        at[waiting] = _nearest_ends(wiring, points, waiting, snap_m)
        waiting = waiting[at[waiting] == NOWHERE]
        at[waiting] = _cut_nearest_lines(wiring, points.xy[waiting], max(reach_m, snap_m), snap_m)
        if linked := np.count_nonzero(at[waiting] != NOWHERE):
            warnings.append(CUSTOMERS_LINKED.format(count=linked, metres=max(reach_m, snap_m)))
    for point in np.flatnonzero(is_today & (at == NOWHERE)):
        name = points.ids[point]
        wiring.note(OUT_OF_REACH, text.format(id=name, metres=reach_m), [name], points.xy[point])
    return _own_nodes(wiring, points, at, is_itself, snap_m), warnings


def _note_far_nodes(
    wiring: Wiring, points: SupplyPoints, at: np.ndarray, is_itself: np.ndarray
) -> None:
    metres = np.hypot(*(points.xy - wiring.xy[at]).T)
    text = tr("{id} lies {metres:,.0f} m from the lines' node of that id. Check that they are one.")
    for point in np.flatnonzero(is_itself & (metres > FAR_FROM_NODE_M)):
        name = points.ids[point]
        words = text.format(id=name, metres=metres[point])
        wiring.note(MISPLACED_NODE, words, [name], points.xy[point], wiring.xy[at[point]])


def _nearest_ends(
    wiring: Wiring, points: SupplyPoints, waiting: np.ndarray, snap_m: float
) -> np.ndarray:
    """Return the node within `snap_m` of each waiting point, a live one if there is a choice."""
    found = np.full(len(waiting), NOWHERE)
    nodes = np.flatnonzero(wiring.degrees() > 0)
    nodes = nodes[nodes >= len(wiring.substations)]
    if not len(waiting) or not len(nodes):
        return found
    pairs = cKDTree(points.xy[waiting]).sparse_distance_matrix(
        cKDTree(wiring.xy[nodes], balanced_tree=False, compact_nodes=False),
        snap_m,
        output_type="ndarray",
    )
    point, node = pairs["i"], nodes[pairs["j"]]
    best = best_of_each(point, ~wiring.parts()[1][node], pairs["v"].round(3), node)
    found[point[best]] = node[best]
    opened = np.flatnonzero(wiring.is_open & ~wiring.is_line)
    switch_at = dict(zip(wiring.ends[opened].ravel(), np.repeat(opened, 2)))
    text = tr("{id} stands at the open switch {switch}. Which side supplies it is a guess.")
    for index in np.flatnonzero(np.isin(found, list(switch_at))):
        name, (switch,) = points.ids[waiting[index]], wiring.ids_of([switch_at[found[index]]])
        words = text.format(id=name, switch=switch)
        wiring.note(DOUBTFUL_OPEN_POINT, words, [name, switch], wiring.xy[found[index]])
    return found


def _cut_nearest_lines(wiring: Wiring, xy: np.ndarray, reach_m: float, snap_m: float) -> np.ndarray:
    """Split the nearest closed line within reach of each place, and return the nodes there."""
    found, courses = np.full(len(xy), NOWHERE), wiring.courses
    if not len(xy):
        return found
    branch = wiring.branch_at(courses.spans[:, 0])
    is_usable = (branch >= 0) & (wiring.is_line & ~wiring.is_open)[branch]
    usable = np.flatnonzero(is_usable & (np.diff(courses.spans)[:, 0] > 0))
    tree, measures = shapely.STRtree(courses.shapes[usable]), np.full(len(xy), np.nan)
    for start in range(0, len(xy), SLICE):
        wiring.monitor.checkpoint()
        places = shapely.points(xy[start : start + SLICE])
        point, line = tree.query_nearest(places, max_distance=reach_m, all_matches=False)
        measures[start + point] = courses.measures_of(places[point], usable[line])
    near = np.flatnonzero(~np.isnan(measures))
    # A link to the substation itself would be a feeder, so the line is split just outside it.
    branch = wiring.branch_at(measures[near])
    low, high = wiring.spans[branch].T
    inset = np.minimum(2 * snap_m, (high - low) / 2)[:, None]
    inset = inset * (wiring.ends[branch] < len(wiring.substations))
    at = np.clip(measures[near], low + inset[:, 0], high - inset[:, 1])
    found[near] = wiring.cut(at, snap_m)
    return found


def _own_nodes(
    wiring: Wiring, points: SupplyPoints, at: np.ndarray, is_itself: np.ndarray, snap_m: float
) -> np.ndarray:
    """Let the first supply point on each node be that node, and link the others to it."""
    metres = np.hypot(*(points.xy - wiring.xy[at]).T)
    on_node = np.flatnonzero((at >= len(wiring.substations)) & (is_itself | (metres <= snap_m)))
    owners = on_node[best_of_each(at[on_node], ~is_itself[on_node], metres[on_node])]
    others = np.setdiff1d(np.arange(len(at)), owners)
    nodes = at.copy()
    nodes[others] = wiring.add_nodes(points.xy[others])
    wiring.xy[nodes] = points.xy
    linked = others[at[others] != NOWHERE]
    wiring.add_branches(np.column_stack([at[linked], nodes[linked]]))
    return nodes
