"""Records the sample town's feeders as a utility would: as lines and switches with node ids.

Each feeder starts at a breaker, and has a switch where a line leaves a fork or follows a long way
without one. Each tie ends at an open switch. A line has the lightest conductor that carries today's
demand, and that of the lightest lines is obsolete.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from itertools import count
from typing import Any

import numpy as np
import shapely
from scipy.spatial import cKDTree
from shapely.ops import substring

from ..study.assumptions import Conductor, NetworkSettings
from .feeders import Streets, Tie, Tree, lay_feeders, lay_ties

# A town has cables. Their prices are assumptions, and include the trench.
CONDUCTORS = (
    Conductor("Paper 25", 0.73, 0.14, 115, 0, obsolete=True),
    Conductor("XLPE 95", 0.313, 0.132, 252, 70_000),
    Conductor("XLPE 240", 0.122, 0.112, 421, 85_000),
)
_MOST_LOADING = 0.7
_SWITCH_M, _SWITCH_EVERY_M = 8, 600


def existing_network(
    streets: np.ndarray,
    sites: Sequence[tuple[str, np.ndarray, float]],
    xy: np.ndarray,
    mva: np.ndarray,
) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
    """Return the rows of the lines and of the switches, for customers at `xy` with this demand.

    Each of `sites` has its id, its place and its capacity.
    """
    graph = Streets(streets)
    ids, places, capacity_mva = zip(*sites)
    demand = np.bincount(graph.nearest(xy), mva, len(graph.xy))
    trees = lay_feeders(graph, np.array(places), np.array(capacity_mva), demand)
    ties = lay_ties(graph, trees)
    corners = [(number, corner) for number, tree in enumerate(trees) for corner in tree.above]
    nearest = cKDTree(graph.xy[[corner for _, corner in corners]]).query(xy)[1]
    drawn = dict(zip(corners, np.bincount(nearest, mva, len(corners)).tolist()))
    records, numbers = _Records(graph.xy), Counter[int]()
    for number, tree in enumerate(trees):
        numbers[tree.site] += 1
        name = f"{ids[tree.site]}-{numbers[tree.site]}"
        joints = {x.corners[0] for x in ties if x.one == number}
        joints |= {x.corners[-1] for x in ties if x.other == number}
        carried = Counter({corner: drawn[number, corner] for corner in tree.above})
        for corner in reversed(tree.above):
            carried[tree.above[corner]] += carried[corner]
        records.add_feeder(name, tree, ids[tree.site], places[tree.site], joints, carried)
    for tie in ties:
        records.add_tie(tie)
    return records.lines, records.switches


class _Records:
    """Collects the rows, and gives the nodes their ids."""

    def __init__(self, xy: np.ndarray) -> None:
        self._xy, self._new_nodes = xy, (f"N{number}" for number in count(1))
        self._feeders: list[tuple[str, dict[int, str]]] = []
        self.lines: list[dict[str, Any]] = []
        self.switches: list[dict[str, Any]] = []

    def add_feeder(
        self,
        name: str,
        tree: Tree,
        site: str,
        site_xy: np.ndarray,
        joints: set[int],
        carried_mva: Counter[int],
    ) -> None:
        """Add a line for each stretch between forks, stops and the `joints` of ties."""
        below = Counter(tree.above.values())
        nodes, unswitched_m = {tree.root: site}, {tree.root: 0.0}
        for end in (x for x in tree.above if below[x] != 1 or x in tree.stops or x in joints):
            corners = [tree.above[end], end]
            while corners[0] not in nodes:
                corners.insert(0, tree.above[corners[0]])
            top, course = corners[0], self._xy[corners]
            start, metres = nodes[top], unswitched_m[top]
            if top == tree.root:
                course = np.vstack([site_xy, course])
                start = self._add_switch("breaker", start, site_xy)
            elif metres > _SWITCH_EVERY_M or (below[top] > 1 and below[end]):
                start, metres = self._add_switch("switch", start, course[0]), 0.0
                course = _beyond_the_switch(course)
            nodes[end] = next(self._new_nodes)
            line = self._add_line(start, nodes[end], name, course, carried_mva[corners[1]])
            unswitched_m[end] = metres + line.length
        self._feeders.append((name, nodes))

    def add_tie(self, tie: Tie) -> None:
        """Add a line of the first feeder, which ends at an open switch to the other."""
        (name, own), (_, others) = self._feeders[tie.one], self._feeders[tie.other]
        course = self._xy[tie.corners]
        end = self._add_switch("switch", others[tie.corners[-1]], course[-1], "open")
        self._add_line(own[tie.corners[0]], end, name, course, _rating_mva(CONDUCTORS[0]))

    def _add_switch(self, kind: str, node: str, xy: np.ndarray, state: str = "closed") -> str:
        beyond = next(self._new_nodes)
        ends = {"from_node": node, "to_node": beyond}
        row = {"id": f"S{len(self.switches) + 1}", **ends, "kind": kind, "state": state}
        self.switches.append({**row, "geometry": shapely.Point(xy)})
        return beyond

    def _add_line(
        self, start: str, end: str, feeder: str, course: np.ndarray, mva: float
    ) -> shapely.LineString:
        fitting = (x for x in CONDUCTORS if mva <= _MOST_LOADING * _rating_mva(x))
        conductor, line = next(fitting, CONDUCTORS[-1]).name, shapely.LineString(course).simplify(1)
        row = {"id": f"L{len(self.lines) + 1}", "from_node": start, "to_node": end}
        self.lines.append({**row, "feeder": feeder, "conductor": conductor, "geometry": line})
        return line


def _beyond_the_switch(course: np.ndarray) -> np.ndarray:
    """Start a line a little way along, so that the two sides of a switch are not at one place."""
    line = shapely.LineString(course)
    return shapely.get_coordinates(substring(line, min(_SWITCH_M, line.length / 2), line.length))


def _rating_mva(conductor: Conductor) -> float:
    return math.sqrt(3) * NetworkSettings().voltage_kv * conductor.max_current_a / 1000
