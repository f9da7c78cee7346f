"""The trees of a batch at one step of the search, with their flows, costs and violations."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .batch import Batch
from .forest import Forest
from .problem import PointFigures

# A voltage is taken to be at least this, so that a hopeless feeder still has finite currents.
_LOWEST_VOLTAGE = 0.5


class Loads(NamedTuple):
    """What the last AC power flow has found out, which lets the search add plain numbers.

    `current` is the size of each node's current. `drop_ratio` is its true voltage drop divided by
    the linear one. Neither changes much when a few moves are made.
    """

    current: np.ndarray
    drop_ratio: np.ndarray


class Limits(NamedTuple):
    """A figure for each limit, with an entry for each site.

    The first two are for the current and the voltage drop of the site's feeders. As penalties,
    they have an entry for each node instead.
    """

    overload: np.ndarray
    drop: np.ndarray
    site_load: np.ndarray
    bays: np.ndarray


class State:
    """One set of trees, priced. Each array has an entry for each node unless it is named `site_…`.

    Attributes:
        km, flow, line_cost: The length, current and cost of the link above the node.
        km_below: The length of that link and of all those below it.
        cost: `line_cost`, plus at each head what its feeder's faults and thicker lines cost.
        overload, excess_drop: At each head, how far its feeder is over the two limits.
    """

    def __init__(self, batch: Batch, forest: Forest, link: np.ndarray, loads: Loads) -> None:
        problem, tables, points = batch.problem, batch.problem.tables, batch.points
        self.batch, self.forest, self.link, self.loads = batch, forest, link, loads
        self.km = batch.km[link]
        self.flow, self.km_below = forest.subtree_sums(loads.current), forest.subtree_sums(self.km)
        self.row = tables.row(self.flow)
        self.line_cost = batch.cost[link] + self.km * tables.cost[0][self.row]
        self.is_head = (forest.parent >= points) & (forest.parent < batch.nodes)
        # The tables price faults by the current, which is a little more than the load at risk.
        at_risk = forest.subtree_sums(batch.at_risk)
        self.cost = self.line_cost + problem.fault_price * self.km * (at_risk - self.flow)
        self.cost += problem.feeder_fault_price * self.km_below * at_risk * self.is_head
        self.overload = np.maximum(self.flow * self.is_head - tables.capacity, 0)
        self.site = forest.root - points
        self.site_load = self.flow[points:]
        self.site_bays = np.bincount(self.site, self.is_head) + batch.other_bays

        self.drop = self._drops(tables.drop[0][self.row])
        self.excess_drop = self.upsizing_cost = np.zeros(batch.nodes)
        self._upsizing: list[tuple[np.ndarray, np.ndarray]] = []
        if self.drop.max() > problem.max_drop:
            self._upsize()
            self.cost += self.upsizing_cost

    def feeder_penalty(self, penalties: Limits) -> np.ndarray:
        """Return what each head pays for its feeder's violations."""
        return (
            penalties.overload * self.batch.strain(self.overload)
            + penalties.drop * self.excess_drop
        )

    def site_violation(
        self, load: np.ndarray, site: np.ndarray | slice = slice(None)
    ) -> np.ndarray:
        """Return how far these loads lie outside the limits of these sites."""
        options = self.batch.options
        return np.maximum(
            np.maximum(load - options.max_load[site], options.min_load[site] - load), 0
        )

    @property
    def site_cost(self) -> np.ndarray:
        """What each site costs at its load."""
        options, load = self.batch.options, self.site_load
        return options.fixed_cost + (options.linear_cost + options.quadratic_cost * load) * load

    @property
    def site_excess_bays(self) -> np.ndarray:
        """The number of each site's feeders that is above the limit."""
        return np.maximum(self.site_bays - self.batch.problem.max_bays, 0)

    @property
    def violations(self) -> Limits:
        """How far each site and its feeders are outside their limits."""
        overload, drop = (np.bincount(self.site, x) for x in (self.overload, self.excess_drop))
        return Limits(overload, drop, self.site_violation(self.site_load), self.site_excess_bays)

    @property
    def figures(self) -> PointFigures:
        """The figures by which a district is put back into its design, for every node."""
        violation = self.overload + self.excess_drop
        return PointFigures(self.site, self.forest.head, self.loads.current, self.cost, violation)

    def site_penalty(self, penalties: Limits) -> np.ndarray:
        """Return what each site pays for its own violations."""
        for_load = penalties.site_load * self.site_violation(self.site_load)
        return for_load + penalties.bays * self.site_excess_bays

    def with_ac_loads(self, sweeps: int) -> State:
        """Return the same trees, priced again after a backward/forward sweep power flow."""
        problem, forest, demand = self.batch.problem, self.forest, self.batch.demand
        impedance, linear = map(self._upsized, (problem.tables.impedance, problem.tables.drop))
        voltage = ac_voltages(forest, impedance * self.km, demand, problem.source_voltage, sweeps)
        size = np.abs(voltage)
        current = np.abs(demand) / size
        linear = forest.path_sums(self.km * linear * forest.subtree_sums(current))
        ratio = (problem.source_voltage - size) / np.maximum(linear, 1e-9)
        loads = Loads(current, np.where(linear > 1e-6, np.clip(ratio, 0.5, 2), 1))
        return State(self.batch, forest, self.link, loads)

    def _upsized(self, table: np.ndarray) -> np.ndarray:
        """Return each link's entry in a line table, with the share of thicker lines that it has."""
        values = table[0][self.row]
        for level, (share, is_upsized) in enumerate(self._upsizing, 1):
            change = table[level][self.row] - table[level - 1][self.row]
            values += share[self.forest.head] * is_upsized * change
        return values

    def _drops(self, drop_per_km: np.ndarray) -> np.ndarray:
        return self.forest.path_sums(self.km * drop_per_km * self.flow) * self.loads.drop_ratio

    def _upsize(self) -> None:
        """Price the thicker lines that bring each feeder's drop within the limit.

        The lines that lead to a low voltage go through the rows of the tables, and the cost is
        interpolated between the last row that is too weak and the first that is strong enough.
        """
        problem, forest, row = self.batch.problem, self.forest, self.row
        tables = problem.tables
        is_upsized = forest.subtree_sums((self.drop > problem.max_drop).astype(float)) > 0
        excess = forest.feeder_maxima(self.drop) - problem.max_drop
        for level in range(1, len(tables.cost)):
            drops = self._drops(np.where(is_upsized, tables.drop[level][row], tables.drop[0][row]))
            left = forest.feeder_maxima(drops) - problem.max_drop
            share = np.clip(excess / np.maximum(excess - left, 1e-12), 0, 1)
            extra = self.km * is_upsized * (tables.cost[level][row] - tables.cost[level - 1][row])
            self.upsizing_cost = self.upsizing_cost + share * forest.subtree_sums(extra)
            self._upsizing.append((share, is_upsized))
            excess = left
            if excess.max() <= 0:
                return
        self.excess_drop = np.maximum(excess, 0)


def ac_voltages(
    forest: Forest, impedance: np.ndarray, demand: np.ndarray, source_voltage: float, sweeps: int
) -> np.ndarray:
    """Return each node's complex voltage, given the `impedance` of the link above it."""
    voltage = np.full(len(demand), complex(source_voltage))
    for _ in range(sweeps):
        drop = impedance * forest.subtree_sums((demand / voltage).conjugate())
        voltage = source_voltage - forest.path_sums(drop.real) - 1j * forest.path_sums(drop.imag)
        voltage[voltage.real < _LOWEST_VOLTAGE] = _LOWEST_VOLTAGE
    return voltage
