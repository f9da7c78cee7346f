"""Set partitioning: choosing columns that hold each row once, within limits on some resources.

A Lagrangian relaxation gives each column a reduced cost. A beam search then builds partitions from
the columns whose reduced cost is least. scipy's HiGHS would do this too, but it cannot be stopped,
and its users have reported that it hangs or aborts the program around it on Windows.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix, identity, vstack

# The subgradient steps shrink from the first share of the gap to the second. Each direction has
# this share of the latest subgradient, and the rest of the direction before.
_ASCENT_STEPS, _STEP_SHARES, _TURN = 100, (0.3, 0.012), 0.2
# These are in units of a row's mean cost: the price of leaving a row out, and the differences
# between reduced costs that the outlook hardly minds.
_LEAVING_OUT, _SOFTNESS = 3.0, 0.05
_OUTLOOK_WEIGHT = 1.5
# The beam's width is set to take about this many operations, within these bounds.
_OPERATIONS, _WIDTHS = 7e7, (4, 200)
_CHILDREN = 3


class Columns(NamedTuple):
    """`rows` and `use` have a line for each column: the rows that it holds, and its resources."""

    cost: np.ndarray
    rows: csr_matrix
    use: np.ndarray

    def take(self, chosen: np.ndarray) -> Columns:
        """Return some of the columns."""
        return Columns(self.cost[chosen], self.rows[chosen], self.use[chosen])


class Prices(NamedTuple):
    """The Lagrange multipliers of the rows and of the resources."""

    of_rows: np.ndarray
    of_resources: np.ndarray

    def reduced_costs(self, columns: Columns) -> np.ndarray:
        """Return what each column costs beyond the worth of its rows."""
        return columns.cost + columns.use @ self.of_resources - columns.rows @ self.of_rows


def better_prices(columns: Columns, limits: np.ndarray, prices: Prices, known: float) -> Prices:
    """Raise the Lagrangian bound by subgradient steps. One partition costs what is `known`."""
    best, best_bound, count = prices, -np.inf, len(prices.of_rows)
    by_row, direction = columns.rows.T, np.zeros(count + len(limits))
    for share in np.geomspace(*_STEP_SHARES, _ASCENT_STEPS):
        reduced = prices.reduced_costs(columns)
        is_taken = reduced < 0
        bound = prices.of_rows.sum() - prices.of_resources @ limits + reduced[is_taken].sum()
        if bound > best_bound:
            best, best_bound = prices, bound
        excess = columns.use[is_taken].sum(axis=0) - limits
        excess[(excess < 0) & (prices.of_resources == 0)] = 0
        direction += _TURN * (np.append(1 - by_row @ is_taken.astype(float), excess) - direction)
        gap = max(known - bound, 0) + 1e-4 * abs(known)
        step = share * gap / max(float(direction @ direction), 1) * direction
        prices = Prices(prices.of_rows + step[:count], (prices.of_resources + step[count:]).clip(0))
    return best


def partitions(
    columns: Columns, limits: np.ndarray, prices: Prices, unit: float
) -> list[np.ndarray]:
    """Return some sets of columns that share no row, the best first. `unit` is a row's mean cost.

    A set may leave rows out, where no column is left that could hold them.
    """
    search, finished = _BeamSearch(columns, limits, prices, unit), []
    beam = search.start()
    while len(beam.score):
        beam = search.children(beam)
        goes_on = beam.is_open.any(axis=1)
        finished += list(beam.is_taken[~goes_on])
        beam = _Beam(*(x[goes_on] for x in beam))
    finished.sort(key=lambda is_taken: search.columns.cost[is_taken].sum())
    return [np.flatnonzero(is_taken[: len(columns.cost)]) for is_taken in finished]


class _Beam(NamedTuple):
    """Partial partitions, one on each line: the columns that are taken and that still fit, the rows
    that are open, the resources that are used, and the sum of the reduced costs.
    """

    is_taken: np.ndarray
    is_alive: np.ndarray
    is_open: np.ndarray
    used: np.ndarray
    score: np.ndarray


class _BeamSearch:
    """Its `columns` end with one for each row, which stands for leaving that row out."""

    def __init__(self, given: Columns, limits: np.ndarray, prices: Prices, unit: float) -> None:
        self._real, count = given.rows.shape
        rows = vstack([given.rows, identity(count)], format="csr", dtype=np.float32)
        cost = np.append(given.cost, prices.of_rows + _LEAVING_OUT * unit)
        self.columns = Columns(cost, rows, np.pad(given.use, ((0, count), (0, 0))))
        self._limits, self._softness = limits, _SOFTNESS * unit
        self._reduced, size = prices.reduced_costs(self.columns), np.diff(rows.indptr)
        merit = np.exp(-np.clip(self._reduced / size / self._softness, -10, 60))
        self._merits = csr_matrix(rows.T.multiply(merit.astype(np.float32)))
        self._first_supply = self._merits @ np.ones(len(cost), dtype=np.float32)
        self._holds = rows.T.astype(bool).toarray()
        levels = count / size[: self._real].mean()
        self._width = int(np.clip(_OPERATIONS / (rows.nnz * levels * _CHILDREN), *_WIDTHS))
        self._row_numbers = np.random.default_rng(0).integers(2**40, size=count)

    def start(self) -> _Beam:
        """Return the beam before any column is taken."""
        count, columns = self._holds.shape
        is_taken, used = np.zeros((1, columns), dtype=bool), np.zeros((1, len(self._limits)))
        return _Beam(is_taken, ~is_taken, np.ones((1, count), dtype=bool), used, np.zeros(1))

    def children(self, beam: _Beam) -> _Beam:
        """Extend each of the most promising partial partitions by a few columns, one at a time."""
        line, column = self._extensions(beam)
        rows, holds = self.columns.rows, self._holds
        distinct, which = np.unique(column, return_inverse=True)
        held = (rows.indices[rows.indptr[x] : rows.indptr[x + 1]] for x in distinct)
        clashes = np.array([holds[own].any(axis=0) for own in held])
        is_taken = beam.is_taken[line]
        is_taken[np.arange(len(column)), column] = True
        return _Beam(
            is_taken,
            beam.is_alive[line] & ~clashes[which],
            beam.is_open[line] & ~holds[:, column].T,
            beam.used[line] + self.columns.use[column],
            beam.score[line] + self._reduced[column],
        )

    def _extensions(self, beam: _Beam) -> tuple[np.ndarray, np.ndarray]:
        """Return pairs of a line of the beam and a column to add to it.

        A row's supply is the merit of the columns that could still hold it. A row whose supply has
        shrunk will be dear, and the row with the least is dealt with first.
        """
        supply = (self._merits @ beam.is_alive.T.astype(np.float32)).T
        shrinking = np.log(np.where(beam.is_open, supply, self._first_supply))
        outlook = beam.score - _OUTLOOK_WEIGHT * self._softness * shrinking.sum(axis=1, dtype=float)
        ranked = np.argsort(outlook, kind="stable")
        # Of those that have the same rows open, only the best goes on.
        firsts = np.unique((beam.is_open @ self._row_numbers)[ranked], return_index=True)[1]
        ranked = ranked[np.sort(firsts)][: self._width]

        row = np.where(beam.is_open[ranked], supply[ranked], np.inf).argmin(axis=1)
        line, column = np.nonzero(self._holds[row] & beam.is_alive[ranked])
        line, is_real = ranked[line], column < self._real
        fits = (beam.used[line] + self.columns.use[column] <= self._limits + 1e-9).all(axis=1)
        order = np.lexsort((self._reduced[column], ~is_real, line))
        order = order[(fits | ~is_real)[order]]
        place = np.arange(len(order)) - line[order].searchsorted(line[order])
        order = order[place < np.where(is_real[order], _CHILDREN, 1)]
        return line[order], column[order]
