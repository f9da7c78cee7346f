"""The feeder design problem, and a design that answers it."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..options import SiteOptions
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

    @property
    def points(self) -> int:
        return len(self.demand)

    @property
    def sites(self) -> int:
        return len(self.site_km)

    @cached_property
    def tables(self) -> LineTables:
        """The cost of a km of line, by its current."""
        return LineTables(self.line_types, float(np.angle(self.demand.sum())), self.fault_price)


@dataclass(frozen=True)
class District:
    """Some `points`, the `sites` that supply them with the option of each, and their trees.

    `parent` has the node above each of the points. A node is a point's index in the whole problem,
    or a site's index plus the number of points. A design is a district with every point and site.
    Once it is priced, `costs` and `violations` have an entry for each site with its feeders.
    """

    points: np.ndarray
    sites: np.ndarray
    configuration: np.ndarray
    parent: np.ndarray
    costs: np.ndarray = field(default_factory=lambda: np.full(1, np.inf))
    violations: np.ndarray = field(default_factory=lambda: np.full(1, np.inf))

    @property
    def cost(self) -> float:
        """The whole cost, which is infinite until the district is priced."""
        return float(self.costs.sum())

    @property
    def violation(self) -> float:
        """How far the district is outside its limits. It is 0 for a feasible one."""
        return float(self.violations.sum())

    def rank(self) -> tuple[float, float]:
        """Return a key that sorts the feasible districts first, and those by their cost."""
        return self.violation, self.cost
