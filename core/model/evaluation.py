"""What the independent check finds out about decisions: their figures, costs and violations."""

from __future__ import annotations

from dataclasses import dataclass

from .instance import Finding


@dataclass(frozen=True)
class Costs:
    """The five terms of the paper's equation 1 and their sum, at present value.

    The attributes are stored keys.
    """

    substations: float
    feeders: float
    feeder_losses: float
    transformer_losses: float
    interruptions: float
    total: float


@dataclass(frozen=True)
class DirectConnection:
    """The feeder that runs from a substation to one load point and serves no other, at peak load.

    `cost` is that of building it, with its `crossings` of barriers. `voltage_drop` is a share of
    the nominal voltage, and `current_a` flows in each circuit. `share_of_limit` is the larger of
    the two, each as a share of its limit. A feeder that `is_existing` costs nothing to build.
    """

    length_km: float
    conductor: str
    circuits: int
    cost: float
    loss_kw: float
    voltage_drop: float
    current_a: float
    share_of_limit: float
    crossings: int = 0
    is_existing: bool = False

    @property
    def within_limits(self) -> bool:
        """Whether neither the voltage drop nor the current is too high, apart from rounding."""
        return self.share_of_limit <= 1 + 1e-14


@dataclass(frozen=True)
class SubstationResult:
    """What one substation carries, loses and fails to supply in the last year of the plan.

    The attributes become columns of the GeoPackage, so their names must not change.
    """

    load_mva: float
    worst_drop: float
    feeder_km: float
    investment: float
    feeder_loss_mwh: float
    transformer_loss_mwh: float
    unsupplied_mwh: float


@dataclass(frozen=True)
class Evaluation:
    """The outcome of the check. A feasible plan has no `violations`.

    `connections` follow the order of the load points, and `substations` go by the site's index.
    `exclaves` counts the pieces of service areas that are cut off from their main piece.
    `investment` is the money spent on works. `unserved` has the load points that get no feeder
    within the limits, and `new_feeders` those whose feeder must be built.
    """

    costs: Costs
    connections: tuple[DirectConnection, ...]
    substations: dict[int, SubstationResult]
    exclaves: int
    violations: tuple[Finding, ...]
    investment: float
    unserved: tuple[int, ...]
    new_feeders: tuple[int, ...]
