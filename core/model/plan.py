"""A finished plan. Its attributes are the keys of plan.json."""

from __future__ import annotations

from dataclasses import dataclass

from ...i18n import tr

FORMAT = 1
COST_LABELS = {
    "substations": tr("Substations"),
    "feeders": tr("Feeders"),
    "feeder_losses": tr("Feeder losses"),
    "transformer_losses": tr("Transformer losses"),
    "interruptions": tr("Interruptions"),
    "total": tr("Total"),
}


@dataclass(frozen=True)
class Costs:
    """The five terms of equation 1 and their sum, at present value."""

    substations: float
    feeders: float
    feeder_losses: float
    transformer_losses: float
    interruptions: float
    total: float


@dataclass(frozen=True)
class Substation:
    id: str
    name: str
    x: float
    y: float
    status: str
    installed_mva: tuple[float, ...]
    added_mva: tuple[float, ...]
    capacity_mva: float
    load_mva: float
    loading: float
    customers: int
    added_years: tuple[int, ...] | None = None


@dataclass(frozen=True)
class Outage:
    """The loss of a substation's largest `unit`, or of the whole `substation`, at the peak."""

    substation: str
    lost: str
    kept_mva: float
    picked_up_mva: dict[str, float]
    dark_mva: float


@dataclass(frozen=True)
class Stage:
    """One year of a staged plan. `spending` is on its new units and sites, at today's prices."""

    year: int
    demand_mva: float
    spending: float
    assignment: dict[str, str]


@dataclass(frozen=True)
class LoadPoint:
    id: str
    x: float
    y: float
    mva: float
    customers: int


@dataclass(frozen=True)
class SolverRecord:
    method: str
    seed: int
    seconds: float
    generations: int
    stopped: str


@dataclass(frozen=True)
class Plan:
    """What to build, who supplies whom, and what it costs. It meets every constraint."""

    crs: str
    costs: Costs
    lower_bound: float | None
    substations: tuple[Substation, ...]
    load_points: tuple[LoadPoint, ...]
    assignment: dict[str, str]
    warnings: tuple[str, ...]
    solver: SolverRecord
    islands: int
    outages: tuple[Outage, ...] = ()
    stages: tuple[Stage, ...] = ()
    cost_without_firm: float | None = None

    @property
    def gap(self) -> float | None:
        """The most that this plan can cost above the cheapest possible one, as a share."""
        return self.costs.total / self.lower_bound - 1 if self.lower_bound else None
