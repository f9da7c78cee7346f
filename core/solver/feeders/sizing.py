"""Choosing the type of each line in finished trees, within the limits of an AC power flow.

To keep an existing line counts as one more type, after the others.

Each line starts with the cheapest type for its current. While a feeder's voltage is too low, the
line that lifts it for the least money gets a larger type. Those that turn out not to need it then
go back.
"""

from __future__ import annotations

import numpy as np

from .existing import NOT_EXISTING, ExistingLines
from .forest import Forest
from .problem import FeederProblem
from .state import ac_voltages

_SWEEPS = 8
# The limits are met by at least this share, which covers the error of those sweeps.
_MARGIN = 1e-7


def size_lines(
    problem: FeederProblem, parent: np.ndarray, km: np.ndarray, existing: np.ndarray | None = None
) -> np.ndarray:
    """Return the type of the line above each node. A feeder that no types can save gets the best.

    The nodes are the points, and then any others, which have no demand. A root's `parent` is −1.
    `existing` has the row of each line among the existing ones, or NOT_EXISTING.
    """
    lines = _Lines(problem, parent, km, existing)
    for _ in range(2):  # The currents depend a little on the types.
        lines.set_types(lines.cost.argmin(axis=1))
    while lines.upsize():
        pass
    while lines.downsize():
        pass
    return lines.kind


class _Lines:
    """The types of all lines. `cost` has a row for each line and a column for each type."""

    def __init__(
        self,
        problem: FeederProblem,
        parent: np.ndarray,
        km: np.ndarray,
        existing: np.ndarray | None,
    ) -> None:
        self._problem, self._types = problem, problem.line_types
        self._forest = Forest(np.where(parent < 0, len(parent), parent))
        self._demand = np.pad(problem.demand, (0, len(parent) - problem.points))
        self._nodes = np.arange(len(parent))
        self._km, self._other_cost = km[:, None], np.zeros((len(km), 1))
        self._impedance = self._types.impedance_per_km * self._km
        self._kept_capacity: np.ndarray | None = None
        self._largest = np.full(len(parent), self._types.capacity.argmax())
        if problem.existing and existing is not None:
            self._offer_to_keep(problem.existing, existing)
        # A type that has failed on a line, or been bettered, is spent. That makes the steps end.
        self._is_spent = np.zeros(self._impedance.shape, dtype=bool)
        self.set_types(self._largest)

    def _offer_to_keep(self, existing: ExistingLines, row: np.ndarray) -> None:
        types, exists = self._types, row != NOT_EXISTING
        self._km = np.where(exists, np.append(existing.new_km, 0)[row], self._km[:, 0])[:, None]
        self._other_cost = np.append(existing.replacing_cost, 0)[row, None]
        kept = np.append(existing.impedance, 0)[row]
        self._impedance = np.column_stack([types.impedance_per_km * self._km, kept])
        capacity = np.append(existing.capacity, -1)[row]
        is_largest = np.isinf(self._other_cost[:, 0]) | (capacity >= types.capacity.max())
        self._largest[is_largest] = len(types.capacity)
        # As with the largest type, an overload that nothing can mend is left to the check.
        self._kept_capacity = np.where(is_largest, np.inf, capacity)

    def set_types(self, kind: np.ndarray) -> None:
        """Give the lines these types, and run the power flow."""
        problem, forest, impedance = self._problem, self._forest, self._impedance
        voltage = ac_voltages(
            forest, impedance[self._nodes, kind], self._demand, problem.source_voltage, _SWEEPS
        )
        current = forest.subtree_sums((self._demand / voltage).conjugate())
        self.kind, self.cost = kind, self._costs(np.abs(current) * (1 + _MARGIN))
        self._drop = (impedance * (current * np.abs(voltage) / voltage)[:, None]).real
        self._excess = problem.source_voltage - np.abs(voltage) - problem.max_drop * (1 - _MARGIN)

    def upsize(self) -> bool:
        """Take a step towards the limits in each feeder that breaks one. Return whether any did."""
        forest, own = self._forest, (self._nodes, self.kind)
        if (is_too_small := np.isinf(self.cost[own])).any():
            self._is_spent[own] |= is_too_small
            self.set_types(np.where(is_too_small, self._cheapest(), self.kind))
            return True
        worst = forest.subtree_maxima(self._excess)
        is_low_end = (self._excess > 0) & (forest.end - forest.start == 1)
        low_ends = np.maximum(forest.subtree_sums(is_low_end.astype(float)), 1)
        lift = np.minimum(self._drop[own][:, None] - self._drop, worst[:, None])
        extra = np.maximum(self.cost - self.cost[own][:, None], 1e-9)
        changed = self._best_of_feeders(np.where(lift > 1e-12, lift * low_ends[:, None] / extra, 0))
        if not (changed != self.kind).any():
            return False
        self.set_types(changed)
        return True

    def downsize(self) -> bool:
        """Try each feeder's largest saving that its voltage allows. Return whether any has one."""
        forest, own, before = self._forest, (self._nodes, self.kind), self.kind
        room = -forest.subtree_maxima(self._excess)
        fits = self._drop - self._drop[own][:, None] <= room[:, None]
        changed = self._best_of_feeders(np.where(fits, self.cost[own][:, None] - self.cost, 0))
        if not (is_changed := changed != before).any():
            return False
        self.set_types(changed)
        is_broken = (self._excess > 0) | np.isinf(self.cost[self._nodes, self.kind])
        is_undone = is_changed & (forest.subtree_sums(is_broken.astype(float))[forest.head] > 0)
        self._is_spent[self._nodes, before] |= is_changed & ~is_undone
        if is_undone.any():
            self._is_spent[self._nodes, changed] |= is_undone
            self.set_types(np.where(is_undone, before, changed))
        return True

    def _costs(self, current: np.ndarray) -> np.ndarray:
        types = self._types
        # A line of no length still needs a type that carries its current.
        cost = self._other_cost + types.costs_per_km(current) * (self._km + 1e-9)
        if self._kept_capacity is None:
            return cost
        cost[np.isinf(self._kept_capacity) & (current > types.capacity.max())] = np.inf
        losses = types.loss_price * self._impedance[:, -1].real * current**2
        return np.column_stack([cost, np.where(current > self._kept_capacity, np.inf, losses)])

    def _cheapest(self) -> np.ndarray:
        """Return each line's cheapest type that is not spent, or else the largest."""
        cost = np.where(self._is_spent, np.inf, self.cost)
        return np.where(np.isinf(cost.min(axis=1)), self._largest, cost.argmin(axis=1))

    def _best_of_feeders(self, merit: np.ndarray) -> np.ndarray:
        return with_best_changes(self.kind, np.where(self._is_spent, 0, merit), self._forest.head)


def with_best_changes(kind: np.ndarray, merit: np.ndarray, group: np.ndarray) -> np.ndarray:
    """Return the lines' types after the one change in each group that has the most merit, if any.

    `merit` has a row for each line and a column for each type.
    """
    best = merit.max(axis=1)
    ranked = np.flatnonzero(best > 1e-15)
    ranked = ranked[np.argsort(-best[ranked], kind="stable")]
    lines = ranked[np.unique(group[ranked], return_index=True)[1]]
    kind = kind.copy()
    kind[lines] = merit[lines].argmax(axis=1)
    return kind
