"""A finished plan. The attributes of these records are the keys of plan.json, and must not change.

Positions are in the working coordinate system, and loads are those at the peak of the last year.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from itertools import repeat

from ...i18n import tr
from .capacity import SubstationYear
from .evaluation import Costs
from .instance import Change, Units
from .needs import Needs
from .network_summary import NetworkSummary, SitingEstimate
from .works import NetworkFigures, Work

FORMAT = 1
_ROUNDING_MVA = 1e-9
COST_LABELS = {
    "substations": tr("Substations"),
    "feeders": tr("Feeders"),
    "feeder_losses": tr("Feeder losses"),
    "transformer_losses": tr("Transformer losses"),
    "interruptions": tr("Interruptions"),
    "total": tr("Total"),
}


@dataclass(frozen=True)
class Substation:
    """A substation in service. Its `status` is "existing", "expanded" or "new".

    `installed_mva`, `added_mva` and `removed_mva` list the sizes of its transformers. In a plan
    with build years, `added_years` and `removed_years` have the year of each, counted from 1.
    `SubstationYear` explains the firm capacity and the headrooms. They are None in a plan that did
    not record them.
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
    firm_mva: float | None = None
    headroom_mva: float | None = None
    firm_headroom_mva: float | None = None
    removed_mva: tuple[float, ...] = ()
    removed_years: tuple[int, ...] | None = None

    @property
    def units(self) -> Units:
        """The sizes of the transformers in service in the last year."""
        return Change(self.added_mva, self.removed_mva).applied_to(self.installed_mva)

    def works(self) -> dict[int | None, Change]:
        """Return what changes in each build year, in order. Without build years the key is None."""
        added = list(zip(self.added_mva, self.added_years or repeat(0)))
        removed = list(zip(self.removed_mva, self.removed_years or repeat(0)))
        return {
            year or None: Change(
                tuple(mva for mva, dated in added if dated == year),
                tuple(mva for mva, dated in removed if dated == year),
            )
            for year in sorted({year for _, year in added + removed})
        }

    def room_mva(self, is_firm: bool) -> float:
        """Return the load that it can still take, which in a firm study is within both limits."""
        rooms = self.headroom_mva, self.firm_headroom_mva if is_firm else None
        return min((mva for mva in rooms if mva is not None), default=0.0)


@dataclass(frozen=True)
class Outage:
    """What happens when a substation has `lost` its largest "unit", or the whole "substation".

    It keeps some of its load, other substations pick some up, and the rest is dark (not supplied).
    If the search for the best switching was `cut_short`, less may be dark. That is None in a plan
    that did not record it.

    On a network, load moves over its own ties alone. `ties` then counts those that lead from this
    substation's feeders to another's. It and `dark_customers` are None where ties are assumed.
    """

    substation: str
    lost: str
    kept_mva: float
    picked_up_mva: dict[str, float]
    dark_mva: float
    cut_short: bool | None = None
    ties: int | None = None
    dark_customers: int | None = None


@dataclass(frozen=True)
class Stage:
    """One year of a plan with build years. `spending` is that on substations, at today's prices.

    If the year's search was `cut_short`, it may have transformers that could wait. `at_risk_mva` is
    the load above the limits, in a year in which the lead times hold back the works that it needs.
    """

    year: int
    demand_mva: float
    spending: float
    assignment: dict[str, str]
    cut_short: bool = False
    at_risk_mva: float = 0.0


@dataclass(frozen=True)
class BudgetItem:
    """Money spent in one `year` for one substation, at today's prices.

    The `item` is "transformer" or "removal" (with the unit's MVA as its `quantity`), "site" (1),
    "hv_connection" (km) or "feeders" (km of circuit, and in a design their bays and switches too).
    """

    year: int
    item: str
    substation: str
    quantity: float
    cost: float


