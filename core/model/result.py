"""A finished plan, with the records from which it was made."""

from __future__ import annotations

from dataclasses import dataclass

from .evaluation import Evaluation
from .instance import Decisions, Instance
from .plan import Plan


@dataclass(frozen=True)
class PlanResult:
    """The `plan` is what is saved. The other records hold details that its map and tables need."""

    instance: Instance
    decisions: Decisions
    evaluation: Evaluation
    plan: Plan
