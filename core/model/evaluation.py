"""What the check finds out about a set of decisions."""

from __future__ import annotations

from dataclasses import dataclass

from .instance import Finding
from .plan import Costs


@dataclass(frozen=True)
class DirectConnection:
    length_km: float
    conductor: str
    circuits: int
    cost: float
    loss_kw: float
    voltage_drop: float
    current_a: float
    within_limits: bool
    crossings: int = 0


@dataclass(frozen=True)
class SubstationResult:
    """What one substation carries, and what it loses and fails to supply in the horizon year."""

    load_mva: float
    worst_drop: float
    feeder_km: float
    investment: float
    feeder_loss_mwh: float
    transformer_loss_mwh: float
    unsupplied_mwh: float


@dataclass(frozen=True)
class Evaluation:
    """`feeders` go by load point and `services` by site. A sound plan has no `breaches`."""

    costs: Costs
    connections: tuple[DirectConnection, ...]
    substations: dict[int, SubstationResult]
    exclaves: int
    violations: tuple[Finding, ...]
