"""A finished plan, with the records from which it was made."""

from __future__ import annotations

from dataclasses import dataclass

from ..study.assumptions import Conductor
from .evaluation import Evaluation, SubstationResult
from .instance import Decisions, Instance
from .network_evaluation import NetworkEvaluation
from .plan import Plan
from .restoration import SwitchingPlan


@dataclass(frozen=True)
class PlanResult:
    """The `plan` is what is saved. The other records hold details that its map and tables need.

    A plan whose feeders are designed has the check of its `network`. The first three records are
    then only the siting model's view of it, whose loads, feeders and costs are not the plan's.
    `conductors` are then the network's, with the obsolete ones that the siting model leaves out.
    One that starts from existing lines has the check of those, at the same demand, in `today`.
    `outage_plans` are a network's switching plans for the outages of its substations.
    """

    instance: Instance
    decisions: Decisions
    evaluation: Evaluation
    plan: Plan
    network: NetworkEvaluation | None = None
    conductors: tuple[Conductor, ...] = ()
    today: NetworkEvaluation | None = None
    outage_plans: tuple[SwitchingPlan, ...] = ()

    @property
    def substation_figures(self) -> list[SubstationResult]:
        """The figures of each of the plan's substations, in their order."""
        return list((self.network or self.evaluation).substations.values())
