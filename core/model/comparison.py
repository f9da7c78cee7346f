"""The plans of several scenarios side by side. The attributes are the keys of comparison.json."""

from __future__ import annotations

from dataclasses import dataclass, field

from .evaluation import Costs


@dataclass(frozen=True)
class ScenarioResult:
    """One scenario's plan. `substations_from` names the scenario that found its substations.

    `investment` is the sum of its budget, and `retired` names the substations that it closes. If
    its search was `cut_short`, the plan may cost far more than it needs to.
    """

    name: str
    folder: str
    demand_mva: float
    costs: Costs
    substations_from: str
    investment: float = 0.0
    retired: tuple[str, ...] = ()
    cut_short: bool = False


@dataclass(frozen=True)
class SiteChoice:
    """A site where a `share` of the scenarios builds, with what each adds and removes there."""

    id: str
    name: str
    x: float
    y: float
    share: float
    added_mva: dict[str, tuple[float, ...]]
    removed_mva: dict[str, tuple[float, ...]] = field(default_factory=dict)


@dataclass(frozen=True)
class Regret:
    """What the substations of the scenario `plan` cost under `scenario`, beyond its own plan.

    Without an `extra_cost` they violate a limit there. If the search was `cut_short`, they may do
    better.
    """

    plan: str
    scenario: str
    extra_cost: float | None
    unserved_mva: float
    cut_short: bool = False


@dataclass(frozen=True)
class Comparison:
    """Every scenario, every site where one of them builds, and the regret of each pair.

    If it `has_designs`, the regret under a scenario with designed feeders is that of the siting
    model, where the totals are those of the networks.
    """

    crs: str
    scenarios: tuple[ScenarioResult, ...]
    sites: tuple[SiteChoice, ...]
    regret: tuple[Regret, ...]
    warnings: tuple[str, ...] = ()
    has_designs: bool = False
