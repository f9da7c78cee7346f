"""The network while it is being joined: numbered nodes, and the branches between them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from ...common.graphs import components
from ...common.progress import Monitor
from ...model.network import DataFinding
from ...model.site import Site
from .courses import SAME_PLACE_M, Courses, Route
from .rows import Rows

NO_ROW = -1
# Of a kind that every row may have, so many get a finding of their own. The rest share one.
MOST_SINGLE = 1000


class Wiring:
    """Nodes and branches, which each step of the reading changes in place.

    Each node has its `xy`, and in `names` its id in the user's data, or "". The first nodes are the
    `substations`. Each branch has its two `ends`, its `row`, and its span of the `courses`. A link
    that the reading adds has NO_ROW, and a branch with no course has a span of NaN.
    """

    def __init__(
        self, rows: Rows, courses: Courses, substations: Sequence[Site], monitor: Monitor
    ) -> None:
        self.rows, self.courses, self.substations = rows, courses, substations
        self.monitor = monitor
        self.xy = np.array([(site.x, site.y) for site in substations]).reshape(-1, 2)
        self.names = np.array([site.id for site in substations], dtype=object)
        self.ends = np.empty((0, 2), dtype=int)
        self.row = np.empty(0, dtype=int)
        self.spans = np.empty((0, 2))
        self.findings: list[DataFinding] = []
        self._last_parts = np.empty((0, 2), dtype=int), np.empty(0, dtype=int)

    @property
    def is_open(self) -> np.ndarray:
        """Whether each branch is open."""
        return self.rows.is_open[self.row] & (self.row != NO_ROW)

    @property
    def is_line(self) -> np.ndarray:
        """Whether each branch is a line, and no device."""
        return (self.rows.device == "")[self.row] & (self.row != NO_ROW)

    def add_nodes(self, xy: np.ndarray, names: np.ndarray | str = "") -> np.ndarray:
        """Add a node at each place, and return their numbers."""
        first = len(self.xy)
        self.xy = np.concatenate([self.xy, xy])
        self.names = np.concatenate([self.names, np.full(len(xy), names, dtype=object)])
        return np.arange(first, len(self.xy))

    def add_branches(
        self, ends: np.ndarray, row: np.ndarray | int = NO_ROW, spans: np.ndarray | float = np.nan
    ) -> None:
        """Add a branch between each pair of nodes."""
        self.ends = np.concatenate([self.ends, ends])
        self.row = np.concatenate([self.row, np.broadcast_to(row, len(ends))])
        self.spans = np.concatenate([self.spans, np.broadcast_to(spans, ends.shape)])

    def merge(self, nodes: np.ndarray, into: np.ndarray) -> np.ndarray:
        """Let each of the `nodes` go `into` another, and return what every node has become."""
        new = np.arange(len(self.xy))
        new[nodes] = into
        self.ends = new[self.ends]
        return new

    def keep(self, is_kept: np.ndarray) -> None:
        """Remove the other branches."""
        self.ends, self.row, self.spans = self.ends[is_kept], self.row[is_kept], self.spans[is_kept]

    def branch_at(self, measures: np.ndarray) -> np.ndarray:
        """Return the branch on which each measure lies, or -1 for a course that has none."""
        if not len(measures):
            return np.empty(0, dtype=int)
        order = np.argsort(self.spans[:, 0])
        branch = order[np.searchsorted(self.spans[order, 0], measures, side="right") - 1]
        low, high = self.spans[branch].T
        return np.where((low <= measures) & (measures <= high), branch, -1)

    def cut(self, measures: np.ndarray, least_m: float = SAME_PLACE_M) -> np.ndarray:
        """Split the branches at these measures, and return the node at each.

        No piece gets shorter than `least_m`: a cut that is nearer to an end gives that end.
        """
        branch = self.branch_at(measures)
        to_ends = np.abs(self.spans[branch] - measures[:, None])
        nodes = self.ends[branch, to_ends.argmin(axis=1)]
        inner = np.flatnonzero(to_ends.min(axis=1) > least_m)
        inner = inner[np.argsort(measures[inner], kind="stable")]
        is_new = _far_enough(measures[inner], least_m)
        at, branch = measures[inner[is_new]], branch[inner[is_new]]
        new = self.add_nodes(self.courses.at(at))
        nodes[inner] = new[np.cumsum(is_new) - 1]
        is_first, is_last = np.diff(branch, prepend=-1) != 0, np.diff(branch, append=-1) != 0
        next_node = np.where(is_last, self.ends[branch, 1], np.roll(new, -1))
        next_at = np.where(is_last, self.spans[branch, 1], np.roll(at, -1))
        self.ends[branch[is_first], 1], self.spans[branch[is_first], 1] = (
            new[is_first],
            at[is_first],
        )
        self.add_branches(
            np.column_stack([new, next_node]), self.row[branch], np.column_stack([at, next_at])
        )
        return nodes

    def degrees(self, branches: np.ndarray | slice = slice(None)) -> np.ndarray:
        """Return how many of these branches end at each node."""
        return np.bincount(self.ends[branches].ravel(), minlength=len(self.xy))

    def parts(self) -> tuple[np.ndarray, np.ndarray]:
        """Return each node's part, which closed branches connect, and whether that is live."""
        closed, (known, part) = self.ends[~self.is_open], self._last_parts
        if len(part) != len(self.xy) or not np.array_equal(closed, known):
            part = components(len(self.xy), closed)
            self._last_parts = closed, part
        is_live = np.zeros(len(part), dtype=bool)
        is_live[part[: len(self.substations)]] = True
        return part.copy(), is_live[part]

    def routes(self, branches: np.ndarray) -> list[Route]:
        """Return the course of each branch, which is straight if none was drawn."""
        spans = self.spans[branches]
        routes = self.courses.routes(np.nan_to_num(spans))
        for index in np.flatnonzero(np.isnan(spans[:, 0])).tolist():
            routes[index] = tuple(map(tuple, self.xy[self.ends[branches[index]]].tolist()))
        return routes

    def ids_of(self, branches: np.ndarray | list[int]) -> list[str]:
        """Return the ids of the rows behind these branches, each once."""
        rows = self.row[branches]
        return list(dict.fromkeys(self.rows.ids[rows[rows != NO_ROW]].tolist()))

    def note(self, kind: str, text: str, ids: Iterable[str], *places: np.ndarray) -> None:
        """Add a finding at one place, or along the straight line through several."""
        run = tuple((float(x), float(y)) for x, y in places)
        self.findings.append(DataFinding(kind, text, tuple(ids), (run,)))

    def note_branches(self, kind: str, text: str, branches: np.ndarray, count: int = 1) -> None:
        """Add a finding that shows these branches."""
        runs = (run[:1] if len(set(run)) == 1 else run for run in self.routes(branches))
        ids = tuple(self.ids_of(branches))
        self.findings.append(DataFinding(kind, text, ids, tuple(runs), count))


def _far_enough(measures: np.ndarray, least_m: float) -> np.ndarray:
    """Return which of the rising measures lie over `least_m` beyond the last one that does."""
    is_kept, last = [], -np.inf
    for measure in measures.tolist():
        is_kept.append(measure - last > least_m)
        last = measure if is_kept[-1] else last
    return np.array(is_kept, dtype=bool)
