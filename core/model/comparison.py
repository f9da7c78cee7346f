"""Several scenarios side by side. The attributes are the keys of comparison.json."""

from __future__ import annotations

from dataclasses import dataclass

from .plan import Costs


@dataclass(frozen=True)
class ScenarioResult:
    """`substations_from` names the scenario whose search found this one's substations."""

    name: str
    folder: str
    demand_mva: float
    costs: Costs
    substations_from: str


@dataclass(frozen=True)
class SiteChoice:
    """A site where some scenario builds, and what each of them adds there."""

    id: str
    name: str
    x: float
    y: float
    share: float
    added_mva: dict[str, tuple[float, ...]]


@dataclass(frozen=True)
class Regret:
    """The substations of `plan` under `scenario`. With no `extra_cost` they break a limit."""

    plan: str
    scenario: str
    extra_cost: float | None
    unserved_mva: float


@dataclass(frozen=True)
class Comparison:
    crs: str
    scenarios: tuple[ScenarioResult, ...]
    sites: tuple[SiteChoice, ...]
    regret: tuple[Regret, ...]
