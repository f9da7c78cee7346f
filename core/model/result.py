"""A plan, with all that lies behind it."""

from __future__ import annotations

from dataclasses import dataclass

from .evaluation import Appraisal
from .instance import Case, Decisions
from .plan import Plan


@dataclass(frozen=True)
class Outcome:
    case: Case
    decisions: Decisions
    appraisal: Appraisal
    plan: Plan
