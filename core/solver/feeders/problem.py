"""The feeder design problem, and a design that answers it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..options import SiteOptions
from .existing import NOT_EXISTING, ExistingLines
from .line_types import LineTables, LineTypes

NOT_PINNED = -1


@dataclass(frozen=True)
class FeederProblem:
    """Choose an option for each site, and a forest that reaches every point, at least cost.

    Attributes:
        demand: The complex power of each point.
        link_ends: The pairs of points that a link may join, shape (links, 2). Each has its
            `link_km`, and a `link_cost` that does not depend on the type of line.
        site_km, site_link_cost: The same for the links from each site to each point, shape (sites,
            points). The length is infinite where there is no link. The cost includes the bay.
        options: The options of each site, whose load is the current that it sends out.
        fault_price: The cost of a km's faults for each unit of load below it.
        feeder_fault_price: The cost of a km's faults for each unit of load on its whole feeder.
        max_drop: How far a voltage may lie below the `source_voltage`.
        pinned_site: The site that must supply each point, or NOT_PINNED.
        existing: The links that exist already, if any do. Those of a site take no new bay.
        is_laid_out: Whether all links exist already, so that only the open points are chosen.
    """

    demand: np.ndarray
    link_ends: np.ndarray
    link_km: np.ndarray
    link_cost: np.ndarray
    site_km: np.ndarray
    site_link_cost: np.ndarray
    options: SiteOptions
    line_types: LineTypes
    pinned_site: np.ndarray
    fault_price: float = 0.0
    feeder_fault_price: float = 0.0
    max_drop: float = 1.0
    source_voltage: float = 1.0
    max_bays: float = np.inf
    existing: ExistingLines | None = None
    is_laid_out: bool = False

    @property
    def points(self) -> int:
        return len(self.demand)

    @property
    def sites(self) -> int:
        return len(self.site_km)

    @cached_property
    def load_per_real_power(self) -> float:
        """The mean current that one unit of real power draws at the source's voltage."""
        real = self.demand.real.sum()
        return float(np.abs(self.demand).sum() / real / self.source_voltage) if real else 0.0

    @cached_property
    def tables(self) -> LineTables:
        """The cost of a km of line, by its current."""
        types, angle = self.line_types, float(np.angle(self.demand.sum()))
        prices = self.existing.drop_prices(types, angle) if self.existing else None
        return LineTables(types, angle, self.fault_price, prices)

    @cached_property
    def most_current(self) -> float:
        """The capacity of the strongest line, be it new or existing."""
        capacity = self.existing.capacity if self.existing else np.zeros(0)
        return float(capacity[np.isfinite(capacity)].max(initial=self.tables.capacity))

    @cached_property
    def existing_bays(self) -> np.ndarray:
        """The number of each site's existing links."""
        nodes = self.existing.ends[:, 1] if self.existing else np.zeros(0, dtype=np.intp)
        return np.bincount(nodes, minlength=self.points + self.sites)[self.points :]

    @cached_property
    def free_bays(self) -> np.ndarray:
        """The most new links that each site may have."""
        return np.maximum(self.max_bays - self.existing_bays, 0)

    def takes_bay(self, points: np.ndarray, parent: np.ndarray) -> np.ndarray:
        """Return whether each of these points hangs from its site by a new link."""
        is_head = parent >= self.points
        if not self.existing:
            return is_head
        return is_head & (self.existing.find(points, parent) == NOT_EXISTING)


class District(NamedTuple):
    """Some `points`, the `sites` that supply them with the option of each, and their trees.

    `parent` has the node above each of the points. A node is a point's index in the whole problem,
    or a site's index plus the number of points. The sites' other feeders take `other_load` and
    `other_bays`. A design is a district with every point and site.
    """

    points: np.ndarray
    sites: np.ndarray
    configuration: np.ndarray
    parent: np.ndarray
    other_load: np.ndarray | float = 0.0
    other_bays: np.ndarray | float = 0.0


class PointFigures(NamedTuple):
    """Each point's `site`, the `head` of its feeder, and its own `current`.

    `cost` is that of the link above it. A head also has its feeder's other costs and `violation`.
    """

    site: np.ndarray
    head: np.ndarray
    current: np.ndarray
    cost: np.ndarray
    violation: np.ndarray


class Priced(NamedTuple):
    """A district with its figures and their totals. A feasible one has no `violation`."""

    district: District
    figures: PointFigures
    cost: float
    violation: float

    def rank(self) -> tuple[float, float]:
        """Return a key that sorts the feasible districts first, and those by their cost."""
        return round(self.violation, 9), self.cost
