"""A plan, with all that lies behind it."""

from __future__ import annotations

from dataclasses import dataclass

from .evaluation import Evaluation
from .instance import Decisions, Instance
from .plan import Plan


@dataclass(frozen=True)
class PlanResult:
    instance: Instance
    decisions: Decisions
    evaluation: Evaluation
    plan: Plan
