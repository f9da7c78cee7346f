"""Joins the ends that have no node id: to the ends that they meet, or to the middle of a line.

Lines that merely cross are not joined.
"""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import cKDTree

from ....i18n import tr
from ...common.graphs import components
from ...model.data_findings import CLOSED_GAP
from ...model.network import DataFinding
from .courses import SAME_PLACE_M
from .feeder_starts import nearest_starts
from .grouping import Sets, best_of_each
from .node_ids import UNNAMED
from .wiring import MOST_SINGLE, NO_ROW, Wiring

# A line is short if it is no longer than this many times the snapping distance.
_SHORT_SNAPS = 3


def snap(wiring: Wiring, snap_m: float, switch_xy: np.ndarray) -> np.ndarray:
    """Give every end a node, and return the node at each place in `switch_xy`.

    A line is split where a loose end, a switch or a substation with no line meets its middle.
    """
    named = len(wiring.xy)
    is_unnamed = wiring.ends == UNNAMED
    tips = wiring.courses.at(wiring.spans[is_unnamed])
    _, first, place = np.unique(tips.round(3) @ [1, 1j], return_index=True, return_inverse=True)
    wiring.ends[is_unnamed] = wiring.add_nodes(tips[first])[place]
    switches = wiring.add_nodes(switch_xy)
    wiring.monitor.checkpoint()
    tree = cKDTree(wiring.xy, balanced_tree=False, compact_nodes=False)
    pairs = tree.query_pairs(snap_m, output_type="ndarray")
    pairs = pairs[pairs[:, 1] >= named]
    into = _close_gaps(wiring, pairs, named, snap_m)
    switches = into[switches]
    wiring.monitor.checkpoint()

    is_loose = (wiring.degrees(~wiring.is_open) <= 1) & (wiring.degrees() > 0)
    is_loose[switches] = True
    is_loose[:named] = False
    is_loose[: len(wiring.substations)] = wiring.degrees()[: len(wiring.substations)] == 0
    loose = np.flatnonzero(is_loose)
    cluster = components(len(wiring.xy), pairs)
    nodes, measures = _touched_lines(wiring, loose, cluster, snap_m)
    joints = wiring.cut(measures)
    is_substation = nodes < named
    switches = wiring.merge(nodes[~is_substation], joints[~is_substation])[switches]
    return wiring.merge(joints[is_substation], nodes[is_substation])[switches]


def _close_gaps(wiring: Wiring, pairs: np.ndarray, named: int, snap_m: float) -> np.ndarray:
    """Merge the near `pairs` of nodes, and return the node that each one has become.

    The smallest gaps are closed first, and none that a short line or switch already spans.
    """
    count = len(wiring.xy)
    short = np.sort(wiring.ends[np.diff(wiring.spans)[:, 0] <= _SHORT_SNAPS * snap_m], axis=1)
    # A weight of 1 marks a short line, and each gap weighs more.
    gaps = 2 + np.hypot(*(wiring.xy[pairs[:, 0]] - wiring.xy[pairs[:, 1]]).T)
    every, weights = np.concatenate([short, pairs]), np.concatenate([np.ones(len(short)), gaps])
    once = np.unique(every[:, 0] * count + every[:, 1], return_index=True)[1]
    graph = csr_matrix((weights[once], tuple(every[once].T.astype(np.int32))), shape=(count, count))
    tree = minimum_spanning_tree(graph).tocoo()
    group = components(count, np.column_stack([tree.row, tree.col])[tree.data > 1])
    lowest = np.unique(group, return_index=True)[1][group]
    return wiring.merge(np.arange(named, count), lowest[named:])


