"""What a batch's links cost at a given current, whether they are new or exist already."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .existing import NOT_EXISTING, ExistingLines
from .line_types import Parabola
from .problem import FeederProblem

PROHIBITIVE_COST = 1e18


class Sized(NamedTuple):
    """The `cost` of each link, and its `drop` for one unit of current."""

    cost: np.ndarray
    drop: np.ndarray


class Links:
    """Links that are all new. Each has its `km`, and a `cost` apart from the line itself."""

    def __init__(self, problem: FeederProblem, km: np.ndarray, cost: np.ndarray) -> None:
        self.tables, self.km, self.cost = problem.tables, km, cost
        self.is_new = np.ones(len(km), dtype=bool)

    def price(self, link: np.ndarray, current: np.ndarray) -> np.ndarray:
        """Return the least cost of these links with these currents."""
        return self.cost[link] + self.km[link] * self.tables.cost_per_km(current)

    def carrying(self, link: np.ndarray, flow: np.ndarray) -> LoadedLinks:
        """Return these links with these currents in them."""
        return LoadedLinks(self, link, flow)


class LoadedLinks:
    """The link above each node, with its current. A `level` is a row of the line tables.

    Attributes:
        cost, drop: The figures of the cheapest lines.
        saved: What cutting each link saves.
        replacing: What each link costs more than if it could be kept.
    """

    def __init__(self, links: Links, link: np.ndarray, flow: np.ndarray) -> None:
        self._tables, self.km = links.tables, links.km[link]
        self._row, self._other_cost = links.tables.row(flow), links.cost[link]
        self.cost, self.drop = self.sized(0)
        self.saved = self.cost
        self.replacing: np.ndarray | None = None

    def sized(self, level: int) -> Sized:
        """Return the figures of the lines that are chosen at this level."""
        cost = self._other_cost + self.km * self._tables.cost[level][self._row]
        return Sized(cost, self.km * self._tables.drop[level][self._row])

    def impedance(self, level: int) -> np.ndarray:
        """Return the impedance of the lines that are chosen at this level."""
        return self.km * self._tables.impedance[level][self._row]

    def along_paths(self, parabola: Parabola) -> tuple[np.ndarray | None, np.ndarray]:
        """Return each link's slope unless the parabola gives it, and its km of that curvature."""
        return None, self.km


class ExistingLinks(Links):
    """Links of which some exist. `row` has the entry of each in the `existing` lines.

    Attributes:
        limit: The most current in each, if need be after a replacement.
    """

    def __init__(
        self,
        problem: FeederProblem,
        km: np.ndarray,
        cost: np.ndarray,
        existing: ExistingLines,
        row: np.ndarray,
    ) -> None:
        super().__init__(problem, km, cost)
        self.is_new, most = row == NOT_EXISTING, self.tables.capacity

        def of_links(values: np.ndarray, if_new: float) -> np.ndarray:
            return np.append(values, if_new)[row]

        capacity, replacing = of_links(existing.capacity, -1), of_links(existing.replacing_cost, 0)
        can_grow = np.isfinite(replacing) & (capacity < most)
        self.limit = np.where(can_grow, most, capacity)
        self.most_kept = np.where(can_grow, capacity, np.inf)
        self.replacing_cost = np.minimum(replacing, PROHIBITIVE_COST)
        self.new_km = np.where(self.is_new, km, of_links(existing.new_km, 0))
        self.impedance = of_links(existing.impedance, 0)
        self.drop = (self.impedance * np.exp(-1j * self.tables.angle)).real
        self.loss_cost = problem.line_types.loss_price * self.impedance.real
        self.fault_cost = problem.fault_price * km
        self.cutting_cost = PROHIBITIVE_COST * of_links(existing.is_fixed, 0)

    def price(self, link: np.ndarray, current: np.ndarray) -> np.ndarray:
        new = self.replacing_cost[link] + self.new_km[link] * self.tables.cost_per_km(current)
        kept = np.where(current > self.most_kept[link], np.inf, self.running_cost(link, current))
        return self.cost[link] + np.minimum(new, kept)

    def running_cost(self, link: np.ndarray, current: np.ndarray) -> np.ndarray:
        """Return what the losses and faults of these links cost, if they are kept."""
        return (self.loss_cost[link] * current + self.fault_cost[link]) * current

    def carrying(self, link: np.ndarray, flow: np.ndarray) -> LoadedLinks:
        return _LoadedExistingLinks(self, link, flow)


class _LoadedExistingLinks(LoadedLinks):
    def __init__(self, links: ExistingLinks, link: np.ndarray, flow: np.ndarray) -> None:
        self._links, self._link, self._flow = links, link, flow
        self._new_km, self._replacing_cost = links.new_km[link], links.replacing_cost[link]
        running, self._kept_drop = links.running_cost(link, flow), links.drop[link]
        self._kept_cost = np.where(flow > links.most_kept[link], np.inf, running)
        self._is_kept: dict[int, np.ndarray] = {}
        super().__init__(links, link, flow)
        self.saved = self.cost - links.cutting_cost[link]
        self.replacing = (self.cost - self._other_cost - running).clip(0) * ~links.is_new[link]

    def sized(self, level: int) -> Sized:
        tables = self._tables
        cost = self._replacing_cost + self._new_km * tables.cost[level][self._row]
        drop = self._new_km * tables.drop[level][self._row]
        worth = tables.prices[level] * self._flow * (self._kept_drop - drop) if level else 0
        self._is_kept[level] = is_kept = self._kept_cost + worth <= cost
        cost = self._other_cost + np.where(is_kept, self._kept_cost, cost)
        return Sized(cost, np.where(is_kept, self._kept_drop, drop))

    def impedance(self, level: int) -> np.ndarray:
        new = self._new_km * self._tables.impedance[level][self._row]
        return np.where(self._is_kept[level], self._links.impedance[self._link], new)

    def along_paths(self, parabola: Parabola) -> tuple[np.ndarray | None, np.ndarray]:
        links, link, is_kept = self._links, self._link, self._is_kept[0]
        slope = np.where(is_kept, links.fault_cost[link], parabola.slope * self._new_km)
        return slope, np.where(is_kept, links.loss_cost[link] / parabola.curvature, self._new_km)
