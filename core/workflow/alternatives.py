"""Adding the next best plans to a plan, within a share of the time limit."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...i18n import tr
from ..analysis.alternatives import find_alternatives
from ..model.result import PlanResult
from ..solver.problem import Problem, Solution
from .budget import TimeBudget
from .build_plan import build_plan
from .prepare import PreparedStudy
from .search import reoptimise


def with_alternatives(
    prepared: PreparedStudy, result: PlanResult, budget: TimeBudget
) -> PlanResult:
    """Return the result with its alternatives. One that is cheaper takes the plan's place."""
    used = 0.0

    def search(
        problem: Problem, start: np.ndarray, searches_left: int
    ) -> tuple[Solution | None, bool]:
        nonlocal used
        begins, used = used, used + (1 - used) / searches_left
        # A cheaper plan brings further searches, so the last one leaves a little for them.
        used = min(used, 1 - (1 - begins) / 10)
        found = reoptimise(problem, start, budget.part(begins, used), tr("Trying other sites"))
        # A search that has hardly begun would make the alternative look far dearer than it is.
        has_begun = found.generations > 0 or not found.is_cut_short
        return found.solution if has_begun else None, found.is_cut_short

    best, alternatives = find_alternatives(
        result.instance, result.decisions, search, budget.monitor
    )
    if best != result.decisions:
        as_searched = replace(prepared, instance=result.instance)
        result = build_plan(as_searched, best, result.plan.lower_bound, result.plan.solver)
    return replace(result, plan=replace(result.plan, alternatives=alternatives))