def _touched_lines(
    wiring: Wiring, loose: np.ndarray, cluster: np.ndarray, snap_m: float
) -> tuple[np.ndarray, np.ndarray]:
    """Return the loose nodes that lie on another line, and the measure at which each does.

    Nodes within the snapping distance of each other are one `cluster`, and make one joint.
    """
    index, measures, metres = wiring.courses.near(wiring.xy[loose], snap_m, wiring.monitor)
    node, line = loose[index], wiring.branch_at(measures)
    own, far = np.full(len(wiring.xy), -1), np.arange(len(wiring.xy))
    own[wiring.ends] = np.arange(len(wiring.ends))[:, None]
    far[wiring.ends] = wiring.ends[:, ::-1]
    is_joint = (line >= 0) & wiring.is_line[line]
    is_joint &= (cluster[wiring.ends[line]] != cluster[node, None]).all(axis=1)
    # A spur that leaves a line at a narrow angle does not join that line again.
    is_joint &= (wiring.ends[line] != far[node, None]).all(axis=1) | (wiring.degrees()[node] > 1)
    node, line, measures, metres = (x[is_joint] for x in (node, line, measures, metres))
    feeder = wiring.rows.feeder[wiring.row]
    best = best_of_each(
        cluster[node], wiring.is_open[line], feeder[line] != feeder[own[node]], metres
    )
    spur = np.where(own[node] < 0, len(wiring.ends) + node, own[node])
    best = best[best_of_each((spur * len(wiring.ends) + line)[best], metres[best])]
    return node[best], measures[best]


def join_stranded(wiring: Wiring, snap_m: float) -> None:
    """Join a part that would be dead where two of its lines meet on the middle of another line.

    Between live parts, such a place is a crossing at which one line happens to be broken.
    """
    part, is_live = wiring.parts()
    is_live |= np.isin(part, part[nearest_starts(wiring, np.ones(len(part), dtype=bool))[0]])
    is_plain = wiring.is_line & ~wiring.is_open
    if is_live[wiring.ends[is_plain]].all():
        return
    part[is_live] = -1
    nodes = np.flatnonzero((wiring.degrees(is_plain) > 1) & (wiring.names == ""))
    index, measures, metres = wiring.courses.near(wiring.xy[nodes], snap_m, wiring.monitor)
    node, line = nodes[index], wiring.branch_at(measures)
    is_inside = np.abs(wiring.spans[line] - measures[:, None]).min(axis=1) > snap_m
    found = np.flatnonzero((line >= 0) & is_plain[line] & is_inside)
    found, parts = found[best_of_each(node[found], metres[found])], Sets()
    found = found[np.argsort(metres[found], kind="stable")]
    sides = zip(part[node[found]].tolist(), part[wiring.ends[line[found], 0]].tolist())
    joints = found[np.array([parts.join(*pair) for pair in sides], dtype=bool)]
    wiring.merge(node[joints], wiring.cut(measures[joints]))


def note_gaps(wiring: Wiring) -> None:
    """Add a finding for each node that some line without node ids does not quite reach.

    The widest gaps come first.
    """
    is_snapped = (wiring.rows.nodes == "").any(axis=1)[wiring.row] & (wiring.row != NO_ROW)
    branch = np.repeat(np.flatnonzero(is_snapped & ~np.isnan(wiring.spans[:, 0])), 2)
    side = np.arange(len(branch)) % 2
    node, tips = wiring.ends[branch, side], wiring.courses.at(wiring.spans[branch, side])
    metres = np.hypot(*(tips - wiring.xy[node]).T)
    gaps = np.flatnonzero(metres > SAME_PLACE_M)
    gaps = gaps[best_of_each(node[gaps], -metres[gaps])]
    gaps = gaps[np.argsort(-metres[gaps], kind="stable")]
    ids, metres, tips = wiring.rows.ids[wiring.row[branch[gaps]]].tolist(), metres[gaps], tips[gaps]
    wiring.monitor.checkpoint()
    text = tr("A gap of {metres:.2f} m at an end of {id} was closed.")
    for name, gap, place in zip(ids[:MOST_SINGLE], metres, tips):
        wiring.note(CLOSED_GAP, text.format(metres=gap, id=name), [name], place)
    if rest := tuple(ids[MOST_SINGLE:]):
        text = tr("{count:,} more gaps of up to {metres:.2f} m were closed.")
        words = text.format(count=len(rest), metres=metres[MOST_SINGLE])
        places = tuple(zip(zip(*tips[MOST_SINGLE:].T.tolist())))
        wiring.findings.append(DataFinding(CLOSED_GAP, words, rest, places, len(rest)))