@dataclass(frozen=True)
class Alternative:
    """The best plan found if building on one `site` is "required" or "excluded" by the `rule`.

    Its `total` is None if no such plan was found. If its search was `cut_short`, a cheaper one may
    exist. `added_mva` and `removed_mva` go by site id, and the first has every site in service.
    `reassigned` has the load points whose supplier differs from the plan's. `names` has the names
    of the sites that it builds on, and `site_investment` is what it spends on works at `site`.
    """

    site: str
    rule: str
    total: float | None
    name: str
    cut_short: bool
    added_mva: dict[str, Units] = field(default_factory=dict)
    removed_mva: dict[str, Units] = field(default_factory=dict)
    reassigned: dict[str, str] = field(default_factory=dict)
    names: dict[str, str] = field(default_factory=dict)
    site_investment: float = 0.0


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
    retired: tuple[str, ...] = ()


@dataclass(frozen=True)
class Plan:
    """What to build, who supplies whom, and what it costs. It meets every constraint.

    No plan of the same study and sites costs less than `lower_bound`. `assignment` maps each load
    point's id to its substation's. `islands` counts the pieces of service areas that are cut off
    from their main piece. `cost_without_firm` is the total that was found without the N-1 rule.
    `proposed_sites` has the place of each site that the plugin proposed, built or not.

    `needs` is what happens without the plan, and is None if no substation exists yet. `headroom`
    has each substation in each year from year 1. The `budget` is the investment by year and item.
    `discounted_total` is the total with each item discounted from its build year. `alternatives` is
    None unless they were searched for. A plan from the first release has none of these.

    A plan whose feeders are designed has a `network`. Its load points are then the supply points,
    the cost of its feeders is that of bays, lines and switches, and `lower_bound` and `islands`
    are None. So is its `siting_estimate` if the siting model found no plan.

    Only a plan that starts from existing lines has `works`, which is empty if nothing is to be
    done. Their costs sum to its investment. `without_works` and `with_works` then say how today's
    network and the plan's fare in the last year. It has no `siting_estimate`.
    """

    crs: str
    costs: Costs
    lower_bound: float | None
    substations: tuple[Substation, ...]
    load_points: tuple[LoadPoint, ...]
    assignment: dict[str, str]
    warnings: tuple[str, ...]
    solver: SolverRecord
    islands: int | None
    outages: tuple[Outage, ...] = ()
    stages: tuple[Stage, ...] = ()
    cost_without_firm: float | None = None
    restrictions: Restrictions | None = None
    proposed_sites: dict[str, tuple[float, float]] = field(default_factory=dict)
    needs: Needs | None = None
    headroom: tuple[SubstationYear, ...] = ()
    budget: tuple[BudgetItem, ...] = ()
    discounted_total: float | None = None
    alternatives: tuple[Alternative, ...] | None = None
    example_prices: bool = False
    network: NetworkSummary | None = None
    siting_estimate: SitingEstimate | None = None
    works: tuple[Work, ...] | None = None
    without_works: NetworkFigures | None = None
    with_works: NetworkFigures | None = None

    @property
    def investment(self) -> float:
        """The sum of the budget. Without one, it is the cost of the substations and feeders."""
        if self.budget:
            return math.fsum(item.cost for item in self.budget)
        return self.costs.substations + self.costs.feeders

    def site_names(self) -> dict[str, str]:
        """Return the names, by id, of the substations in service and of those that are retired."""
        names = {row.id: row.name for row in self.substations}
        return {**names, **{x.id: x.name for x in (self.needs.substations if self.needs else ())}}

    def retirement_year(self, site: str) -> int | None:
        """Return a retired substation's first year out of service, or None without build years."""
        in_service = (row.year for row in self.headroom if row.substation == site)
        return max(in_service, default=0) + 1 if self.stages else None

    def moved_load(self) -> list[LoadPoint]:
        """Return the load points that change their supplier, with only today's customers in each.

        A customer that connects later has no supplier to move from.
        """
        if not (needs := self.needs):
            return []
        moved = (
            replace(
                x,
                mva=x.mva - needs.later_mva.get(x.id, 0),
                customers=x.customers - needs.later_customers.get(x.id, 0),
            )
            for x in self.load_points
            if needs.assignment[x.id] != self.assignment[x.id]
        )
        # A supply point may have demand, and yet a count of no customers.
        return [x for x in moved if x.customers or x.mva > _ROUNDING_MVA]

    @property
    def gap(self) -> float | None:
        """The most that this plan can cost above the cheapest possible one, as a share."""
        return self.costs.total / self.lower_bound - 1 if self.lower_bound else None
