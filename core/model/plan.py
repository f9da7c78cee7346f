"""A finished plan. The attributes of these records are the keys of plan.json, and must not change.

Positions are in the working coordinate system, and loads are those at the peak of the last year.
"""

from __future__ import annotations

from dataclasses import dataclass, field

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
    """The five terms of the paper's equation 1 and their sum, at present value."""

    substations: float
    feeders: float
    feeder_losses: float
    transformer_losses: float
    interruptions: float
    total: float


@dataclass(frozen=True)
class Substation:
    """A substation in service. Its `status` is "existing", "expanded" or "new".

    `installed_mva` and `added_mva` list the sizes of its transformers. In a plan with build years,
    `added_years` has the year of each added one, counted from 1.
    """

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
    """What happens when a substation has `lost` its largest "unit", or the whole "substation".

    It keeps some of its load, other substations pick some up, and the rest is dark (not supplied).
    If the search for the best switching was `cut_short`, less may be dark. That is None in a plan
    that did not record it.
    """

    substation: str
    lost: str
    kept_mva: float
    picked_up_mva: dict[str, float]
    dark_mva: float
    cut_short: bool | None = None


@dataclass(frozen=True)
class Stage:
    """One year of a plan with build years. `spending` buys units and sites, at today's prices.

    If the year's search was `cut_short`, it may have transformers that could wait.
    """

    year: int
    demand_mva: float
    spending: float
    assignment: dict[str, str]
    cut_short: bool = False


@dataclass(frozen=True)
class LoadPoint:
    """The summed demand of the customers in one small area, at their demand-weighted centre."""

    id: str
    x: float
    y: float
    mva: float
    customers: int


@dataclass(frozen=True)
class SolverRecord:
    """How the plan was searched for, why that `stopped`, and the `seconds` of the whole run."""

    method: str
    seed: int
    seconds: float
    generations: int
    stopped: str


@dataclass(frozen=True)
class Restrictions:
    """The planner's rules that narrowed the search: the sites by name, and the number of pins."""

    required: tuple[str, ...] = ()
    excluded: tuple[str, ...] = ()
    limited: tuple[str, ...] = ()
    pins: int = 0


@dataclass(frozen=True)
class Plan:
    """What to build, who supplies whom, and what it costs. It meets every constraint.

    No plan of the same study and sites costs less than `lower_bound`. `assignment` maps each load
    point's id to its substation's. `islands` counts the pieces of service areas that are cut off
    from their main piece. `cost_without_firm` is the total that was found without the N-1 rule.
    `proposed_sites` has the place of each site that the plugin proposed, built or not.
    """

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
    restrictions: Restrictions | None = None
    proposed_sites: dict[str, tuple[float, float]] = field(default_factory=dict)

    @property
    def gap(self) -> float | None:
        """The most that this plan can cost above the cheapest possible one, as a share."""
        return self.costs.total / self.lower_bound - 1 if self.lower_bound else None
