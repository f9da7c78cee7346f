"""What a plan records of its designed feeders. The attributes are keys of plan.json.

The siting model, which shortlists the sites, gives each load point a spoke: a feeder of its own.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from .network import Network
from .network_evaluation import FeederResult, NetworkCosts, Reliability
from .reliability_change import ReliabilityChange
from .restoration import Switching


@dataclass(frozen=True)
class BackfeedOption:
    """The cheapest network that was found under the rules of one `mode` of backfeed.

    That of the study's own mode `is_plan`. It came from the search in the mode `found_for`. Its
    `ties`, `length_km` and `bays` are the new ones. If the mode's own search was `cut_short`, a far
    cheaper network may exist. A mode with no network has only the `reason`.
    """

    mode: str
    is_plan: bool = False
    found_for: str = ""
    costs: NetworkCosts | None = None
    reliability: Reliability | None = None
    investment: float = 0.0
    ties: int = 0
    length_km: float = 0.0
    bays: int = 0
    cut_short: bool = False
    reason: str = ""


@dataclass(frozen=True)
class NetworkSummary:
    """The figures of a designed network, whose nodes and sections are in network.json.

    `_whole` holds those for a run that goes on from the plan, and `_restoration` the switching that
    it was priced with. They are not public, nor in plan.json.
    Only a plan on existing lines has a `reliability_change`. `backfeed_options` has the three modes
    of backfeed, if they were compared.
    """

    costs: NetworkCosts
    reliability: Reliability
    feeders: tuple[FeederResult, ...]
    _whole: Network | None = field(default=None, compare=False, repr=False)
    _restoration: dict[str, Switching] | None = field(default=None, compare=False, repr=False)
    reliability_change: ReliabilityChange | None = None
    backfeed_options: tuple[BackfeedOption, ...] = ()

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
