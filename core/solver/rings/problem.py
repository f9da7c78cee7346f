"""The ring design problem, and a design that answers it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..feeders.problem import FeederProblem

ON_RING = -1


@dataclass(frozen=True)
class RingProblem:
    """Reach the points of a feeder problem so that a fault of any link leaves little dark.

    Attributes:
        feeders: The points, sites, links and prices, and the limits of normal service.
        tie_cost: The cost of each ring's open point.
        emergency_share: What a line may carry after a fault, as a multiple of its capacity.
        emergency_drop: How far a voltage may then lie below the source's.
        emergency_load: What each option of each site may then send out.
        max_spur: The most load that may hang beside a ring, without a second way.
    """

    feeders: FeederProblem
    tie_cost: float
    emergency_share: float
    emergency_drop: float
    emergency_load: np.ndarray
    max_spur: float = 0.0


class RingDesign(NamedTuple):
    """Sized rings, with their spurs. A node is a point's index, or a site's plus the points.

    `parent` has the node above each point in normal service, and `kind` the type of that line.
    `ties` has the two nodes of each open link, and `tie_kind` its type. A feasible design has no
    `violation`.
    """

    configuration: np.ndarray
    parent: np.ndarray
    kind: np.ndarray
    ties: np.ndarray
    tie_kind: np.ndarray
    cost: float
    violation: float

    def rank(self) -> tuple[float, float]:
        """Return a key that sorts the feasible designs first, and those by their cost."""
        return round(self.violation, 9), self.cost
