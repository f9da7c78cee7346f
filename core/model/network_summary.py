"""What a plan records of its designed feeders. The attributes are keys of plan.json.

The siting model, which shortlists the sites, gives each load point a spoke: a feeder of its own.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from .network import Network
from .network_evaluation import FeederResult, NetworkCosts, Reliability


@dataclass(frozen=True)
class NetworkSummary:
    """The figures of a designed network, whose nodes and sections are in network.json.

    `_whole` holds those for a run that goes on from the plan. It is not public, nor in plan.json.
    """

    costs: NetworkCosts
    reliability: Reliability
    feeders: tuple[FeederResult, ...]
    _whole: Network | None = field(default=None, compare=False, repr=False)

    @property
    def length_km(self) -> float:
        """The length of all the feeders' routes."""
        return math.fsum(feeder.length_km for feeder in self.feeders)


@dataclass(frozen=True)
class SitingEstimate:
    """The plan of the siting model, from which the design started. It is no budget.

    `lower_bound` holds for that model alone. `feeders` is what its spokes cost, and
    `total_without_firm` is its total without the rule of firm capacity, if that was searched for.
    """

    total: float
    lower_bound: float | None
    feeders: float
    new_substations: int
    total_without_firm: float | None = None
