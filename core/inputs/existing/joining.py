"""Joins the rows into one network: by their node ids where they have them, and else by geometry."""

from __future__ import annotations

import numpy as np

from ....i18n import tr
from ...model.data_findings import SAME_ENDS
from ..parsing.table import layer_error
from .courses import SAME_PLACE_M
from .duplicates import leave_out_duplicates
from .grouping import grouped
from .node_ids import UNNAMED
from .point_switches import (
    bridge_named_nodes,
    ends_at,
    insert,
    measures_on_lines,
    note_unplaced,
    take_point_switches,
)
from .shared_places import part_shared_places
from .snapping import join_stranded, note_gaps, snap
from .wiring import Wiring


def join(wiring: Wiring, snap_m: float) -> None:
    """Give two different nodes to each branch of a wiring that is joined only by its ids."""
    leave_out_duplicates(wiring)
    if (wiring.ends == UNNAMED).any():
        _join_by_geometry(wiring, max(snap_m, SAME_PLACE_M))
    rings = np.flatnonzero(wiring.ends[:, 0] == wiring.ends[:, 1])
    text = tr("{id} starts and ends at the same node. It is joined at one end only.")
    for branch in rings:
        words = text.format(id=wiring.ids_of([branch])[0])
        wiring.note_branches(SAME_ENDS, words, np.array([branch]))
    wiring.ends[rings, 1] = wiring.add_nodes(wiring.xy[wiring.ends[rings, 1]])


def _join_by_geometry(wiring: Wiring, snap_m: float) -> None:
    switches = take_point_switches(wiring, snap_m)
    if not len(wiring.ends):
        problem = tr("all its lines are drawn with no length. Choose another layer.")
        raise layer_error(wiring.rows.layer[0], problem)
    switches = bridge_named_nodes(wiring, switches, snap_m)
    measures = measures_on_lines(wiring, switches)
    is_on_line = ~np.isnan(measures)
    nodes = np.empty(len(measures), dtype=int)
    nodes[~is_on_line] = snap(wiring, snap_m, switches.xy[~is_on_line])
    nodes[is_on_line] = wiring.cut(measures[is_on_line])
    is_placed = wiring.degrees()[nodes] > 0
    note_unplaced(wiring, switches.only(~is_placed), snap_m)
    groups = grouped(nodes[is_placed], switches.row[is_placed])
    ends = ends_at(wiring, nodes, np.ones(len(wiring.ends), dtype=bool))
    rows_at = part_shared_places(wiring, {node: rows.tolist() for node, rows in groups.items()})
    wiring.monitor.checkpoint()
    insert(wiring, rows_at, ends)
    join_stranded(wiring, snap_m)
    note_gaps(wiring)
