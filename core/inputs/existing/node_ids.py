"""Joins the rows by their node ids, and finds where each of those nodes lies.

A line may be drawn from either end, so a node lies where its lines meet.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import shapely

from ....i18n import tr
from ...common.formatting import abbreviated_list
from ...common.progress import Monitor
from ...model.data_findings import MISPLACED_NODE
from ...model.site import Site
from ..parsing.table import row_error
from ..parsing.texts import plain_id
from .courses import Courses, single_parts
from .grouping import best_of_each
from .rows import Rows
from .wiring import Wiring

UNNAMED = -1
# A line that ends further than this from its node may have a wrong id.
FAR_FROM_NODE_M = 100.0


def joined_by_ids(
    rows: Rows,
    substations: Sequence[Site],
    places: Mapping[str, Sequence[float]],
    monitor: Monitor,
) -> Wiring:
    """Return a branch for each part of each row. An end that has no id is UNNAMED.

    `places` has the x and y of the ids that are known from other layers.
    """
    shapes, row = single_parts(rows.shape, (rows.nodes != "").any(axis=1))
    monitor.checkpoint()
    ends, names = _numbered(rows.nodes[row], substations)
    known = np.array([places.get(name, (np.nan, np.nan)) for name in names]).reshape(-1, 2)
    known[: len(substations)] = np.reshape([(site.x, site.y) for site in substations], (-1, 2))
    is_drawn = ~shapely.is_missing(shapes)
    xy, courses = known.copy(), None
    if is_drawn.any():
        courses = Courses(shapes[is_drawn])
        ends[is_drawn], drawn_xy = _oriented(ends[is_drawn], courses.at(courses.spans), known)
        xy = np.where(np.isnan(drawn_xy), known, drawn_xy)
    monitor.checkpoint()
    is_guessed = np.isnan(xy[:, 0])
    if courses is None or not is_drawn.all():
        _refuse_unknown_lengths(rows, row[~is_drawn & is_guessed[ends].any(axis=1)])
        _place_between_neighbours(xy, ends[~is_drawn], rows, row[~is_drawn])
        shapes[~is_drawn] = shapely.linestrings(xy[ends[~is_drawn]])
        courses = Courses(shapes)
    wiring = Wiring(rows, courses, substations, monitor)
    wiring.add_nodes(xy[len(substations) :], names[len(substations) :])
    wiring.add_branches(ends, row, courses.spans)
    text = tr("No layer gives the place of the node {id}. It is drawn near its neighbours.")
    for node in np.flatnonzero(is_guessed):
        wiring.note(MISPLACED_NODE, text.format(id=names[node]), [names[node]], xy[node])
    _note_far_ends(wiring)
    return wiring


def _numbered(ids: np.ndarray, substations: Sequence[Site]) -> tuple[np.ndarray, np.ndarray]:
    """Return the node of each id, with the substations first, and the id of each node."""
    own = [plain_id(site.id) if site.has_own_id else None for site in substations]
    first = [name if name and name not in own[:x] else x for x, name in enumerate(own)]
    listed = np.concatenate([np.array(["", *first], dtype=object), ids.ravel()])
    codes, names = pd.factorize(listed)
    return codes[len(first) + 1 :].reshape(-1, 2) + UNNAMED, names[1:]


def _oriented(
    ends: np.ndarray, tips: np.ndarray, known: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return each branch's nodes in the order in which it is drawn, and the nodes' places.

    `tips` has the two drawn ends of each branch. A node's place is NaN if nothing drawn has it.
    """
    xy = np.full((len(known) + 1, 2), np.nan)  # the last is for UNNAMED
    named = np.flatnonzero(ends.ravel() != UNNAMED)
    if not len(named):
        return ends, xy[:-1]
    named = named[np.argsort(ends.ravel()[named], kind="stable")]
    node = ends.ravel()[named]
    # Each end is compared with the next branch at its node, or else with the node's known place.
    is_last = np.diff(node, append=-1) != 0
    partner = np.where(is_last, named[np.searchsorted(node, node)], np.roll(named, -1))
    targets = np.full((ends.size, 2, 2), np.nan)
    targets[named] = np.where(
        (partner == named)[:, None, None], known[node, None], tips[partner // 2]
    )
    lead = _lead_of_backwards(tips, targets.reshape(-1, 2, 2, 2))
    # The branch that is surest of its direction places the node. The others then follow that.
    tip = tips[named // 2, (named % 2) ^ (lead > 0)[named // 2]]
    is_point = (tips[:, 0] == tips[:, 1]).all(axis=1)
    surest = best_of_each(node, is_point[named // 2], -np.abs(lead)[named // 2])
    xy[node[surest]] = tip[surest]
    is_backwards = _lead_of_backwards(tips, xy[ends][:, :, None]) > 0
    return np.where(is_backwards[:, None], ends[:, ::-1], ends), xy[:-1]


def _lead_of_backwards(tips: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """Return by how many metres each branch fits better backwards.

    `targets` has, for each branch and each of its two nodes, the places where that node may lie.
    """

    def misfit(drawn: np.ndarray) -> np.ndarray:
        offsets = targets - drawn[:, :, None]
        return np.nansum(np.hypot(offsets[..., 0], offsets[..., 1]).min(axis=2), axis=1)

    return misfit(tips) - misfit(tips[:, ::-1])


def _refuse_unknown_lengths(rows: Rows, unplaced: np.ndarray) -> None:
    for row in unplaced[np.isnan(rows.km[unplaced])][:1]:
        problem = tr(
            "the line {id} has no shape and no length, and the places of {nodes} are not both "
            "known. Give it a length (the key length_field), or draw it."
        )
        text = problem.format(id=rows.ids[row], nodes=abbreviated_list(rows.nodes[row].tolist()))
        raise row_error(rows.layer[row], rows.number[row], text)


def _place_between_neighbours(
    xy: np.ndarray, ends: np.ndarray, rows: Rows, row: np.ndarray
) -> None:
    """Give each node without a place the mean of its placed neighbours, working outwards."""
    pairs = np.concatenate([ends, ends[:, ::-1]])
    while len(pairs := pairs[np.isnan(xy[pairs[:, 0], 0])]):
        node, neighbour = pairs[~np.isnan(xy[pairs[:, 1], 0])].T
        if not len(node):
            lost = row[np.isnan(xy[ends[:, 0], 0])][0]
            problem = tr(
                "{id} has no shape, and leads to no customer or site. Check that its node ids "
                "({nodes}) are spelt as their ids are, or draw it."
            )
            nodes = abbreviated_list(rows.nodes[lost].tolist())
            text = problem.format(id=rows.ids[lost], nodes=nodes)
            raise row_error(rows.layer[lost], rows.number[lost], text)
        placed, index, counts = np.unique(node, return_inverse=True, return_counts=True)
        xy[placed] = np.column_stack([np.bincount(index, x) / counts for x in xy[neighbour].T])


def _note_far_ends(wiring: Wiring) -> None:
    branch, side = np.nonzero(wiring.ends != UNNAMED)
    node, tips = wiring.ends[branch, side], wiring.courses.at(wiring.spans[branch, side])
    metres = np.hypot(*(tips - wiring.xy[node]).T)
    text = tr("{id} ends {metres:,.0f} m from its node {node}. Check its node ids.")
    for end in np.flatnonzero(metres > FAR_FROM_NODE_M):
        (name,), at = wiring.ids_of([branch[end]]), node[end]
        words = text.format(id=name, metres=metres[end], node=wiring.names[at])
        wiring.note(MISPLACED_NODE, words, [name], tips[end], wiring.xy[at])
