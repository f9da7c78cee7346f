"""Puts the switches that have no node ids into the lines on which they stand."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ....i18n import tr
from ...model.data_findings import DOUBTFUL_OPEN_POINT, DOUBTFUL_SWITCH, UNPLACED_SWITCH
from .courses import SAME_PLACE_M
from .grouping import grouped
from .node_ids import UNNAMED
from .wiring import Wiring

# A switch this near to a line, and this far from its ends, was put on that line on purpose.
_ON_LINE_M, _OFF_END_M = 0.002, 0.05
_BEARING_M = 5.0  # how far a line is followed to find the direction in which it leaves a node


class PointSwitches(NamedTuple):
    """The row and the place of each switch that is yet to be put in."""

    row: np.ndarray
    xy: np.ndarray

    def only(self, is_kept: np.ndarray) -> PointSwitches:
        """Return some of the switches."""
        return PointSwitches(self.row[is_kept], self.xy[is_kept])


class End(NamedTuple):
    """One end of a branch, with its row and the direction in which it leaves its node."""

    branch: int
    side: int
    row: int
    direction: complex

    def bend(self, other: End) -> float:
        """Return 0 if the other end goes straight on, and up to 2 if it turns back."""
        return abs(self.direction + other.direction)


def take_point_switches(wiring: Wiring, snap_m: float) -> PointSwitches:
    """Take the points out of the branches, and the short switches that are drawn over a line.

    A line that is drawn with no length counts as a point too.
    """
    metres, middles = np.diff(wiring.spans)[:, 0], wiring.courses.at(wiring.spans.mean(axis=1))
    is_unnamed = (wiring.ends == UNNAMED).any(axis=1)
    is_point = is_unnamed & (metres <= SAME_PLACE_M)
    short = np.flatnonzero(is_unnamed & ~is_point & ~wiring.is_line)
    index, measures, off_m = wiring.courses.near(middles[short], snap_m, wiring.monitor)
    line = wiring.branch_at(measures)
    is_over = wiring.is_line[line] & (off_m < metres[short[index]] / 4)
    is_over &= (measures[:, None] != wiring.spans[line]).all(axis=1)
    is_point[short[index[is_over]]] = True
    # A piece of no length adds nothing to a line that has other pieces.
    is_whole = np.bincount(wiring.row)[wiring.row] == 1
    switches = PointSwitches(wiring.row, middles).only(is_point & is_whole)
    wiring.keep(~is_point)
    return switches


def bridge_named_nodes(wiring: Wiring, switches: PointSwitches, snap_m: float) -> PointSwitches:
    """Put in each switch that stands at two nodes with ids, and return the other switches."""
    if not len(switches.row) or len(wiring.xy) == len(wiring.substations):
        return switches
    metres, nodes = cKDTree(wiring.xy).query(switches.xy, k=4, distance_upper_bound=snap_m)
    # Of all pairs, the nearest is taken, and then that of one feeder and with the fewest lines.
    choices = np.column_stack(np.triu_indices(4, 1))
    pairs, off_m = np.sort(nodes[:, choices]), metres[:, choices].sum(axis=2)
    feeder, degree = np.full(len(wiring.xy) + 1, "", dtype=object), np.zeros(len(wiring.xy) + 1)
    feeder[wiring.ends] = wiring.rows.feeder[wiring.row, None]
    np.add.at(degree, wiring.ends, 1)
    is_two = (feeder[pairs[..., 0]] != feeder[pairs[..., 1]]) & ~wiring.rows.is_open[
        switches.row, None
    ]
    each = np.arange(len(nodes))
    best = np.lexsort((degree[pairs].sum(axis=2), is_two, off_m.round(1)))[:, 0]
    pairs, key = pairs[each, best], [len(degree), 1]
    is_bridge = np.isfinite(off_m[each, best]) & ~np.isin(pairs @ key, np.sort(wiring.ends) @ key)
    wiring.add_branches(pairs[is_bridge], switches.row[is_bridge])
    for row, place in zip(*switches.only(is_bridge & np.isfinite(metres[:, 2]))):
        note_doubt(wiring, row, place)
    return switches.only(~is_bridge)


def measures_on_lines(wiring: Wiring, switches: PointSwitches) -> np.ndarray:
    """Return the measure of each switch that lies exactly on the middle of one line, or NaN."""
    index, measures, _ = wiring.courses.near(switches.xy, _ON_LINE_M, wiring.monitor)
    line = wiring.branch_at(measures)
    is_line = (line >= 0) & wiring.is_line[line]
    index, measures, line = index[is_line], measures[is_line], line[is_line]
    is_inside = np.abs(wiring.spans[line] - measures[:, None]).min(axis=1) > _OFF_END_M
    is_alone = np.bincount(index)[index] == 1
    found = np.full(len(switches.row), np.nan)
    found[index[is_inside & is_alone]] = measures[is_inside & is_alone]
    for switch in np.setdiff1d(index[~is_alone], index[~is_inside]):  # those on a crossing
        note_doubt(wiring, switches.row[switch], switches.xy[switch])
    return found


def ends_at(wiring: Wiring, nodes: np.ndarray, is_wanted: np.ndarray) -> dict[int, list[End]]:
    """Return the ends of the wanted branches at each of these nodes."""
    branch, side = np.nonzero(np.isin(wiring.ends, nodes) & is_wanted[:, None])
    spans = np.nan_to_num(wiring.spans[branch])
    here = spans[np.arange(len(side)), side]
    step = np.minimum(np.diff(spans)[:, 0], _BEARING_M) * (1 - 2 * side)
    offset = (wiring.courses.at(here + step) - wiring.courses.at(here)) @ [1, 1j]
    direction = offset / np.maximum(np.abs(offset), 1e-9)
    ends = list(map(End, *(x.tolist() for x in (branch, side, wiring.row[branch], direction))))
    # They are listed by direction, so that the order of the rows changes no guess.
    order = np.argsort(np.angle(direction), kind="stable")
    groups = grouped(wiring.ends[branch, side][order], order)
    return {node: [ends[x] for x in members.tolist()] for node, members in groups.items()}


def insert(wiring: Wiring, rows_at: dict[int, list[int]], ends: dict[int, list[End]]) -> None:
    """Put each row between its node and one of the `ends` there: the one that branches off."""
    new_xy: list[np.ndarray] = []
    pairs, placed = [], []
    for node, rows in rows_at.items():
        wiring.monitor.checkpoint()
        here = sorted(ends[node], key=lambda end: -_least_bend(end, ends[node]))
        is_tap = len({end.row for end in here}) == 2 and len(here) == 3
        is_plain = len(here) <= (1 if node < len(wiring.substations) else 2) or is_tap
        for number, row in enumerate(rows):
            branch, side, *_ = here[number % len(here)]
            is_alike = len(rows) == len(here) and not wiring.rows.is_open[rows].any()
            if wiring.rows.device[row] and not is_plain and not is_alike:
                note_doubt(wiring, row, wiring.xy[node])
            new = len(wiring.xy) + len(new_xy)
            pairs.append((wiring.ends[branch, side], new))
            wiring.ends[branch, side] = new
            new_xy.append(wiring.xy[node])
            placed.append(row)
    wiring.add_nodes(np.reshape(new_xy, (-1, 2)))
    wiring.add_branches(np.array(pairs, dtype=int).reshape(-1, 2), np.array(placed, dtype=int))


def _least_bend(end: End, ends: list[End]) -> float:
    others = [other for other in ends if other is not end]
    return min((-1 if other.row == end.row else end.bend(other) for other in others), default=0)


def note_doubt(wiring: Wiring, row: int, place: np.ndarray) -> None:
    """Add the finding that it is not known which lines a switch parts."""
    text = tr(
        "Several lines meet at {id}, and which of them it parts is a guess. Move it a little way "
        "along its own line."
    )
    kind = DOUBTFUL_OPEN_POINT if wiring.rows.is_open[row] else DOUBTFUL_SWITCH
    wiring.note(kind, text.format(id=wiring.rows.ids[row]), [wiring.rows.ids[row]], place)


def note_unplaced(wiring: Wiring, switches: PointSwitches, snap_m: float) -> None:
    """Add a finding for each of these switches, which lie on no line."""
    text = tr("{id} is over {metres:g} m from any line, and is left out.")
    for name, place in zip(wiring.rows.ids[switches.row], switches.xy):
        wiring.note(UNPLACED_SWITCH, text.format(id=name, metres=snap_m), [name], place)
