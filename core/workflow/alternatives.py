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
    deadline, used, least_share = budget.start(), 0.0, 0.0

    def search(
        problem: Problem, start: np.ndarray, searches_left: int
    ) -> tuple[Solution | None, bool]:
        """Search in an equal share of the time, which is doubled for as long as it is too short.

        A search that has hardly begun would make the alternative look far dearer than it is.
        """
        nonlocal used, least_share
        while not (deadline.has_passed() or budget.monitor.stop_requested()):
            # A cheaper plan brings further searches, so the last one leaves a little for them.
            share = min(max((1 - used) / searches_left, least_share), 0.9 * (1 - used))
            part, used = budget.part(used, used + share), min(used + share, 0.99)
            found = reoptimise(problem, start, part, tr("Trying other sites"))
            if found.generations or not found.is_cut_short:
                return found.solution, found.is_cut_short
            least_share = 2 * share
        return None, True

    best, alternatives = find_alternatives(
        result.instance, result.decisions, search, budget.monitor
    )
    if best != result.decisions:
        as_searched = replace(prepared, instance=result.instance)
        record = replace(result.plan.solver, method="hybrid")  # All auxiliary searches use it.
        result = build_plan(as_searched, best, result.plan.lower_bound, record)
    return replace(result, plan=replace(result.plan, alternatives=alternatives))
