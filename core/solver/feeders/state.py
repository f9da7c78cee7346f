"""The trees of a batch at one step of the search, with their flows, costs and violations."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .batch import Batch
from .forest import Forest
from .links import ExistingLinks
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
        km, flow, lines: The length, current and prices of the link above the node.
        km_below: The length of that link and of all those below it.
        cost: The link's cost, plus at each head what its feeder's faults and thicker lines cost.
        feeder_limit: At each head, the current above which its feeder is overloaded.
        overload, excess_drop: At each head, how far its feeder is over the two limits.
    """

    def __init__(self, batch: Batch, forest: Forest, link: np.ndarray, loads: Loads) -> None:
        problem, points = batch.problem, batch.points
        self.batch, self.forest, self.link, self.loads = batch, forest, link, loads
        self.flow = self._flows(loads.current)
        self.lines = lines = batch.links.carrying(link, self.flow)
        self.km, self.km_below = lines.km, forest.subtree_sums(lines.km)
        self.is_head = (forest.parent >= points) & (forest.parent < batch.nodes)
        # The tables price faults by the current, which is a little more than the load at risk.
        at_risk = forest.subtree_sums(batch.at_risk)
        self.cost = lines.cost + problem.fault_price * self.km * (at_risk - self.flow)
        self.cost += problem.feeder_fault_price * self.km_below * at_risk * self.is_head
        self.feeder_limit = self._feeder_limits()
        self.overload = np.maximum(self.flow * self.is_head - self.feeder_limit, 0)
        self.takes_bay = self.is_head & batch.links.is_new[link]
        self.site = forest.root - points
        self.site_load = self.flow[points:]
        self.site_bays = np.bincount(self.site, self.takes_bay) + batch.other_bays

        self.drop = self._drops(lines.drop)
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
    def running_cost(self) -> float:
        """About what the losses and the faults of all lines cost."""
        problem, flow = self.batch.problem, self.flow
        losses = problem.line_types.loss_price * self.lines.impedance(0).real * flow**2
        return float(np.sum(losses + problem.fault_price * self.km * flow))

    @property
    def site_excess_bays(self) -> np.ndarray:
        """The number of each site's feeders that is above the limit."""
        return np.maximum(self.site_bays - self.batch.free_bays, 0)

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
        impedance = self._upsized_impedance()
        voltage = ac_voltages(forest, impedance, demand, problem.source_voltage, sweeps)
        size = np.abs(voltage)
        current = np.abs(demand) / size
        drop = (impedance * np.exp(-1j * problem.tables.angle)).real
        linear = forest.path_sums(drop * self._flows(current))
        ratio = (problem.source_voltage - size) / np.maximum(linear, 1e-9)
        loads = Loads(current, np.where(linear > 1e-6, np.clip(ratio, 0.5, 2), 1))
        return State(self.batch, forest, self.link, loads)

    def _flows(self, current: np.ndarray) -> np.ndarray:
        """Return the current above each node. A site's is the plain sum, which is never less."""
        flow, phase = self.forest.subtree_sums(current), self.batch.phase
        if phase is not None:
            points = self.batch.points
            flow[:points] = np.abs(self.forest.subtree_sums(current * phase)[:points])
        return flow

    def _feeder_limits(self) -> np.ndarray:
        """Among existing lines, the weakest need not be the first, so the worst one counts."""
        links = self.batch.links
        if not isinstance(links, ExistingLinks):
            return np.full(len(self.flow), links.tables.capacity)
        limit = links.limit[self.link]
        excess = self.forest.feeder_maxima(np.maximum(self.flow - limit, 0)) * self.is_head
        limit = np.minimum(limit, np.maximum(self.flow, self.batch.problem.most_current))
        return np.where(excess > 0, self.flow - excess, limit)

    def _upsized_impedance(self) -> np.ndarray:
        """Return each link's impedance, with the share of thicker lines that it has."""
        values = before = self.lines.impedance(0)
        for level, (share, is_upsized) in enumerate(self._upsizing, 1):
            after = self.lines.impedance(level)
            values, before = values + share[self.forest.head] * is_upsized * (after - before), after
        return values

    def _drops(self, drop: np.ndarray) -> np.ndarray:
        return self.forest.path_sums(drop * self.flow) * self.loads.drop_ratio

    def _upsize(self) -> None:
        """Price the thicker lines that bring each feeder's drop within the limit.

        The lines that lead to a low voltage go through the rows of the tables, and the cost is
        interpolated between the last row that is too weak and the first that is strong enough.
        """
        problem, forest, lines, cost = self.batch.problem, self.forest, self.lines, self.lines.cost
        is_upsized = forest.subtree_sums((self.drop > problem.max_drop).astype(float)) > 0
        excess = forest.feeder_maxima(self.drop) - problem.max_drop
        for level in range(1, len(problem.tables.cost)):
            sized = lines.sized(level)
            drops = self._drops(np.where(is_upsized, sized.drop, lines.drop))
            left = forest.feeder_maxima(drops) - problem.max_drop
            share = np.clip(excess / np.maximum(excess - left, 1e-12), 0, 1)
            extra, cost = is_upsized * (sized.cost - cost), sized.cost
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
